"""The machine's sound inputs: listing them, finding one by a name that outlasts a reboot, and opening it."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from icemon.audio.live.sound_server import ServerSource, server_sources
from icemon.errors import IcemonError

log = logging.getLogger(__name__)

COMMON_RATES_HZ = (48_000, 44_100, 16_000)
PROC_ASOUND = Path("/proc/asound")

_CARD = re.compile(r"^ *(\d+) \[.*?\]: .*? - (.*)\n(.*)", re.MULTILINE)
_CAPTURE_DEVICE = re.compile(r"^(\d+)-(\d+): .*? : (.*?) : (?:playback \d+ : )?capture \d+", re.MULTILINE)
_USB_PORT = re.compile(r" at (usb-[^,\s]+)")

_CARD_NUMBER = re.compile(r"\s*\((?:plug)?(hw:\d+,\d+)\)$")
_SERVER_INPUTS = ("pulse", "pipewire")
# ALSA's own names, for whichever card comes first or whichever source a server prefers.
_ALIASES = {
    *_SERVER_INPUTS,
    *("default", "sysdefault", "front", "iec958", "spdif", "jack", "oss"),
    *("lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"),
}


class MicrophoneError(IcemonError):
    """The microphone cannot be heard now, though a later try may succeed."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Input:
    """A sound input that a user can name in audio.device."""

    name: str  # without the card number
    description: str = ""
    index: int | None = None  # PortAudio's, until the next listing. None if PortAudio cannot open it
    channels: int | None = None
    sample_rate_hz: int | None = None
    is_default: bool = False
    is_busy: bool = False
    usb_port: str | None = None
    server_source: str | None = None

    @property
    def may_change(self) -> bool:
        """Whether the name may stand for another microphone after a reboot."""
        return is_alias(self.name)

    @property
    def model(self) -> str:
        return self.name.removesuffix(f" at {self.usb_port}")

    @property
    def name_at_port(self) -> str:
        """The name with its USB port, which tells two microphones of one model apart."""
        return f"{self.model} at {self.usb_port}" if self.usb_port else self.name


class Card(NamedTuple):
    """A sound card that can record, as Linux lists it. PortAudio leaves out any that is in use."""

    address: str  # such as hw:1,0, until it is unplugged
    name: str  # as PortAudio would give it
    usb_port: str | None
    is_busy: bool


def capture_cards() -> list[Card]:
    """Return the cards without opening any, which costs next to nothing and disturbs nobody."""
    names = {
        int(number): (short, long) for number, short, long in _CARD.findall(_read(PROC_ASOUND / "cards"))
    }
    cards = []
    for found in _CAPTURE_DEVICE.finditer(_read(PROC_ASOUND / "pcm")):
        card, device = int(found[1]), int(found[2])
        if card not in names:  # plugged in between the two readings
            continue
        short_name, long_name = names[card]
        port = _USB_PORT.search(long_name)
        states = [_read(path) for path in PROC_ASOUND.glob(f"card{card}/pcm{device}c/sub*/status")]
        cards.append(
            Card(
                address=f"hw:{card},{device}",
                name=f"{short_name}: {_without_repeats(found[3], short_name)}",
                usb_port=port[1] if port else None,
                is_busy=bool(states) and not any(state.startswith("closed") for state in states),
            )
        )
    return cards


def _without_repeats(device_name: str, card_name: str) -> str:
    """PortAudio drops the first words of a device's name where the card's name has them too."""
    words = device_name.split(" ")
    repeated = max(
        count for count in range(len(words) + 1) if f" {' '.join(words[:count])}" in f" {card_name}"
    )
    return re.sub("^[-:] ", "", " ".join(words[repeated:])) or "-"


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def portaudio() -> Any:
    """Return the sounddevice module, imported late so that all else works without PortAudio."""
    try:
        import sounddevice
    except OSError as error:
        raise IcemonError(
            f"cannot use a microphone: {error}. On Debian, run: sudo apt install libportaudio2"
        ) from error
    except Exception as error:  # importing starts PortAudio, and a failed import hides its error class
        raise MicrophoneError(f"the sound system does not start: {error}") from error
    return sounddevice


def list_inputs() -> list[Input]:
    """Return the inputs present now, with the best names first. No stream may be open.

    Each call leaks some kilobytes inside the sound libraries, so a daemon must not poll with it.
    """
    sounddevice = portaudio()
    try:
        # PortAudio lists devices only as it starts, and sounddevice has no public way to restart it.
        if sounddevice._initialized:
            sounddevice._terminate()
        sounddevice._initialize()
        free = [
            Input(
                name=device["name"],
                index=device["index"],
                channels=device["max_input_channels"],
                sample_rate_hz=round(device["default_samplerate"]),
                is_default=device["index"] == sounddevice.default.device[0],
            )
            for device in sounddevice.query_devices()
            if device["max_input_channels"] > 0
        ]
    except sounddevice.PortAudioError as error:
        raise MicrophoneError(f"the sound system does not start: {error}") from error
    return name_inputs(free, capture_cards(), server_sources())


