"""A day of sound at high speed through the whole daemon: is its use of memory, threads and files flat?

    python -m benchmarks.soak [--hours 24]

The daemon is a process of its own, with a store, clips, a real broker and a reader of its page.
"""

import argparse
import itertools
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from icemon.records import Samples, Source

RATE_HZ = 48_000
LOOP_S = 600
CRACKS_PER_MINUTE = 1.0  # twice the average of a busy season
PAGE_PATHS = ("/page/status", "/page/history/day", "/page/cracks", "/page/sound", "/page/history/season")
MAX_MEMORY_MB = 130
MAX_GROWTH_MB = 5
SPARE = 8  # threads or files that a request may hold for a moment


class Sample(NamedTuple):
    hours: float
    memory_mb: float
    threads: int
    files: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24.0)
    parser.add_argument("--be-the-daemon", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.be_the_daemon:
        _be_the_daemon(arguments.be_the_daemon, arguments.hours)
    else:
        with tempfile.TemporaryDirectory(prefix="icemon-soak-") as scratch:
            sys.exit(0 if _soak(Path(scratch), arguments.hours) else 1)


def _be_the_daemon(sound_file: Path, hours: float) -> None:
    from icemon.audio.files.recording import open_recording
    from icemon.audio.live.playback import FASTEST_SPEED, Playback
    from icemon.config import load_settings
    from icemon.daemon.service import serve

    def sound() -> Iterator[Samples]:
        for _ in range(_loops(hours)):
            with open_recording(sound_file) as recording:
                yield from recording.blocks()

    # It passes for a microphone, so that every rule of a live station applies.
    source = Playback(sound=sound(), sample_rate_hz=RATE_HZ, kind=Source.MICROPHONE, speed=FASTEST_SPEED)
    settings = load_settings()
    serve(settings, source)


def _soak(folder: Path, hours: float) -> bool:
    from tests.support.broker import Broker
    from tests.support.daemon import Daemon

    sound_file, samples = _write_lake(folder), []
    environment = {"ICEMON_AIR__TEMP_C": "-4", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(Path.cwd())}
    with Broker(folder) as broker, Daemon(folder, icemon=sys.executable) as daemon:
        broker.start()
        subscriber = broker.subscribe()
        own_arguments = ("-m", "benchmarks.soak", "--hours", hours, "--be-the-daemon", sound_file)
        site = daemon.start(*own_arguments, environment=environment | broker.environment)
        process = Path(f"/proc/{daemon.process.pid}")
        written_at_start = _figure(process / "io", "wchar")
        for path in itertools.cycle(PAGE_PATHS):
            assert site.request(path)[0] == 200, path
            samples.append(_sample(process, site.metric("icemon_audio_seconds_total") / 3600))
            if "has ended" in daemon.log:
                break
            time.sleep(1)
        events = site.metric("icemon_events_total", result="accepted")
        daemon.wait_for(lambda: len(subscriber.received("event")) >= events, "every event")
        written_mb = (_figure(process / "io", "wchar") - written_at_start) / 1e6
        peak_mb = _figure(process / "status", "VmHWM") * 1024 / 1e6
        cpu_s = site.metric("icemon_process_cpu_seconds_total")
        daemon.stop()

    days = samples[-1].hours / 24
    clips_mb = sum(path.stat().st_size for path in folder.glob("data/clips/*")) / 1e6
    store_mb = sum(path.stat().st_size for path in folder.glob("data/*.sqlite3")) / 1e6
    print(f"{24 * days:.1f} h of sound in {cpu_s:.0f} CPU s; {events:.0f} events, all delivered")
    print(f"written a day: {(written_mb - clips_mb) / days:.1f} MB to the store")
    print(f"written a day: {clips_mb / days:.1f} MB of clips")
    print(f"the store grows by {store_mb / days:.2f} MB a day; peak memory is {peak_mb:.0f} MB")
    return _is_flat(samples) and peak_mb <= MAX_MEMORY_MB


def _is_flat(samples: list[Sample]) -> bool:
    quarters = [samples[len(samples) * n // 4 : len(samples) * (n + 1) // 4] for n in range(4)]
    highs = [Sample(*map(max, zip(*quarter, strict=True))) for quarter in quarters]
    for high in highs:
        print(f"to {high.hours:4.1f} h: {high.memory_mb:5.1f} MB, {high.threads} threads, {high.files} files")
    warm, last = highs[1], highs[-1]
    return (
        last.memory_mb <= warm.memory_mb + MAX_GROWTH_MB
        and last.threads <= warm.threads + SPARE
        and last.files <= warm.files + SPARE
    )


def _write_lake(folder: Path) -> Path:
    import soundfile

    from icemon.simulation.scenes import Lake, simulate_scene

    lake = Lake(thickness_m=0.14, air_temp_c=-4.0, cracks_per_minute=CRACKS_PER_MINUTE)
    path = folder / "lake.wav"
    soundfile.write(
        path, simulate_scene(lake, duration_s=LOOP_S, sample_rate_hz=RATE_HZ, seed=0).samples, RATE_HZ
    )
    return path


def _loops(hours: float) -> int:
    return max(1, round(hours * 3600 / LOOP_S))


def _sample(process: Path, hours: float) -> Sample:
    status = process / "status"
    files = len(list((process / "fd").iterdir()))
    return Sample(hours, _figure(status, "VmRSS") * 1024 / 1e6, _figure(status, "Threads"), files)


def _figure(file: Path, name: str) -> int:
    return next(int(line.split()[1]) for line in file.read_text().splitlines() if line.startswith(f"{name}:"))


if __name__ == "__main__":
    main()
