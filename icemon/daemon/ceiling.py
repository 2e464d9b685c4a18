"""A restart forgets why a level was held down. This keeps the level from jumping up for that."""

import math
from collections.abc import Mapping

from icemon.assessment.assessor import Assessor
from icemon.records import Level, Record, State
from icemon.store.rows import levels_by_activity

_ABOVE = {Level.UNSAFE: (Level.MARGINAL, Level.ADEQUATE), Level.MARGINAL: (Level.ADEQUATE,)}


class Ceiling:
    """A level that passes its ceiling is put back, once. The assessor's slow rise does the rest."""

    def __init__(self) -> None:
        self._levels: dict[str, Level] = {}
        self._until_s = -math.inf

    def lower_to(self, levels: Mapping[str, Level], until_s: float) -> None:
        for activity, level in levels.items():
            if level in _ABOVE and self._levels.get(activity) is not Level.UNSAFE:
                self._levels[activity] = level
        self._until_s = max(self._until_s, until_s)

    def apply(self, assessor: Assessor, records: list[Record]) -> list[Record]:
        """The records that the assessor just gave, less any jump."""
        if not records or not self._levels:
            return records
        if assessor.state.time_s > self._until_s:
            self._levels.clear()
        records = [each for each in records if not (isinstance(each, State) and self._passed_by(each))]
        if passed := self._passed_by(assessor.state):
            assessor.put_back({activity: self._levels.pop(activity) for activity in passed})
            records.append(assessor.state)
        return records

    def _passed_by(self, state: State) -> list[str]:
        levels = levels_by_activity(state)
        return [name for name, ceiling in self._levels.items() if levels.get(name) in _ABOVE[ceiling]]
