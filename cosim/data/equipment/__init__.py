"""Makers' data on chillers and materials."""
