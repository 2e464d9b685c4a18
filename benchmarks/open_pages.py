"""What open pages cost the daemon: `python -m benchmarks.open_pages`.

The daemon listens through PortAudio to the tests' virtual microphone, with a season in its store.
Each page is a real one in Chromium, with every part of it on screen. The run fails on any overrun.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from icemon.config import Settings
from icemon.daemon.demo import demo_lake, demo_settings
from icemon.daemon.demo_history import fill_with_a_season
from icemon.simulation.scenes import simulate_scene
from icemon.store.database import writing
from tests.support.browser import chromium
from tests.support.daemon import Daemon, Site
from tests.support.virtual_microphone import RATE_HZ, VirtualMicrophone

PAGES = 50
PHASE_S = 40
REPEATS = 20  # of the scene, to outlast a slow opening of the pages
WHOLE_PAGE = {"width": 400, "height": 2000}
LAKE = demo_lake(0.14)


def store_a_season(data_dir: Path) -> None:
    fill_with_a_season(demo_settings(Settings(), data_dir), LAKE, time.time())
    with writing(data_dir) as database:  # a live station's page leaves simulated history out
        for table in ("events", "states", "air"):
            database.execute(f"UPDATE {table} SET source = 'recording'")


def measure(name: str, site: Site) -> None:
    before_s = site.metric("icemon_process_cpu_seconds_total")
    time.sleep(PHASE_S)
    share = (site.metric("icemon_process_cpu_seconds_total") - before_s) / PHASE_S
    memory_mb = site.metric("icemon_process_resident_memory_bytes") / 1e6
    overruns = site.metric("icemon_audio_overruns_total")
    print(f"{name:32} {share:6.1%} of a core {memory_mb:5.0f} MB {overruns:3.0f} overruns so far", flush=True)


def main() -> None:
    scene = simulate_scene(LAKE, duration_s=20, sample_rate_hz=RATE_HZ, seed=0)
    with (
        tempfile.TemporaryDirectory() as folder,
        VirtualMicrophone() as microphone,
        Daemon(Path(folder)) as daemon,
    ):
        store_a_season(Path(folder) / "data")
        microphone.plug_in()
        microphone.hiss()
        site = daemon.start("run", environment=microphone.environment | {"ICEMON_AUDIO__DEVICE": "pulse"})
        daemon.wait_for(lambda: site.metric("icemon_audio_seconds_total") > 3, "sound")
        measure("No page, quiet shore", site)

        microphone.play(np.tile(scene.samples, REPEATS))
        with chromium() as browser:
            pages = [browser.new_page(viewport=WHOLE_PAGE, reduced_motion="reduce") for _ in range(PAGES)]
            for page in pages:
                page.goto(site.url, wait_until="commit")
            for page in pages:
                page.wait_for_selector("#chart svg", timeout=120_000)
            measure(f"{PAGES} pages, a crack every 2 s", site)
            in_contact = sum("The microphone is heard" in page.inner_text("#health") for page in pages)
            print(f"{in_contact} of {PAGES} pages were current at the end")

        microphone.hiss()
        measure("Pages closed, quiet shore", site)
        if site.metric("icemon_audio_overruns_total") or in_contact < PAGES:
            sys.exit("Sound was lost, or a page lost contact.")


if __name__ == "__main__":
    main()
