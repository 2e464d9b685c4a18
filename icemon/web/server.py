"""Serves an ASGI app from a thread, on a port that is claimed before anything else starts."""

import asyncio
import errno
import socket
import threading

import uvicorn
from starlette.types import ASGIApp

from icemon.errors import IcemonError

SOUND_PATH = "/doctor/sound"  # for `icemon doctor`, since a sound card lets only one program listen
MAX_CONNECTIONS = 400  # a browser opens up to six while it loads the page
MAX_HEAD_BYTES = 16_384


class _QuietServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, stopping: threading.Event) -> None:
        super().__init__(config)
        self._stopping = stopping

    async def main_loop(self) -> None:
        # uvicorn's own loop wakes ten times a second, only to redate a header and look for a stop.
        await asyncio.to_thread(self._stopping.wait)


class WebServer:
    """An HTTP server that binds its port when it is made, and serves from `run` until `stop`."""

    def __init__(self, app: ASGIApp, host: str, port: int) -> None:
        self._app = app
        self._socket = _bind(host, port)
        self._stopping = threading.Event()
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}/"

    def run(self) -> None:
        config = uvicorn.Config(
            self._app,
            interface="asgi3",
            http="h11",
            h11_max_incomplete_event_size=MAX_HEAD_BYTES,
            ws="none",
            loop="asyncio",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            date_header=False,
            limit_concurrency=MAX_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
        # The server closes its copy. Ours keeps the port through a restart.
        with self._socket.dup() as copy:
            _QuietServer(config, self._stopping).run([copy])

    def stop(self) -> None:
        self._stopping.set()

    def close(self) -> None:
        """Give up the port."""
        self._socket.close()


def _bind(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = (
                f"port {port} on {host} is in use, perhaps by another icemon. Stop that, or choose another"
            )
        elif error.errno == errno.EACCES:
            cause = f"port {port} needs special rights. Choose one above 1023"
        else:
            raise IcemonError(
                f"cannot serve on {host}: {error.strerror}. http.host must be an address of this machine."
            ) from error
        raise IcemonError(f"{cause} with --port or the setting http.port.") from error
