"""Where samples come from: microphones and recordings."""
