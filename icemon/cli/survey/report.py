"""Describes the result of each survey method, as text and as JSON."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from icemon.calibration.saving import save_measured_modulus
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.physics.lamb import FreePlate
from icemon.survey.curve_fit import Curve, Inversion
from icemon.survey.dispersion import DispersionResult
from icemon.survey.estimate import Estimate
from icemon.survey.files import Trace
from icemon.survey.gather import GatherResult
from icemon.survey.hydrophone import HydrophoneResult
from icemon.survey.traces import Gather
from icemon.survey.two_shot import TwoShotResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAUTION = "A second opinion, checked on simulation only. An aid only: test the ice where you go."

_MOST_DEAD_LISTED = 12

_LONGEST_BAR = 40
_MACHINE_LIKE_MAD = 0.015
_LOWEST_CUT_OFF_MODES = ((1, False), (1, True), (2, True))  # the order, and whether it is symmetric


def with_range(value: Estimate, unit: str, *, scale: float, digits: int = 1) -> str:
    best, low, high = (f"{scale * each:.{digits}f}" for each in value)
    return f"{best} {unit} ({low} to {high} {unit})"


def centimetres(thickness_m: Estimate) -> str:
    return with_range(thickness_m, "cm", scale=100)


def gigapascals(modulus_pa: Estimate) -> str:
    return with_range(modulus_pa, "GPa", scale=1e-9, digits=2)


def range_fields(name: str, unit: str, value: Estimate | None) -> dict[str, float | None]:
    keys = f"{name}_{unit}", f"{name}_low_{unit}", f"{name}_high_{unit}"
    return dict(zip(keys, value or (None, None, None), strict=True))


@dataclass
class SurveyReport:
    """Collects the sentences and JSON fields of one result, and prints one or the other."""

    method: str
    thickness_m: Estimate
    traces: list[Trace]
    modulus_pa: Estimate | None = None
    lines: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)

    @property
    def is_simulated(self) -> bool:
        return any(trace.is_simulated for trace in self.traces)

    @property
    def headline(self) -> str:
        return f"Thickness: {centimetres(self.thickness_m)}" + (
            ", from simulated data" if self.is_simulated else ""
        )

    def add(self, *lines: str, **fields: Any) -> None:
        self.lines += lines
        self.fields |= fields

    def add_site(self, settings: Settings, drilled_m: float | None) -> None:
        site = settings.site()
        assumed_pa = Estimate(site.ice.youngs_modulus_pa, *site.modulus_range_pa)
        self.add(
            f"Assumed: {settings.ice.preset} ice of {gigapascals(assumed_pa)}.",
            ice=settings.ice.preset,
            assumed_modulus_pa=assumed_pa.best,
        )
        if site.near_shore:
            self.add("The lowest thickness includes the near-shore factor.")
        if drilled_m is not None and self.modulus_pa is not None:
            self.add(
                f"Young's modulus at the drilled {100 * drilled_m:g} cm: {gigapascals(self.modulus_pa)}."
            )

    def add_dead_traces(self, gather: Gather) -> None:
        self.add(dead_traces=gather.dead_traces)
        if dead := gather.dead_traces:
            more = f" and {len(dead) - _MOST_DEAD_LISTED} more" if len(dead) > _MOST_DEAD_LISTED else ""
            self.add(f"Dead traces, left out: {', '.join(map(str, dead[:_MOST_DEAD_LISTED]))}{more}.")

    def _save_calibration(self, settings: Settings) -> None:
        if self.is_simulated:
            raise IcemonError("the modulus was not saved: simulated data must not calibrate a real station")
        if self.modulus_pa is None:
            raise IcemonError(
                "the modulus was not saved: these data cannot tell it from the thickness; "
                "drill a hole on the line, and give --drilled"
            )
        outcome = save_measured_modulus(settings, *self.modulus_pa, method=f"survey {self.method}")
        self.add(outcome, calibration=outcome)

    def save_plot(self, figure: "Figure", path: Path) -> None:
        from icemon.survey.plots import save_figure

        save_figure(figure, path, title=self.headline, footnote=CAUTION)

    def finish(self, *, as_json: bool, calibrating: Settings | None = None) -> None:
        """Print the report, even if its modulus is then refused as the calibration of `calibrating`."""
        try:
            if calibrating is not None:
                self._save_calibration(calibrating)
        finally:
            self._show(as_json=as_json)

    def _show(self, *, as_json: bool) -> None:
        if not as_json:
            print(self.headline, *self.lines, CAUTION, sep="\n")
            return
        fields = {
            "method": self.method,
            **range_fields("thickness", "m", self.thickness_m),
            **range_fields("youngs_modulus", "pa", self.modulus_pa),
            "simulated": self.is_simulated,
            "caution": CAUTION,
            **self.fields,
        }
        print(json.dumps(fields, allow_nan=False))


def describe_gather(report: SurveyReport, result: GatherResult) -> None:
    air_wave, profile_cm = result.air_wave, 100 * result.thicknesses_m
    report.add(
        f"Air wave: {air_wave.speed_m_s:.1f} m/s, leaving the shot at {air_wave.intercept_s:.3f} s.",
        f"Tone: {result.tone_hz:.1f} Hz, on {len(profile_cm)} of {result.traces_tried} far traces.",
        f"Profile from {result.offsets_m[0]:.0f} to {result.offsets_m[-1]:.0f} m: {profile_cm.min():.1f} to "
        f"{profile_cm.max():.1f} cm, with a MAD of {100 * result.mad_m:.1f} cm.",
        f"Were the stiffness exact, the median would be {centimetres(result.measured_m)}.",
        mad_m=result.mad_m,
        frequency_hz=result.tone_hz,
        air_speed_m_s=air_wave.speed_m_s,
        air_intercept_s=air_wave.intercept_s,
        profile=[
            {
                "offset_m": offset_m,
                "air_arrival_s": arrival_s,
                "frequency_hz": tone_hz,
                "thickness_m": thickness_m,
            }
            for offset_m, arrival_s, tone_hz, thickness_m in zip(
                result.offsets_m,
                air_wave.arrival_s(result.offsets_m),
                result.tones_hz,
                result.thicknesses_m,
                strict=True,
            )
        ],
    )


def describe_dispersion(report: SurveyReport, result: DispersionResult) -> None:
    _describe_curve(report, result.curve, result.inversion)
    if result.aliased_picks:
        report.add(
            f"{result.aliased_picks} of the points lie past the line's Nyquist wavenumber, among aliases."
        )
    if speeds := result.correlation_speeds:
        listed = ", ".join(
            f"{band.group_speed_m_s:.0f} m/s at {band.frequency_hz:.0f} Hz" for band in speeds[::3]
        )
        report.add(f"Group speeds by cross-correlation: {listed}.")
    report.add(
        f"The air wave, at {result.air_speed_m_s:.0f} m/s, bears out the offsets."
        if result.air_speed_m_s
        else "There is no air wave to check the offsets by. The thickness is only as right as they are.",
        air_speed_m_s=result.air_speed_m_s,
        correlation_speeds=[band._asdict() for band in speeds],
    )


def describe_two_shot(report: SurveyReport, result: TwoShotResult) -> None:
    _describe_curve(report, result.curve, result.inversion)
    slope = result.attenuation_per_m_hz
    report.add(
        f"Whole wavelengths between the shots (N) at the lowest frequency: {result.whole_turns}.",
        f"Attenuation: {with_range(slope, 'per km', scale=1000, digits=3)} for each hertz."
        if slope
        else "Attenuation needs both distances: give --offsets in place of --separation.",
        "Nothing here checks the distance between the shots. The thickness is only as right as that is.",
        whole_wavelengths=result.whole_turns,
        **range_fields("attenuation", "per_m_hz", slope),
    )
    if result.attenuations_per_m is not None:
        for point, attenuation_per_m in zip(report.fields["curve"], result.attenuations_per_m, strict=True):
            point["attenuation_per_m"] = attenuation_per_m


def describe_hydrophone(report: SurveyReport, result: HydrophoneResult) -> None:
    counts, edges_m = result.histogram()
    bar_per_crack = min(_LONGEST_BAR / counts.max(), 1)
    plate = FreePlate(result.thickness_m.best)
    modes = [(f"{'S' if even else 'A'}{order}", order, even) for order, even in _LOWEST_CUT_OFF_MODES]
    cutoffs_hz = {name: plate.cutoff_hz(order, symmetric=even) for name, order, even in modes}
    report.add(
        f"{len(result.thicknesses_m)} of {len(result.events)} short events have a spectral peak. "
        f"Their median is {result.peak_hz:.0f} Hz, and the MAD is {100 * result.mad_m:.0f} cm.",
        *(
            f"  {100 * low_m:3.0f} to {100 * high_m:3.0f} cm {count:4} {'#' * round(count * bar_per_crack)}"
            for low_m, high_m, count in zip(edges_m, edges_m[1:], counts, strict=False)
            if count
        ),
        f"Lamb cut-offs of such ice: {', '.join(f'{name} {hz:.0f} Hz' for name, hz in cutoffs_hz.items())}.",
        "The range covers the rupture speed and the source model. The method was tried at one Arctic site,",
        "and anything else that rings near this pitch would be read as ice.",
        mad_m=result.mad_m,
        frequency_hz=result.peak_hz,
        histogram={"edges_m": edges_m.round(3).tolist(), "counts": counts.tolist()},
        lamb_cutoffs_hz=cutoffs_hz,
        events=[{"offset_s": event.offset_s, "frequency_hz": event.peak_hz} for event in result.events],
    )
    if result.mad_m < _MACHINE_LIKE_MAD * result.thickness_m.best:
        report.add("Warning: these events are more alike than cracks are. Is a pinger or a pump running?")


def _describe_curve(report: SurveyReport, curve: Curve, inversion: Inversion) -> None:
    speeds_m_s = curve.phase_speeds_m_s
    own = f"{centimetres(inversion.own_thickness_m)} and {gigapascals(inversion.own_modulus_pa)}"
    report.add(
        f"Flexural wave: {len(speeds_m_s)} points, "
        f"from {speeds_m_s[0]:.0f} m/s at {curve.frequencies_hz[0]:.1f} Hz "
        f"to {speeds_m_s[-1]:.0f} m/s at {curve.frequencies_hz[-1]:.1f} Hz.",
        f"Rigidity: {with_range(inversion.rigidity_n_m, 'MN m', scale=1e-6, digits=2)}.",
        f"The curve separates thickness from stiffness: {own}."
        if inversion.separated
        else f"The curve cannot separate thickness from stiffness: it allows {own}.",
        f"With the assumed stiffness the rigidity gives {centimetres(inversion.assumed_thickness_m)}.",
        "The first line has the curve's own thickness, and the lower of the two lower ends."
        if inversion.separated
        else "The first line therefore rests on the assumed stiffness.",
        separated=inversion.separated,
        **range_fields("rigidity", "n_m", inversion.rigidity_n_m),
        **range_fields("own_thickness", "m", inversion.own_thickness_m),
        **range_fields("assumed_thickness", "m", inversion.assumed_thickness_m),
        thin_plate_thickness_m=inversion.thin_plate_thickness_m,
        curve=[
            {"frequency_hz": frequency_hz, "phase_speed_m_s": speed_m_s}
            for frequency_hz, speed_m_s in zip(curve.frequencies_hz, speeds_m_s, strict=True)
        ],
    )
