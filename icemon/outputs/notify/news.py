"""What there is to tell, and which news is worse than which."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from icemon.outputs.snapshot import Snapshot
from icemon.records import Level, State

_BEST_FIRST = (Level.ADEQUATE, Level.MARGINAL, Level.UNKNOWN, Level.UNSAFE)


class Standing(NamedTuple):
    """The part of a state whose change is worth a notification."""

    level: Level
    is_listening: bool

    @property
    def severity(self) -> int:
        """One scale for all, so that no fault can go round in a circle of turns for the worse."""
        return 2 * _BEST_FIRST.index(self.level) + (not self.is_listening)

    def is_worse_than(self, other: "Standing") -> bool:
        return self.severity > other.severity


NEW_STATION = Standing(Level.UNKNOWN, is_listening=True)


@dataclass(frozen=True, kw_only=True, slots=True)
class News:
    state: State
    is_listening: bool
    unix_s: float  # when it was last seen to hold

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        return cls(state=snapshot.state, is_listening=snapshot.is_listening, unix_s=snapshot.now.unix_s)

    @property
    def standing(self) -> Standing:
        return Standing(self.state.level, self.is_listening)
