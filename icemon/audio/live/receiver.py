"""Connects to an RTSP or HTTP stream with FFmpeg, and passes on only the sound of the present.

The URL may hold a password, and FFmpeg's errors quote the URL. So none of them leaves this module.
"""

import ssl
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import NamedTuple

import av
from pydantic import SecretStr

from icemon.audio.channels import Frames
from icemon.audio.ffmpeg import read_only, sound_decoders, sound_tracks, to_frames
from icemon.audio.live.liveness import carries_sound
from icemon.audio.live.pace import MAX_LATE_S, Pace
from icemon.audio.live.source import BLOCK_S, NO_AUDIO_S
from icemon.clocks import steady_clock_s
from icemon.errors import IcemonError

CONNECT_S = 8.0
MAX_BACKLOG_S = 120.0  # a live server may begin with a burst of its last seconds, but no more
MAX_CHANNELS = 64
RATES_HZ = range(8000, 384_001)

_ENDLESS_BYTES = 2_000_000_000  # some servers state about the largest length they can for an endless stream
_OPTIONS = {
    "protocol_whitelist": "rtsp,rtp,tcp,tls,http,https,httpproxy",
    # No playlists: they lead to other addresses, and their sound is tens of seconds old.
    "format_whitelist": "rtsp,aac,asf,au,flac,flv,matroska,mov,mp3,mpegts,mpjpeg,ogg,wav",
    "rtsp_transport": "tcp",
    "analyzeduration": "1000000",  # µs
    "tls_verify": "1",
}
_SOUND_ALONE = {"allowed_media_types": "audio"}
_WRONG_PASSWORD = (av.HTTPUnauthorizedError, av.HTTPForbiddenError)
_STOPPED = "has stopped sending sound; check the camera and the network"
_A_RECORDING = (
    "gives a recording, which says nothing of the ice now; "
    "set audio.url to a live stream, or use `icemon replay` on the file"
)


class Piece(NamedTuple):
    frames: Frames
    sample_rate_hz: int
    follows_gap: bool
    arrived_s: float  # on the steady clock, so that a suspend counts as a stall


class StreamError(IcemonError):
    """Its text continues a sentence that begins with the stream's address."""


class RefusedError(StreamError):
    """Trying again soon would change nothing."""


class Receiver:
    def __init__(self, url: SecretStr, *, fewest_channels: int) -> None:
        self._url = url
        self._is_http = url.get_secret_value().startswith("http")
        self._fewest_channels = fewest_channels
        self._last_opening: bytes | None = None
        self._was_live = False
        self.times_behind = 0

    def connect(self) -> Generator[Piece, None, None]:
        """Raise StreamError when the stream fails. Just end if it has fallen behind, which needs no alarm."""
        self._was_live = False
        try:
            if not self._is_http:
                try:
                    return (yield from self._receive(_SOUND_ALONE))
                except (av.FFmpegError, StreamError) as error:
                    if self._was_live or isinstance(error, (ConnectionError, *_WRONG_PASSWORD)):
                        raise
            # Some RTSP servers send no sound without the picture. One with no sound shows that only now.
            yield from self._receive({})
        except StreamError:
            raise
        except Exception as error:  # even a traceback could show the URL
            raise _explain(error) from None

    def _receive(self, options: dict[str, str]) -> Iterator[Piece]:
        pace, was_now, opening = Pace(), False, None
        with closing(self._open(options)) as container:
            if self._is_http and 0 < (container.size or 0) < _ENDLESS_BYTES:
                raise RefusedError(_A_RECORDING)
            for piece in _decode(container):
                self._check_format(piece)
                if self._is_http and not opening and carries_sound(piece.frames[:, 0], piece.sample_rate_hz):
                    self._check_opening(opening := piece.frames.tobytes())
                is_now = pace.is_now(len(piece.frames) / piece.sample_rate_hz, piece.arrived_s)
                if pace.ahead_s > MAX_BACKLOG_S:
                    raise RefusedError(_A_RECORDING)
                if pace.has_fallen_behind:
                    self.times_behind += 1
                    return
                if is_now:
                    self._was_live = True
                    yield piece._replace(follows_gap=piece.follows_gap or not was_now)
                was_now = is_now
        if not self._was_live and pace.ahead_s > MAX_LATE_S:
            raise RefusedError(_A_RECORDING)
        raise StreamError("has ended its stream; check the camera and the network")

    def _open(self, options: dict[str, str]) -> av.container.InputContainer:
        options = _OPTIONS | options | {"codec_whitelist": sound_decoders()}  # or probing decodes a picture
        if ca_file := ssl.get_default_verify_paths().cafile:  # PyAV's own library may look elsewhere
            options["ca_file"] = ca_file
        deadline_s = steady_clock_s() + CONNECT_S
        try:
            return av.open(
                self._url.get_secret_value(),
                container_options=options,
                timeout=(CONNECT_S, NO_AUDIO_S),
                metadata_errors="replace",
            )
        except av.FFmpegError:
            if steady_clock_s() >= deadline_s:  # FFmpeg then blames whatever it was reading
                raise StreamError("does not answer; check the camera and the network") from None
            raise

    def _check_format(self, piece: Piece) -> None:
        channels = piece.frames.shape[1]
        if piece.sample_rate_hz not in RATES_HZ or channels > MAX_CHANNELS:
            raise RefusedError(
                f"sends {channels} channels at {piece.sample_rate_hz} Hz; "
                f"set it to {RATES_HZ[0]} to {RATES_HZ[-1]} Hz, and {MAX_CHANNELS} channels at most"
            )
        if channels < self._fewest_channels:
            raise RefusedError(f"has no channel {self._fewest_channels}; change or remove audio.channel")

    def _check_opening(self, opening: bytes) -> None:
        """A file that is served slowly, with no length, shows itself by beginning the same way again."""
        last, self._last_opening = self._last_opening, opening
        if opening == last:
            raise RefusedError(_A_RECORDING)


