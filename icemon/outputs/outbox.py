"""Where events and alerts wait until the broker has acknowledged them."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

CAPACITY = 10_000


class Letter(NamedTuple):
    type: str  # the last level of the topic
    payload: str
    id: str


class Outbox:
    """When it is full, the oldest event gives way. An alert does so only if no event is left.

    It lives in memory, so delivery never waits for a disk. The store keeps a copy of each letter until
    `on_gone` is called with it. One thread changes the outbox; any may ask for its length and `dropped`.
    """

    def __init__(
        self,
        waiting: Iterable[Letter] = (),
        on_gone: Callable[[Letter], None] = lambda letter: None,
        capacity: int = CAPACITY,
    ) -> None:
        self._letters: deque[Letter] = deque()
        self._on_gone = on_gone
        self._capacity = capacity
        self.dropped = 0
        for letter in waiting:
            self.add(letter)

    def __len__(self) -> int:
        return len(self._letters)

    def add(self, letter: Letter) -> None:
        self._letters.append(letter)
        if len(self._letters) > self._capacity:
            at = next((at for at, each in enumerate(self._letters) if each.type == "event"), 0)
            self._on_gone(self._letters[at])
            del self._letters[at]
            self.dropped += 1

    def oldest(self) -> Letter | None:
        return self._letters[0] if self._letters else None

    def remove_oldest(self) -> None:
        self._on_gone(self._letters.popleft())
