"""How long to wait before trying again."""


class Backoff:
    """The pause doubles with each failure, up to a limit."""

    def __init__(self, first_s: float, last_s: float) -> None:
        self._first_s = self._next_s = first_s
        self._last_s = last_s

    def pause_s(self, *, worked_for_s: float = 0.0) -> float:
        """Only a try that lasted starts afresh, or something that fails soon after each start would race."""
        if worked_for_s > self._last_s:
            self.reset()
        pause_s, self._next_s = self._next_s, min(2 * self._next_s, self._last_s)
        return pause_s

    def reset(self) -> None:
        self._next_s = self._first_s
