"""The drawing of a plant."""
