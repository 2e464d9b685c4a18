"""Splits files that were joined end to end, as by `cat` or in a chained Ogg.

At a join FFmpeg stops in silence, takes the next file's tags for sound, or fails on a change of
codec. So each of the joined files is decoded by itself.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from icemon.audio.files.chunks import Layout, missing_bytes, read_layout
from icemon.audio.files.file_window import FileWindow

_ID3 = re.compile(rb"ID3[\2-\4]\0.[\0-\x7f]{4}", re.DOTALL)
_OPENING = re.compile(_ID3.pattern + rb"([A-Z][A-Z0-9]{2}|\0{3})|fLaC[\0\x80]\0\0\x22|OggS\0\x02", re.DOTALL)
_BARE_FRAME = re.compile(rb"\xff[\xe0-\xff]")
_OGG_HEADER_BYTES = 27
_OGG_FIRST_PAGE = 2
_BOX_NAME = re.compile(rb"[ -~\xa9]{4}")
_INDEX_TABLES = (b"stco", b"co64", b"stsc", b"stsz", b"ctts", b"stss", b"sdtp")


@dataclass(frozen=True)
class Part:
    """One of the files that were joined; most often the only one."""

    file: FileWindow
    layout: Layout | None = None  # of a WAV or one of its kin
    unaccounted_bytes: int = 0  # those that its container cannot account for
    missing_bytes: int = 0  # those that its container states, beyond its end
    tag_bytes: int = 0  # of ID3 tags at its start
    is_last: bool = True


def split(file: FileWindow) -> Iterator[Part]:
    """Yield each of the joined files, in order."""
    start = 0
    while start < file.size:
        rest = file.narrowed(start, file.size)
        part = _first_part(rest)
        start += part.file.size
        if (tag_bytes := _after_leading_tags(part.file)) < part.file.size:
            window = part.file if part.layout else _without_trailing_tags(part.file)
            yield replace(part, file=window, tag_bytes=tag_bytes, is_last=start >= file.size)


def _first_part(file: FileWindow) -> Part:
    if layout := read_layout(file):
        window = replace(file, size=layout.end, corrections=layout.corrections)
        return Part(window, layout, missing_bytes=missing_bytes(layout.stated_bytes, layout.data_bytes))
    body = _after_leading_tags(file)
    opening = file.read_at(body, 8)
    if opening.startswith(b"OggS"):
        return _ogg_link(file, body)
    if opening.endswith(b"ftyp"):
        return _mp4(file, body)
    if opening.startswith(b"RIFF"):  # an AVI, whose length FFmpeg would cut to fit
        return Part(file, missing_bytes=missing_bytes(int.from_bytes(opening[4:], "little"), file.size))
    if body or opening.startswith(b"fLaC") or _BARE_FRAME.match(opening):
        found = file.find_all(body + 1, b"ID3", b"fLaC", b"OggS")
        file = file.narrowed(0, next((at for at in found if _OPENING.match(file.read_at(at, 16))), file.size))
    return Part(file)


def _ogg_link(file: FileWindow, position: int) -> Part:
    """Return the first link of a chained Ogg, which opens with a first page for each track (RFC 3533)."""
    has_begun, unaccounted_bytes = False, 0
    while position < file.size:
        header = file.read_at(position, _OGG_HEADER_BYTES + 255).ljust(_OGG_HEADER_BYTES, b"\0")
        is_first = header.startswith(b"OggS\0") and header[5] & _OGG_FIRST_PAGE
        if has_begun and _OPENING.match(header):
            break
        has_begun |= not is_first
        segments = header[_OGG_HEADER_BYTES : _OGG_HEADER_BYTES + header[_OGG_HEADER_BYTES - 1]]
        end = position + _OGG_HEADER_BYTES + len(segments) + sum(segments)
        following = file.read_at(end, 16)
        is_whole = end == file.size or following.startswith((b"OggS", b"TAG")) or _OPENING.match(following)
        if not (header.startswith(b"OggS") and is_whole):
            end = next(file.find_all(position + 1, b"OggS\0"), file.size)
            unaccounted_bytes += 0 if header.startswith(b"TAG") and end - position == 128 else end - position
        position = end
    return Part(file.narrowed(0, position), unaccounted_bytes=unaccounted_bytes)


class _Box(NamedTuple):
    """One of the nested boxes of an MP4 or MOV (ISO/IEC 14496-12)."""

    name: bytes
    start: int
    body: int
    end: int


def _mp4(file: FileWindow, start: int) -> Part:
    end, is_in_fragments = start, False
    for box in _boxes(file, start, file.size):
        if box.name == b"ftyp" and box.start > start:
            return Part(file.narrowed(0, box.start))
        if box.name == b"moov":
            file = replace(file, corrections=_hide_picture_index(file, box))
        end, is_in_fragments = box.end, is_in_fragments or box.name == b"moof"
    # After a whole index, what is not a box is some maker's trailer. Fragments have no index to show a loss.
    surplus = (file.size - end) * is_in_fragments
    return Part(file, unaccounted_bytes=max(surplus, 0), missing_bytes=max(-surplus, 0))


def _hide_picture_index(file: FileWindow, movie: _Box) -> dict[int, bytes]:
    """Return corrections that make FFmpeg skip the index of each picture, which it would hold in memory."""
    return {
        table.start + 4: b"free"
        for media in _boxes_within(file, movie, b"trak", b"mdia")
        if any(
            file.read_at(handler.body + 8, 4) == b"vide" for handler in _boxes_within(file, media, b"hdlr")
        )
        for name in _INDEX_TABLES
        for table in _boxes_within(file, media, b"minf", b"stbl", name)
    }


def _boxes_within(file: FileWindow, outer: _Box, name: bytes, *inner_names: bytes) -> Iterator[_Box]:
    for box in _boxes(file, outer.body, outer.end):
        if box.name == name:
            yield from _boxes_within(file, box, *inner_names) if inner_names else [box]


def _boxes(file: FileWindow, start: int, end: int) -> Iterator[_Box]:
    """Yield the boxes that lie side by side from `start`, up to the first thing that is not one."""
    while start + 8 <= end:
        size, name, long_size = struct.unpack(">I4sQ", file.read_at(start, 16).ljust(16, b"\0"))
        body = start + (16 if size == 1 else 8)
        box = _Box(name, start, body, start + {0: end - start, 1: long_size}.get(size, size))
        if box.end < box.body or not _BOX_NAME.fullmatch(name):
            return
        yield box
        start = box.end


def _after_leading_tags(file: FileWindow) -> int:
    position = 0
    while _ID3.match(header := file.read_at(position, 10)):
        footer_bytes = 10 * bool(header[5] & 0x10)
        position += 10 + sum(byte << 7 * index for index, byte in enumerate(header[:5:-1])) + footer_bytes
        padding = file.read_at(position, 1 << 16)
        position += len(padding) - len(padding.lstrip(b"\0"))
    return position


def _without_trailing_tags(file: FileWindow) -> FileWindow:
    """Return the file without any ID3v1 tag, and any APEv2 tag before that, which may hold a picture."""
    end = file.size - 128 * (file.read_at(file.size - 128, 3) == b"TAG")
    if (footer := file.read_at(end - 32, 32)).startswith(b"APETAGEX"):
        size, _, flags = struct.unpack_from("<III", footer, 12)
        end -= size + 32 * (flags >> 31)
    return file.narrowed(0, end) if end > 0 else file
