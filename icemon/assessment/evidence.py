"""Sorts accepted events into readings of real ice and strays. No setting changes what it remembers."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum
from operator import attrgetter
from statistics import median
from typing import Self

from icemon.assessment import chance
from icemon.assessment.chance import AGREEMENT
from icemon.assessment.site import Thickness, combine
from icemon.assessment.thaw import HOUR_S, Totals
from icemon.physics.growth import DAY_S
from icemon.records import Event

HEARD_HZ = (45.0, 2000.0)  # false events are taken to spread evenly over these octaves
LEAST_FALSE_PER_HOUR = 3.0  # a site that has been quiet so far may not stay so
SHARE_AT_ONE_PITCH = 0.15  # twice what an even spread gives

HINT_CRACKS = 3
FALL_CRACKS = 5
FLURRY_CRACKS = 6
NOISY_FLURRY_CRACKS = 2 * chance.BURST_CRACKS + 1  # where false events are common, two bursts can meet
CURRENT_CRACKS = 24
CURRENT_S = 3 * HOUR_S
MOST_AT_ONE_PITCH = 120
DISPROOF_S = 3 * HOUR_S
MEMORY_S = 7 * DAY_S
RISE_MARGIN = 1.04
SUSTAINED_CHORUSES = 12  # two minutes of song, within the last SUSTAINED_WITHIN_S
SUSTAINED_WITHIN_S = HOUR_S / 2

_TIME_S = attrgetter("time_s")
_OCTAVES = math.log2(HEARD_HZ[1] / HEARD_HZ[0])


class Grade(IntEnum):
    """Bad news needs less proof than a thickness out of nothing."""

    HINT = 1  # thin cracks that are too few or too uneven for a thickness
    FALL = 2  # a few agreeing cracks, thinner than the known ice
    PROVEN = 3


@dataclass(frozen=True, kw_only=True, slots=True)
class Reading:
    """The latest word on one thickness of ice."""

    grade: Grade
    cracks: Sequence[Event]
    frequency_hz: float
    thickness: Thickness
    held: Thickness  # follows a fall at once, and trails a rise by RISE_MARGIN, so that no level flaps
    first_s: float  # when this ice was first heard
    proven_from_s: float
    time_s: float
    air: Totals

    @property
    def events(self) -> Sequence[Event]:
        return self.cracks


class Evidence:
    """Its memory and its work for each crack are bounded, however many cracks come."""

    def __init__(self) -> None:
        self.confirmed: Reading | None = None  # the last on sustained evidence, proven from the run's start
        self.latest: Reading | None = None  # the last that was proven, however old
        self._readings: list[Reading] = []
        self._cracks: list[Event] = []  # of the last day
        self._choruses: list[Event] = []
        self._sung: list[Reading] = []  # from choruses, kept apart so that they replace no crack's reading

    def __deepcopy__(self, _memo: object) -> Self:
        """Cracks and readings never change, so a copy shares them."""
        twin = copy(self)
        twin._readings, twin._cracks = [*self._readings], [*self._cracks]
        twin._sung = [*self._sung]
        return twin

    def readings(self, time_s: float) -> list[Reading]:
        return [each for each in self._readings if time_s - each.time_s < MEMORY_S]

    def current(self, time_s: float, grade: Grade = Grade.FALL) -> list[Reading]:
        """Those of at least that grade that were heard within a day of the newest of them."""
        found = [each for each in self.readings(time_s) if each.grade >= grade]
        newest_s = max([each.time_s for each in found], default=0.0)
        return [each for each in found if newest_s - each.time_s < DAY_S]

    def sung(self, time_s: float) -> list[Reading]:
        """Return the readings from choruses.

        A chorus and cracks at one pitch are one ice, whose lower bound the cracks measure better.
        """
        sung = []
        for chorus in (each for each in self._sung if time_s - each.time_s < MEMORY_S):
            for cracks in self.current(time_s, Grade.PROVEN):
                if chorus.time_s - cracks.time_s < DAY_S and _near(chorus.cracks[-1:], cracks.frequency_hz):
                    share = min(1.0, chorus.thickness.best_m / cracks.thickness.best_m)
                    chorus = replace(
                        chorus,
                        thickness=chorus.thickness._replace(low_m=share * cracks.thickness.low_m),
                        held=chorus.held._replace(low_m=share * cracks.held.low_m),
                    )
            sung.append(chorus)
        return sung

    def add_chorus(self, chorus: Event, air: Totals) -> None:
        """Take an accepted chorus. The detector has weighed it against chance, so one gives a thickness."""
        now_s = chorus.time_s
        self._choruses = [*_since(self._choruses, now_s - SUSTAINED_WITHIN_S)[-MOST_AT_ONE_PITCH:], chorus]
        agreeing = _near(self._choruses, chorus.frequency_hz)
        thickness = held = combine(agreeing[-CURRENT_CRACKS:])
        grade = Grade.PROVEN if len(agreeing) >= SUSTAINED_CHORUSES else Grade.FALL
        first_s, others = agreeing[0].time_s, []
        for old in (each for each in self._sung if now_s - each.time_s < MEMORY_S):
            least_m, most_m = old.thickness.best_m, air.possibly_grown_m(old.thickness.best_m, old.air)
            if old.grade <= grade and least_m / AGREEMENT <= thickness.best_m <= most_m * AGREEMENT:
                first_s = min(first_s, old.first_s)
                held = held._replace(best_m=_trailing(thickness.best_m, held.best_m, old.held.best_m))
            else:
                others.append(old)
        reading = Reading(
            grade=grade,
            cracks=agreeing[-CURRENT_CRACKS:],
            frequency_hz=_middle_hz(agreeing[-CURRENT_CRACKS:]),
            thickness=thickness,
            held=held,
            first_s=first_s,
            proven_from_s=now_s,
            time_s=now_s,
            air=air,
        )
        self._sung = [*others, reading]

    def provisional_m(self, time_s: float) -> float | None:
        """Return what the largest group of agreeing cracks of the last hours read, if they are ice."""
        latest = _since(self._cracks[-2 * CURRENT_CRACKS :], time_s - CURRENT_S)
        groups = [_near(latest, each.frequency_hz) for each in latest]
        false_per_s = SHARE_AT_ONE_PITCH * LEAST_FALSE_PER_HOUR / HOUR_S
        likely = [each for each in groups if chance.suggest_ice(each, false_per_s, fewest=HINT_CRACKS)]
        return combine(max(likely, key=len)).best_m if likely else None

    def add(self, crack: Event, air: Totals) -> None:
        """Take the next crack, and the air's totals at its time."""
        if self._cracks and crack.time_s < self._cracks[-1].time_s:
            return
        self._cracks = [*_since(self._cracks, crack.time_s - DAY_S), crack]
        self._readings = self.readings(crack.time_s)
        same_pitch = _near(self._cracks, crack.frequency_hz)
        if len(same_pitch) > MOST_AT_ONE_PITCH:  # so a swarm crowds out none but its own
            self._cracks = [each for each in self._cracks if each is not same_pitch[0]]
        known_hz = self._known_hz(crack.time_s)
        peak_hz = self._nearest_peak_hz(same_pitch)
        if _near([crack], peak_hz):
            self._read(_near(self._cracks, peak_hz), peak_hz, air, is_thinner=peak_hz > known_hz * AGREEMENT)
        if crack.frequency_hz > known_hz * AGREEMENT or known_hz == math.inf:
            self._look_for_uneven_ice(air)

    def lose_time(self) -> None:
        self._cracks.clear()
        self._choruses.clear()

    def read_again(self, reread: Callable[[Event], Event]) -> None:
        """Follow a calibration, which changes every thickness and grows no ice."""

        def again(old: Reading) -> Reading:
            cracks = [reread(each) for each in old.cracks]
            new = combine(cracks)
            held = (kept * now / was for kept, now, was in zip(old.held, new, old.thickness, strict=True))
            return replace(old, cracks=cracks, thickness=new, held=Thickness(*held))

        self._cracks = [reread(each) for each in self._cracks]
        self._readings = [again(each) for each in self._readings]
        self._choruses = [reread(each) for each in self._choruses]
        self._sung = [again(each) for each in self._sung]
        self.confirmed, self.latest = (each and again(each) for each in (self.confirmed, self.latest))

    def false_per_hour(self, time_s: float) -> float:
        """How often this site gives events that agree with no ice."""
        return self._per_hour(_since(self._strays(), time_s - DAY_S), time_s)

    def most_that_agree(self, time_s: float) -> int:
        latest = _since(self._cracks[-2 * chance.CONFIRMING_CRACKS :], time_s - CURRENT_S)
        return max((len(_near(latest, each.frequency_hz)) for each in latest), default=0)

    def _known_hz(self, time_s: float) -> float:
        """The tone of the thinnest proven ice."""
        return max([each.frequency_hz for each in self.current(time_s, Grade.PROVEN)], default=math.inf)

    def _nearest_peak_hz(self, around: list[Event]) -> float:
        """Slide to where the latest cracks are densest, so that the tail of known ice founds no other."""
        for _ in range(2):
            around = _near(self._cracks, _middle_hz(around[-(2 * FALL_CRACKS - 1) :])) or around
        return _middle_hz(around[-(2 * FALL_CRACKS - 1) :])

    def _read(self, agreeing: list[Event], peak_hz: float, air: Totals, *, is_thinner: bool) -> None:
        if len(agreeing) < FALL_CRACKS:
            return
        now_s, strays = agreeing[-1].time_s, self._strays(peak_hz)
        per_hour = max(
            LEAST_FALSE_PER_HOUR, self._per_hour(strays, now_s), len(_since(strays, now_s - HOUR_S))
        )
        at_this_pitch_per_s = SHARE_AT_ONE_PITCH * per_hour / HOUR_S
        is_noisy = per_hour > 2 * LEAST_FALSE_PER_HOUR
        fewest = NOISY_FLURRY_CRACKS if is_noisy else FLURRY_CRACKS
        if proof := chance.proof(agreeing, at_this_pitch_per_s, fewest=fewest):
            around = _since(agreeing[-CURRENT_CRACKS:], 2 * proof[0].time_s - now_s - chance.FLURRY_S)
            others = SHARE_AT_ONE_PITCH * len(_since(strays, around[0].time_s))
            if chance.come_from_many_places(around) and chance.beats_coincidence(around, others):
                self.latest = reading = self._note(Grade.PROVEN, agreeing, proof, air)
                self._confirm(reading, agreeing, (per_hour + LEAST_FALSE_PER_HOUR) / HOUR_S)
                return
        risk = chance.RISK_OF_A_NOISY_FALL if is_noisy else chance.RISK_OF_BAD_NEWS
        if is_thinner and (
            fall := chance.bad_news(
                agreeing, at_this_pitch_per_s, fewest=FALL_CRACKS, flurry=fewest, risk=risk
            )
        ):
            self._note(Grade.FALL, fall, fall, air)

    def _confirm(self, reading: Reading, agreeing: list[Event], false_per_s: float) -> None:
        choruses = _near(_since(self._choruses, reading.time_s - SUSTAINED_WITHIN_S), reading.frequency_hz)
        run = chance.confirmation(
            agreeing,
            false_per_s,
            is_swarm=len(agreeing) >= MOST_AT_ONE_PITCH,
            is_in_chorus=len(choruses) >= SUSTAINED_CHORUSES,
        )
        if not run:
            return
        self.confirmed = replace(reading, proven_from_s=run[0].time_s)
        # Unproven bad news is disproved by a later run of cracks that has hardly a thin one in it.
        thinner = [
            x
            for x in _since(self._cracks, run[0].time_s)
            if x.frequency_hz > reading.frequency_hz * AGREEMENT
        ]
        if len(thinner) < HINT_CRACKS:
            self._readings, self._sung = (
                [
                    each
                    for each in kept
                    if each.grade is Grade.PROVEN or reading.time_s - each.time_s < DISPROOF_S
                ]
                for kept in (self._readings, self._sung)
            )

    def _look_for_uneven_ice(self, air: Totals) -> None:
        """Thin evidence need not agree."""
        now_s = self._cracks[-1].time_s
        least_hz = self._known_hz(now_s) * AGREEMENT
        thin = [each for each in self._cracks if each.frequency_hz > least_hz][-CURRENT_CRACKS:]
        if len(thin) < HINT_CRACKS:
            return
        # Uneven ice must not pass for the site's false rate, so that comes from the quieter half of tones.
        strays, middle_hz = self._strays(), math.sqrt(HEARD_HZ[0] * HEARD_HZ[1])
        halves = (
            [each for each in strays if (each.frequency_hz > middle_hz) is high] for high in (False, True)
        )
        per_s = max(LEAST_FALSE_PER_HOUR, 2 * min(self._per_hour(each, now_s) for each in halves)) / HOUR_S
        thin_share = max(SHARE_AT_ONE_PITCH, math.log2(HEARD_HZ[1] / least_hz) / _OCTAVES)
        alike = _near(thin, thin[-1].frequency_hz)
        if hint := (
            chance.bad_news(thin, thin_share * per_s, fewest=HINT_CRACKS, flurry=NOISY_FLURRY_CRACKS)
            or chance.bad_news(alike, SHARE_AT_ONE_PITCH * per_s, fewest=HINT_CRACKS, flurry=FALL_CRACKS)
        ):
            self._note(Grade.HINT, hint, hint, air)

    def _note(self, grade: Grade, agreeing: Sequence[Event], proof: Sequence[Event], air: Totals) -> Reading:
        """A reading replaces those of the same ice: that agree with it, or that can have grown into it."""
        now_s = agreeing[-1].time_s
        cracks = _since(agreeing[-CURRENT_CRACKS:], min(now_s - CURRENT_S, agreeing[-FALL_CRACKS:][0].time_s))
        thickness = held = combine(cracks)
        first_s, others = proof[0].time_s, []
        for old in self._readings:
            least_m, most_m = old.thickness.best_m, air.possibly_grown_m(old.thickness.best_m, old.air)
            if old.grade > grade or not least_m / AGREEMENT <= thickness.best_m <= most_m * AGREEMENT:
                others.append(old)
            elif old.grade is grade:
                first_s = min(first_s, old.first_s)
                trailing = Thickness(*map(_trailing, thickness, held, old.held))
                # The bounds of a first few cracks are wide, and no news to hold on to.
                is_settled = self.confirmed is not None and self.confirmed.time_s >= old.first_s
                held = trailing if is_settled else held._replace(best_m=trailing.best_m)
        reading = Reading(
            grade=grade,
            cracks=cracks,
            frequency_hz=_middle_hz(cracks),
            thickness=thickness,
            held=held,
            first_s=first_s,
            proven_from_s=proof[0].time_s,
            time_s=now_s,
            air=air,
        )
        self._readings = [*others, reading]
        return reading

    def _strays(self, *also_ice_hz: float) -> list[Event]:
        """Cracks that are well clear of every reading's tone."""
        strays, apart = self._cracks, AGREEMENT**2
        readings = (*self._readings, *self._sung)
        for hz in (*also_ice_hz, *(each.frequency_hz for each in readings if each.grade > Grade.HINT)):
            low_hz, high_hz = hz / apart, hz * apart
            strays = [each for each in strays if not low_hz <= each.frequency_hz <= high_hz]
        return strays

    def _per_hour(self, strays: Sequence[Event], time_s: float) -> float:
        listened_s = min(time_s - self._cracks[0].time_s, DAY_S) if self._cracks else 0.0
        return len(strays) / max(1.0, listened_s / HOUR_S)


def _trailing(new_m: float, most_m: float, old_m: float) -> float:
    return min(most_m, max(old_m, new_m / RISE_MARGIN))


def _near(cracks: Sequence[Event], frequency_hz: float) -> list[Event]:
    low_hz, high_hz = frequency_hz / AGREEMENT, frequency_hz * AGREEMENT
    return [crack for crack in cracks if low_hz <= crack.frequency_hz <= high_hz]


def _middle_hz(cracks: Sequence[Event]) -> float:
    return median([crack.frequency_hz for crack in cracks])


def _since(cracks: Sequence[Event], time_s: float) -> Sequence[Event]:
    return cracks[bisect_left(cracks, time_s, key=_TIME_S) :]
