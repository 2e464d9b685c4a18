"""How much ice each activity needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SEA_FREEZING_C = -1.8
WHITE_WEAKNESS = 0.5  # the share of white ice that does not count
ROUND_PLACES = 3  # holes at so many places within a day make a round, which can earn `adequate`

TABLES_M: Mapping[str, Mapping[str, float]] = {
    # For clear lake ice, at the upper end of each range that the Minnesota DNR gives.
    # The DNR has no figure for skating, so that one is from SMHI, the Swedish weather service.
    "minnesota_dnr": {
        "on_foot": 0.10,
        "skating": 0.10,
        "snowmobile": 0.18,
        "side_by_side": 0.20,
        "small_car": 0.25,
    },
    "canadian_red_cross": {"on_foot": 0.15, "skating": 0.15, "group": 0.20, "snowmobile": 0.25},
}

_ACTIVITY_WORDS = {
    "on_foot": "a person on foot",
    "skating": "a skater",
    "group": "a group on foot",
    "snowmobile": "a snowmobile",
    "side_by_side": "a side-by-side",
    "small_car": "a small car",
}


def words_for(activity: str) -> str:
    """Return an activity as it reads in a sentence, such as "a person on foot"."""
    return _ACTIVITY_WORDS.get(activity) or activity.replace("_", " ")


@dataclass(frozen=True, kw_only=True)
class Policy:
    """What the user asks of the ice, and of the evidence."""

    activity: str = "on_foot"
    table_m: Mapping[str, float] = field(default_factory=lambda: TABLES_M["minnesota_dnr"])
    weak_ice: str | None = None  # "white ice" or "sea ice": either doubles the requirement
    max_evidence_age_s: float = 24 * 3600.0
    max_air_age_s: float = 3600.0

    @property
    def freezing_c(self) -> float:
        return SEA_FREEZING_C if self.weak_ice == "sea ice" else 0.0

    @property
    def activity_words(self) -> str:
        return words_for(self.activity)

    @property
    def white_weakness(self) -> float:
        """The share of white ice that does not count. None is taken off where all ice counts as white."""
        return 0.0 if self.weak_ice == "white ice" else WHITE_WEAKNESS

    @property
    def doubling(self) -> int:
        return 2 if self.weak_ice else 1

    def required_m(self, activity: str | None = None) -> float:
        """Return the thickness needed without a thaw, for the configured activity unless another is named."""
        return self.table_m[activity or self.activity] * self.doubling
