"""The root of every error that icemon raises on purpose."""


class IcemonError(Exception):
    """A fault that the user can mend. The message names the cause and the fix."""


class OutOfRangeError(IcemonError, ValueError):
    """A value lies outside the range in which a model holds."""


def require_between(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse a value outside `low` to `high`, and NaN."""
    if not low <= value <= high:
        raise OutOfRangeError(f"{name} must be from {low:g} to {high:g} {unit}".rstrip() + f", not {value:g}")
