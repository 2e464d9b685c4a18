"""The sound cards that can record, as Linux lists them. PortAudio leaves out any that is in use."""

import re
from pathlib import Path
from typing import NamedTuple

PROC_ASOUND = Path("/proc/asound")

_CARD = re.compile(r"^ *(\d+) \[.*?\]: .*? - (.*)\n(.*)", re.MULTILINE)
_CAPTURE_DEVICE = re.compile(r"^(\d+)-(\d+): .*? : (.*?) : (?:playback \d+ : )?capture \d+", re.MULTILINE)
_USB_PORT = re.compile(r" at (usb-[^,\s]+)")


class Card(NamedTuple):
    address: str  # such as hw:1,0, until it is unplugged
    name: str  # as PortAudio would give it
    usb_port: str | None
    is_busy: bool


def capture_cards() -> list[Card]:
    """Opens no device, so it costs next to nothing and disturbs nobody."""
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
