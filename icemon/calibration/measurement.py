"""One measurement of the site's stiffness."""

import math
from dataclasses import astuple, dataclass

from icemon.assessment.site import Site
from icemon.physics.growth import DAY_S

DRILL = "drill"
# An age needs no hemisphere, and nearly all seasonal ice is gone for longer than this.
LIFE_S = 90 * DAY_S
CLOCK_SLACK_S = DAY_S
SAME_WITHIN_S = DAY_S / 2  # a date alone means noon, so this joins it to any time of that day
SAME_WITHIN_M = 0.002  # allows for rounding between inches and centimetres


@dataclass(frozen=True, kw_only=True)
class Measurement:
    number: int | None = None  # given by the store
    unix_s: float
    method: str  # DRILL, or the name of a survey method
    ice_key: str  # the ice settings that it was made for
    modulus_pa: float | None  # None for a hole that is kept for the report alone
    own_doubt: float  # standard deviation of the logarithm of the thickness; more measurements average it out
    shared_doubt: float = 0.0  # the same, for what they do not
    is_trial: bool = False  # fitted to a played recording or a simulation

    # For a hole. The estimate is always the uncalibrated one.
    drilled_m: float | None = None
    estimate_m: float | None = None
    estimate_low_m: float | None = None
    estimate_high_m: float | None = None
    cracks: int | None = None
    cracks_unix_s: float | None = None
    air_temp_c: float | None = None

    @property
    def is_hole(self) -> bool:
        return self.drilled_m is not None

    def repeats(self, other: "Measurement") -> bool:
        """Whether this was entered before. Two equal holes of one day cannot be told from that."""
        if (self.method, self.ice_key, self.is_trial) != (other.method, other.ice_key, other.is_trial):
            return False
        if self.drilled_m is not None and other.drilled_m is not None:
            same_day = abs(self.unix_s - other.unix_s) <= SAME_WITHIN_S
            return same_day and abs(self.drilled_m - other.drilled_m) <= SAME_WITHIN_M
        # A survey is dated when it is saved, and the same data may be run again on a later day.
        same_modulus = math.isclose(self.modulus_pa or 0, other.modulus_pa or 0, rel_tol=0.001)
        return same_modulus and abs(self.unix_s - other.unix_s) < LIFE_S

    def why_unused(self, site: Site, unix_s: float, *, has_real_events: bool) -> str | None:
        """A few words, or None if it calibrates this uncalibrated `site` now."""
        if self.modulus_pa is None:
            return "report only"
        if self.ice_key != ice_key(site):
            return "other ice settings"
        if self.is_trial and has_real_events:
            return "a trial"
        if self.unix_s > unix_s + CLOCK_SLACK_S:
            return "dated ahead of the clock"
        return "expired" if unix_s - self.unix_s >= LIFE_S else None


def ice_key(site: Site) -> str:
    """Every setting that a fitted modulus depends on."""
    values = (*astuple(site.ice), *site.modulus_range_pa, site.water_depth_m)
    return " ".join(f"{value:.6g}" for value in values)
