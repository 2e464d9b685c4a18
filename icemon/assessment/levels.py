"""From an estimate to a level: quick to fall, slow to rise."""

from icemon.assessment.tracker import Estimate
from icemon.records import Level

RISE_MARGIN = 1.04
RISE_CRACKS = 15
RISE_SPAN_S = 1800.0

_RANK = {Level.UNSAFE: 0, Level.MARGINAL: 1, Level.ADEQUATE: 2}


def level_of(estimate: Estimate, required_m: float) -> Level:
    """The level that this estimate earns by itself, whatever came before."""
    if estimate.thickness.best_m < required_m:
        return Level.UNSAFE
    if estimate.is_beyond_growth:
        return Level.UNSAFE if estimate.growth_limit_m < required_m else Level.MARGINAL
    lows_m = [estimate.thickness.low_m, estimate.confirmed_low_m or 0.0, estimate.growth_limit_m]
    if estimate.warning_low_m is not None:
        lows_m.append(estimate.warning_low_m)
    return Level.ADEQUATE if min(lows_m) >= required_m else Level.MARGINAL


class LevelHold:
    """Follows a fall at once. After bad news, a rise needs room to spare over a run of new cracks."""

    def __init__(self) -> None:
        self.level = Level.UNKNOWN
        self._had_bad_news = False
        self._rise: _Rise | None = None

    def update(self, estimate: Estimate | None, required_m: float, *, forbidden: bool = False) -> None:
        if estimate is None:
            self.level, self._had_bad_news, self._rise = Level.UNKNOWN, False, None
            return
        earned = Level.UNSAFE if forbidden else level_of(estimate, required_m)
        falls = self.level is not Level.UNKNOWN and _RANK[earned] < _RANK[self.level]
        if falls or earned is self.level or not self._had_bad_news:
            self._had_bad_news |= falls or earned is Level.UNSAFE or estimate.is_beyond_growth
            self.level, self._rise = earned, None
        else:
            self._try_to_rise(level_of(estimate, required_m * RISE_MARGIN), estimate.cracks[-1].time_s)

    def fall_to(self, level: Level) -> None:
        if self.level is not Level.UNKNOWN and _RANK[level] < _RANK[self.level]:
            self.level, self._had_bad_news, self._rise = level, True, None

    def _try_to_rise(self, level: Level, newest_crack_s: float) -> None:
        if _RANK[level] <= _RANK[self.level]:
            self._rise = None
        elif self._rise is None:
            self._rise = _Rise(level, newest_crack_s)
        elif self._rise.is_sustained_by(level, newest_crack_s):
            self.level, self._rise = self._rise.level, None


class _Rise:
    """An unbroken run of cracks that all earned at least `level`."""

    def __init__(self, level: Level, start_s: float) -> None:
        self.level = level
        self._start_s = self._newest_s = start_s
        self._cracks = 0

    def is_sustained_by(self, level: Level, newest_crack_s: float) -> bool:
        self.level = min(self.level, level, key=_RANK.__getitem__)
        if newest_crack_s > self._newest_s:
            self._cracks, self._newest_s = self._cracks + 1, newest_crack_s
        return self._cracks >= RISE_CRACKS and self._newest_s - self._start_s >= RISE_SPAN_S
