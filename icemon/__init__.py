"""Hear how thick floating ice is, from the tone that it sings when it cracks.

Start with `icemon.analyse`. Each name is imported when it is first used, so `import icemon` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from icemon.analysis import Analysis, analyse
    from icemon.detection.detector import Detector
    from icemon.errors import IcemonError
    from icemon.physics.air import sound_speed_in_air
    from icemon.physics.materials import LAKE_ICE, SEA_ICE, Ice
    from icemon.physics.plate import thickness_from_tone, tone_from_thickness
    from icemon.records import Detection, Event, Level, State

__all__ = [
    "LAKE_ICE",
    "SEA_ICE",
    "Analysis",
    "Detection",
    "Detector",
    "Event",
    "Ice",
    "IcemonError",
    "Level",
    "State",
    "analyse",
    "sound_speed_in_air",
    "thickness_from_tone",
    "tone_from_thickness",
]

_MODULES = {
    "analysis": ("Analysis", "analyse"),
    "detection.detector": ("Detector",),
    "errors": ("IcemonError",),
    "physics.air": ("sound_speed_in_air",),
    "physics.materials": ("LAKE_ICE", "SEA_ICE", "Ice"),
    "physics.plate": ("thickness_from_tone", "tone_from_thickness"),
    "records": ("Detection", "Event", "Level", "State"),
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("icemon")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"icemon.{module}"), name)
    raise AttributeError(f"module 'icemon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
