"""The past and the days ahead as the page draws them: intervals of time, with gaps where nothing is known.

Every time is given in whole seconds, so that the intervals meet each other and the chart's ends exactly.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from icemon.config import Settings
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Basis, Dated, Event, Level, State
from icemon.snapshot import Snapshot
from icemon.store.codec import fields_of
from icemon.store.history import AirSlice, History
from icemon.store.rows import STATE_INTERVAL_S

SPANS_S = {"day": DAY_S, "week": 7 * DAY_S, "season": 270 * DAY_S}

MAX_STATES = 500
MAX_CRACKS = 500
MAX_HOLES = 300
AIR_SLICES = 400

_SUMMER_S = 45 * DAY_S  # so long without a thickness ends a season
_AIR_HOLDS_S = 3 * HOUR_S  # readings further apart than this are not joined
_AHEAD_SHARE = 0.4  # of the span, at most
_MODEL_FIELDS = ("modelled_m", "modelled_low_m", "modelled_high_m", "modelled_white_m", "modelled_snow_m")

Point = dict[str, object]


def chart_of(span: str, snapshot: Snapshot, settings: Settings, history: History) -> dict[str, object]:
    """Return the chart's data for one of the `SPANS_S`, ready to encode as JSON."""
    until_s = snapshot.now.unix_s
    since_s = _season_start_s(history, until_s) if span == "season" else until_s - SPANS_S[span]
    horizon_s = until_s + _AHEAD_SHARE * (until_s - since_s)
    states = _states(history, snapshot, since_s)
    cracks = history.series(Event, since_s, until_s, MAX_CRACKS)
    stops_s = [stop_s for stop_s, _ in history.gaps(since_s, until_s)]
    thaw = snapshot.coming_thaw
    return {
        **_interval(since_s, until_s),
        "states": list(_state_intervals(states, stops_s, since_s, settings.policy().max_evidence_age_s)),
        "cracks": [
            {
                "unix_s": round(x.unix_s),
                "thickness_m": round(x.record.thickness_m, 4),
                "is_chorus": x.record.is_chorus,
            }
            for x in cracks
        ],
        "holes": [
            {"unix_s": round(x.unix_s), **fields_of(x.record)}
            for x in history.holes(since_s, until_s)[-MAX_HOLES:]
        ],
        "air": list(_air_intervals(history, snapshot, since_s)),
        "forecast": list(_forecast_intervals(snapshot, horizon_s)),
        "warning": {"unix_s": round(thaw.lost_unix_s)} if thaw and thaw.lost_unix_s <= horizon_s else None,
        "outlook": list(_outlook_intervals(snapshot, horizon_s)),
        "sources": sorted({row.source for row in (*states, *cracks)}),
    }


def _season_start_s(history: History, now_s: float) -> float:
    """Return a time shortly before this winter's first thickness, and at least a week ago."""
    span_s = now_s - SPANS_S["season"], now_s
    heard = [row for row in history.series(State, *span_s, MAX_STATES) if row.record.thickness_m is not None]
    start_s = now_s
    for unix_s in sorted((row.unix_s for row in (*heard, *history.holes(*span_s))), reverse=True):
        if start_s - unix_s < _SUMMER_S:
            start_s = unix_s
    return min(start_s - DAY_S, now_s - SPANS_S["week"])


def _states(history: History, snapshot: Snapshot, since_s: float) -> list[Dated[State]]:
    """Return the stored states and the present one, so that a store that lags cannot prolong old news."""
    now_s = snapshot.now.unix_s
    began_s = min(snapshot.now.unix_s_at(snapshot.state.time_s), now_s)
    states = [
        *history.latest(State, until=since_s, limit=1),
        *history.series(State, since_s, now_s, MAX_STATES),
        Dated(snapshot.state, began_s, snapshot.source),
        snapshot.present,
    ]
    return sorted(states, key=attrgetter("unix_s"))


