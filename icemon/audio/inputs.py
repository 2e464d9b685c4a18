"""The machine's sound inputs, and finding one by a name that outlasts a renumbering."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from icemon.errors import IcemonError

_CARD_NUMBER = re.compile(r"\s*\((?:plug)?hw:\d+,\d+\)$")


class MicrophoneError(IcemonError):
    """The microphone cannot be heard now, though a later try may succeed."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Input:
    index: int  # valid until the next scan
    name: str  # without the card number
    channels: int
    sample_rate_hz: int
    is_default: bool


def portaudio() -> Any:
    """The sounddevice module, imported late so that all else works without PortAudio."""
    try:
        import sounddevice
    except OSError as error:
        raise IcemonError(
            f"cannot use a microphone: {error}. On Debian, run: sudo apt install libportaudio2"
        ) from error
    except Exception as error:  # importing starts PortAudio, and a failed import hides its error class
        raise MicrophoneError(f"the sound system does not start: {error}") from error
    return sounddevice


def scan_inputs() -> list[Input]:
    """The inputs present now. No stream may be open."""
    sounddevice = portaudio()
    try:
        # PortAudio lists devices only as it starts, and sounddevice has no public way to restart it.
        if sounddevice._initialized:
            sounddevice._terminate()
        sounddevice._initialize()
        return [
            Input(
                index=device["index"],
                name=without_card_number(device["name"]),
                channels=device["max_input_channels"],
                sample_rate_hz=round(device["default_samplerate"]),
                is_default=device["index"] == sounddevice.default.device[0],
            )
            for device in sounddevice.query_devices()
            if device["max_input_channels"] > 0
        ]
    except sounddevice.PortAudioError as error:
        raise MicrophoneError(f"the sound system does not start: {error}") from error


def without_card_number(name: str) -> str:
    return _CARD_NUMBER.sub("", name.strip())


def refuse_numbered(name: str | None) -> None:
    """A number may point to another input after the next boot."""
    if name is not None and re.fullmatch(r"\d+|(?:plug)?hw:\d+(?:,\d+)?", name.strip()):
        raise IcemonError(
            f"audio.device is {name!r}, but device numbers change. Use a name from `icemon devices`."
        )


def find_input(inputs: Sequence[Input], name: str | None, *, whole_name: bool = False) -> Input:
    """The one input with this name, or else with it in its name. None asks for the default."""
    if name is None:
        found = [each for each in inputs if each.is_default]
    else:
        wanted = without_card_number(name).casefold()
        found = [each for each in inputs if each.name.casefold() == wanted]
        if not found and not whole_name:
            found = [each for each in inputs if wanted in each.name.casefold()]
    if not found:
        missing = "there is no default input" if name is None else f"no input is named {name!r}"
        raise MicrophoneError(f"{missing}; plug it in, or set audio.device to a name from `icemon devices`")
    if len(found) > 1:
        names = ", ".join(repr(each.name) for each in found)
        raise MicrophoneError(f"{name!r} fits several inputs ({names}); audio.device must fit only one")
    return found[0]
