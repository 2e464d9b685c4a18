"""A state in one line, as the log, the replay table and the plot show it."""

from icemon.records import State


def verdict(state: State) -> str:
    """The level in capitals, and the thickness with its range."""
    level = state.level.value.upper()
    if state.thickness_m is None or state.thickness_low_m is None or state.thickness_high_m is None:
        return f"{level}: no thickness"
    low_cm, high_cm = 100 * state.thickness_low_m, 100 * state.thickness_high_m
    return f"{level}: {100 * state.thickness_m:.1f} cm ({low_cm:.1f} to {high_cm:.1f} cm)"
