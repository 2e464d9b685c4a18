"""Asks PulseAudio, or PipeWire in its place, which microphone lies behind a stream.

When a source vanishes, the server moves its streams to another, and PortAudio is not told.
"""

import os
from contextlib import closing, suppress
from functools import cache
from typing import Any, NamedTuple

_LISTEN_S = 0.005  # libpulse takes several turns of its loop to read one message


class ServerSource(NamedTuple):
    name: str
    description: str
    channels: int


def server_sources() -> list[ServerSource]:
    """Return the server's sources, or none where no server runs, as on most stations."""
    with closing(SourceWatch()) as watch:
        return watch.sources()


class _Subscription:
    """A connection that is told of changes. Asking costs more, and each question leaks inside pulsectl."""

    def __init__(self, subject: str) -> None:
        self.server = _connect()
        self._is_stale = True
        if self.server is not None:
            with suppress(*_errors()):  # the server has gone, which the next call will find
                self.server.event_callback_set(self._note_change)
                self.server.event_mask_set(subject)

    def has_news(self) -> bool:
        """Return True at first, and after each change. It does not wait on a server that has hung."""
        self.server.event_listen(timeout=_LISTEN_S)
        was_stale, self._is_stale = self._is_stale, False
        return was_stale

    def close(self) -> None:
        if self.server is not None:
            self.server.close()

    def _note_change(self, _event: object) -> None:
        self._is_stale = True


class SourceWatch:
    """Lists the server's sources cheaply and repeatedly, while servers come and go."""

    def __init__(self) -> None:
        self._news: _Subscription | None = None
        self._sources: list[ServerSource] = []

    def sources(self) -> list[ServerSource]:
        self._news = self._news or _Subscription("source")
        if self._news.server is not None:
            with suppress(*_errors()):
                if self._news.has_news():
                    listed = self._news.server.source_list()
                    self._sources = [ServerSource(x.name, x.description, x.channel_count) for x in listed]
                return self._sources
        self.close()
        return []

    def close(self) -> None:
        if self._news is not None:
            self._news.close()
            self._news = None


class Route:
    """The way from a source of the server to the stream that this process has open."""

    def __init__(self) -> None:
        self._news = _Subscription("source_output")
        self._server = self._news.server
        self._stream: int | None = None
        self._source: str | None = None
        if self._server is not None:
            with suppress(*_errors()):
                self._stream = self._own_stream()

    def source(self) -> str | None:
        """Return the source's name now, or None if the sound does not come through a server."""
        if self._stream is None:
            return None
        try:
            if self._news.has_news():
                stream = self._server.source_output_info(self._stream)
                self._source = self._server.source_info(stream.source).name
        except _errors():
            self._source = None
        return self._source

    def move_to(self, source: str) -> None:
        """Ask the server to move the stream. `source()` tells whether it worked."""
        if self._stream is not None:
            with suppress(*_errors()):
                self._server.source_output_move(self._stream, self._server.get_source_by_name(source).index)

    def close(self) -> None:
        self._news.close()

    def _own_stream(self) -> int | None:
        clients = {
            each.index
            for each in self._server.client_list()
            if each.proplist.get("application.process.id") == str(os.getpid())
        }
        return max(
            (each.index for each in self._server.source_output_list() if each.client in clients), default=None
        )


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
        server.connect(autospawn=False)  # given a time-out, pulsectl always waits for all of it
    except _errors():
        server.close()
        return None
    return server
