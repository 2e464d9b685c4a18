"""Keeping a modulus that a survey method has measured."""

import math
import time

from icemon.assessment.site import THICKNESS_POWER
from icemon.calibration.plausibility import preset_mistake, why_implausible
from icemon.calibration.watch import current_site, ice_key
from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.store import calibrations
from icemon.store.calibrations import ModulusFit

METHOD_UNCERTAINTY = 0.04  # another method feels the ice at other frequencies than the tone does
MAX_RANGE_FACTOR = 4.0
READS_THICKER = (
    "Caution: softer ice makes every crack read thicker. The estimate rises, but the lower bound does not "
    "until a drilled hole agrees. Drill, and give the thickness to `icemon calibrate`."
)


def save_measured_modulus(
    settings: Settings, modulus_pa: float, low_pa: float, high_pa: float, method: str
) -> str:
    """Add it to the station's calibration, and return a few lines that the user must be shown.

    `low_pa` to `high_pa` is its 95 % interval. One that is implausible or too vague raises IcemonError.
    """
    site, preset, now_s = settings.site(), settings.ice.preset, time.time()
    if not 0 < low_pa <= modulus_pa <= high_pa < math.inf:
        raise IcemonError("the modulus was not saved: it has no finite interval around it")
    if problem := why_implausible(modulus_pa, preset, site):
        cause = preset_mistake(modulus_pa, preset) or "Check the offsets, and any thickness that you gave."
        raise IcemonError(f"the modulus was not saved: the survey gives {problem}. {cause}")
    if high_pa > MAX_RANGE_FACTOR * low_pa:
        raise IcemonError(
            f"the modulus was not saved: {low_pa / 1e9:.2g} to {high_pa / 1e9:.2g} GPa is too vague to "
            "calibrate with. A drilled thickness would narrow it."
        )
    measurement = ModulusFit(
        unix_s=now_s,
        method=method,
        ice_key=ice_key(site),
        modulus_pa=modulus_pa,
        own_doubt=max(0.01, abs(THICKNESS_POWER) * math.log(high_pa / low_pa) / 4),
        shared_doubt=METHOD_UNCERTAINTY,
    )
    before = current_site(settings.data_dir, site, now_s)
    if not calibrations.add_survey(settings.data_dir, measurement):
        return "This modulus is already saved, and counts once."
    after = current_site(settings.data_dir, site, now_s)
    saved = f"Saved. {after.calibration} `icemon calibrate --undo` takes it back."
    return (
        f"{saved}\n{READS_THICKER}" if after.ice.youngs_modulus_pa < before.ice.youngs_modulus_pa else saved
    )
