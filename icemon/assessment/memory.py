"""What bad news stands, and where? Remembers each reading and hole until it is disproved.

Later evidence disproves earlier evidence only if it is from the same place and the frost allows the growth.
The growth is measured from the thinnest on record there, so that small steps cannot add up.
"""

import math
from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from icemon.assessment.evidence import (
    AGREEMENT,
    CURRENT_S,
    MEMORY_S,
    Evidence,
    Grade,
    Reading,
    agree,
    latest_day,
)
from icemon.assessment.ice_model import possibly_grown_m, surely_grown_m
from icemon.assessment.requirements import ROUND_PLACES, WHITE_WEAKNESS
from icemon.assessment.site import Thickness, combine
from icemon.assessment.thaw import SEASON_S, Totals
from icemon.physics.growth import DAY_S, HOUR_S, freezing_degree_days
from icemon.records import Event, Hole

DISPROOF_S = 3 * HOUR_S  # unproven bad news stands at least so long
RISE_MARGIN = 1.04
SUMMER_DEGREE_DAYS = 300.0  # no ice outlasts so much warmth, so it ends a season


class Remembered(NamedTuple):
    """The latest reading of one patch of ice."""

    reading: Reading
    totals: Totals  # at its time
    held: Thickness  # follows a fall at once, and trails a rise by RISE_MARGIN, so that no level flaps
    first_s: float  # when this patch was first heard
    thinnest_m: float  # the reading of it that allows the least growth, and the totals at its time
    thinnest_totals: Totals

    def allows(self, thickness_m: float, now: Totals) -> bool:
        """Return whether the frost can have grown this ice so thick."""
        return thickness_m <= AGREEMENT * possibly_grown_m(self.thinnest_m, self.thinnest_totals, now)

    def grown_m(self, thickness_m: float, time_s: float, now: Totals) -> float:
        """Return one of its thicknesses as it was for a day, and then as the frost has surely grown it."""
        is_recent = time_s - self.reading.time_s < DAY_S
        return thickness_m if is_recent else surely_grown_m(thickness_m, self.totals, now)


class HeardMemory:
    """The ice that the microphone has heard this season. No setting changes what it remembers."""

    def __init__(self) -> None:
        self.patches: list[Remembered] = []
        self.confirmed: Remembered | None = None  # the last that was enough for good news
        self.last_proven: Remembered | None = None  # the thinnest of its day, whether or not it still stands

    def readings(self, time_s: float) -> list[Reading]:
        """Return the last week's readings that stand."""
        return [each.reading for each in self.patches if time_s - each.reading.time_s < MEMORY_S]

    def add(self, reading: Reading, now: Totals) -> None:
        best_m = reading.thickness.best_m
        agreeing = [each for each in self.patches if agree(best_m, each.reading.thickness.best_m)]
        heard_since_s = min(
            [x.first_s for x in agreeing if x.reading.grade is Grade.PROVEN], default=math.inf
        )
        new, kept = Remembered(reading, now, reading.thickness, reading.time_s, best_m, now), []
        for old in self.patches:
            if not _is_replaced(old, reading, now, heard_since_s):
                kept.append(old)
            elif old.reading.grade is reading.grade:
                new = self._continued(old, new)
        if reading.confirmed_since_s > -math.inf:
            self.confirmed = new
        if reading.rules_out_thin_ice:
            kept = [each for each in kept if not _is_shown_to_be_chance(each, reading.time_s)]
        self.patches = [*kept, new]
        if reading.grade is Grade.PROVEN:
            today = latest_day([each.reading for each in self.patches if each.reading.grade is Grade.PROVEN])
            thinnest = min(today, key=lambda each: each.thickness)
            self.last_proven = next(each for each in self.patches if each.reading is thinnest)

    def add_round(self, since_s: float, thinnest_m: float, now: Totals) -> None:
        """Forget what a round of holes disproves. It covers the lake, as the sound does."""
        self.patches = [
            each
            for each in self.patches
            if each.reading.time_s >= since_s
            or not (each.allows(thinnest_m, now) or _is_shown_to_be_chance(each, since_s))
        ]

    def is_beyond_growth(self, patch: Remembered) -> bool:
        """Return whether this patch reads thicker than the frost can have grown the ice heard before it."""
        return any(
            each.reading.grade is Grade.PROVEN
            and each.reading.time_s < patch.first_s
            and not each.allows(patch.reading.thickness.best_m, patch.totals)
            for each in self.patches
        )

    def expire(self, time_s: float, now: Totals) -> None:
        self.patches = [
            each
            for each in self.patches
            if _is_this_season(time_s - each.reading.time_s, each.totals, now)
            and (each.reading.grade is Grade.PROVEN or time_s - each.reading.time_s < MEMORY_S)
        ]
        last = self.last_proven
        if last and not _is_this_season(time_s - last.reading.time_s, last.totals, now):
            self.last_proven = None

    def recalibrate(self, reread: Callable[[Event], Event]) -> None:
        """Follow a calibration, which changes every thickness and grows no ice."""

        def again(old: Remembered) -> Remembered:
            events = [reread(each) for each in old.reading.events]
            was, now = old.reading.thickness, combine(events)
            return old._replace(
                reading=old.reading._replace(events=events, thickness=now),
                held=Thickness(
                    *(held * new / then for held, new, then in zip(old.held, now, was, strict=True))
                ),
                thinnest_m=old.thinnest_m * now.best_m / was.best_m,
            )

        self.patches = [again(each) for each in self.patches]
        self.confirmed, self.last_proven = (
            each and again(each) for each in (self.confirmed, self.last_proven)
        )

    def _continued(self, old: Remembered, new: Remembered) -> Remembered:
        """Return the new reading with the history of the same ice."""
        held = Thickness(*map(_trailing_m, new.reading.thickness, new.held, old.held))
        if self.confirmed is None or self.confirmed.reading.time_s < old.first_s:
            held = new.held._replace(best_m=held.best_m)  # a first few cracks have wide bounds, and no news
        old_m, new_m = (possibly_grown_m(x.thinnest_m, x.thinnest_totals, new.totals) for x in (old, new))
        thinnest = old if old_m < new_m else new
        first_s = min(old.first_s, new.first_s)
        return Remembered(
            new.reading, new.totals, held, first_s, thinnest.thinnest_m, thinnest.thinnest_totals
        )


