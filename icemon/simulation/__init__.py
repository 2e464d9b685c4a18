"""Sound with known answers."""

SIMULATION_MARK = "Simulated by icemon"
"""Begins the comment of every simulated sound file, so that none is taken for real ice."""
