"""A sound file or a video, read as a stream of mono blocks in bounded memory."""

import stat
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from datetime import tzinfo
from itertools import chain, groupby, zip_longest
from pathlib import Path

import numpy as np
import soxr

from icemon.audio.channels import PASSING_TONE, ChannelChooser, tone_prominence
from icemon.audio.files.decoders import Decoder, FloatRepair, Gap, Sound, UndecodableError, block_frames
from icemon.audio.files.file_window import FileWindow
from icemon.audio.files.joins import Part, split
from icemon.audio.files.metadata import read_metadata
from icemon.audio.files.wav import WavDecoder
from icemon.errors import IcemonError
from icemon.records import Samples
from icemon.text import printable

SAMPLE_RATE_RANGE_HZ = (8_000, 384_000)
MOST_CHANNELS = 64

_NEGLIGIBLE_S = 0.25
_MOST_TRACKS_COMPARED = 8
_TRACK_WINDOW_S, _TRACK_SURVEY_S = 4, 300


class RecordingError(IcemonError):
    """A file that cannot be heard. The message is one line, with the file's name and the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{printable(self.path)}: {self.cause}"


class Recording:
    """An open file. Its sound can be read once; `warnings` and `unread_s` are complete after that."""

    def __init__(
        self,
        path: Path,
        file: FileWindow,
        stack: ExitStack,
        channel: int | None,
        track: int | None,
        timezone: tzinfo | None,
    ) -> None:
        self.path, self._file, self._channel = path, file, channel
        self._later_parts = split(file)
        self._part = next(self._later_parts, Part(file))
        decoder = stack.enter_context(closing(_open_decoder(self._part, path.stem, track)))
        if track is None and len(decoder.tracks) > 1:
            decoder = _best_decoder(self._part, decoder, channel, stack)
        elif track is not None and track != decoder.track:
            choices = " or ".join(map(str, sorted(decoder.tracks)))
            raise UndecodableError(f"it has no sound track {track} that can be decoded; choose {choices}")
        self._decoder = decoder
        chunks, stated_s = self._part.layout.chunks if self._part.layout else {}, decoder.stated_s or 0
        self.metadata = read_metadata(path.stem, decoder.tags, chunks, timezone, stated_s, decoder.picture)
        self.start_time, self.air_temp_c = self.metadata.start_time, self.metadata.air_temp_c
        self._slowed = self.metadata.time_expansion
        _require_usable(decoder, self._slowed, channel)
        self.sample_rate_hz = min(round(decoder.sample_rate_hz * self._slowed), SAMPLE_RATE_RANGE_HZ[1])
        self.track, self.track_count = decoder.track, max(decoder.tracks)  # counted from 1
        self.channel_count = decoder.channels
        self.channels_heard: list[int] = []  # counted from 1, in the order in which they were first used
        self.warnings: list[str] = []
        self.unread_s = 0.0  # about how much of its sound is lost or cannot be decoded, so far
        self.is_speed_unverified = decoder.may_be_slowed  # it may also turn true while the sound is read
        self._bytes_heard, self._lost_bytes, self._length_was_wrong = 0, 0, False
        is_alone = self._part.is_last and decoder.stated_s is not None
        self._duration_s = stated_s / self._slowed if is_alone else None

    @property
    def duration_s(self) -> float:
        """The length from start to end, with any gaps. It is the header's figure until all is read.

        Where no header states the length of the whole file, asking early decodes it an extra time.
        """
        if self._duration_s is None:
            with open_recording(self.path, channel=1, track=self.track) as again:
                for _ in again.blocks_and_gaps():
                    pass
                self._duration_s = again.duration_s
        return self._duration_s

    @property
    def share_read(self) -> float:
        return min((self._part.file.start + self._decoder.bytes_passed) / self._file.size, 1)

    def blocks(self, block_s: float | None = None) -> Iterator[Samples]:
        """Yield the sound in blocks of `block_s`, the last one shorter, or else in the quickest size.

        A gap becomes silence. Raises RecordingError if the sound turns out to be unreadable.
        """
        unbroken = chain.from_iterable(
            self._silence(piece) if isinstance(piece, Gap) else [piece] for piece in self.blocks_and_gaps()
        )
        if block_s is None:
            yield from unbroken
            return
        size = max(round(block_s * self.sample_rate_hz), 1)
        rest: Samples = np.zeros(0, np.float32)
        for piece in unbroken:
            rest = np.concatenate([rest, piece])
            while len(rest) >= size:
                yield rest[:size]
                rest = rest[size:]
        if len(rest):
            yield rest

    def blocks_and_gaps(self, start_s: float = 0.0) -> Iterator[Samples | Gap]:
        """Yield the sound as `blocks` does, but each gap as a `Gap`.

        With `start_s`, the sound begins at that time or up to 25 s before it, and gaps stand for all that
        was skipped. Most formats seek there. `warnings` and `duration_s` are then left as they were.
        """
        repair = FloatRepair()
        heard_s = gaps_s = 0.0
        with _explaining_errors(self.path):
            pieces = _skipping(self._decode_every_part(start_s), start_s * self._slowed)
            for kind, run in groupby(pieces, _kind_of):
                if kind is None:
                    gap = Gap(sum(each.duration_s for each in run) / self._slowed)
                    gaps_s += gap.duration_s
                    yield gap
                    continue
                rate_hz = round(kind[0] * self._slowed)
                mono = self._one_channel(_gathered(run), rate_hz, repair)
                for samples in _resampled(mono, rate_hz, self.sample_rate_hz):
                    heard_s += len(samples) / self.sample_rate_hz
                    yield samples
        if not start_s:
            self._duration_s = round(heard_s + gaps_s, 9)
            self._sum_up_losses(heard_s, repair.frames_lost)

    def _decode_every_part(self, start_s: float) -> Iterator[Sound | Gap]:
        yield from self._decode(start_s * self._slowed if self._part.is_last else 0.0)
        for part in self._later_parts:
            try:
                with closing(_open_decoder(part, self.path.stem, self.track)) as decoder:
                    _require_usable(decoder, self._slowed, None)
                    self._part, self._decoder = part, decoder
                    yield from self._decode(0.0)
            except UndecodableError:
                self._lost_bytes += part.file.size

    def _decode(self, start_s: float) -> Iterator[Sound | Gap]:
        gave_sound, decoder, layout = False, self._decoder, self._part.layout
        unread_before_s = self.unread_s
        for piece in decoder.read(start_s):
            gave_sound, self.unread_s = True, unread_before_s + decoder.unread_s / self._slowed
            self.is_speed_unverified |= decoder.may_be_slowed
            yield piece
        self._bytes_heard += self._part.file.size * gave_sound
        if decoder.unread_s:
            self.unread_s = unread_before_s + decoder.unread_s / self._slowed
        elif not gave_sound:
            self._lost_bytes += self._part.file.size
        else:
            self._lost_bytes += self._part.missing_bytes
            self._length_was_wrong |= bool(layout and layout.stated_bytes != layout.data_bytes)

    def _one_channel(self, sounds: Iterable[Sound], rate_hz: int, repair: FloatRepair) -> Iterator[Samples]:
        chooser = ChannelChooser(rate_hz)
        for sound in sounds:
            frames, first = sound.frames, 1
            if self._channel is not None:
                first = min(self._channel, frames.shape[1])  # a file that was joined on may have fewer
                frames = frames[:, [first - 1]]
            if sound.is_float:
                repair.apply(frames)
            samples = chooser.pick(frames)
            if (channel := first + (chooser.index or 0)) not in self.channels_heard:
                self.channels_heard.append(channel)
            yield samples

    def _silence(self, gap: Gap) -> Iterator[Samples]:
        count, most = round(gap.duration_s * self.sample_rate_hz), block_frames(self.sample_rate_hz, 1)
        return (np.zeros(min(most, count - first), np.float32) for first in range(0, count, most))

    def _sum_up_losses(self, heard_s: float, frames_lost: int) -> None:
        if not heard_s:
            raise RecordingError(self.path, "the file holds no sound that can be decoded")
        invalid_s = frames_lost / self.sample_rate_hz
        if invalid_s > heard_s / 2:
            raise RecordingError(self.path, "its samples are NaN or infinite, not sound; export it again")
        if frames_lost:
            self.warnings.append(f"samples that are NaN or infinite were read as silence ({frames_lost:,})")
        lost_s = invalid_s + heard_s * self._lost_bytes / max(self._bytes_heard, 1)
        self.unread_s += lost_s * (lost_s > _NEGLIGIBLE_S)
        if self.unread_s:
            self.warnings.append(
                f"it is cut short or damaged: {heard_s:.1f} s were read, "
                f"and about {max(self.unread_s, 0.1):.1f} s could not be"
            )
        elif self._length_was_wrong:
            self.warnings.append(
                f"its header gives a wrong length; the {heard_s:.1f} s that it holds were read"
            )
        if self.is_speed_unverified:
            self.warnings.append(
                "its sound plays much longer than its picture or its timestamps, so it may be slowed "
                "and read too thick; it cannot show that the ice is thick enough"
            )


@contextmanager
def open_recording(
    path: Path, *, channel: int | None = None, track: int | None = None, timezone: tzinfo | None = None
) -> Iterator[Recording]:
    """Open a sound file or a video, or raise RecordingError.

    `channel` and `track` count from 1; None picks the one that carries passing tones. `timezone` is for a
    start time that carries no zone; None means UTC.
    """
    with ExitStack() as stack:
        with _explaining_errors(path):
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise RecordingError(path, "is a folder, pipe or device, not a sound file")
            if not status.st_size:
                raise RecordingError(path, "the file is empty")
            file = FileWindow(stack.enter_context(path.open("rb")).fileno(), 0, status.st_size)
            recording = Recording(path, file, stack, channel, track, timezone)
        yield recording


@contextmanager
def _explaining_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordingError(path, f"cannot be read: {error.strerror or error}") from error
    except UndecodableError as error:
        raise RecordingError(path, str(error)) from error


def _open_decoder(part: Part, stem: str, track: int | None) -> Decoder:
    if part.layout and (uncompressed := WavDecoder.if_uncompressed(part.file, part.layout, stem)):
        return uncompressed
    from icemon.audio.files.media import MediaDecoder

    return MediaDecoder(part, track)


def _best_decoder(part: Part, default: Decoder, channel: int | None, stack: ExitStack) -> Decoder:
    """Return a decoder of the track on which tones pass most often, as on a screen recording's microphone.

    The first minutes decide, unless no track has a tone in them. The default track wins a tie.
    """
    with ExitStack() as opened:
        surveys = {}
        for track in default.tracks[:_MOST_TRACKS_COMPARED]:
            decoder = opened.enter_context(closing(_open_decoder(part, "", track)))
            with suppress(UndecodableError):
                _require_usable(decoder, 1, channel)
                if (decoder.stated_s or 0) >= 0.9 * (default.stated_s or 0):  # or sound would go unheard
                    surveys[track] = _prominences(decoder)
        with_tones, with_sound = Counter[int](), Counter[int]()
        for count, prominences in enumerate(zip_longest(*surveys.values(), fillvalue=0.0), 1):
            for track, prominence in zip(surveys, prominences, strict=True):
                with_tones[track] += prominence >= PASSING_TONE
                with_sound[track] += prominence > 1
            if count * _TRACK_WINDOW_S >= _TRACK_SURVEY_S and with_tones.total():
                break
    best = max(surveys, key=lambda track: (with_tones[track], with_sound[track]), default=default.track)
    if best == default.track:
        return default
    default.close()
    return stack.enter_context(closing(_open_decoder(part, "", best)))


def _prominences(decoder: Decoder) -> Iterator[float]:
    """Yield the prominence of the clearest passing tone on any channel, for every few seconds."""
    repair = FloatRepair()
    for kind, run in groupby(decoder.read(), _kind_of):
        for sound in _gathered(run) if kind else ():
            repair.apply(sound.frames)
            for window in np.array_split(sound.frames, max(round(sound.duration_s / _TRACK_WINDOW_S), 1)):
                yield max(tone_prominence(samples, sound.sample_rate_hz) for samples in window.T)


def _skipping(pieces: Iterable[Sound | Gap], start_s: float) -> Iterator[Sound | Gap]:
    """Turn each piece that ends before `start_s` into a gap, for a file in which no seek was possible."""
    end_s = 0.0
    for piece in pieces:
        end_s += piece.duration_s
        yield Gap(piece.duration_s) if end_s < start_s else piece


def _require_usable(decoder: Decoder, slowed: float, channel: int | None) -> None:
    low_hz, high_hz = SAMPLE_RATE_RANGE_HZ
    if not low_hz / slowed <= decoder.sample_rate_hz <= high_hz:
        raise UndecodableError(
            f"its sample rate of {decoder.sample_rate_hz} Hz is not from {low_hz} to {high_hz} Hz"
        )
    if decoder.channels > MOST_CHANNELS:
        raise UndecodableError(f"it has {decoder.channels} channels, and the most is {MOST_CHANNELS}")
    if channel is not None and not 1 <= channel <= decoder.channels:
        raise UndecodableError(f"it has no channel {channel}; choose from 1 to {decoder.channels}")


def _kind_of(piece: Sound | Gap) -> tuple[int, int, bool] | None:
    return None if isinstance(piece, Gap) else (piece.sample_rate_hz, piece.frames.shape[1], piece.is_float)


def _gathered(run: Iterable[Sound | Gap]) -> Iterator[Sound]:
    """Join sounds of one kind until they are long enough to choose a channel and a gain on."""
    waiting: list[Sound] = []
    for sound in run:
        assert isinstance(sound, Sound)
        waiting.append(sound)
        enough = block_frames(sound.sample_rate_hz, sound.frames.shape[1])
        if sum(len(each.frames) for each in waiting) >= enough:
            yield _join(waiting)
    if waiting:
        yield _join(waiting)


def _join(waiting: list[Sound]) -> Sound:
    """Return the sounds as one, and empty the list so that they are freed."""
    joined = waiting[0]
    if len(waiting) > 1:
        joined = replace(joined, frames=np.concatenate([each.frames for each in waiting]))
    waiting.clear()
    return joined


def _resampled(blocks: Iterator[Samples], from_hz: int, to_hz: int) -> Iterator[Samples]:
    if from_hz == to_hz:
        return blocks
    stream = soxr.ResampleStream(from_hz, to_hz, 1, dtype="float32")
    nothing: Samples = np.zeros(0, np.float32)
    pieces = (stream.resample_chunk(each, last=each is nothing) for each in chain(blocks, [nothing]))
    return filter(len, pieces)