def _is_replaced(old: Remembered, new: Reading, now: Totals, heard_since_s: float) -> bool:
    """Return whether a new reading is later news of the same ice. Its tone has been heard since that time."""
    was, best_m = old.reading, new.thickness.best_m
    if was.grade > new.grade or best_m < was.thickness.best_m / AGREEMENT or not old.allows(best_m, now):
        return False
    if was.is_chorus != new.is_chorus:  # a chorus undoes no crack, and is not undone while it goes on
        return was.is_chorus and new.time_s - was.time_s >= CURRENT_S
    # Thicker ice that was already there beside the thin ice is another place.
    return agree(best_m, was.thickness.best_m) or was.time_s < heard_since_s


def _is_shown_to_be_chance(old: Remembered, sustained_s: float) -> bool:
    return old.reading.grade < Grade.PROVEN and sustained_s - old.reading.time_s >= DISPROOF_S


def _trailing_m(new_m: float, most_m: float, old_m: float) -> float:
    return min(most_m, max(old_m, new_m / RISE_MARGIN))


def _is_this_season(age_s: float, then: Totals, now: Totals) -> bool:
    return age_s < SEASON_S and now.warmth_degree_days - then.warmth_degree_days < SUMMER_DEGREE_DAYS


class Drilled(NamedTuple):
    hole: Hole
    totals: Totals  # at its time


class Round(NamedTuple):
    """The holes of one day, if they are from enough places."""

    holes: Sequence[Hole]
    since_s: float  # the oldest hole that it needs to have enough places
    time_s: float


class HoleMemory:
    """The holes of this season."""

    def __init__(self) -> None:
        self.standing: list[Drilled] = []  # those that no later hole has disproved, oldest first
        self.latest_day: list[Hole] = []  # those of them from within a day of the newest
        self.last_round: Round | None = None
        self._by_place: dict[str, list[Drilled]] = {}  # each list is oldest first, and is never modified
        self._standing_by_place: dict[str, list[Drilled]] = {}

    def add(self, hole: Hole, totals: Totals) -> None:
        place = _place_of(hole)
        holes = self._by_place[place] = [*self._by_place.get(place, ())]
        insort(holes, Drilled(hole, totals), key=lambda each: each.hole.time_s)
        self._standing_by_place[place] = _standing(holes)
        self._gather()
        self.last_round = round_of(self.latest_day, ROUND_PLACES) or self.last_round

    def expire(self, time_s: float, now: Totals) -> None:
        for place, holes in list(self._by_place.items()):
            if not _is_this_season(time_s - holes[0].hole.time_s, holes[0].totals, now):
                kept = [x for x in holes if _is_this_season(time_s - x.hole.time_s, x.totals, now)]
                self._by_place[place], self._standing_by_place[place] = kept, _standing(kept)
                if not kept:
                    del self._by_place[place], self._standing_by_place[place]
                self._gather()

    def _gather(self) -> None:
        holes = (each for at_one_place in self._standing_by_place.values() for each in at_one_place)
        self.standing = sorted(holes, key=lambda each: each.hole.time_s)
        self.latest_day = [
            x.hole for x in self.standing if self.standing[-1].hole.time_s - x.hole.time_s < DAY_S
        ]


def count_places(holes: Sequence[Hole]) -> int:
    return len({_place_of(hole) for hole in holes})


def round_of(holes: Sequence[Hole], places: int) -> Round | None:
    """Return one day's holes, which are oldest first, as a round if they are from so many places."""
    latest_s = sorted({_place_of(hole): hole.time_s for hole in holes}.values())
    return Round(holes, latest_s[-places], latest_s[-1]) if len(latest_s) >= places else None


def _standing(at_one_place: Sequence[Drilled]) -> list[Drilled]:
    """Return the last hole that all before it can have grown to, and any after it."""
    first = 0
    for index, (hole, totals) in enumerate(at_one_place):
        old, then = at_one_place[first]
        most_m = possibly_grown_m(old.thickness_m, then, totals)
        if hole.white_ice_m is not None:  # white ice does not turn clear
            most_m -= WHITE_WEAKNESS * max(0.0, (old.white_ice_m or 0.0) - hole.white_ice_m)
        if hole.thickness_m <= most_m:
            first = index
    return list(at_one_place[first:])


def _place_of(hole: Hole) -> str:
    return " ".join((hole.place or "").casefold().split())


def readings_by_crack(cracks: Sequence[Event], frost_c: float) -> Iterator[list[Reading]]:
    """Yield the current readings after each of some cracks, as a station in that frost would have them."""
    evidence, memory = Evidence(), HeardMemory()
    for crack in cracks:
        totals = Totals(frost_degree_days=freezing_degree_days(frost_c, crack.time_s - cracks[0].time_s))
        for reading in evidence.add(crack, memory.readings(crack.time_s)):
            memory.add(reading, totals)
        yield latest_day([each for each in memory.readings(crack.time_s) if each.grade > Grade.HINT])
