"""A state in a few words, as the page, the alerts, the log and replay show it."""

import math
from collections.abc import Callable

from icemon.records import Figure, Level, State

ADVICE = {
    Level.ADEQUATE: "Test the ice as you go.",
    Level.MARGINAL: "Stay off, or drill first.",
    Level.UNKNOWN: "Stay off, or drill first.",
    Level.UNSAFE: "Stay off.",
}

METRES_PER_UNIT = {"cm": 0.01, "in": 0.0254}
_FIGURE_WORDS = {
    Figure.HEARD: "{} heard",
    Figure.DRILLED: "{} drilled",
    Figure.LOWER_BOUND: "low estimate {}",
}


def _centimetres(length_m: float) -> str:
    return f"{100 * length_m:.1f} cm"


def _tenths(length_m: float, units: str, rounded: Callable[[float], int]) -> str:
    return f"{rounded(round(10 * length_m / METRES_PER_UNIT[units], 6)) / 10:.1f} {units}"


def headline(state: State, units: str = "cm") -> str:
    """Return the level with the figure that decided it, such as "UNSAFE: 3.0 cm drilled, 10.0 cm needed".

    The ice is rounded down and the requirement up, so that too little never looks like enough.
    """
    level, decided = state.level.value.upper(), state.verdicts.get(state.activity)
    if state.closure:
        return f"{level}: closed"
    if decided is None or decided.deciding_m is None or decided.figure is None:
        return level
    figure = _FIGURE_WORDS[decided.figure].format(_tenths(decided.deciding_m, units, math.floor))
    return f"{level}: {figure}, {_tenths(decided.required_m, units, math.ceil)} needed"


def verdict(state: State) -> str:
    """Return the level in capitals, and the thickness with its range.

    Where other ice than that made the level `unsafe`, its figure comes first.
    """
    level, decided = state.level.value.upper(), state.verdicts.get(state.activity)
    if state.thickness_m is None or state.thickness_low_m is None or state.thickness_high_m is None:
        return headline(state) if decided and decided.missing_m else f"{level}: no thickness"
    low_cm, high_cm = 100 * state.thickness_low_m, 100 * state.thickness_high_m
    measured = f"{_centimetres(state.thickness_m)} ({low_cm:.1f} to {high_cm:.1f} cm)"
    if (
        decided
        and decided.missing_m
        and state.level is Level.UNSAFE
        and state.thickness_m >= state.required_m
    ):
        return f"{headline(state)}; latest reading {measured}"
    return f"{level}: {measured}"
