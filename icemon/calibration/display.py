"""What the calibrate command prints."""

from collections.abc import Sequence

from icemon.calibration import report
from icemon.calibration.dates import date_text
from icemon.calibration.lengths import length_text
from icemon.calibration.watch import current_site, has_real_events, ice_key, why_unused
from icemon.config import Settings
from icemon.printable import printable
from icemon.store import calibrations
from icemon.store.calibrations import LIFE_S, Measurement

_ANY_TONE_HZ = 200.0
_TRIAL = (
    "This is a trial, fitted to a played recording or a simulation. It ends when this data folder "
    "gets its first crack from real ice."
)


def listing(settings: Settings, measurements: Sequence[Measurement], now_s: float) -> list[str]:
    is_real = has_real_events(settings.data_dir)
    reasons = [why_unused(each, settings.site(), now_s, has_real_events=is_real) for each in measurements]
    rows = [["No.", "Time", "Method", "Drilled", "Estimate", "Modulus", "In use"]]
    for each, reason in zip(measurements, reasons, strict=True):
        rows.append(
            [
                str(each.number),
                date_text(each.unix_s),
                printable(each.method),
                *(length_text(m, settings.units) if m else "" for m in (each.drilled_m, each.estimate_m)),
                f"{each.modulus_pa / 1e9:.1f} GPa" if each.modulus_pa else "",
                f"no: {reason}" if reason else f"until {date_text(each.unix_s + LIFE_S)[:10]}",
            ]
        )
    has_trial = any(each.is_trial and not reason for each, reason in zip(measurements, reasons, strict=True))
    return [*_table(rows), *([_TRIAL] if has_trial else [])] if measurements else []


def removal(settings: Settings, measurement: Measurement) -> str:
    what = length_text(measurement.drilled_m, settings.units) if measurement.drilled_m else measurement.method
    return f"Removed entry {measurement.number}: {printable(what)} at {date_text(measurement.unix_s)}."


def effect(settings: Settings, now_s: float) -> list[str]:
    """The calibration in use, and what it does to a reading."""
    before = settings.site()
    after = current_site(settings.data_dir, before, now_s)
    if after.calibration is None:
        return [f"No calibration is in use, so the modulus is {before.ice.youngs_modulus_pa / 1e9:.1f} GPa."]
    old, new = (site.thickness(_ANY_TONE_HZ, -5.0) for site in (before, after))
    best, low, high = (f"{100 * (now / then - 1):+.0f} %" for then, now in zip(old, new, strict=True))
    return [
        after.calibration,
        f"Against no calibration, the estimate moves by {best}, the lower bound by {low} "
        f"and the upper bound by {high}.",
    ]


def reported_holes(settings: Settings) -> list[Measurement]:
    """Those of every season, for the present ice settings. Trials count only while there is nothing else."""
    key = ice_key(settings.site())
    holes = [each for each in calibrations.load(settings.data_dir) if each.estimate_m and each.ice_key == key]
    return [hole for hole in holes if not hole.is_trial] or holes


def comparisons(settings: Settings, holes: Sequence[Measurement]) -> list[report.Comparison]:
    modulus_pa = settings.site().ice.youngs_modulus_pa
    return [report.compare(hole, settings.ice.preset, modulus_pa) for hole in holes]


def validation(settings: Settings, holes: Sequence[Measurement]) -> list[str]:
    if not holes:
        return ["No holes have been entered for these ice settings. --list shows every entry."]

    def length(metres: float) -> str:
        return length_text(metres, settings.units)

    compared = comparisons(settings, holes)
    rows = [["Time", "Drilled", "Estimate", "Its range", "Error", "Cracks"]]
    for hole, row in zip(holes, compared, strict=True):
        interval = f"{length(row.estimate_low_m).split()[0]} to {length(row.estimate_high_m)}"
        error = f"{100 * row.error_m / row.drilled_m:+.0f} %"
        lengths = [length(row.drilled_m), length(row.estimate_m), interval]
        rows.append([date_text(hole.unix_s), *lengths, error, str(row.cracks)])
    total = report.summarise(compared)
    lean = "thick" if total.mean_error_m > 0 else "thin"
    return [
        *_table(rows),
        f"Uncalibrated, icemon read {length(abs(total.mean_error_m))} too {lean} on average "
        f"(root mean square error {length(total.rms_error_m)}).",
        f"The range held {total.within_range} of {total.holes}. "
        f"The lower bound was above {total.lower_bound_too_high} of {total.holes}.",
        *(["These are trials on played or simulated sound, not a validation."] if holes[0].is_trial else []),
    ]


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
