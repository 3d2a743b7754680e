"""Time zones and holidays, laid out as the tables that compiled blocks read."""
