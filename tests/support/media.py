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


def encode(path, samples, rate_hz=RATE_HZ, *, codec=None, picture=None, tags=None, **options):
    """`samples` is None for a silent film, `picture` a width and a height, and `options` the muxer's."""
    with av.open(path, "w", options=options) as file:
        file.metadata.update(tags or {})
        packets = []
        if picture:
            seconds = 1 if samples is None else len(samples) // rate_hz
            packets += _film(file, picture, seconds)
        if samples is not None:
            planes = samples.reshape(len(samples), -1).T.astype(np.float32)
            layout = "mono" if len(planes) == 1 else "stereo"
            track = file.add_stream(codec or CODECS[path.suffix], rate_hz, layout=layout)
            for start in range(0, len(samples), 2048):
                frame = av.AudioFrame.from_ndarray(planes[:, start : start + 2048].copy(), "fltp", layout)
                frame.rate, frame.pts = rate_hz, start
                packets += track.encode(frame)
            packets += track.encode(None)
        file.mux(sorted(packets, key=lambda packet: (packet.dts or 0) * (packet.time_base or 0)))
    return path


def _film(file, size, seconds):
    track = file.add_stream("libvpx" if file.format.name == "webm" else "mpeg4", 5)
    track.width, track.height = size
    frame = av.VideoFrame.from_ndarray(np.zeros((size[1], size[0], 3), np.uint8))
    packets = []
    for frame.pts in range(5 * seconds):
        packets += track.encode(frame)
    return packets + track.encode(None)


def id3_tag(picture):
    """An ID3v2.3 tag with a front cover."""
    body = b"\0image/jpeg\0\3\0" + picture
    frame = b"APIC" + len(body).to_bytes(4) + b"\0\0" + body
    return b"ID3\3\0\0" + bytes(len(frame) >> shift & 0x7F for shift in (21, 14, 7, 0)) + frame
