"""Delimited files: measurements, loads, prices and lists of cases."""
