"""Decodes compressed sound and the sound of videos, with FFmpeg through PyAV."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

import av
import numpy as np
from av.stream import Disposition

from icemon.audio.ffmpeg import read_only, sound_decoders, sound_tracks, to_frames
from icemon.audio.files.decoders import Gap, Sound, UndecodableError, VideoTrack, block_frames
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
_SPEED_SLACK = 0.05  # 48 kHz stated as 44.1 plays 9 % too long
_AMR_SILENCE_TYPES = {"amrnb": (8, 9, 10, 11, 15), "amrwb": (9, 15)}  # comfort noise, or no data (RFC 4867)
_AMR_FRAME_S = 0.02


class MediaDecoder:
    """Reads one sound track to the last byte, and adds up what it had to pass over."""

    def __init__(self, part: Part, track: int | None = None) -> None:
        """`track` counts from 1. The default track is read in place of None, or of one that is not there."""
        self._part = part = replace(part, file=replace(part.file))  # with a position of its own
        try:
            self._container = container = _open(part.file)
        except av.FFmpegError as error:
            raise UndecodableError(_why_unreadable(part)) from error
        numbers = {each.index: number for number, each in enumerate(container.streams.audio, 1)}
        tracks = {numbers[each.index]: each for each in sound_tracks(container)}
        if not tracks:
            self.close()
            raise UndecodableError(
                "its sound is damaged, or in an encoding that is not supported; convert it to WAV or FLAC"
                if numbers
                else "it has no sound track"
            )
        self.tracks = list(tracks)
        self.track = track if track in tracks else self.tracks[0]
        self._track = read_only(tracks[self.track])
        self.sample_rate_hz, self.channels = self._track.sample_rate, self._track.channels
        tags = self._track.metadata | container.metadata
        self.tags: Mapping[str, str] = {name.lower(): value for name, value in tags.items()}
        self._is_bare = container.format.name in _BARE_FORMATS
        self._first_byte, self.bytes_passed, self._bytes_decoded = part.file.size, 0, 0
        self.stated_s, self.picture = self._stated_length_s(), _picture_of(container)
        self._jitter_s = _EXACT_S if container.format.name == "flac" else _JITTER_S
        self.unread_s, self._has_given_up = 0.0, False
        self.may_be_slowed = self._outlasts_picture(_length_s(self._track))

    def read(self, start_s: float = 0.0) -> Iterator[Sound | Gap]:
        waiting = av.AudioFifo()  # converting each small frame alone would cost more than decoding
        kind = None
        for frame in self._frames(has_skipped=start_s > 0 and self._seek(start_s)):
            last_kind, kind = kind, None if isinstance(frame, Gap) else _kind_of(frame)
            if kind != last_kind:
                yield from _drain(waiting)
                waiting = av.AudioFifo()
            if isinstance(frame, Gap):
                yield frame
                continue
            frame.pts = None
            waiting.write(frame)
            if kind and waiting.samples >= block_frames(*kind[:2]) // 4:
                yield from _drain(waiting)
        yield from _drain(waiting)

    def close(self) -> None:
        self._container.close()

    def _seek(self, start_s: float) -> bool:
        """Move to a packet at or before that time, and return whether the format allowed it."""
        track = self._track
        if not track.time_base or self._container.format.name in _BROADCAST_FORMATS:  # whose time may restart
            return False
        try:
            self._container.seek((track.start_time or 0) + int(start_s / track.time_base), stream=track)
        except av.FFmpegError:
            return False
        return True

    def _frames(self, *, has_skipped: bool) -> Iterator[av.AudioFrame | Gap]:
        """Yield the frames and update `unread_s`. One loss shows in several ways, so the largest counts."""
        read_s = gaps_s = failed_s = failing_s = frame_s = outrun_s = 0.0
        due_s: float | None = None
        has_joined = False
        for packet, frames in self._packets():
            if frames is None:
                failing_s += float((packet.duration or 0) * (packet.time_base or 0)) or frame_s
            for frame in frames or ():
                frame_s = frame.samples / frame.sample_rate
                time_s = due_s if frame.pts is None else frame.time
                if has_skipped and not read_s:
                    yield Gap(max((time_s or 0) - _start_s(self._track), 0))
                if read_s or failing_s > _FRAMES_CUT_IN_TWO * frame_s:
                    failed_s += failing_s
                late_s = 0.0 if time_s is None or due_s is None else time_s - due_s
                if late_s > self._jitter_s:
                    gaps_s += (gap_s := min(late_s, _LONGEST_GAP_S))
                    yield Gap(gap_s)
                elif late_s > -frame_s - self._jitter_s:
                    outrun_s -= late_s
                else:  # a longer step back is a join, and the header spoke only for what came before it
                    has_joined = True
                if outrun_s > _LENGTH_SLACK_S + _SPEED_SLACK * read_s or (
                    self.stated_s and not has_joined and self._outlasts_picture(read_s)  # as in an AVI
                ):
                    self.may_be_slowed = True
                self.unread_s = max(failed_s, gaps_s)
                due_s = None if time_s is None else time_s + frame_s
                read_s, failing_s = read_s + frame_s, 0.0
                yield frame
        if failing_s > _FRAMES_CUT_IN_TWO * frame_s:
            failed_s += failing_s
        if not has_skipped:
            self.unread_s = max(
                failed_s, gaps_s, self._shortfall_s(read_s), self._unaccounted_s(read_s, frame_s)
            )

    def _packets(self) -> Iterator[tuple["av.Packet[Any]", list[av.AudioFrame] | None]]:
        """Yield each packet with its frames, or with None if it cannot be decoded."""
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
                    if silence := _amr_silence(packet, decoder):
                        frames = [silence]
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
        yield av.Packet()  # which makes the decoder give up what it holds

    def _outlasts_picture(self, sound_s: float) -> bool:
        picture_s = self.picture.duration_s if self.picture else 0
        return picture_s > 0 and sound_s > picture_s * (1 + _SPEED_SLACK) + 2 * _LENGTH_SLACK_S

    def _shortfall_s(self, read_s: float) -> float:
        short_s = (self.stated_s or 0) - read_s
        return short_s if short_s > _LENGTH_SLACK_S + _LENGTH_SLACK * read_s else 0.0

    def _unaccounted_s(self, read_s: float, frame_s: float) -> float:
        """Return the length of the sound that would fill the bytes which gave none."""
        size, unaccounted_bytes, slack_s = self._part.file.size, self._part.unaccounted_bytes, 0.0
        if self._is_bare:
            size -= min(self._first_byte, self._part.tag_bytes + _LARGEST_BARE_FRAME_BYTES)
            unaccounted_bytes = size - self._bytes_decoded
            slack_s = max(_FRAMES_CUT_IN_TWO * frame_s, _JITTER_S)
        elif self.stated_s is None or self._has_given_up:  # pictures and an index may follow the last sound
            unaccounted_bytes, slack_s = size - self.bytes_passed, 2 + 0.02 * read_s
        unaccounted_s = read_s * unaccounted_bytes / max(size - unaccounted_bytes, 1)
        return unaccounted_s if unaccounted_s > slack_s else 0.0

    def _stated_length_s(self) -> float | None:
        """Return None where FFmpeg would only guess, as it does from the size of an MP3 with no header."""
        track, container, file = self._track, self._container, self._part.file
        if self._is_bare or container.format.name in _BROADCAST_FORMATS:
            xing = _XING_BYTE_COUNT.search(file.read_at(self._part.tag_bytes, 64))
            if not xing or int.from_bytes(xing[1]) < 0.99 * (file.size - self._part.tag_bytes):
                return None
        whole_s = container.duration / av.time_base - _start_s(track) if container.duration else None
        return _length_s(track) or whole_s


def _start_s(track: av.stream.Stream) -> float:
    return float((track.start_time or 0) * (track.time_base or 0))


def _length_s(track: av.stream.Stream) -> float:
    """Return the length that a track states for itself, or zero."""
    if track.duration and track.time_base:
        return float(track.duration * track.time_base)
    if found := re.fullmatch(r"(\d+):(\d\d):(\d\d\.\d+)", track.metadata.get("DURATION", "")):  # Matroska's
        return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) - _start_s(track)
    return 0.0


def _picture_of(container: av.container.InputContainer) -> VideoTrack | None:
    """Describe the longest moving picture. A cover or a single still is none."""
    pictures = []
    for track in container.streams.video:
        if track.frames != 1 and not track.disposition & Disposition.attached_pic:
            rate = float(track.average_rate or 0)
            # Without its index, FFmpeg gives a track the length of the whole file.
            is_counted = track.frames and rate and not len(track.index_entries)
            pictures.append(VideoTrack(track.frames / rate if is_counted else _length_s(track), rate))
    return max(pictures, default=None)


def _amr_silence(packet: "av.Packet[Any]", decoder: av.AudioCodecContext) -> av.AudioFrame | None:
    """Return the silence that an AMR packet stands for, if it does. FFmpeg's decoders call it damage."""
    types = _AMR_SILENCE_TYPES.get(decoder.name, ())
    if not types or not packet.size or bytes(packet)[0] & ~0b100 not in (each << 3 for each in types):
        return None
    silence = np.zeros((decoder.channels, round(_AMR_FRAME_S * decoder.sample_rate)), np.float32)
    frame = av.AudioFrame.from_ndarray(silence, "fltp", decoder.layout.name)
    frame.sample_rate = decoder.sample_rate
    return frame


