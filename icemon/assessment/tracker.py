"""Sorts accepted events into populations of real ice and strays, and lets the thinnest decide."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from icemon.assessment.chance import MIN_CRACKS, proof_of_ice
from icemon.assessment.cracks import AGREEMENT, Crack, middle_pitch, near
from icemon.assessment.interval import combine
from icemon.assessment.population import Population
from icemon.assessment.site import Site, Thickness
from icemon.assessment.variety import is_one_note, is_varied
from icemon.physics.growth import freezing_degree_days, grown_thickness_m

MAX_STRAYS = 300  # over a day of false events at their worst
WARNING_CRACKS = 3
FALL_AMONG_LAST = 7  # five thin cracks among this many are believed at any pace
HARD_FROST_C = -20.0


@dataclass(frozen=True, kw_only=True)
class Estimate:
    thickness: Thickness
    cracks: list[Crack]
    confirmed_low_m: float | None  # the lower bound of the last sustained, varied run of cracks
    confirmed_m: float | None  # the reading of the thinnest ice that has had such a run
    warning_low_m: float | None  # the lower bound of thinner cracks that are too few for a thickness
    thicker_ice_heard: bool
    is_proven: bool  # False for a few thin cracks that are believed before chance is ruled out
    growth_limit_m: float = math.inf  # the most that the frost can have made of earlier readings
    is_beyond_growth: bool = False  # the reading is far above that


class Tracker:
    """Its memory and its work for each crack are bounded, however many cracks come."""

    def __init__(self, max_age_s: float) -> None:
        self._max_age_s = max_age_s
        self._populations: list[Population] = []
        self._strays: list[Crack] = []
        self._latest: deque[Crack] = deque(maxlen=FALL_AMONG_LAST)
        # Thinner cracks are believed before they are proven, until the known ice is heard again.
        self._suspects: list[Crack] = []
        self._cracks_against_suspects = 0

    def add(self, crack: Crack, site: Site) -> None:
        """Take the next crack. One from before the last is ignored."""
        if self._latest and crack.time_s < self._latest[-1].time_s:
            return
        self.expire(crack.time_s)
        self._latest.append(crack)
        if population := self._population_at(crack.pitch):
            population.add(crack, [stray.time_s for stray in self._strays])
            self._weigh_against_suspects()
        else:
            self._strays.append(crack)
            del self._strays[:-MAX_STRAYS]
            if not self._found_population(crack):
                self._suspect(crack)
        self._drop_outgrown(site)

    def expire(self, time_s: float) -> None:
        """Forget whatever is too old at `time_s`."""
        # The millisecond keeps rounding from sparing the evidence whose expiry this is.
        too_old_s = time_s - self._max_age_s + 0.001
        self._populations = [each for each in self._populations if each.proven_from_s > too_old_s]
        for population in self._populations:
            population.forget_until(too_old_s)
        self._strays = [stray for stray in self._strays if stray.time_s > too_old_s]
        if not self._populations or (self._suspects and self._suspects[0].time_s <= too_old_s):
            self._suspects = []

    def next_expiry_s(self) -> float:
        """When `expire` will next change the estimate."""
        evidence: list[Sequence[Crack]] = [self._suspects]
        for population in self._populations:
            evidence += [population.current(), population.confirmed_by]
        times_s = [cracks[0].time_s for cracks in evidence if cracks]
        times_s += [population.proven_from_s for population in self._populations]
        return min(times_s, default=math.inf) + self._max_age_s

    def estimate(self, site: Site) -> Estimate | None:
        if not self._populations:
            return None
        candidates = [population.current() for population in self._populations]
        if len(self._suspects) >= MIN_CRACKS:
            candidates.append(self._suspects)
        readings = [combine(each, site) for each in candidates]
        thinnest = min(readings)
        cracks = candidates[readings.index(thinnest)]
        confirmed = [
            (each, reading)
            for each, reading in zip(self._populations, readings, strict=False)
            if each.confirmed_by
        ]
        # Thicker ice may do the confirming: it shows that a lake is heard, and the thinnest still decides.
        confirmed_lows_m = [each.confirmed_low_m(site) for each, _ in confirmed]
        return Estimate(
            # Thicker ice whose cracks scatter more can have the lower bound that is lowest.
            thickness=thinnest._replace(low_m=min(reading.low_m for reading in readings)),
            cracks=cracks,
            confirmed_low_m=max(confirmed_lows_m, default=None),
            warning_low_m=combine(self._suspects, site).low_m if self._suspects else None,
            confirmed_m=min((reading.best_m for _, reading in confirmed), default=None),
            thicker_ice_heard=len(candidates) > 1,
            is_proven=cracks is not self._suspects,
        )

    def _population_at(self, pitch: float) -> Population | None:
        nearest = min(self._populations, key=lambda each: abs(each.pitch - pitch), default=None)
        return nearest if nearest and abs(nearest.pitch - pitch) <= AGREEMENT else None

    def _found_population(self, crack: Crack) -> bool:
        pitch = self._nearest_peak(crack.pitch)
        if self._population_at(pitch):  # only the tail of known ice
            return False
        members = near(self._strays, pitch)
        others = [stray for stray in self._strays if stray not in members]
        proof = proof_of_ice(members, [stray.time_s for stray in others])
        if proof:
            self._populations.append(Population(members, proof))
            self._strays = others
            self._suspects = [suspect for suspect in self._suspects if suspect not in members]
        return bool(proof)

    def _nearest_peak(self, pitch: float) -> float:
        """Slide from `pitch` to where the latest cracks around it are densest."""
        heard = self._strays + [crack for population in self._populations for crack in population.cracks]
        heard.sort(key=attrgetter("time_s"))
        for _ in range(3):
            pitch = middle_pitch(near(heard, pitch)[-(2 * MIN_CRACKS - 1) :])
        return pitch

    def _suspect(self, crack: Crack) -> None:
        if not self._populations:
            return
        known_pitch = max(population.pitch for population in self._populations)
        if crack.pitch < known_pitch:
            return
        thinner = [each for each in self._latest if each in self._strays and each.pitch > known_pitch]
        if len(thinner) < WARNING_CRACKS:
            return
        suspects = _fall(thinner)
        if not suspects and len(self._suspects) < MIN_CRACKS:
            suspects = _warning(list(self._latest), thinner)
        if suspects:
            self._suspects, self._cracks_against_suspects = suspects, 0

    def _weigh_against_suspects(self) -> None:
        self._cracks_against_suspects += 1
        if self._cracks_against_suspects >= MIN_CRACKS:
            self._suspects = []

    def _drop_outgrown(self, site: Site) -> None:
        """Thin ice gives way to thicker only after a silence in which it could have grown that much."""
        if len(self._populations) < 2:
            return
        thin, thicker = sorted(self._populations, key=attrgetter("pitch"), reverse=True)[:2]
        thin_m, thicker_m = (combine(each.current(), site).best_m for each in (thin, thicker))
        silence_s = thicker.proven_from_s - thin.last_heard_s
        if silence_s > 0 and thicker_m <= grown_thickness_m(
            thin_m, freezing_degree_days(HARD_FROST_C, silence_s)
        ):
            self._populations.remove(thin)


def _fall(thinner: list[Crack]) -> list[Crack]:
    """Enough thin cracks to give the thickness. Varied ones may agree loosely: rotting ice is uneven."""
    pitch = middle_pitch(thinner)
    loose, close = near(thinner, pitch, 2 * AGREEMENT), near(thinner, pitch)
    if len(loose) >= MIN_CRACKS and is_varied(loose):
        return loose
    return close if len(close) >= MIN_CRACKS and not is_one_note(close) else []


def _warning(latest: list[Crack], thinner: list[Crack]) -> list[Crack]:
    """A few thin cracks in a row, which are enough to withdraw good news."""
    run = latest[-WARNING_CRACKS:]
    agreeing = [crack for crack in near(run, middle_pitch(run)) if crack in thinner]
    if len(agreeing) == WARNING_CRACKS and is_varied(run):
        return run
    if len(thinner) == FALL_AMONG_LAST and is_varied(thinner):
        # So long a run need not agree. Its thickest speak for it, since false events are often very thin.
        thickest = sorted(thinner, key=attrgetter("pitch"))[:WARNING_CRACKS]
        return [crack for crack in thinner if crack in thickest]
    return []
