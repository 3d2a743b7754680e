"""Which cases may be ranked."""
