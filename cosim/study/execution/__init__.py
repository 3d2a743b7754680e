"""Runs cases, here or on a cluster, and saves them."""
