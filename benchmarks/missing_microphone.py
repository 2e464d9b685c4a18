"""A deaf station's memory and CPU time: `python -m benchmarks.missing_microphone [MINUTES]`.

Three daemons run at once: one lacks its microphone, one hears only zeros, and one cannot reach its camera.
For comparison, a bare loop looks for the microphone by starting PortAudio afresh as often as they look.
Meanwhile this process looks for it as they do but without the pauses, and so lives through days of looks.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

from icemon.audio.live.microphone import Microphone
from icemon.audio.live.trial import LOOK_S
from tests.support.camera import Camera
from tests.support.daemon import Daemon
from tests.support.virtual_microphone import VirtualMicrophone

WARM_UP_S = 150  # until the pause between trials is at its longest
DAY_S = 86_400
POLLING = f"""
import time
from icemon.audio.live.inputs import list_inputs
while True:
    list_inputs()
    time.sleep({LOOK_S})
"""


def private_mb(process_id: int) -> float:
    """What a leak adds to. Pages of libraries come and go with other programs' needs."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process_id}/status").read_text().splitlines())
    return int(status["RssAnon"].split()[0]) * 1024 / 1e6


def cpu_s(process_id: int) -> float:
    """With that of its children that have ended."""
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


class Hurry(threading.Event):
    """Counts each pause instead of making it."""

    skipped_s = 0.0

    def wait(self, timeout: float | None = None) -> bool:
        self.skipped_s += timeout or 0
        return False


def look_in_a_hurry(duration_s: float) -> str:
    hurry, end_s, before_mb = Hurry(), time.monotonic() + duration_s, 0.0
    with closing(Microphone(device="unplugged", channel=None, sample_rate_hz=None).listen(hurry)) as sound:
        while time.monotonic() < end_s:
            next(sound)
            if hurry.skipped_s <= WARM_UP_S:
                before_mb = private_mb(os.getpid())
    return f"{hurry.skipped_s / DAY_S:.1f} days of looks: {private_mb(os.getpid()) - before_mb:+.2f} MB"


def main() -> None:
    duration_s = 60 * float(sys.argv[1]) if sys.argv[1:] else 1800.0
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        microphone = stack.enter_context(VirtualMicrophone())
        microphone.plug_in()
        polling = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", POLLING], env=os.environ | microphone.environment)
        )
        stack.callback(polling.kill)
        process_ids = {"Starting PortAudio at each look": polling.pid}
        for name, environment in {
            "Microphone unplugged": microphone.environment | {"ICEMON_AUDIO__DEVICE": "unplugged"},
            "Microphone gives zeros": microphone.environment | {"ICEMON_AUDIO__DEVICE": "pulse"},
            "Camera switched off": Camera(folder).environment,
        }.items():
            daemon = stack.enter_context(Daemon(Path(tempfile.mkdtemp(dir=folder))))
            daemon.start("run", environment=environment)
            process_ids[name] = daemon.process.pid

        time.sleep(WARM_UP_S)
        before = {name: (private_mb(each), cpu_s(each)) for name, each in process_ids.items()}
        os.environ.update(microphone.environment)
        print(look_in_a_hurry(duration_s))
        for name, process_id in process_ids.items():
            growth_mb = private_mb(process_id) - before[name][0]
            print(
                f"{name}: {growth_mb:+.2f} MB in {duration_s / 60:g} min; "
                f"{(cpu_s(process_id) - before[name][1]) / duration_s:.1%} of a core"
            )


if __name__ == "__main__":
    main()
