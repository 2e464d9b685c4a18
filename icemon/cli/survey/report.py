"""A survey's result, as text and as JSON."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from icemon.calibration.saving import save_measured_modulus
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.survey.estimate import Estimate
from icemon.survey.files.trace import Trace
from icemon.survey.traces import Gather

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAUTION = "A second opinion, checked on simulation only. An aid only: test the ice where you go."

_MOST_DEAD_LISTED = 12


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
class Report:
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
        from icemon.survey.plots.frame import save_figure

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
