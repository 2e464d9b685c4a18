"""How often the interval covers the truth, on simulated cracks: `python -m benchmarks.interval_coverage`.

Each trial draws a thickness, a stiffness, an air temperature and a wind, which all its cracks share.
"""

import math
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from icemon.assessment.site import AIR_TEMP_DOUBT_C, MODULUS_RANGES_PA, UNKNOWN_AIR_RANGE_C
from icemon.config import Settings
from icemon.physics.air import MAX_WIND_M_S, sound_speed_in_air
from icemon.physics.plate import tone_from_thickness
from icemon.records import Detection

TRIALS = 1000
THICKNESS_RANGE_M = (0.03, 0.6)
SECONDS_PER_CRACK = 5.0


@dataclass(frozen=True)
class Case:
    name: str
    preset: str = "lake"
    cracks: int = 10
    scatter: float = 0.03
    has_thermometer: bool = True
    worst: bool = False  # the stiffest ice, the coldest air and a full headwind, all at once


CASES = (
    Case("Lake, 6 cracks", cracks=6),
    Case("Lake, 10 cracks"),
    Case("Lake, 30 cracks", cracks=30),
    Case("Lake, 10 cracks, 8 % scatter", scatter=0.08),
    Case("Lake, 10 cracks, no thermometer", has_thermometer=False),
    Case("Sea, 10 cracks", preset="sea"),
    Case("Lake, 10 cracks, every doubt at its worst", worst=True),
)


def trial(case: Case, rng: np.random.Generator) -> tuple[float, float] | None:
    """The ends of the interval as shares of the true thickness, or None without an estimate."""

    def draw(low: float, high: float, *, worst: float) -> float:
        return worst if case.worst else rng.uniform(low, high)

    truth_m = math.exp(rng.uniform(*np.log(THICKNESS_RANGE_M)))
    softest_pa, stiffest_pa = MODULUS_RANGES_PA[case.preset]
    modulus_pa = draw(softest_pa, stiffest_pa, worst=stiffest_pa)
    air_temp_c = rng.uniform(*UNKNOWN_AIR_RANGE_C)
    thermometer_c = air_temp_c + draw(-AIR_TEMP_DOUBT_C, AIR_TEMP_DOUBT_C, worst=AIR_TEMP_DOUBT_C)
    speed_m_s = sound_speed_in_air(air_temp_c) + draw(-MAX_WIND_M_S, MAX_WIND_M_S, worst=-MAX_WIND_M_S)

    air = {"temp_c": thermometer_c if case.has_thermometer else None}
    assessor = Settings.model_validate({"ice": {"preset": case.preset}, "air": air}).assessor()
    ice = replace(assessor.site.ice, youngs_modulus_pa=modulus_pa)
    tone_hz = tone_from_thickness(truth_m, ice=ice, sound_speed_m_s=speed_m_s)
    for time_s in np.sort(rng.uniform(0, case.cracks * SECONDS_PER_CRACK, case.cracks)):
        assessor.observe(_crack(tone_hz * rng.lognormal(0, case.scatter), rng), float(time_s))

    low_m, high_m = assessor.state.thickness_low_m, assessor.state.thickness_high_m
    return None if low_m is None or high_m is None else (low_m / truth_m, high_m / truth_m)


def _crack(frequency_hz: float, rng: np.random.Generator) -> Detection:
    return Detection(
        offset_s=0.0,
        frequency_hz=frequency_hz,
        frequency_sd_hz=frequency_hz / 100,
        tone_duration_s=0.3 * rng.lognormal(0, 0.5),
        snr_db=rng.normal(18, 5),
        score=1.0,
    )


def main() -> None:
    print("| Case | Has a thickness | Covers the truth | Lower bound above the truth | Its median margin |")
    print("|---|---|---|---|---|")
    for case in CASES:
        rng = np.random.default_rng(0)
        intervals = [ends for _ in range(TRIALS) if (ends := trial(case, rng))]
        shares = (
            len(intervals) / TRIALS,
            sum(low <= 1 <= high for low, high in intervals) / len(intervals),
            sum(low > 1 for low, _ in intervals) / len(intervals),
            median(1 - low for low, _ in intervals),
        )
        print(f"| {case.name} | " + " | ".join(f"{100 * share:.1f} %" for share in shares) + " |")


if __name__ == "__main__":
    main()
