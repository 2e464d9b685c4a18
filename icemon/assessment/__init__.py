"""Every safety rule. Start at `monitor.py`; nothing here does I/O or reads a clock."""
