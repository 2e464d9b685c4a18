"""Sound files as recorders write them, whole and damaged."""

import struct

import numpy as np
import soundfile

RATE_HZ = 16_000


def noise(seconds, level=0.003, seed=0, rate_hz=RATE_HZ):
    return (level * np.random.default_rng(seed).standard_normal(round(seconds * rate_hz))).astype(np.float32)


def pings(seconds, rate_hz=RATE_HZ):
    """Quiet noise with a short 300 Hz tone every 2 s: a channel that is plainly alive."""
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    tones = 0.03 * np.sin(2 * np.pi * 300 * time_s) * (time_s % 2 > 1.8)
    return noise(seconds, rate_hz=rate_hz) + tones.astype(np.float32)


def save(path, samples, rate_hz=RATE_HZ, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    channels = samples.shape[1] if samples.ndim > 1 else 1
    with soundfile.SoundFile(path, "w", rate_hz, channels, **options) as file:
        for start in range(0, len(samples), 8192):  # one large write overflows the Vorbis encoder's stack
            file.write(samples[start : start + 8192])
    return path


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def wav_bytes(samples, *, before=b"", after=b"", stated_bytes=None):
    """16-bit mono, with any chunks around the sound, and any length in its header."""
    sound = np.round(samples * 32767).astype("<i2").tobytes()
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, RATE_HZ, 2 * RATE_HZ, 2, 16))
    size = struct.pack("<I", len(sound) if stated_bytes is None else stated_bytes)
    body = b"WAVE" + form + before + b"data" + size + sound + after
    return b"RIFF" + (struct.pack("<I", len(body)) if stated_bytes is None else size) + body


def audiomoth_comment(when="06:30:00 15/01/2024 (UTC)", temp_c=-7.5):
    return (
        f"Recorded at {when} by AudioMoth 24A04D085FDF2C1B at medium gain "
        f"while battery was 4.2V and temperature was {temp_c}C."
    )


def audiomoth_bytes(samples, **comment):
    text = audiomoth_comment(**comment).encode().ljust(384, b"\0")
    return wav_bytes(samples, before=chunk(b"LIST", b"INFO" + chunk(b"ICMT", text)))


def triggered_bytes(*spells):
    """An AudioMoth's T.WAV. Each spell is samples in whole blocks of 256, or a number of quiet blocks."""
    pieces = [np.zeros(12)]  # fills the header's block
    for spell in spells:
        if isinstance(spell, int):
            spell = np.pad([1 if spell >> bit & 1 else -1 for bit in range(32)], (0, 224)) / 32767
        pieces.append(spell)
    text = f"{audiomoth_comment()} Amplitude threshold was 512.".encode().ljust(424, b"\0")
    return wav_bytes(np.concatenate(pieces), before=chunk(b"LIST", b"INFO" + chunk(b"ICMT", text)))


def wamd(fields):
    body = b"".join(struct.pack("<HI", number, len(value)) + value for number, value in fields.items())
    return chunk(b"wamd", body)


def bext(stamp, first_sample=0):
    return chunk(b"bext", (bytes(320) + stamp + struct.pack("<Q", first_sample)).ljust(602, b"\0"))
