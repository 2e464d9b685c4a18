"""Asks PulseAudio, or PipeWire in its place, which microphone lies behind a stream.

When a source vanishes, the server moves its streams to another, and PortAudio is not told.
"""

import os
from contextlib import closing, suppress
from functools import cache
from typing import Any, NamedTuple

_CONNECT_S = 1.0
_LISTEN_S = 0.005  # libpulse takes several turns of its loop to read one message


class ServerSource(NamedTuple):
    name: str
    description: str
    channels: int


def server_sources() -> list[ServerSource]:
    """None at all where no server runs, as on most stations."""
    if (server := _connect()) is None:
        return []
    with closing(server), suppress(*_errors()):
        return [
            ServerSource(each.name, each.description, each.channel_count) for each in server.source_list()
        ]
    return []


class Route:
    """The way from a source of the server to the stream that this process has open."""

    def __init__(self) -> None:
        self._server = _connect()
        self._stream: int | None = None
        self._source: str | None = None
        self._is_stale = True
        if self._server is not None:
            with suppress(*_errors()):
                self._server.event_callback_set(self._note_change)
                self._server.event_mask_set("source_output")
                self._stream = self._own_stream()

    def source(self) -> str | None:
        """The source's name now, or None if the sound does not come through a server."""
        if self._stream is None:
            return None
        try:
            # Waiting to be told costs less than asking, and does not wait on a server that has hung.
            self._server.event_listen(timeout=_LISTEN_S)
            if self._is_stale:
                self._is_stale = False
                stream = self._server.source_output_info(self._stream)
                self._source = self._server.source_info(stream.source).name
        except _errors():
            self._source = None
        return self._source

    def move_to(self, source: str) -> None:
        """`source()` tells whether it worked."""
        if self._stream is not None:
            with suppress(*_errors()):
                self._server.source_output_move(self._stream, self._server.get_source_by_name(source).index)

    def close(self) -> None:
        if self._server is not None:
            self._server.close()

    def _own_stream(self) -> int | None:
        clients = {
            each.index
            for each in self._server.client_list()
            if each.proplist.get("application.process.id") == str(os.getpid())
        }
        return max(
            (each.index for each in self._server.source_output_list() if each.client in clients), default=None
        )

    def _note_change(self, _event: object) -> None:
        self._is_stale = True


@cache
def _pulsectl() -> Any:
    try:
        import pulsectl
    except OSError:  # without libpulse
        return None
    return pulsectl


def _errors() -> tuple[type[Exception], ...]:
    return _pulsectl().PulseError, _pulsectl().PulseDisconnected


def _connect() -> Any:
    if _pulsectl() is None:
        return None
    server = _pulsectl().Pulse("icemon", connect=False)
    try:
        server.connect(autospawn=False, timeout=_CONNECT_S)
    except _errors():
        server.close()
        return None
    return server
