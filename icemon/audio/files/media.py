"""Decodes compressed sound and the sound of videos, with FFmpeg through PyAV."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NoReturn

import av
import numpy as np
from av.stream import Discard, Disposition

from icemon.audio.files import mp4
from icemon.audio.files.decoders import Frames, Gap, Sound, UndecodableError, stretch_frames
from icemon.audio.files.file_window import FileWindow
from icemon.audio.files.joins import Part

# Only formats that hold their own sound. A playlist would have FFmpeg open other files, or the network.
_FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dhav,eac3,flac,flv,ircam,matroska,mov,mp3,mpeg,mpegts,nistsphere,"
    "ogg,voc,w64,wav,wv"
)
_BARE_FORMATS = ("aac", "ac3", "amr", "eac3", "mp3")  # frames with no container, so every byte is sound
_BROADCAST_FORMATS = ("mpeg", "mpegts")
_XING_BYTE_COUNT = re.compile(rb"(?:Xing|Info)\0\0\0[\3\7\x0b\x0f]....(....)", re.DOTALL)
_KNOWN_OPENING = re.compile(rb"RIF[FX]|RF64|FORM|caff|fLaC|OggS|ID3|\x1a\x45\xdf\xa3")
_TAG_OPENINGS = (b"TAG", b"APETAGEX")  # left between MP3s that were joined
_LARGEST_BARE_FRAME_BYTES = 4096
_FRAMES_CUT_IN_TWO = 2  # a piece of a longer stream may begin and end in the middle of one
_JITTER_S, _EXACT_S = 0.25, 0.001  # of timestamps; FLAC's count samples
_LONGEST_GAP_S = 3600  # a damaged timestamp can be any number
_LENGTH_SLACK_S, _LENGTH_SLACK = 1.0, 0.001  # encoders pad, and a camera's two clocks drift apart


def to_frames(frame: av.AudioFrame) -> Frames:
    """Any sample format as floats, at the frame's own rate."""
    raw = frame.to_ndarray()
    raw = raw.T if frame.format.is_planar else raw.reshape(frame.samples, -1)
    with np.errstate(over="ignore", invalid="ignore"):
        frames = raw.astype(np.float32, order="C", copy=False)
    if raw.dtype.kind != "f":
        frames *= 2.0 ** (1 - 8 * raw.itemsize)
        frames -= raw.dtype.kind == "u"
    return frames


class MediaDecoder:
    """Reads one sound track to the last byte, and adds up what it had to pass over."""

    def __init__(self, part: Part) -> None:
        self._part, in_views = part, mp4.views(part.file)
        self._views = in_views[0] if in_views else iter([part.file])
        try:
            self._container = _open(next(self._views, part.file))
        except av.FFmpegError as error:
            raise UndecodableError(_why_unreadable(part)) from error
        try:
            self._track = choose_track(self._container)
        except UndecodableError:
            self.close()
            raise
        self.sample_rate_hz, self.channels = self._track.sample_rate, self._track.channels
        tags = self._track.metadata | self._container.metadata
        self.tags: Mapping[str, str] = {name.lower(): value for name, value in tags.items()}
        self._is_bare = self._container.format.name in _BARE_FORMATS
        self._first_byte, self.bytes_passed, self._bytes_decoded = part.file.size, 0, 0
        self.stated_s = in_views[1] if in_views else self._stated_length_s()
        self._jitter_s = _EXACT_S if self._container.format.name == "flac" else _JITTER_S
        self.unread_s, self._has_given_up = 0.0, False

    def read(self) -> Iterator[Sound | Gap]:
        waiting = av.AudioFifo()  # converting each small frame alone would cost more than decoding
        kind = None
        for frame in self._frames():
            last_kind, kind = kind, None if isinstance(frame, Gap) else _kind_of(frame)
            if kind != last_kind:
                yield from _drain(waiting)
                waiting = av.AudioFifo()
            if isinstance(frame, Gap):
                yield frame
                continue
            frame.pts = None
            waiting.write(frame)
            if kind and waiting.samples >= stretch_frames(*kind[:2]) // 4:
                yield from _drain(waiting)
        yield from _drain(waiting)

    def close(self) -> None:
        self._container.close()

    def _frames(self) -> Iterator[av.AudioFrame | Gap]:
        """Loss shows in several ways, most often at once, so the largest figure counts."""
        read_s = gaps_s = failed_s = failing_s = frame_s = 0.0
        due_s: float | None = None
        for packet, frames in self._packets():
            if frames is None:
                failing_s += float((packet.duration or 0) * (packet.time_base or 0)) or frame_s
            for frame in frames or ():
                frame_s = frame.samples / frame.sample_rate
                time_s = due_s if frame.pts is None else frame.time
                if read_s or failing_s > _FRAMES_CUT_IN_TWO * frame_s:
                    failed_s += failing_s
                if time_s is not None and due_s is not None and time_s - due_s > self._jitter_s:
                    gaps_s += (gap_s := min(time_s - due_s, _LONGEST_GAP_S))
                    yield Gap(gap_s)
                self.unread_s = max(failed_s, gaps_s)
                due_s = None if time_s is None else time_s + frame_s
                read_s, failing_s = read_s + frame_s, 0.0
                yield frame
        if failing_s > _FRAMES_CUT_IN_TWO * frame_s:
            failed_s += failing_s
        self.unread_s = max(failed_s, gaps_s, self._shortfall_s(read_s), self._stray_s(read_s, frame_s))

    def _packets(self) -> Iterator[tuple["av.Packet[Any]", list[av.AudioFrame] | None]]:
        """Each with its frames, or with None if it cannot be decoded."""
        decoder = self._track.codec_context
        if decoder.name == "flac":
            decoder.options = {"err_detect": "crccheck+explode"}
        try:
            for packet in self._demux():
                frames: list[av.AudioFrame] | None
                try:
                    frames = [frame for frame in decoder.decode(packet) if frame.sample_rate]
                except av.FFmpegError:
                    frames = [] if self._is_bare and bytes(packet).startswith(_TAG_OPENINGS) else None
                if frames is not None and packet.size <= _LARGEST_BARE_FRAME_BYTES:
                    self._bytes_decoded += packet.size
                if packet.pos is not None:
                    self._first_byte = min(self._first_byte, packet.pos)
                    self.bytes_passed = packet.pos + packet.size * (frames is not None)
                yield packet, frames
        except av.FFmpegError:
            self._has_given_up = True
        self._has_given_up |= self._part.file.position > self._part.file.size  # it followed a false length

    def _demux(self) -> Iterator["av.Packet[Any]"]:
        with suppress(IndexError):  # PyAV's, after the last packet, if a track appeared on the way
            yield from filter(_has_data, self._container.demux(self._track))
        for view in self._views:
            shown = self.bytes_passed
            with _open(view) as container:
                packets = filter(_has_data, container.demux(choose_track(container)))
                yield from (packet for packet in packets if (packet.pos or 0) >= shown)
        yield av.Packet()  # which makes the decoder give up what it holds

    def _shortfall_s(self, read_s: float) -> float:
        short_s = (self.stated_s or 0) - read_s
        return short_s if short_s > _LENGTH_SLACK_S + _LENGTH_SLACK * read_s else 0.0

    def _stray_s(self, read_s: float, frame_s: float) -> float:
        """The sound that would fill the bytes which gave none."""
        size, stray_bytes, slack_s = self._part.file.size, self._part.stray_bytes, 0.0
        if self._is_bare:
            size -= min(self._first_byte, self._part.tag_bytes + _LARGEST_BARE_FRAME_BYTES)
            stray_bytes = size - self._bytes_decoded
            slack_s = max(_FRAMES_CUT_IN_TWO * frame_s, _JITTER_S)
        elif self.stated_s is None or self._has_given_up:  # pictures and an index may follow the last sound
            stray_bytes, slack_s = size - self.bytes_passed, 2 + 0.02 * read_s
        stray_s = read_s * stray_bytes / max(size - stray_bytes, 1)
        return stray_s if stray_s > slack_s else 0.0

    def _stated_length_s(self) -> float | None:
        """None where FFmpeg would only guess, as it does from the size of an MP3 with no header."""
        track, container, file = self._track, self._container, self._part.file
        if self._is_bare or container.format.name in _BROADCAST_FORMATS:
            xing = _XING_BYTE_COUNT.search(file.read_at(self._part.tag_bytes, 64))
            if not xing or int.from_bytes(xing[1]) < 0.99 * (file.size - self._part.tag_bytes):
                return None
        if track.duration and track.time_base:
            return float(track.duration * track.time_base)
        start_s = float((track.start_time or 0) * (track.time_base or 0))
        if found := re.fullmatch(r"(\d+):(\d\d):(\d\d\.\d+)", self.tags.get("duration", "")):  # Matroska's
            return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) - start_s
        return container.duration / av.time_base - start_s if container.duration else None


