"""A server on loopback that takes JSON posts, as a notification service would."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.loopback import LoopbackServer
from tests.support.waiting import wait_for

HOSTILE_STATION = '<b>Å/#+ "x"</b>'
SECRET = "s3cret-t0ken"


class Webhook(LoopbackServer):
    """It answers with `status`, and only while `answering` is set. With a `token`, it refuses all others."""

    def __init__(self):
        self.status = 200
        self.token = None
        self.answering = threading.Event()
        self.answering.set()
        self.tried = []
        self.taken = []
        super().__init__(ThreadingHTTPServer(("127.0.0.1", 0), _Handler))
        self._server.webhook = self
        self.address = f"127.0.0.1:{self._server.server_port}"
        self.apprise_url = f"json://user:{SECRET}@{self.address}/{SECRET}?rto=60"

    def __exit__(self, *_):
        self.answering.set()
        super().__exit__()

    @property
    def titles(self):
        return [post["title"] for post in self.taken]

    def wait_for_post(self, number=1):
        wait_for(lambda: len(self.taken) >= number, lambda: f"post {number}, after {self.tried}")
        return self.taken[number - 1]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        webhook = self.server.webhook
        post = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        is_allowed = webhook.token is None or self.headers["Authorization"] == f"Bearer {webhook.token}"
        status = webhook.status if is_allowed else 403
        webhook.tried.append(post)
        webhook.answering.wait()
        if status == 200:
            webhook.taken.append(post)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(self.path.encode())  # as real services do, it quotes the token back

    def log_message(self, *_):
        pass
