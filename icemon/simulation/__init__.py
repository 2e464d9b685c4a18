"""Simulates lakes and other sounds, for tests and training that need to know the truth."""

SIMULATION_MARK = "Simulated by icemon"
"""Begins the comment of every simulated sound file, so that none is taken for real ice."""
