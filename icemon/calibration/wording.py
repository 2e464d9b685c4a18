"""Lengths and dates, as the calibrate command shows them."""

from icemon.calibration.dates import local
from icemon.calibration.lengths import INCH_M


def length_text(metres: float, units: str) -> str:
    return f"{metres / (INCH_M if units == 'in' else 0.01):.1f} {units}"


def date_text(unix_s: float) -> str:
    return local(unix_s).strftime("%Y-%m-%d %H:%M %Z")
