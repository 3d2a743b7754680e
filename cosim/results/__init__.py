"""The result folder, its tables, and the digest of a run that reports draw."""
