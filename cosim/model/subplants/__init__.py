"""Decks that serve as units of other decks. docs/sub-plants.md is the guide."""
