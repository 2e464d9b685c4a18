"""Tells systemd how the daemon is doing, by the datagrams of sd_notify(3)."""

import logging
import os
import socket

from icemon.text import printable

log = logging.getLogger(__name__)

MAX_STATUS_LENGTH = 300


class Systemd:
    """No call waits or raises, and each does nothing unless systemd has set NOTIFY_SOCKET."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address  # @ is an abstract socket
        self._status: str | None = None
        self._has_warned = False

    def ready(self) -> None:
        self._send("READY=1")

    def alive(self) -> None:
        """Feed the watchdog. Call this only on proof that the pipeline is working."""
        self._send("WATCHDOG=1")

    def status(self, text: str) -> None:
        """Set the line that `systemctl status` shows."""
        # A line break would let the text pass for a message of its own.
        if text != self._status and self._send(f"STATUS={printable(text)[:MAX_STATUS_LENGTH]}"):
            self._status = text

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def _send(self, message: str) -> bool:
        if not self._address:
            return False
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)
        except OSError as error:
            if not self._has_warned:
                log.warning("cannot reach systemd through NOTIFY_SOCKET: %s", error)
            self._has_warned = True
            return False
        return True
