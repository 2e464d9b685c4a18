"""The weather of a place: the past weeks, now, and the days to come."""
