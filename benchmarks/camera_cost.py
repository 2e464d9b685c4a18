"""What a camera costs on a quiet shore, against a microphone: `python -m benchmarks.camera_cost`."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.support.camera import Camera, hiss
from tests.support.daemon import Daemon
from tests.support.virtual_microphone import VirtualMicrophone

DURATION_S = 120


def main() -> None:
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        microphone = stack.enter_context(VirtualMicrophone())
        microphone.plug_in()
        microphone.play(hiss(6 * DURATION_S))
        environments = {"Microphone": microphone.environment | {"ICEMON_AUDIO__DEVICE": "pulse"}}
        for codec in ("g711", "aac"):
            camera = stack.enter_context(Camera(Path(tempfile.mkdtemp(dir=folder))))
            camera.switch_on(hiss(2 * DURATION_S), codec=codec)
            environments[f"Camera, {codec}"] = camera.environment

        sites = {}
        for name, environment in environments.items():
            daemon = stack.enter_context(Daemon(Path(tempfile.mkdtemp(dir=folder))))
            site = sites[name] = daemon.start("run", environment=environment)
            daemon.wait_for(lambda site=site: site.metric("icemon_audio_seconds_total") > 3, "sound")
        before_s = {name: site.metric("icemon_process_cpu_seconds_total") for name, site in sites.items()}
        time.sleep(DURATION_S)
        shares = {
            name: (site.metric("icemon_process_cpu_seconds_total") - before_s[name]) / DURATION_S
            for name, site in sites.items()
        }
        for name, site in sites.items():
            print(
                f"{name}: {shares[name]:.1%} of a core, {shares[name] / shares['Microphone']:.2f} times "
                f"a microphone's; {site.metric('icemon_process_resident_memory_bytes') / 1e6:.0f} MB"
            )


if __name__ == "__main__":
    main()
