"""Which cases a study runs."""
