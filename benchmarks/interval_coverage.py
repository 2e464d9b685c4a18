"""How often the interval covers the truth, on simulated cracks: `python -m benchmarks.interval_coverage`.

Each trial draws a thickness, a stiffness, an air temperature and a wind, which all its cracks share.
Each drilled hole has its own day, with its own weather and cracks.
"""

import math
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import AIR_TEMP_UNCERTAINTY_C, MODULUS_RANGES_PA, UNKNOWN_AIR_RANGE_C, Site
from icemon.calibration.fit import calibrated
from icemon.calibration.holes import estimate_near, measure
from icemon.calibration.plausibility import why_implausible
from icemon.physics.air import MAX_WIND_M_S, sound_speed_in_air
from icemon.physics.growth import DAY_S
from icemon.physics.materials import PRESETS
from icemon.physics.plate import tone_from_thickness
from icemon.records import Air, AirOrigin, Detection, Event, Hole, Tone
from icemon.store.calibrations import ModulusFit

TRIALS = 1000
THICKNESS_RANGE_M = (0.03, 0.6)
SECONDS_PER_CRACK = 5.0
RULER_STEP_M = 0.005
AREA_OFFSET = 0.03  # how the drilled area differs from the sound's paths


@dataclass(frozen=True)
class Case:
    name: str
    preset: str = "lake"
    cracks: int = 10
    scatter: float = 0.03
    has_thermometer: bool = True
    worst: bool = False  # the stiffest ice, the coldest air and a full headwind, all at once
    modulus_pa: float | None = None  # in place of one drawn from the preset's range
    holes: int = 0
    age_days: int = 1  # of the latest hole
    hole_scatter: float = 0.05
    hole_bias: float = 1.0
    change: float = 0.1  # the share of the way that the modulus moves to a fresh draw, between any two days


UNCALIBRATED = (
    Case("Lake, 6 cracks", cracks=6),
    Case("Lake, 10 cracks"),
    Case("Lake, 30 cracks", cracks=30),
    Case("Lake, 10 cracks, 8 % scatter", scatter=0.08),
    Case("Lake, 10 cracks, no thermometer", has_thermometer=False),
    Case("Sea, 10 cracks", preset="sea"),
    Case("Lake, 10 cracks, every error at its worst", worst=True),
)
CALIBRATED = (
    Case("Lake, no hole"),
    Case("Lake, 1 hole", holes=1),
    Case("Lake, 5 holes", holes=5),
    Case("Lake, 1 hole, no thermometer", holes=1, has_thermometer=False),
    Case("Lake, 1 hole, 15 % scatter", holes=1, hole_scatter=0.15),
    Case("Lake, 5 holes, all 15 % too thick", holes=5, hole_bias=1.15),
    Case("Lake, 5 holes 60 days ago, new stiffness", holes=5, age_days=60, change=1),
    Case("Lake at 13 GPa, no hole", modulus_pa=13e9),
    Case("Lake at 13 GPa, 1 hole", modulus_pa=13e9, holes=1),
    Case("Sea, no hole", preset="sea"),
    Case("Sea, 1 hole", preset="sea", holes=1),
    Case("Sea, 5 holes", preset="sea", holes=5),
    Case("Sea, 5 holes 60 days ago, new stiffness", preset="sea", holes=5, age_days=60, change=1),
    Case("Sea, 5 holes, all 15 % too thick", preset="sea", holes=5, hole_bias=1.15),
    Case("Sea, 1 hole, new stiffness overnight", preset="sea", holes=1, change=1),
)


