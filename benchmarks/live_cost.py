"""The live daemon's CPU time on a quiet shore, and its delay: `python -m benchmarks.live_cost`.

It listens through PortAudio to the tests' virtual microphone, and publishes to mosquitto.
"""

import tempfile
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from icemon.simulation.scenes import Lake, simulate_scene
from tests.support.broker import Broker
from tests.support.daemon import Daemon
from tests.support.virtual_microphone import RATE_HZ, VirtualMicrophone

QUIET_S = 50
BUSY_S = 40


def share_of_a_core(cpu_s: Callable[[], float], duration_s: float) -> float:
    before_s = cpu_s()
    time.sleep(duration_s)
    return (cpu_s() - before_s) / duration_s


def main() -> None:
    lake = Lake(thickness_m=0.11, cracks_per_minute=45)
    scene = simulate_scene(lake, duration_s=BUSY_S, sample_rate_hz=RATE_HZ, seed=0)
    with (
        tempfile.TemporaryDirectory() as folder,
        VirtualMicrophone() as microphone,
        Broker(Path(folder)) as broker,
        Daemon(Path(folder)) as daemon,
    ):
        microphone.plug_in()
        microphone.hiss()
        broker.start()
        subscriber = broker.subscribe()
        site = daemon.start(
            "run", environment=microphone.environment | broker.environment | {"ICEMON_AUDIO__DEVICE": "pulse"}
        )
        daemon.wait_for(lambda: site.metric("icemon_audio_seconds_total") > 3, "sound")

        def cpu_s() -> float:
            return float(site.metric("icemon_process_cpu_seconds_total"))

        print(f"Quiet shore: {share_of_a_core(cpu_s, QUIET_S):.1%} of a core (target: 2 %)")
        microphone.play(scene.samples)
        started_s, unix_lead_s = time.monotonic(), time.time() - time.monotonic()
        print(f"A crack every 1.3 s: {share_of_a_core(cpu_s, BUSY_S + 2):.1%} of a core")
        print(f"Memory: {site.metric('icemon_process_resident_memory_bytes') / 1e6:.0f} MB (target: 130)")

        # The truth says when each air wave came, so the player's start-up counts as delay too.
        air_waves_s = started_s + np.array([crack.air_wave_s for crack in scene.cracks])
        arrivals_s = [
            message.timestamp for message in subscriber.messages if message.topic.endswith("/event")
        ]
        dated_s = [
            datetime.fromisoformat(event["time"]).timestamp() - unix_lead_s
            for event in subscriber.received("event")
        ]
        delays_s = np.array(arrivals_s) - [
            air_waves_s[np.abs(air_waves_s - each).argmin()] for each in dated_s
        ]
        print(
            f"From the air wave to a subscriber, over {len(delays_s)} cracks: "
            f"median {np.median(delays_s):.2f} s, longest {delays_s.max():.2f} s (target: 2)"
        )


if __name__ == "__main__":
    main()
