"""From samples to cracks and their tones. No I/O and no clock."""
