"""What a station with everything on costs: `python -m benchmarks.quiet_shore`. It fails past the limits.

The daemon hears the tests' virtual microphone, and has a broker, a weather service and a notification URL on
loopback. It is put to work first, since a part that has never been used has not taken its memory yet.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from icemon.physics.growth import DAY_S
from icemon.simulation.scenes import Lake, simulate_scene
from tests.support.broker import Broker
from tests.support.daemon import Daemon
from tests.support.virtual_microphone import RATE_HZ, VirtualMicrophone
from tests.support.weather import Hour, WeatherService, spells
from tests.support.webhook import Webhook

MAX_MEMORY_MB = 160
MAX_SHARE_OF_A_CORE = 0.02

LAKE = Lake(thickness_m=0.15, cracks_per_minute=30)
BUSY_S = 200
QUIET_MINUTES = 2
PAGE = ("/", "/page/status", "/page/history/season", "/page/cracks", "/page/sound")


def peak_memory_mb(daemon: Daemon) -> float:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) * 1024 / 1e6


def share_of_a_core(daemon: Daemon, microphone: VirtualMicrophone) -> float:
    before_s, started_s = daemon.site.metric("icemon_process_cpu_seconds_total"), time.monotonic()
    for _ in range(2 * QUIET_MINUTES):
        microphone.hiss()
        time.sleep(30)
    used_s = float(daemon.site.metric("icemon_process_cpu_seconds_total") - before_s)
    return used_s / (time.monotonic() - started_s)


def main() -> None:
    scenes = [simulate_scene(LAKE, duration_s=BUSY_S / 10, sample_rate_hz=RATE_HZ, seed=x) for x in range(10)]
    with (
        tempfile.TemporaryDirectory() as folder,
        VirtualMicrophone() as microphone,
        Broker(Path(folder)) as broker,
        WeatherService(spells(Hour(), (time.time() + DAY_S, Hour(temp_c=5.0)))) as weather,
        Webhook() as webhook,
        Daemon(Path(folder)) as daemon,
    ):
        microphone.plug_in()
        broker.start()
        own = {"ICEMON_AUDIO__DEVICE": "pulse", "ICEMON_NOTIFY__URLS": webhook.apprise_url}
        site = daemon.start(
            "run", environment=microphone.environment | broker.environment | weather.variables | own
        )
        microphone.play(np.concatenate([scene.samples for scene in scenes]))
        daemon.wait_for(lambda: "is expected to" in site.text("/page/status"), "a thaw's warning", BUSY_S)
        webhook.wait_for_post()
        for path in PAGE:
            site.text(path)

        share, memory_mb = share_of_a_core(daemon, microphone), peak_memory_mb(daemon)
        problems = site.state()["problems"]
    print(f"On a quiet shore: {share:.2%} of a core (limit: {MAX_SHARE_OF_A_CORE:.0%})")
    print(f"Peak memory since the start: {memory_mb:.0f} MB (limit: {MAX_MEMORY_MB})")
    if problems:
        sys.exit(f"Not everything was working: {problems}")
    if share > MAX_SHARE_OF_A_CORE or memory_mb > MAX_MEMORY_MB:
        sys.exit("That is past a limit.")


if __name__ == "__main__":
    main()
