"""One try at a delivery, on a thread of its own, so that no destination waits for another."""

import threading
import time

from icemon.outputs.notify.destination import DeliveryError, Destination
from icemon.outputs.notify.wording import Notice

GIVE_UP_S = 120.0  # far beyond the time-outs of Apprise and of name look-ups


class Attempt:
    def __init__(self, destination: Destination, notice: Notice) -> None:
        self.problem: str | None = "the service does not answer"  # None once it has been delivered
        self._give_up_s = time.monotonic() + GIVE_UP_S
        self._thread = threading.Thread(
            target=self._send, args=(destination, notice), name="notify-attempt", daemon=True
        )
        self._thread.start()

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive() or time.monotonic() > self._give_up_s

    def wait(self) -> None:
        self._thread.join(max(0.0, self._give_up_s - time.monotonic()))

    def _send(self, destination: Destination, notice: Notice) -> None:
        try:
            destination.send(notice)
        except DeliveryError as error:
            self.problem = str(error)
        else:
            self.problem = None
