"""What do the readings and holes vouch for, and since when?

Each lower bound here is held down by all the bad news that stands. That news is grown only up to the time of
the evidence which the bound rests on, so frost alone never raises a bound.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from icemon.assessment.evidence import SUSTAINED_CHORUSES, Grade, agree
from icemon.assessment.ice_model import IceModel, surely_grown_m
from icemon.assessment.memory import HeardMemory, HoleMemory, Remembered, Round, round_of
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Thickness
from icemon.assessment.thaw import AirHistory, Totals
from icemon.physics.growth import DAY_S
from icemon.records import Basis, Hole

HOLE_MARGIN = 0.15  # the ice between holes may be so much thinner than the thinnest of them
PLACES_BESIDE_A_CHORUS = 2


class LatestThickness(NamedTuple):
    """The thinnest of the latest evidence."""

    basis: Basis
    thickness: Thickness
    effective_low_m: float
    melted_m: float  # by the model, since
    time_s: float
    patch: Remembered | None  # if it was heard
    is_beyond_growth: bool = False


class Witness(NamedTuple):
    """Evidence that is enough for good news, unless a break has come since."""

    basis: Basis
    since_s: float
    effective_low_m: float


class ThinIce(NamedTuple):
    """The thinnest bad news of one kind. Thicknesses are infinite where there is none."""

    grown_m: float = math.inf  # as the frost has surely grown it
    measured_m: float = math.inf
    has_white_ice: bool = False  # which counts half in both figures


_NO_THIN_ICE = ThinIce()


class Support:
    """What the evidence from after `fresh_after_s` supports. It holds until a memory or the model moves."""

    def __init__(
        self,
        fresh_after_s: float,
        policy: Policy,
        heard: HeardMemory,
        holes: HoleMemory,
        model: IceModel,
        history: AirHistory,
    ) -> None:
        self._fresh_after_s = fresh_after_s
        self._first_to_lapse_s = math.inf
        self._white_weakness = policy.white_weakness
        self._heard = heard
        self._holes = holes
        self._model = model
        self._history = history
        self._patches = [_as_one_ice(x, heard.patches) if x.reading.is_chorus else x for x in heard.patches]
        self._measured = [each for each in self._patches if each.reading.grade > Grade.HINT]
        self.estimate = self._estimate()
        self.witnesses = list(self._witnesses())

    def holds_for(self, fresh_after_s: float) -> bool:
        """Return whether the same evidence is fresh by that limit."""
        return self._fresh_after_s <= fresh_after_s < self._first_to_lapse_s

    def thinnest(self, time_s: float) -> tuple[ThinIce, ThinIce]:
        """Return the thinnest hole that stands, and the thinnest ice heard."""
        now, drilled, heard = self._history.totals(time_s), _NO_THIN_ICE, _NO_THIN_ICE
        for hole, then in self._holes.standing:
            weak_m = self._weak_m(hole)
            grown_m = surely_grown_m(hole.thickness_m, then, now) - weak_m
            drilled = min(drilled, ThinIce(grown_m, hole.thickness_m - weak_m, weak_m > 0))
        for patch in self._measured:
            grown_m = patch.grown_m(patch.held.best_m, time_s, now)
            heard = min(heard, ThinIce(grown_m, min(patch.held.best_m, patch.reading.thickness.best_m)))
        return drilled, heard

    def _is_fresh(self, since_s: float) -> bool:
        if since_s <= self._fresh_after_s:
            return False
        self._first_to_lapse_s = min(self._first_to_lapse_s, since_s)
        return True

    def _estimate(self) -> LatestThickness | None:
        """Return the thinnest fresh evidence from within a day of the newest. A chorus displaces nothing."""
        times_s = [each.reading.time_s for each in self._measured if not each.reading.is_chorus]
        times_s += [each.time_s for each in self._holes.latest_day[-1:]]
        after_s = max(times_s, default=-math.inf) - DAY_S
        patches = [
            x for x in self._measured if x.reading.time_s > after_s and self._is_fresh(x.reading.since_s)
        ]
        holes = [x for x in self._holes.latest_day if x.time_s > after_s and self._is_fresh(x.time_s)]
        patch = min(patches, key=lambda each: each.reading.thickness, default=None)
        hole = min(holes, key=lambda each: each.thickness_m, default=None)
        if hole and (patch is None or hole.thickness_m < patch.reading.thickness.best_m):
            return self._drilled(hole.thickness_m, holes)
        if patch is None:
            return None
        best_m, low_m, high_m = patch.reading.thickness
        low_m = min(low_m, self._hole_limit_m(patch.totals))
        time_s = patch.reading.time_s
        effective_m = self._effective_m(low_m, low_m, time_s, time_s)
        melted_m = self._model.weakening_since(time_s).melted_m
        thickness, is_beyond_growth = Thickness(best_m, low_m, high_m), self._heard.is_beyond_growth(patch)
        return LatestThickness(Basis.HEARD, thickness, effective_m, melted_m, time_s, patch, is_beyond_growth)

    def _witnesses(self) -> Iterator[Witness]:
        """Yield those that are fresh of: sustained cracks, a round, and a chorus with holes that agree."""
        confirmed, drilled = self._heard.confirmed, self._holes.last_round
        if confirmed and self._is_fresh(since_s := confirmed.reading.confirmed_since_s):
            low_m, until_s = confirmed.held.low_m, confirmed.reading.time_s
            yield Witness(Basis.HEARD, since_s, self._effective_m(low_m, low_m, since_s, until_s))
        if drilled and self._is_fresh(drilled.since_s):
            yield self._drilled_witness(Basis.DRILLED, drilled, drilled.since_s)
        for sung in (each.reading for each in self._measured if each.reading.is_chorus):
            if sung.grade is Grade.PROVEN and (
                pair := round_of(self._holes.latest_day, PLACES_BESIDE_A_CHORUS)
            ):
                since_s = min(pair.since_s, sung.events[-SUSTAINED_CHORUSES:][0].time_s)
                do_agree = agree(min(each.thickness_m for each in pair.holes), sung.thickness.best_m)
                if do_agree and abs(sung.time_s - pair.time_s) < DAY_S and self._is_fresh(since_s):
                    yield self._drilled_witness(Basis.HEARD, pair, since_s)

    def _drilled(self, best_m: float, holes: list[Hole]) -> LatestThickness:
        time_s, heard = holes[-1].time_s, self._heard.last_proven
        low_m = (1 - HOLE_MARGIN) * best_m
        if heard and time_s - heard.reading.since_s < DAY_S and self._is_fresh(heard.reading.since_s):
            low_m = max(low_m, heard.held.low_m)  # the cracks have measured the ice between the holes
        low_m = min(low_m, best_m, self._hole_limit_m(self._history.totals(time_s)))
        clear_m = min(each.thickness_m - self._weak_m(each) for each in holes) * (best_m and low_m / best_m)
        thickness = Thickness(best_m, low_m, (1 + HOLE_MARGIN) * best_m)
        effective_m = self._effective_m(low_m, clear_m, time_s, time_s)
        melted_m = self._model.weakening_since(time_s).melted_m
        return LatestThickness(Basis.DRILLED, thickness, effective_m, melted_m, time_s, None)

    def _drilled_witness(self, basis: Basis, drilled: Round, since_s: float) -> Witness:
        low_m = (1 - HOLE_MARGIN) * min(each.thickness_m for each in drilled.holes)
        clear_m = (1 - HOLE_MARGIN) * min(each.thickness_m - self._weak_m(each) for each in drilled.holes)
        return Witness(basis, since_s, self._effective_m(low_m, clear_m, since_s, drilled.time_s))

    def _effective_m(self, low_m: float, clear_m: float, since_s: float, until_s: float) -> float:
        """Return the lower bound on clear ice plus half the white, from evidence between those times.

        `low_m` bounds all the ice, and `clear_m` counts half of the white ice that was measured.
        """
        then = self._history.totals(since_s)
        for patch in self._patches:
            low_m = min(low_m, patch.grown_m(patch.held.low_m, since_s, then))
        for hole, totals in self._holes.standing:
            clear_m = min(clear_m, surely_grown_m(hole.thickness_m, totals, then) - self._weak_m(hole))
        melted_m, white_share = self._model.weakening_since(until_s)
        return max(0.0, min(clear_m, low_m * (1 - self._white_weakness * white_share)) - melted_m)

    def _hole_limit_m(self, totals: Totals) -> float:
        grown_m = [surely_grown_m(hole.thickness_m, then, totals) for hole, then in self._holes.standing]
        return min(grown_m, default=math.inf)

    def _weak_m(self, hole: Hole) -> float:
        return self._white_weakness * min(hole.white_ice_m or 0.0, hole.thickness_m)


def _as_one_ice(chorus: Remembered, patches: list[Remembered]) -> Remembered:
    """Return a chorus with the lower bound of the cracks at its pitch, if any: they measure it better."""
    sung = chorus.reading
    for cracks in patches:
        heard = cracks.reading
        is_beside = not heard.is_chorus and heard.grade is Grade.PROVEN and sung.time_s - heard.time_s < DAY_S
        if is_beside and agree(sung.frequency_hz, heard.frequency_hz):
            share = min(1.0, sung.thickness.best_m / heard.thickness.best_m)
            return chorus._replace(
                reading=sung._replace(thickness=sung.thickness._replace(low_m=share * heard.thickness.low_m)),
                held=chorus.held._replace(low_m=share * cracks.held.low_m),
            )
    return chorus
