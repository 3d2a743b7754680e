"""Sun, sky and moist air."""
