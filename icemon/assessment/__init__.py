"""From cracks to a thickness and a safety level. No I/O and no clock."""
