"""Compressed sound and videos, as phones, browsers and encoders write them."""

import av
import numpy as np

from tests.support.recordings import RATE_HZ

CODECS = {
    ".aac": "aac",
    ".flac": "flac",
    ".m4a": "aac",
    ".mkv": "flac",
    ".mov": "aac",
    ".mp3": "libmp3lame",
    ".mp4": "aac",
    ".opus": "libopus",
    ".ts": "aac",
    ".webm": "libopus",
}


def encode(path, samples, rate_hz=RATE_HZ, *, codec=None, picture=None, tags=None, **more):
    """Write a file, and return its path.

    `samples` is None for a silent film, or a list for several tracks. `picture` is a width and a height.
    `more` holds `fps`, `picture_s`, `stamp_speed` (which shrinks the sound's timestamps) or muxer options.
    """
    fps, picture_s, stamp_speed = more.pop("fps", 5), more.pop("picture_s", None), more.pop("stamp_speed", 1)
    sounds = [] if samples is None else samples if isinstance(samples, list) else [samples]
    with av.open(path, "w", options=more) as file:
        file.metadata.update(tags or {})
        packets = []
        if picture:
            packets += _film(file, picture, picture_s or (len(sounds[0]) // rate_hz if sounds else 1), fps)
        for sound in sounds:
            for packet in _sound(file, sound, rate_hz, codec or CODECS[path.suffix]):
                if stamp_speed != 1:
                    packet.pts = packet.dts = round(packet.pts / stamp_speed)
                    packet.duration = round(packet.duration / stamp_speed)
                packets.append(packet)
        file.mux(sorted(packets, key=lambda packet: (packet.dts or 0) * (packet.time_base or 0)))
    return path


def _sound(file, samples, rate_hz, codec):
    planes = samples.reshape(len(samples), -1).T.astype(np.float32)
    layout = "mono" if len(planes) == 1 else "stereo"
    track = file.add_stream(codec, rate_hz, layout=layout)
    for start in range(0, len(samples), 2048):
        frame = av.AudioFrame.from_ndarray(planes[:, start : start + 2048].copy(), "fltp", layout)
        frame.rate, frame.pts = rate_hz, start
        yield from track.encode(frame)
    yield from track.encode(None)


def _film(file, size, seconds, fps):
    track = file.add_stream("libvpx" if file.format.name == "webm" else "mpeg4", fps)
    track.width, track.height = size
    frame = av.VideoFrame.from_ndarray(np.zeros((size[1], size[0], 3), np.uint8))
    packets = []
    for frame.pts in range(round(fps * seconds)):
        packets += track.encode(frame)
    return packets + track.encode(None)


def id3_tag(picture):
    """An ID3v2.3 tag with a front cover."""
    body = b"\0image/jpeg\0\3\0" + picture
    frame = b"APIC" + len(body).to_bytes(4) + b"\0\0" + body
    return b"ID3\3\0\0" + bytes(len(frame) >> shift & 0x7F for shift in (21, 14, 7, 0)) + frame
