"""Draws what a station says through one simulated winter.

    python -m benchmarks.whole_winter docs/images/winter.png

The lake cracks at dawn and dusk on three days in four, and goes on doing so as it rots. False events come
10 an hour. The ice's last 25 cm go in a few days, as rotten ice does.
"""

import sys
from datetime import UTC, datetime

import numpy as np
from matplotlib.dates import DateFormatter, date2num
from matplotlib.figure import Figure
from numpy.typing import NDArray

from icemon.assessment.thaw import MAX_DEBT_DEGREE_DAYS
from icemon.physics.growth import UNDER_SNOW_COEFFICIENT, grown_thickness_m
from icemon.records import Air, Level, State
from tests.support.event_streams import DAY, HOUR, Streams, live_monitor, play

DAYS = 190
FIRST_DAY = date2num(datetime(2026, 11, 1, tzinfo=UTC))  # type: ignore[no-untyped-call]
# The mean air temperature in °C, by the day.
WEATHER = {0: 4, 15: 1, 25: -4, 45: -8, 66: -9, 69: 3, 73: 3, 76: -10, 105: -11, 135: -3, 150: 1, 190: 9}
MELT_M_PER_DEGREE_DAY = 0.003
COLLAPSING_M = 0.25
COLOURS = {
    Level.ADEQUATE: "#0072b2",
    Level.MARGINAL: "#f0c040",
    Level.UNSAFE: "#d55e00",
    Level.UNKNOWN: "#c8c8c8",
}

Series = NDArray[np.float64]


def simulate_air_c(days: Series) -> Series:
    fronts_c = np.convolve(np.random.default_rng(1).normal(size=len(days)), np.hanning(96) / 4, "same")
    swing_c = np.interp(days, [100, 170], [1, 4]) * np.cos(2 * np.pi * (days - 0.6))
    return np.asarray(np.interp(days, list(WEATHER), list(WEATHER.values())) + fronts_c + swing_c)


def simulate_ice_m(days: Series, hourly_air_c: Series) -> Series:
    ice_m = [0.0]
    for day, air_c in zip(days[1:], hourly_air_c, strict=False):
        is_collapsing = day > 150 and ice_m[-1] < COLLAPSING_M
        melt_m = MELT_M_PER_DEGREE_DAY * (4 if is_collapsing else 1) * max(air_c, 0) / 24
        frost_degree_days = 0 if is_collapsing or day < 18 else max(-air_c, 0) / 24
        ice_m.append(max(0, grown_thickness_m(ice_m[-1], frost_degree_days, UNDER_SNOW_COEFFICIENT) - melt_m))
    return np.array(ice_m)


def listen(air_c: Series, ice_m: Series) -> list[State]:
    streams = Streams(0)
    sources = [streams.false_events(DAYS * DAY), [Air(at * HOUR, x) for at, x in enumerate(air_c.tolist())]]
    for day in np.flatnonzero(streams.rng.random(DAYS) < 0.75):
        for hour in (24 * day + 7, 24 * day + 17):
            if ice_m[hour] > 0.02:
                times_s = streams.times(60, (hour + 1) * HOUR, hour * HOUR)
                sources.append(streams.lake(times_s, ice_m[hour], air_temp_c=air_c[hour]))
    states: list[State] = play(live_monitor(max_air_age_s=2 * HOUR), *sources)
    return states


def draw(days: Series, air_c: Series, ice_m: Series, states: list[State]) -> Figure:
    def hourly(name: str) -> Series:
        held = np.searchsorted([state.time_s for state in states], days * DAY, "right") - 1
        return np.array([getattr(states[max(index, 0)], name) for index in held])

    figure, dates = Figure(figsize=(10, 6), layout="constrained"), FIRST_DAY + days
    level, ice, air, debt = figure.subplots(4, sharex=True, height_ratios=[0.45, 3, 1.4, 1.2])
    for each, colour in COLOURS.items():
        level.fill_between(dates, 0, hourly("level") == each, color=colour, lw=0, step="post", label=each)
    level.set(yticks=[], ylim=(0, 1), ylabel="Level", xlim=dates[[0, -1]])
    level.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    low_cm, high_cm = (100 * hourly(f"thickness_{end}_m").astype(float) for end in ("low", "high"))
    ice.fill_between(dates, low_cm, high_cm, color="#a6cee3", lw=0, label="The station's range")
    ice.plot(dates, 100 * ice_m, "k", label="The simulated ice")
    ice.plot(dates, 100 * hourly("required_m"), color="#d55e00", lw=1, label="Needed on foot")
    ice.set(ylabel="Thickness (cm)", ylim=(0, None))
    ice.legend(loc="upper left", frameon=False)
    air.plot(dates, air_c, color="#555", lw=0.6)
    air.axhline(0, color="k", lw=0.5)
    air.set(ylabel="Air (°C)")
    debt.fill_between(dates, hourly("thaw_debt_degree_days"), color="#f0c040", lw=0)
    debt.axhline(MAX_DEBT_DEGREE_DAYS, color="k", lw=0.8, ls="--", label="No “adequate” above this")
    debt.set(ylabel="Thaw debt\n(degree-days)", ylim=(0, 12))
    debt.legend(loc="upper center", frameon=False)
    debt.xaxis_date()
    debt.xaxis.set_major_formatter(DateFormatter("%b"))  # type: ignore[no-untyped-call]
    return figure


def main() -> None:
    days = np.arange(24 * DAYS) / 24
    air_c = simulate_air_c(days)
    ice_m = simulate_ice_m(days, air_c)
    draw(days, air_c, ice_m, listen(air_c, ice_m)).savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