class Trial:
    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self._case, self._rng = case, rng
        self._site = Site(ice=PRESETS[case.preset], modulus_range_pa=MODULUS_RANGES_PA[case.preset])
        self._truth_m = math.exp(rng.uniform(*np.log(THICKNESS_RANGE_M)))
        self._modulus_pa = self._draw_modulus_pa()
        self._area_factor = case.hole_bias * rng.lognormal(0, AREA_OFFSET)

    def interval(self) -> tuple[float, float] | None:
        """Its ends as shares of the true thickness, or None without an estimate."""
        drilled = (self._drill(-(self._case.age_days + day) * DAY_S) for day in range(self._case.holes))
        site = calibrated(self._site, list(filter(None, drilled)), 0.0)
        monitor = Monitor(site, Policy(), is_live=False)
        monitor.recall(self._visit(self._modulus_pa, 0.0))
        low_m, high_m = monitor.state.thickness_low_m, monitor.state.thickness_high_m
        return None if low_m is None or high_m is None else (low_m / self._truth_m, high_m / self._truth_m)

    def _drill(self, unix_s: float) -> ModulusFit | None:
        """None if the command would refuse the hole."""
        modulus_pa = self._modulus_pa + self._case.change * (self._draw_modulus_pa() - self._modulus_pa)
        found_m = self._truth_m * self._area_factor * self._rng.lognormal(0, self._case.hole_scatter)
        monitor = Monitor(self._site, Policy(), is_live=False)
        records = (record for given in self._visit(modulus_pa, unix_s) for record in monitor.apply(given))
        estimate = estimate_near(unix_s, [each for each in records if isinstance(each, Event)], self._site)
        if estimate is None:
            return None
        measurement = measure(Hole(unix_s, round(found_m / RULER_STEP_M) * RULER_STEP_M), estimate)
        refused = why_implausible(measurement.modulus_pa or 0, self._case.preset, self._site)
        return None if refused else measurement

    def _visit(self, modulus_pa: float, start_s: float) -> list[Air | Tone]:
        case, rng = self._case, self._rng
        air_temp_c = rng.uniform(*UNKNOWN_AIR_RANGE_C)
        thermometer_c = air_temp_c + self._draw(-AIR_TEMP_UNCERTAINTY_C, AIR_TEMP_UNCERTAINTY_C)
        speed_m_s = sound_speed_in_air(air_temp_c) - self._draw(-MAX_WIND_M_S, MAX_WIND_M_S)
        ice = replace(self._site.ice, youngs_modulus_pa=modulus_pa)
        tone_hz = tone_from_thickness(self._truth_m, ice=ice, sound_speed_m_s=speed_m_s)
        times_s = start_s + np.sort(rng.uniform(0, case.cracks * SECONDS_PER_CRACK, case.cracks))
        tones = [Tone(x, _detection(tone_hz * rng.lognormal(0, case.scatter), rng)) for x in times_s.tolist()]
        return [Air(start_s, thermometer_c if case.has_thermometer else None, AirOrigin.FIXED), *tones]

    def _draw_modulus_pa(self) -> float:
        return self._case.modulus_pa or self._draw(*self._site.modulus_range_pa)

    def _draw(self, best: float, worst: float) -> float:
        return worst if self._case.worst else self._rng.uniform(best, worst)


def _detection(tone_hz: float, rng: np.random.Generator) -> Detection:
    return Detection(
        offset_s=0.0,
        frequency_hz=tone_hz,
        frequency_sd_hz=tone_hz / 100,
        tone_duration_s=0.3 * rng.lognormal(0, 0.5),
        snr_db=rng.normal(18, 5),
        score=1.0,
    )


def shares(case: Case, trials: int = TRIALS) -> dict[str, float]:
    rng = np.random.default_rng(0)
    intervals = [ends for _ in range(trials) if (ends := Trial(case, rng).interval())]
    return {
        "Has a thickness": len(intervals) / trials,
        "Covers the truth": sum(low <= 1 <= high for low, high in intervals) / len(intervals),
        "Lower bound above the truth": sum(low > 1 for low, _ in intervals) / len(intervals),
        "Its median margin": median(1 - low for low, _ in intervals),
        "Median width": median(high - low for low, high in intervals),
    }


def main() -> None:
    for cases in (UNCALIBRATED, CALIBRATED):
        for case in cases:
            row = shares(case)
            if case is cases[0]:
                print("\n| Case | " + " | ".join(row) + " |\n" + "|---" * (len(row) + 1) + "|")
            print(f"| {case.name} | " + " | ".join(f"{100 * share:.1f} %" for share in row.values()) + " |")


if __name__ == "__main__":
    main()
