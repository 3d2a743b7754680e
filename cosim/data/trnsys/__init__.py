"""The text files that TRNSYS writes."""
