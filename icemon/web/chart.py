"""The past and the days ahead as the page draws them: stretches of time, with gaps where nothing is known."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from icemon.assessment.outlook import OutlookPoint, growth_outlook
from icemon.assessment.thaw import HOUR_S
from icemon.config import Settings
from icemon.physics.growth import DAY_S
from icemon.records import Air, Dated, Event, State
from icemon.snapshot import Snapshot
from icemon.store.history import History
from icemon.store.rows import STATE_INTERVAL_S

SPANS_S = {"day": DAY_S, "week": 7 * DAY_S, "season": 270 * DAY_S}

MAX_STATES = 500
MAX_CRACKS = 500
MAX_AIR_READINGS = 400
MAX_HOLES = 200

_SUMMER_S = 45 * DAY_S  # so long without a thickness ends a season
_AIR_HOLDS_S = 3 * 3600.0
_AHEAD_SHARE = 0.4  # of the span, at most

Point = dict[str, object]


def chart_of(span: str, snapshot: Snapshot, settings: Settings, history: History) -> dict[str, object]:
    until_s = snapshot.now.unix_s
    since_s = _season_start_s(history, until_s) if span == "season" else until_s - SPANS_S[span]
    states = _states(history, snapshot, since_s)
    cracks = history.series(Event, since_s, until_s, MAX_CRACKS)
    air = _air(history, snapshot, since_s)
    outlook, horizon_s = _outlook(history, snapshot, settings), until_s + _AHEAD_SHARE * (until_s - since_s)
    return {
        "since_s": since_s,
        "until_s": until_s,
        "states": list(_state_stretches(states, since_s, until_s, settings.policy().max_evidence_age_s)),
        "cracks": [_point(each.unix_s, each.record.thickness_m) for each in cracks],
        "holes": [
            _point(x.unix_s, x.record.thickness_m) for x in history.holes(since_s, until_s)[-MAX_HOLES:]
        ],
        "air": list(_air_stretches(air, since_s, until_s)),
        "forecast": list(_forecast_stretches(snapshot, horizon_s)),
        "warning": _warning(snapshot, horizon_s),
        "outlook": [_point(*each) for each in outlook if each.time_s <= horizon_s],
        "growth": _growth(outlook),
        "sources": sorted({row.source for row in (*states, *cracks)}),
    }


def _season_start_s(history: History, now_s: float) -> float:
    """Shortly before this winter's first thickness, heard or drilled, and at least a week ago."""
    span_s = now_s - SPANS_S["season"], now_s
    heard = [row for row in history.series(State, *span_s, MAX_STATES) if row.record.thickness_m is not None]
    start_s = now_s
    for unix_s in sorted((row.unix_s for row in (*heard, *history.holes(*span_s))), reverse=True):
        if start_s - unix_s < _SUMMER_S:
            start_s = unix_s
    return min(start_s - DAY_S, now_s - SPANS_S["week"])


def _states(history: History, snapshot: Snapshot, since_s: float) -> list[Dated[State]]:
    """With the present one from when it began, so that a store that lags or fails cannot prolong old news."""
    now_s = snapshot.now.unix_s
    began_s = min(snapshot.now.unix_s_at(snapshot.state.time_s), now_s)
    present = [Dated(snapshot.state, began_s, snapshot.source), snapshot.present]
    states = [
        *history.latest(State, until=since_s, limit=1),
        *history.series(State, since_s, now_s, MAX_STATES),
        *present,
    ]
    return sorted(states, key=attrgetter("unix_s"))


def _state_stretches(
    states: Sequence[Dated[State]], since_s: float, until_s: float, max_evidence_age_s: float
) -> Iterator[Point]:
    """A state holds until the next, but not beyond its evidence, if any: the station may have been off."""
    thinning_s = STATE_INTERVAL_S + _sampling_s(since_s, until_s, MAX_STATES // 2)
    ends_s = [*(state.unix_s for state in states[1:]), until_s]
    for row, next_s in zip(states, ends_s, strict=True):
        state = row.record
        age_s = state.evidence_age_s
        lapses_s = math.inf if age_s is None else row.unix_s - age_s + max_evidence_age_s + thinning_s
        end_s = min(next_s, lapses_s)
        if end_s > since_s:
            yield {
                **_stretch(max(row.unix_s, since_s), end_s),
                "level": state.level,
                "thickness_m": state.thickness_m,
                "low_m": state.thickness_low_m,
                "high_m": state.thickness_high_m,
                "required_m": state.required_m,
                "debt_degree_days": state.thaw_debt_degree_days,
            }


def _air(history: History, snapshot: Snapshot, since_s: float) -> list[Air]:
    now_s = snapshot.now.unix_s
    rows = history.series(Air, since_s - _AIR_HOLDS_S, now_s, MAX_AIR_READINGS)
    return [*(row.record for row in rows), Air(now_s, snapshot.state.air_temp_c)]


def _air_stretches(air: Sequence[Air], since_s: float, until_s: float) -> Iterator[Point]:
    holds_s = _AIR_HOLDS_S + _sampling_s(since_s, until_s, MAX_AIR_READINGS)
    for reading, following in pairwise(air):
        end_s = min(following.time_s, reading.time_s + holds_s)
        if reading.air_temp_c is not None and end_s > since_s:
            yield {**_stretch(max(reading.time_s, since_s), end_s), "temp_c": round(reading.air_temp_c, 1)}


def _forecast_stretches(snapshot: Snapshot, horizon_s: float) -> Iterator[Point]:
    for hour in snapshot.forecast.hours if snapshot.forecast else ():
        since_s, until_s = max(hour.time_s, snapshot.now.unix_s), min(hour.time_s + HOUR_S, horizon_s)
        if hour.air_temp_c is not None and since_s < until_s:
            yield {**_stretch(since_s, until_s), "temp_c": round(hour.air_temp_c, 1)}


def _warning(snapshot: Snapshot, horizon_s: float) -> Point | None:
    """When the coming thaw would take `adequate` away."""
    thaw = snapshot.coming_thaw
    return {"unix_s": round(thaw.lost_unix_s)} if thaw and thaw.lost_unix_s <= horizon_s else None


def _outlook(history: History, snapshot: Snapshot, settings: Settings) -> list[OutlookPoint]:
    now_s = snapshot.now.unix_s
    air = _air(history, snapshot, now_s - DAY_S)
    return growth_outlook(
        snapshot.state.thickness_m,
        [(reading.time_s, reading.air_temp_c) for reading in air if reading.air_temp_c is not None],
        now_s,
        is_bare=not settings.ice.snow_covered,
        sea=settings.ice.preset == "sea",
        forecast=snapshot.forecast.hours if snapshot.forecast else (),
        fresh_snow_cm=snapshot.progress.fresh_snow_cm,
    )


def _growth(outlook: Sequence[OutlookPoint]) -> Point | None:
    """What the whole outlook adds, however little of it the span has room for."""
    return _point(outlook[-1].time_s, outlook[-1].thickness_m - outlook[0].thickness_m) if outlook else None


def _sampling_s(since_s: float, until_s: float, slices: int) -> float:
    """How far apart neighbours can lie when one row is taken from each slice of the span."""
    return 2 * (until_s - since_s) / slices


def _point(unix_s: float, thickness_m: float) -> Point:
    return {"unix_s": round(unix_s), "thickness_m": round(thickness_m, 4)}


def _stretch(since_s: float, until_s: float) -> Point:
    return {"since_s": round(since_s), "until_s": round(until_s)}