def _state_intervals(
    states: Sequence[Dated[State]], stops_s: Sequence[float], since_s: float, max_evidence_age_s: float
) -> Iterator[Point]:
    """Yield each state until the next, or until the station stopped or the evidence lapsed.

    Only `unsafe` outlasts those two, and then without its figures.
    """
    until_s = states[-1].unix_s
    # Of many states only a sample is drawn, so the next may be this much later than the one that was stored.
    sampling_s = STATE_INTERVAL_S + 4 * (until_s - since_s) / MAX_STATES
    for row, next_s in zip(states, [*(row.unix_s for row in states[1:]), until_s], strict=True):
        state, start_s = row.record, max(row.unix_s, since_s)
        stop_s = min(stops_s[bisect_left(stops_s, row.unix_s) :], default=math.inf)
        age_s = state.evidence_age_s
        lapse_s = math.inf if age_s is None else row.unix_s - age_s + max_evidence_age_s
        end_s = min(next_s if next_s <= lapse_s + sampling_s else max(lapse_s, row.unix_s), stop_s)
        level = {"level": state.level, "required_m": state.required_m}
        if end_s > since_s:
            yield {**_interval(start_s, end_s), **level, **_figures(state)}
        if state.level is Level.UNSAFE and max(end_s, since_s) < next_s:
            yield {**_interval(max(end_s, since_s), next_s), **level}


def _figures(state: State) -> Point:
    basis = None if state.thickness_m is None else state.basis or Basis.HEARD  # which older stores leave out
    return {
        "basis": basis,
        "thickness_m": state.thickness_m,
        "low_m": state.thickness_low_m,
        "high_m": state.thickness_high_m,
        "debt_degree_days": state.thaw_debt_degree_days,
        # On the day of a measurement the model follows it, and has nothing to add.
        "shows_model": basis is None or (state.evidence_age_s or 0) > DAY_S,
        **_model([getattr(state, name) for name in _MODEL_FIELDS]),
    }


def _model(lengths_m: Sequence[float | None]) -> Point:
    return {name: round(x, 4) for name, x in zip(_MODEL_FIELDS, lengths_m, strict=True) if x is not None}


def _outlook_intervals(snapshot: Snapshot, horizon_s: float) -> Iterator[Point]:
    for ice, following in pairwise(snapshot.forecast.ice if snapshot.forecast else ()):
        since_s, until_s = max(ice.time_s, snapshot.now.unix_s), min(following.time_s, horizon_s)
        if since_s < until_s:
            lengths_m = ice.thickness_m, ice.low_m, ice.high_m, ice.white_m, ice.snow_m
            yield {**_interval(since_s, until_s), "shows_model": True, **_model(lengths_m)}


def _air_intervals(history: History, snapshot: Snapshot, since_s: float) -> Iterator[Point]:
    now_s, now_c = snapshot.now.unix_s, snapshot.state.air_temp_c
    slices = history.air(since_s - _AIR_HOLDS_S, now_s, AIR_SLICES)
    if now_c is not None:
        slices.append(AirSlice(now_s, now_s, now_c, now_c))
    for air, next_s in zip(slices, [*(each.since_s for each in slices[1:]), now_s], strict=False):
        end_s = next_s if next_s <= air.until_s + _AIR_HOLDS_S else air.until_s + HOUR_S
        if end_s > since_s:
            yield {**_interval(max(air.since_s, since_s), end_s), **_air(air.mean_c, air.warmest_c)}


def _forecast_intervals(snapshot: Snapshot, horizon_s: float) -> Iterator[Point]:
    for hour in snapshot.forecast.hours if snapshot.forecast else ():
        since_s, until_s = max(hour.time_s, snapshot.now.unix_s), min(hour.time_s + HOUR_S, horizon_s)
        if hour.air_temp_c is not None and since_s < until_s:
            yield {**_interval(since_s, until_s), **_air(hour.air_temp_c, hour.air_temp_c)}


def _air(mean_c: float, warmest_c: float) -> Point:
    return {"temp_c": round(mean_c, 2), "warmest_c": round(warmest_c, 2)}


def _interval(since_s: float, until_s: float) -> Point:
    return {"since_s": round(since_s), "until_s": round(until_s)}