def _open(file: FileWindow) -> av.container.InputContainer:
    options = {
        "format_whitelist": _FORMATS,
        "protocol_whitelist": "none",
        "ignore_editlist": "1",  # an MP4 that was trimmed still holds the rest
        "codec_whitelist": sound_decoders(),
    }
    return av.open(file, "r", container_options=options, metadata_errors="replace", io_open=_refuse_to_open)


def _has_data(packet: "av.Packet[Any]") -> bool:
    return packet.size > 0


def _kind_of(frame: av.AudioFrame) -> tuple[int, int, str, str]:
    layout = frame.layout
    return frame.sample_rate, layout.nb_channels, layout.name, frame.format.name


def _drain(waiting: av.AudioFifo) -> Iterator[Sound]:
    if frame := waiting.read():
        yield Sound(to_frames(frame), frame.sample_rate, frame.format.name.startswith(("flt", "dbl")))


def _refuse_to_open(url: str, flags: int, options: dict[str, str]) -> NoReturn:
    raise UndecodableError("it refers to other files, which icemon does not open")


def _why_unreadable(part: Part) -> str:
    """Return the likely cause, since FFmpeg says only that the data are invalid."""
    opening = part.file.read_at(0, 8)
    if opening.endswith(b"ftyp"):
        return "the file is damaged, or was cut off before its index was written; copy it again"
    if _KNOWN_OPENING.match(opening):
        return "the file is damaged or cut off before its sound begins, or its encoding is not supported"
    return "not audio in a supported format; if it is sound, convert it to WAV or FLAC"
