"""Where samples come from: `live` for microphones and streams, and `files` for recordings."""
