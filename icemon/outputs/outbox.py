"""Where events and alerts wait until the broker has acknowledged them."""

from collections import deque
from typing import NamedTuple, Protocol


class Letter(NamedTuple):
    type: str  # the last level of the topic
    payload: str


class Outbox(Protocol):
    """One thread changes it. Any thread may ask for its length and `dropped`."""

    @property
    def dropped(self) -> int: ...

    def __len__(self) -> int: ...

    def add(self, letter: Letter) -> None: ...

    def oldest(self) -> Letter | None: ...

    def remove_oldest(self) -> None: ...


class MemoryOutbox:
    """When it is full, the oldest event gives way. An alert does so only if no event is left."""

    def __init__(self, capacity: int = 10_000) -> None:
        self._letters: deque[Letter] = deque()
        self._capacity = capacity
        self.dropped = 0

    def __len__(self) -> int:
        return len(self._letters)

    def add(self, letter: Letter) -> None:
        self._letters.append(letter)
        if len(self._letters) > self._capacity:
            del self._letters[next((at for at, each in enumerate(self._letters) if each.type == "event"), 0)]
            self.dropped += 1

    def oldest(self) -> Letter | None:
        return self._letters[0] if self._letters else None

    def remove_oldest(self) -> None:
        self._letters.popleft()
