"""The files that a command writes: checked before the work, and touched only when it is done."""

import importlib.util
import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from icemon.audio.files import SOUND_SUFFIXES
from icemon.errors import IcemonError
from icemon.text import printable

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def require_writable(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a destination that cannot be written, or whose contents the user would miss."""
    # After `--csv *.wav` the first recording is the destination, and no longer an input.
    if path.suffix.lower() in SOUND_SUFFIXES:
        raise _refusal(path, "that is the name of a recording; choose another")
    try:
        if path.is_dir():
            raise _refusal(path, "it is a folder; give the name of a file")
        if not path.parent.is_dir():
            raise _refusal(path, "its folder does not exist")
        if not path.exists():
            tempfile.TemporaryFile(dir=path.parent).close()
        elif any(os.access(other, os.F_OK) and path.samefile(other) for other in inputs):
            raise _refusal(path, "it is one of the inputs; choose another name")
        elif not os.access(path, os.W_OK):
            raise _refusal(path, "it is read-only")
    except OSError as error:
        raise _refusal(path, error.strerror) from error


def require_plottable(path: Path) -> None:
    """Refuse a plot with an unknown ending, or if Matplotlib is not installed."""
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise IcemonError(f"--plot {printable(path)}: the name must end in one of {', '.join(PLOT_SUFFIXES)}")
    if importlib.util.find_spec("matplotlib") is None:
        raise IcemonError("--plot needs Matplotlib: run `pip install matplotlib` where icemon is installed")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Give a scratch file, and copy it to `path` on success, so an interruption leaves the old one whole."""
    with tempfile.TemporaryFile() as scratch:
        yield scratch
        scratch.seek(0)
        try:
            with path.open("wb") as file:
                shutil.copyfileobj(scratch, file)
        except OSError as error:
            raise _refusal(path, error.strerror) from error


@contextmanager
def writing_text(path: Path, encoding: str = "utf-8-sig") -> Iterator[TextIO]:
    """Like `writing`, for text. Excel reads accents correctly only after the default's byte order mark."""
    with writing(path) as file:
        text = io.TextIOWrapper(file, encoding, "backslashreplace", newline="")
        try:
            yield text
        finally:
            text.detach()


def _refusal(path: Path, cause: str | None) -> IcemonError:
    return IcemonError(f"cannot write {printable(path)}: {cause}")
