"""A strategy for property-based tests: some days at a live station, with every kind of input.

Each history begins with a cold day that ends in cracks or a round of holes, so that most reach good news.
"""

from dataclasses import replace

from hypothesis import strategies as st

from icemon.assessment.monitor import Calibration
from icemon.assessment.site import Site
from icemon.physics.materials import LAKE_ICE
from icemon.records import (
    AirOrigin,
    Break,
    Closure,
    Date,
    Hearing,
    Hole,
    LogFault,
    Position,
    Restart,
    TimeLost,
)
from tests.support.event_streams import HOUR, Streams, air, in_order, round_of_holes

STIFFER = Site(ice=replace(LAKE_ICE, youngs_modulus_pa=9.5e9), modulus_range_pa=(8e9, 11e9))


def _service(air_temp_c, start_s, end_s, **more):
    return air(air_temp_c, start_s, end_s, origin=AirOrigin.WEATHER, **more)[::2]


def _cracks(streams, start_s, thickness_m, count=40):
    return streams.lake(start_s + streams.rng.uniform(0, HOUR / 2, count), thickness_m)


# Each is given the streams, its start and the lake's thickness.
EVIDENCE = {
    "cracks": _cracks,
    "round": lambda _, at_s, ice_m: round_of_holes(at_s, ice_m),
    "a few cracks": lambda streams, at_s, ice_m: _cracks(streams, at_s, ice_m, 7),
    "chorus": lambda streams, at_s, ice_m: streams.chorus(at_s, at_s + 150, ice_m),
    "one hole": lambda _, at_s, ice_m: [Hole(at_s, ice_m)],
    "white round": lambda _, at_s, ice_m: round_of_holes(at_s, ice_m, white_ice_m=ice_m / 2, snow_m=0.15),
    "thin cracks": lambda streams, at_s, _: _cracks(streams, at_s, 0.07, 10),
    "thin hole": lambda _, at_s, __: [Hole(at_s, 0.095, place="pier")],
    "open water": lambda _, at_s, __: [Hole(at_s, 0.0, place="inlet")],
    "false events": lambda streams, at_s, _: streams.strays(at_s + streams.rng.uniform(0, HOUR, 4)),
}
WEATHER = {
    "frost": lambda *span_s: air(-8.0, *span_s),
    "hard frost": lambda *span_s: air(-20.0, *span_s),
    "snow": lambda *span_s: _service(-3.0, *span_s, snow_cm_h=1.5),
    "storm": lambda *span_s: _service(-3.0, *span_s, wind_m_s=22.0),
    "thaw": lambda *span_s: air(3.0, *span_s),
    "rain": lambda *span_s: air(-1.0, *span_s) + _service(2.0, *span_s, rain_mm_h=1.0),
    "none": lambda *_: [],
}
MISHAPS = {
    "none": lambda _: [],
    "closure": lambda at_s: [Closure(at_s, True, "A {crack} by the pier."), Closure(at_s + HOUR, False)],
    "calibration": lambda at_s: [Calibration(at_s, STIFFER)],
    "break": lambda at_s: [Break(at_s)],
    "lost time": lambda at_s: [TimeLost(at_s)],
    "move": lambda at_s: [Position(at_s, 60.0, 25.0)],
    "deafness": lambda at_s: [Hearing(at_s, "Unplugged."), Hearing(at_s + HOUR, None)],
    "restart": lambda at_s: [Restart(at_s), Hearing(at_s + 5, None)],
    "log fault": lambda at_s: [LogFault(at_s, "Damaged."), LogFault(at_s + HOUR, None)],
}

_SPELL = st.tuples(*(st.sampled_from(list(each)) for each in (EVIDENCE, WEATHER, MISHAPS, (3, 8, 26))))


@st.composite
def histories(draw, evidence=tuple(EVIDENCE)):
    """`evidence` limits the kinds of it."""
    streams, start_s = Streams(draw(st.integers(0, 1000))), 20 * HOUR
    ice_m = draw(st.sampled_from([0.16, 0.24, 0.4]))
    first = draw(st.sampled_from(evidence[:2]))
    sources = [[Date(0, 1_800_000_000), Position(0, 62.9, 27.7)], air(-8.0, 0, start_s)]
    sources.append(EVIDENCE[first](streams, start_s - HOUR, ice_m))
    for kind, weather, mishap, hours in draw(st.lists(_SPELL, min_size=1, max_size=3)):
        end_s = start_s + hours * HOUR
        sources.append(WEATHER[weather](start_s, end_s))
        sources.append(MISHAPS[mishap](start_s + draw(st.sampled_from([60, 1.9 * HOUR]))))
        sources.append(EVIDENCE[kind](streams, start_s + 1.1 * HOUR, ice_m) if kind in evidence else [])
        start_s = end_s
    return in_order(*sources)