def name_inputs(free: Sequence[Input], cards: Sequence[Card], sources: Sequence[ServerSource]) -> list[Input]:
    """Join what PortAudio can open with what the kernel and the sound server know."""
    inputs = list(_with_cards(free, cards))
    counts = Counter(each.name for each in inputs)
    inputs = [replace(each, name=each.name_at_port) if counts[each.name] > 1 else each for each in inputs]
    if server := next((each for each in inputs if each.name in _SERVER_INPUTS), None):
        inputs += [
            replace(server, **source._asdict(), server_source=source.name, is_default=False)
            for source in sources
        ]
    return sorted(inputs, key=lambda each: each.may_change)


def _with_cards(free: Sequence[Input], cards: Sequence[Card]) -> Iterator[Input]:
    unlisted = {card.address: card for card in cards}
    for each in free:
        number = _CARD_NUMBER.search(each.name)
        card = unlisted.pop(number[1], None) if number else None
        yield replace(each, name=_without_card_number(each.name), usb_port=card.usb_port if card else None)
    for card in unlisted.values():
        yield Input(name=card.name, is_busy=card.is_busy, usb_port=card.usb_port)


def _without_card_number(name: str) -> str:
    return _CARD_NUMBER.sub("", name.strip())


def is_alias(name: str) -> bool:
    """Say whether this is one of ALSA's own names, such as `default`, which may change its meaning."""
    return name.casefold() in _ALIASES


def refuse_numbered(name: str | None) -> None:
    """Refuse a device's number, which may point to another input after the next boot."""
    if name is not None and re.fullmatch(r"\d+|(?:plug)?hw:\d+(?:,\d+)?", name.strip()):
        raise IcemonError(
            f"audio.device is {name!r}, but device numbers change. Use a name from `icemon devices`."
        )


def find_input(inputs: Sequence[Input], name: str | None, *, whole_name: bool = False) -> Input:
    """Return the one input with this name, or else with it in its name. None asks for the default."""
    if name is None:
        found = [each for each in inputs if each.is_default]
    else:
        wanted = _without_card_number(name).casefold()
        found = [each for each in inputs if wanted in (each.model.casefold(), each.name_at_port.casefold())]
        if not found and not whole_name:
            # A server's name for a card repeats words of the card's own, so it must be given whole.
            found = [each for each in inputs if wanted in each.name.casefold() and not each.server_source]
    if not found:
        missing = "there is no default input" if name is None else f"no input is named {name!r}"
        raise MicrophoneError(f"{missing}; plug it in, or set audio.device to a name from `icemon devices`")
    if len(found) > 1:
        names = ", ".join(repr(each.name) for each in found)
        raise MicrophoneError(f"{name!r} fits several inputs ({names}); audio.device must fit only one")
    return found[0]


@dataclass(frozen=True, kw_only=True, slots=True)
class InputChoice:
    """Which input to open, and how."""

    name: str | None
    whole_name: bool = False
    server_source: str | None = None  # which must lie behind it
    channel: int | None
    sample_rate_hz: int | None
    block_s: float

    def find(self) -> Input:
        device = find_input(list_inputs(), self.name, whole_name=self.whole_name)
        if self.server_source and self.server_source not in (each.name for each in server_sources()):
            raise source_is_gone(self.server_source)
        return device

    def channels(self, device: Input) -> int:
        """Return how many channels to open."""
        if device.channels is None:
            advice = "another program is using it" if device.is_busy else "is this user in the group `audio`?"
            raise MicrophoneError(f"{device.name!r} does not open; {advice}")
        if self.channel is None:
            return min(device.channels, 2)  # sound servers claim dozens, and fill them with copies
        if self.channel > device.channels:
            raise MicrophoneError(
                f"audio.channel is {self.channel}, but {device.name!r} has only {device.channels}"
            )
        return self.channel

    def rates_hz(self, device: Input) -> list[int]:
        """Return the sample rates to try, in order."""
        return list(
            dict.fromkeys(filter(None, (self.sample_rate_hz, device.sample_rate_hz, *COMMON_RATES_HZ)))
        )

    def open(self, device: Input, callback: Callable[..., None]) -> Any:
        """Return a started stream of float32 frames, at the first rate that the device accepts."""
        sounddevice, channels, rates_hz = portaudio(), self.channels(device), self.rates_hz(device)
        refusals = []
        for rate_hz in rates_hz:
            stream = None
            try:
                stream = sounddevice.RawInputStream(
                    device=device.index,
                    channels=channels,
                    samplerate=rate_hz,
                    dtype="float32",
                    # With a fixed size a remainder would wait unseen, and the rate would be measured wrongly.
                    blocksize=0,
                    latency=4 * self.block_s,  # PortAudio calls back after each quarter of it
                    callback=callback,
                )
                stream.start()
            except sounddevice.PortAudioError as error:
                refusals.append(error)
                if stream is not None:
                    stream.close()
                continue
            if refusals:
                log.warning("%r refuses %d Hz, so it runs at %d Hz", device.name, rates_hz[0], rate_hz)
            return stream
        raise MicrophoneError(f"{device.name!r} does not open ({refusals[0]}); is another program using it?")


def sends_no_sound(device: Input) -> MicrophoneError:
    return MicrophoneError(f"{device.name!r} has stopped sending sound; is it unplugged?")


def source_is_gone(source: str) -> MicrophoneError:
    return MicrophoneError(
        f"the sound server no longer gives its source {source!r}, and no other will do; is it unplugged?"
    )
