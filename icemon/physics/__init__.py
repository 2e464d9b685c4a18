"""Pure functions in SI units."""
