"""Scores a detector's output against the true cracks of a scene."""

from dataclasses import dataclass

from icemon.records import Detection
from icemon.simulation.scenes import Crack

_ON_TIME_S = 0.3
_ON_PITCH = 0.1


@dataclass(frozen=True)
class Marks:
    """The counts behind recall and precision. Add them together to score several scenes."""

    cracks: int = 0
    accepted: int = 0
    tone_errors: tuple[float, ...] = ()  # of each crack found, as a signed share of the true tone

    def __add__(self, other: "Marks") -> "Marks":
        return Marks(
            self.cracks + other.cracks, self.accepted + other.accepted, self.tone_errors + other.tone_errors
        )

    @property
    def recall(self) -> float:
        return len(self.tone_errors) / self.cracks

    @property
    def precision(self) -> float:
        return len(self.tone_errors) / max(self.accepted, 1)


def mark(detections: list[Detection], cracks: list[Crack]) -> Marks:
    """Match each accepted crack to the nearest unmatched true crack at its pitch, and return the counts."""
    accepted = [detection for detection in detections if detection.accepted and not detection.is_chorus]
    unfound, errors = list(cracks), []
    for detection in accepted:
        matches = [
            (abs(detection.offset_s - crack.air_wave_s), index)
            for index, crack in enumerate(unfound)
            if abs(detection.frequency_hz / crack.frequency_hz - 1) <= _ON_PITCH
        ]
        if matches and min(matches)[0] <= _ON_TIME_S:
            errors.append(detection.frequency_hz / unfound.pop(min(matches)[1]).frequency_hz - 1)
    return Marks(len(cracks), len(accepted), tuple(errors))
