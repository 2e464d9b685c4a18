"""What files and network streams both need from FFmpeg, through PyAV."""

from functools import cache

import av
import numpy as np
from av.stream import Discard, Disposition

from icemon.audio.channels import Frames


def to_frames(frame: av.AudioFrame) -> Frames:
    """Return the samples as floats, whatever their format, at the frame's own rate."""
    raw = frame.to_ndarray()
    raw = raw.T if frame.format.is_planar else raw.reshape(frame.samples, -1)
    with np.errstate(over="ignore", invalid="ignore"):
        frames = raw.astype(np.float32, order="C", copy=False)
    if raw.dtype.kind != "f":
        frames *= 2.0 ** (1 - 8 * raw.itemsize)
        frames -= raw.dtype.kind == "u"
    return frames


def sound_tracks(container: av.container.InputContainer) -> list[av.AudioStream]:
    """Return the sound tracks that can be decoded, the default first. A phone's spatial sound cannot be."""
    tracks = [track for track in container.streams.audio if track.codec_context and track.sample_rate]
    return sorted(tracks, key=lambda track: not track.disposition & Disposition.default)


def read_only(track: av.AudioStream) -> av.AudioStream:
    """Make FFmpeg skip the packets of every other track, and return this one."""
    for stream in track.container.streams:
        if stream.index != track.index:
            stream.discard = Discard.all
    return track


@cache
def sound_decoders() -> str:
    """Return a value for `codec_whitelist`, without which FFmpeg decodes a picture while it probes."""
    names = []
    for name in av.codecs_available:
        try:
            names += [name] * (av.Codec(name, "r").type == "audio")
        except ValueError:  # it only encodes
            continue
    return ",".join(names)
