"""Where an event's clip lies."""

import re
from pathlib import Path

CLIP_LEAD_S = 2.0
"""A clip starts this long before the air wave, unless the sound itself began later."""

_EVENT_ID = re.compile(r"[0-9a-f]{32}")


def clips_folder(data_dir: Path) -> Path:
    return data_dir / "clips"


def clip_file(data_dir: Path, event_id: str) -> Path:
    """A mono 16-bit WAV file, which need not exist."""
    return clips_folder(data_dir) / f"{event_id}.wav"


def is_clip(path: Path) -> bool:
    """Whether icemon could have written it. A link or a stray file is no clip."""
    try:
        named_so = path.suffix == ".wav" and is_event_id(path.stem)
        return named_so and not path.is_symlink() and path.is_file()
    except OSError:
        return False


def is_event_id(text: str) -> bool:
    return _EVENT_ID.fullmatch(text) is not None
