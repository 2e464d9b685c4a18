"""Sound with known answers."""
