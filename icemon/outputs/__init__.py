"""Where the daemon sends its records."""