def _open(file: FileWindow) -> av.container.InputContainer:
    options = {
        "format_whitelist": _FORMATS,
        "protocol_whitelist": "none",
        "ignore_editlist": "1",  # an MP4 that was trimmed still holds the rest
        "codec_whitelist": sound_decoders(),  # or probing would decode a picture
    }
    return av.open(file, "r", container_options=options, metadata_errors="replace", io_open=_refuse_to_open)


def _has_data(packet: "av.Packet[Any]") -> bool:
    return packet.size > 0


def choose_track(container: av.container.InputContainer) -> av.AudioStream:
    """A phone may add a track of spatial sound, in a codec of its own, to the plain one."""
    tracks = [track for track in container.streams.audio if track.codec_context and track.sample_rate]
    if not tracks:
        raise UndecodableError(
            "its sound is damaged, or in an encoding that is not supported; convert it to WAV or FLAC"
            if container.streams.audio
            else "it has no sound track"
        )
    chosen = max(tracks, key=lambda track: bool(track.disposition & Disposition.default))
    for stream in container.streams:
        if stream.index != chosen.index:
            stream.discard = Discard.all
    return chosen


def _kind_of(frame: av.AudioFrame) -> tuple[int, int, str, str]:
    layout = frame.layout
    return frame.sample_rate, layout.nb_channels, layout.name, frame.format.name


def _drain(waiting: av.AudioFifo) -> Iterator[Sound]:
    if frame := waiting.read():
        yield Sound(to_frames(frame), frame.sample_rate, frame.format.name.startswith(("flt", "dbl")))


@cache
def sound_decoders() -> str:
    names = []
    for name in av.codecs_available:
        try:
            names += [name] * (av.Codec(name, "r").type == "audio")
        except ValueError:  # it only encodes
            continue
    return ",".join(names)


def _refuse_to_open(url: str, flags: int, options: dict[str, str]) -> NoReturn:
    raise UndecodableError("it refers to other files, which icemon does not open")


def _why_unreadable(part: Part) -> str:
    """FFmpeg says only that the data are invalid."""
    opening = part.file.read_at(0, 8)
    if opening.endswith(b"ftyp"):
        return "the file is damaged, or was cut off before its index was written; copy it again"
    if _KNOWN_OPENING.match(opening):
        return "the file is damaged or cut off before its sound begins, or its encoding is not supported"
    return "not audio in a supported format; if it is sound, convert it to WAV or FLAC"
