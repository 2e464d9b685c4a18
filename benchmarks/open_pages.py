"""What open pages cost the daemon: `python -m benchmarks.open_pages`.

The daemon listens through PortAudio to the tests' virtual microphone, with a season in its store.
Each page is a client that asks what the real one asks with every part on screen, since fifty browsers
would measure the browsers. The run fails on any overrun or failed request.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from importlib.resources import files
from pathlib import Path
from threading import Event

import numpy as np

from icemon.config import Settings
from icemon.demo import demo_lake, demo_settings, fill_with_a_season
from icemon.simulation.scenes import simulate_scene
from icemon.simulation.season import Season
from icemon.store.database import writing
from tests.support.daemon import Daemon, Site
from tests.support.virtual_microphone import RATE_HZ, VirtualMicrophone

PAGES = 50
PHASE_S = 30
LAKE = demo_lake(0.14)


class Page:
    def __init__(self, port: int) -> None:
        self.status_waits_s: list[float] = []
        self._port = port
        self._pictured: set[str] = set()

    def habits(self) -> list[tuple[float, Callable[[HTTPConnection], object]]]:
        """Seconds between questions, as in the page's scripts, and the question."""
        return [
            (2, self._ask_status),
            (1, lambda connection: get(connection, "/page/sound")),
            (4, self._ask_cracks),
            (15, lambda connection: get(connection, "/page/log")),
            (60, self._load),
        ]

    def keep_asking(self, every_s: float, ask: Callable[[HTTPConnection], object], closing: Event) -> None:
        connection = HTTPConnection("127.0.0.1", self._port, timeout=30)
        ask(connection)
        while not closing.wait(every_s):
            ask(connection)

    def _load(self, connection: HTTPConnection) -> None:
        for file in (files("icemon.web") / "static").iterdir():
            get(connection, f"/static/{file.name}")
        get(connection, "/page/history/season")
        connection.close()

    def _ask_status(self, connection: HTTPConnection) -> None:
        asked_s = time.monotonic()
        get(connection, "/page/status")
        self.status_waits_s.append(time.monotonic() - asked_s)

    def _ask_cracks(self, connection: HTTPConnection) -> None:
        for crack in json.loads(get(connection, "/page/cracks"))["cracks"]:
            if crack["has_clip"] and crack["id"] not in self._pictured:
                get(connection, f"/page/clips/{crack['id']}")
                self._pictured.add(crack["id"])


def get(connection: HTTPConnection, path: str) -> bytes:
    try:
        connection.request("GET", path)
        response = connection.getresponse()
    except ConnectionError:  # the server closes an idle connection, and a browser then opens another
        connection.close()
        connection.request("GET", path)
        response = connection.getresponse()
    if response.status != 200:
        raise RuntimeError(f"{path} answered {response.status}")
    return response.read()


def store_a_season(data_dir: Path) -> None:
    fill_with_a_season(demo_settings(Settings(), data_dir), Season(LAKE, seed=0), time.time())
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


def measure_with_pages(name: str, site: Site) -> None:
    """They all open in the same instant."""
    pages, closing = [Page(site.port) for _ in range(PAGES)], Event()
    habits = [(page, *habit) for page in pages for habit in page.habits()]
    with ThreadPoolExecutor(len(habits)) as pool:
        asking = [pool.submit(page.keep_asking, every_s, ask, closing) for page, every_s, ask in habits]
        try:
            measure(name, site)
        finally:
            closing.set()
    for each in asking:
        each.result()
    waits_s = [wait_s for page in pages for wait_s in page.status_waits_s]
    print(
        f"  The status took {1000 * np.median(waits_s):.0f} ms as a median, and {max(waits_s):.1f} s at most"
    )


def main() -> None:
    scene = simulate_scene(LAKE, duration_s=PHASE_S / 2, sample_rate_hz=RATE_HZ, seed=0)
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

        microphone.play(np.tile(scene.samples, 3))
        measure("No page, a crack every 2 s", site)
        microphone.play(np.tile(scene.samples, 3))
        measure_with_pages(f"{PAGES} pages, a crack every 2 s", site)

        microphone.hiss()
        measure("Pages closed, quiet shore", site)
        if site.metric("icemon_audio_overruns_total"):
            sys.exit("Sound was lost.")


if __name__ == "__main__":
    main()