def _decode(container: av.container.InputContainer) -> Iterator[Piece]:
    """About `BLOCK_S` at a time, until the server hangs up."""
    if not container.streams.audio:
        raise RefusedError(
            "has no sound track; turn on audio in the camera's settings, or use its other stream"
        )
    if not any(track.codec_context and track.sample_rate for track in container.streams.audio):
        raise StreamError("sends no sound that can be decoded; set the camera's audio to AAC or G.711")
    waiting, kind = av.AudioFifo(), None
    follows_gap = False
    for frame in _frames(container):
        last_kind, kind = kind, frame and (frame.sample_rate, frame.layout.name, frame.format.name)
        if kind != last_kind:
            waiting, follows_gap = av.AudioFifo(), True
        if frame is None:
            continue
        frame.pts = None
        waiting.write(frame)
        if waiting.samples >= BLOCK_S * frame.sample_rate and (block := waiting.read()):
            yield Piece(to_frames(block), frame.sample_rate, follows_gap, steady_clock_s())
            follows_gap = False


def _frames(container: av.container.InputContainer) -> Iterator[av.AudioFrame | None]:
    """None stands for a damaged packet."""
    track, heard_s = read_only(sound_tracks(container)[0]), steady_clock_s()
    with suppress(OSError):  # to FFmpeg, the end of an HTTP answer of no stated length is an error
        # FFmpeg's own time-out is content with any packet, even a picture's or a damaged one.
        for packet in container.demux():
            try:
                frames = track.decode(packet) if packet.stream_index == track.index else []
            except av.FFmpegError:
                frames = []
                yield None
            if frames:
                heard_s = steady_clock_s()
            elif steady_clock_s() - heard_s > NO_AUDIO_S:
                raise StreamError(_STOPPED)
            yield from frames


def _explain(error: Exception) -> StreamError:
    if isinstance(error, _WRONG_PASSWORD):
        return RefusedError("refuses the user's name or the password; check them in audio.url")
    if isinstance(error, av.HTTPNotFoundError):
        return StreamError("has no stream at that path; check audio.url against the camera's manual")
    if isinstance(error, av.ExitError):
        return StreamError(_STOPPED)
    if isinstance(error, av.InvalidDataError | av.ArgumentError):
        return StreamError("gives no stream of sound; a web page or a playlist, such as HLS, will not do")
    if isinstance(error, ConnectionError):
        return StreamError(
            f"cannot be reached ({error.strerror}); check its power, the network and audio.url"
        )
    cause = error.strerror if isinstance(error, av.FFmpegError) else type(error).__name__
    return StreamError(f"cannot be read ({cause}); check audio.url, the network and any certificate")
