"""The calendar, and data given in time."""
