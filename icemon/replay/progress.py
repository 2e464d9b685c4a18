"""A progress bar on standard error, for work that takes more than a moment."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_S = 1.0
_REDRAW_S = 0.1


class ProgressBar:
    def __init__(self) -> None:
        self._wanted = sys.stderr.isatty()
        self._due_s = time.monotonic() + _PATIENCE_S
        self._bar: Progress | None = None

    def show(self, share_done: float) -> None:
        if not self._wanted or time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + _REDRAW_S
        self._bar = self._bar or _new_bar(share_done)
        self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share_done, refresh=True)

    def hide(self) -> None:
        """Clear the line for other text. The next `show` brings the bar back."""
        if self._bar and self._bar.live.is_started:
            self._bar.stop()


def _new_bar(share_done: float) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    # No thread redraws it, since workers are forked; and standard output must stay where it goes.
    bar = Progress(
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task("Listening", total=1)
    bar.update(task, completed=share_done)
    return bar
