"""The real web server in front of a station that the test controls."""

import asyncio
import json
import threading
import time
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from types import SimpleNamespace

import numpy as np
import soundfile
from starlette.applications import Starlette
from starlette.routing import Mount

from icemon.assessment.monitor import Monitor
from icemon.audio.live.recent import RecentAudio
from icemon.config import Settings
from icemon.records import Air, Basis, Figure, Level, Source, Verdict
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.snapshot import Counts, Moment
from icemon.store.clips import CLIP_LEAD_S, clip_file
from icemon.store.history import History
from icemon.store.observations import ObservationLog
from icemon.web.app import build_app
from icemon.web.server import WebServer
from tests.support.daemon import Site
from tests.support.snapshots import NOW, a_snapshot, a_state
from tests.support.stores import a_stored_event, fill

AWKWARD_NAME = '<b>Å/#+ "x"</b>'
PASSWORD = "blå is på sjön"
BEARER = {"Authorization": f"Bearer {PASSWORD}".encode()}
RATE_HZ = 8000


def steady_air(temp_c, since_s, until_s):
    """The readings flicker, or the thermometer would count as stuck."""
    times_s = [*np.arange(since_s, until_s, 1800.0).tolist(), until_s]
    return [Air(time_s, temp_c + 0.001 * (index % 2)) for index, time_s in enumerate(times_s)]


def a_judged_state(level=Level.ADEQUATE, deciding_m=0.13, figure=Figure.LOWER_BOUND, reason=None, **changes):
    """A made-up state, with a verdict for each activity that agrees with its levels."""
    state = a_state(level=level, reason=reason or f"It is {level}.", **{"basis": Basis.HEARD} | changes)
    verdicts = {
        activity: Verdict(level, state.reason, Settings().policy().required_m(activity), deciding_m, figure)
        for activity, level in state.activity_levels.items()
    }
    return replace(state, verdicts=verdicts)


def station_after(*inputs, settings=None):
    """Those parts of a snapshot that the real rules give a live station after these inputs."""
    settings = settings or Settings()
    monitor = Monitor(settings.site(), settings.policy(), is_live=True)
    for given in sorted(inputs, key=lambda each: each.time_s):
        monitor.apply(given)
    state = monitor.state
    state = replace(state, time_s=NOW.time_s, evidence_time_s=state.evidence_time_s and NOW.time_s)
    return {"state": state, "progress": monitor.progress(), "counts": Counts(audio_s=60)}


class Dashboard:
    """A context manager. While `hangs` is set, requests are taken and not answered."""

    def __init__(self, data_dir, prefix="", **settings):
        self.data_dir = data_dir
        self.recent_audio = RecentAudio()
        self.log = ObservationLog(data_dir)
        self.hangs = False
        self.show()
        app = build_app(
            self.snapshot,
            settings=Settings(data_dir=data_dir, **settings),
            history=History(data_dir),
            recent_audio=self.recent_audio,
            observations=self.log,
        )
        self._app = Starlette(routes=[Mount(prefix, app)]) if prefix else app
        self._prefix = prefix
        self._port = 0

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._server = WebServer(self._answer, "127.0.0.1", self._port)
        self._thread = threading.Thread(target=self._server.run)
        self._thread.start()
        self.site = Site(self._server.url)
        self._port = self.site.port
        self.url = f"{self._server.url.rstrip('/')}{self._prefix}/"
        return self

    def stop(self):
        self.hangs = False
        self._server.stop()
        self._thread.join()
        self._server.close()

    def get(self, path, headers=None):
        """The whole answer, where `site` gives only a status and text."""
        return self._request("GET", path, None, headers or {})

    def post(self, path, body, headers=None):
        """`body` is sent as JSON, unless it is bytes already."""
        body = body if isinstance(body, bytes) else json.dumps(body)
        return self._request("POST", path, body, {"Content-Type": "application/json", **(headers or {})})

    def sign_in(self):
        """Return the headers of a signed-in browser."""
        cookie = self.post("/page/sign-in", {"password": PASSWORD}).headers["Set-Cookie"]
        return {"Cookie": cookie.partition(";")[0]}

    def _request(self, method, path, body, headers):
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=30)) as connection:
            connection.request(method, path, body, headers)
            answer = connection.getresponse()
            return SimpleNamespace(status=answer.status, headers=answer.headers, body=answer.read())

    def show(self, **changes):
        self._shown = a_snapshot(**{"state": a_judged_state()} | changes)

    def change(self, **changes):
        self._shown = replace(self._shown, **changes)

    def snapshot(self):
        return replace(self._shown, now=Moment(time_s=NOW.time_s, unix_s=time.time()))

    def add_crack_with_clip(self, lake=None):
        """A simulated crack, stored as the daemon stores one. Returns its row."""
        lake = lake or Lake(thickness_m=0.14, cracks_per_minute=5)
        scene = simulate_scene(lake, duration_s=12, sample_rate_hz=RATE_HZ, seed=1)
        crack = scene.cracks[0]
        heard = {"frequency_hz": crack.frequency_hz, "offset_s": crack.air_wave_s}
        row = a_stored_event(time.time() - 5, Source.MICROPHONE, **heard)
        fill(self.data_dir, [row])
        path = clip_file(self.data_dir, row.id)
        path.parent.mkdir(exist_ok=True)
        start = round((crack.air_wave_s - CLIP_LEAD_S) * RATE_HZ)
        soundfile.write(path, scene.samples[start : start + 3 * RATE_HZ], RATE_HZ)
        return row

    def hear(self, samples, sample_rate_hz=RATE_HZ):
        """Sound that ends now."""
        self.recent_audio.start(NOW.time_s - len(samples) / sample_rate_hz, sample_rate_hz)
        self.recent_audio.append(samples)

    async def _answer(self, scope, receive, send):
        while self.hangs:
            await asyncio.sleep(0.05)
        await self._app(scope, receive, send)
