"""Text as people save it, and the dates and periods that they write in it."""
