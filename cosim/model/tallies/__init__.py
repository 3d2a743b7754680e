"""Figures that the engine brings up to date after every step: a deck's totals, and its unmet load."""
