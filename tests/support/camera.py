"""Live streams on loopback: a camera that is GStreamer's RTSP server, and a microphone that speaks HTTP."""

import http.client
import http.server
import io
import itertools
import math
import os
import signal
import socketserver
import struct
import subprocess
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import quote

import av
import numpy as np
import soundfile

from tests.support.loopback import LoopbackServer
from tests.support.programs import Process, accepts_connections, free_port, missing
from tests.support.waiting import wait_for

PASSWORD = "hunter2@lake/7"
RATE_HZ = 16_000

_SYSTEM_PYTHON = "/usr/bin/python3"
_PICTURE = "videotestsrc is-live=true ! video/x-raw,format=I420,framerate=5/1 ! jpegenc ! rtpjpegpay"
_SOUND = {
    "g711": "wavparse ! audioconvert ! audioresample ! audio/x-raw,rate=8000 ! alawenc ! rtppcmapay",
    "aac": "aacparse ! rtpmp4gpay",
}


def hiss(duration_s=60, seed=0):
    return np.random.default_rng(seed).normal(0, 0.01, round(duration_s * RATE_HZ)).astype(np.float32)


def encode(samples, container, codec, sample_rate_hz=RATE_HZ):
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        track = output.add_stream(codec, rate=sample_rate_hz, layout="mono")
        frame = av.AudioFrame.from_ndarray(
            samples.astype(np.float32)[np.newaxis], format="flt", layout="mono"
        )
        frame.sample_rate, frame.pts = sample_rate_hz, 0
        output.mux([*track.encode(frame), *track.encode(None)])
    return file.getvalue()


@cache
def _has_gstreamer():
    check = [_SYSTEM_PYTHON, "-c", "import gi; gi.require_version('GstRtspServer', '1.0')"]
    return Path(_SYSTEM_PYTHON).exists() and subprocess.run(check, capture_output=True).returncode == 0


class Camera(Process):
    """It starts switched off, and asks for a password. Each client gets the sound from its beginning."""

    def __init__(self, folder):
        if not _has_gstreamer():
            missing("GStreamer's RTSP server")
        super().__init__(folder / "camera.log")
        self._folder = folder
        self._seeds = itertools.count()  # a station notices sound that it has heard before
        self.port = free_port()
        self.url = f"rtsp://admin:{quote(PASSWORD, safe='')}@127.0.0.1:{self.port}/lake"
        self.environment = {"ICEMON_AUDIO__URL": self.url}

    def switch_on(self, samples=None, sample_rate_hz=RATE_HZ, codec="g711"):
        """With no codec, it sends only its picture."""
        samples, path = (
            hiss(seed=next(self._seeds)) if samples is None else samples,
            self._folder / "camera-sound",
        )
        if codec == "aac":
            path.write_bytes(encode(samples, "adts", "aac", sample_rate_hz))
        else:
            soundfile.write(path, samples, sample_rate_hz, format="WAV")
        sound = f'filesrc location="{path}" ! {_SOUND[codec]} name=pay1' if codec else ""
        script = Path(__file__).with_name("rtsp_server.py")
        self.spawn(
            _SYSTEM_PYTHON, "-I", script, self.port, f"( {_PICTURE} name=pay0 {sound} )", "admin", PASSWORD
        )
        wait_for(lambda: accepts_connections(self.port), lambda: f"the camera:\n{self.log}")

    def thaw(self):
        os.kill(self.process.pid, signal.SIGCONT)


class ScriptedCamera(LoopbackServer):
    """A small RTSP server with one track of 16-bit sound, for the faults that GStreamer's will not commit.

    It states `stated_hz` and sends `samples` at `true_hz`, in packets of 20 ms, every `burst_s`. `is_lost`
    takes a packet's number. `answers` maps a method to a status line and headers, for a wrong answer.
    """

    def __init__(
        self,
        samples=None,
        *,
        stated_hz=RATE_HZ,
        true_hz=None,
        burst_s=0.001,
        is_lost=None,
        answers=None,
        tls=None,
    ):
        samples = hiss() if samples is None else samples
        self.requests = requests = []
        description = (
            "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=lake\r\nt=0 0\r\nm=audio 0 RTP/AVP 96\r\n"
            f"a=rtpmap:96 L16/{stated_hz}/1\r\na=control:sound\r\n"
        )

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                with suppress(OSError):
                    while request := self.rfile.readline().split():
                        requests.append(method := request[0].decode())
                        self.answer(method, http.client.parse_headers(self.rfile)["CSeq"])
                        if method == "PLAY":
                            self.play()
                            break

            def answer(self, method, number):
                right = "200 OK\r\nSession: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1"
                head = (answers or {}).get(method, right)
                body = description if (method, head) == ("DESCRIBE", right) else ""
                reply = f"RTSP/1.0 {head}\r\nCSeq: {number}\r\nContent-Length: {len(body)}\r\n\r\n{body}"
                self.wfile.write(reply.encode())

            def play(self):
                start_s, size = time.monotonic(), stated_hz // 50
                for number, first in enumerate(range(0, len(samples) - size, size)):
                    due_s = math.ceil((first + size) / (true_hz or stated_hz) / burst_s) * burst_s
                    time.sleep(max(0.0, start_s + due_s - time.monotonic()))
                    if not (is_lost and is_lost(number)):
                        sound = (samples[first : first + size] * 32767).astype(">i2").tobytes()
                        head = struct.pack(">cBHBBHII", b"$", 0, 12 + len(sound), 0x80, 96, number, first, 1)
                        self.wfile.write(head + sound)

        super().__init__(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler), tls)
        self._server.daemon_threads = True
        self.url = f"rtsp{'s' * bool(tls)}://admin:hunter2@127.0.0.1:{self._server.server_address[1]}/lake"


class HttpMicrophone(LoopbackServer):
    """Answers every request with the pieces of bytes that `answer()` yields, in its own time."""

    def __init__(self, answer, headers=None, tls=None):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200)
                for name, value in (headers or {}).items():
                    self.send_header(name, value)
                self.end_headers()
                with suppress(OSError):
                    for piece in answer():
                        self.wfile.write(piece)

            def log_message(self, *_):
                pass

        super().__init__(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler), tls)
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self._server.server_port}/lake?password=hunter2"


def in_real_time(data, duration_s, *, backlog_s=0.0):
    """The bytes of a constant-rate stream, each when it is due. The first `backlog_s` are due at once."""
    start_s, size = time.monotonic() - backlog_s, round(len(data) / duration_s / 10)
    for first in range(0, len(data), size):
        time.sleep(max(0.0, start_s + duration_s * (first + size) / len(data) - time.monotonic()))
        yield data[first : first + size]
