"""Makers' data on chillers and materials, and the defaults that stand in for such data."""
