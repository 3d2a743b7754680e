"""Properties of fluids and materials."""
