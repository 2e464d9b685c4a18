"""Is this sound ice, and how thick? Groups accepted events by pitch, and tests each group against chance."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from enum import IntEnum
from operator import attrgetter
from statistics import median
from typing import NamedTuple

from icemon.assessment import chance
from icemon.assessment.site import Thickness, combine
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Event

AGREEMENT = 1.15  # tones or thicknesses agree if they are within this factor
HEARD_HZ = (45.0, 2000.0)  # false events are taken to spread evenly over these octaves
LEAST_FALSE_PER_HOUR = 3.0  # a site that has been quiet so far may not stay so
SHARE_AT_ONE_PITCH = 0.15  # twice what an even spread gives

CURRENT_CRACKS = 24  # a thickness is the median of at most so many, from the last CURRENT_S
CURRENT_S = 3 * HOUR_S
MEMORY_S = 7 * DAY_S  # no crack counts for longer, except through a proven reading
SUSTAINED_CHORUSES = 12  # two minutes of song, within SUSTAINED_WITHIN_S
SUSTAINED_WITHIN_S = HOUR_S / 2
SHORT_RECORDING_S = 90.0
CHORUS_REPEATS_S = 300.0

# Confirmed ice is read again only after so many cracks or so long, unless a crack is thinner by this factor.
REREAD_CRACKS = 5
REREAD_S = 300.0
REREAD_FALL = 1.04

_TIME_S = attrgetter("time_s")
_OCTAVES = math.log2(HEARD_HZ[1] / HEARD_HZ[0])


class Grade(IntEnum):
    HINT = 1  # thin cracks that are too few or too uneven to give a thickness
    UNPROVEN = 2  # a thickness that later evidence may show to have been chance
    PROVEN = 3


class Reading(NamedTuple):
    """One thickness of ice, as the latest events at one pitch give it."""

    grade: Grade
    events: Sequence[Event]  # all cracks, or all choruses
    frequency_hz: float
    thickness: Thickness
    since_s: float  # the oldest event that its proof needs
    time_s: float  # the newest
    confirmed_since_s: float = -math.inf  # the start of a run that is enough for good news, if it has one
    rules_out_thin_ice: bool = False  # hardly a thinner crack came during that run

    @property
    def is_chorus(self) -> bool:
        return self.events[-1].is_chorus


class Evidence:
    """Holds the last day's accepted events. Its size and its work for each are bounded."""

    def __init__(self) -> None:
        self._cracks: list[Event] = []
        self._choruses: list[Event] = []  # kept apart, so that they crowd out no crack
        self._likely_chorus: Event | None = None

    def add(self, event: Event, known: Sequence[Reading]) -> list[Reading]:
        """Take the next event, and return the readings that it gives. `known` are the week's earlier ones."""
        if not event.accepted:
            if event.is_chorus and event.steady_source_hz is None:
                self._likely_chorus = event
            return []
        if event.is_chorus:
            return self._add_chorus(event, known)
        if self._cracks and event.time_s < self._cracks[-1].time_s:
            return []
        return self._add_crack(event, known)

    def clear(self) -> None:
        self._cracks, self._choruses, self._likely_chorus = [], [], None

    def recalibrate(self, reread: Callable[[Event], Event]) -> None:
        self._cracks = [reread(each) for each in self._cracks]
        self._choruses = [reread(each) for each in self._choruses]

    def false_per_hour(self, time_s: float, known: Sequence[Reading]) -> float:
        """Return how often this site gives events that agree with no ice, proven or provisional."""
        likely_hz = [each.frequency_hz for each in self._likely_cracks(time_s)[-1:]]
        return self._per_hour(_since(self._unmatched(known, *likely_hz), time_s - DAY_S), time_s)

    def most_that_agree(self, since_s: float) -> int:
        return len(self._largest_group(since_s))

    def provisional_m(self, time_s: float) -> float | None:
        """Return what the last hours' sound reads if it is ice, where that is likely."""
        chorus, cracks = self._likely_chorus, self._likely_cracks(time_s)
        found_m = [chorus.thickness_m] if chorus and time_s - chorus.time_s < CURRENT_S else []
        return min([*found_m, combine(cracks).best_m] if cracks else found_m, default=None)

    def _likely_cracks(self, time_s: float) -> Sequence[Event]:
        group = self._largest_group(time_s - CURRENT_S)
        false_per_s = SHARE_AT_ONE_PITCH * LEAST_FALSE_PER_HOUR / HOUR_S
        return group if chance.PROVISIONAL.passed_by(group, false_per_s) else ()

    def _largest_group(self, since_s: float) -> list[Event]:
        latest = _since(self._cracks[-2 * chance.GOOD_NEWS.fewest :], since_s)
        return max((_near(latest, each.frequency_hz) for each in latest), key=len, default=[])

    def _add_chorus(self, chorus: Event, known: Sequence[Reading]) -> list[Reading]:
        """Return a chorus's reading, unless it may be the one window in a long gale that sounds like ice.

        One chorus is enough at the start of a recording, which may hold no more, and where it is no thicker
        than known ice. Otherwise an earlier one from other sound must agree.
        """
        recent = _since(self._choruses[-chance.MOST_CRACKS :], chorus.time_s - SUSTAINED_WITHIN_S)
        self._choruses = [*recent, chorus]
        is_sustained = bool(self._sustained_chorus(chorus.frequency_hz, chorus.time_s))
        agreeing = _near(self._choruses, chorus.frequency_hz)
        if (
            chorus.offset_s <= SHORT_RECORDING_S
            or any(chorus.frequency_hz >= each.frequency_hz / AGREEMENT for each in known)
            or _since(agreeing, chorus.time_s - CHORUS_REPEATS_S)[0].time_s
            <= chorus.time_s - 0.9 * chorus.tone_duration_s
        ):
            return [_reading(Grade.PROVEN if is_sustained else Grade.UNPROVEN, agreeing, chorus.time_s)]
        self._likely_chorus = chorus
        return []

    def _sustained_chorus(self, frequency_hz: float, time_s: float) -> Sequence[Event]:
        agreeing = _verified(_near(_since(self._choruses, time_s - SUSTAINED_WITHIN_S), frequency_hz))
        return agreeing[-SUSTAINED_CHORUSES:] if len(agreeing) >= SUSTAINED_CHORUSES else ()

    def _add_crack(self, crack: Event, known: Sequence[Reading]) -> list[Reading]:
        self._cracks = [*_since(self._cracks, crack.time_s - DAY_S), crack]
        agreeing = _near(self._cracks, crack.frequency_hz)
        if len(agreeing) > chance.MOST_CRACKS:  # so that a swarm crowds out none but its own
            self._cracks = [each for each in self._cracks if each is not agreeing[0]]
        if any(_is_more_of_the_same(each, agreeing) for each in known):
            return []
        # Centre the group where its latest cracks are densest, so that one ice's scatter founds no other.
        peak_hz = crack.frequency_hz
        for _ in range(3):
            if peak_hz == (peak_hz := _middle_hz(agreeing[-(2 * chance.FALL.fewest - 1) :])):
                break
            agreeing = _near(self._cracks, peak_hz) or agreeing

        proven = latest_day([each for each in known if each.grade is Grade.PROVEN])
        thin_hz = AGREEMENT * max([each.frequency_hz for each in proven], default=math.inf)
        readings = [
            self._read(agreeing, peak_hz, known, is_thin=peak_hz > thin_hz)
            if agreeing[-1] is crack
            else None,
            self._hint(thin_hz, known) if crack.frequency_hz > thin_hz else None,
        ]
        return [each for each in readings if each]

    def _read(
        self, agreeing: list[Event], peak_hz: float, known: Sequence[Reading], *, is_thin: bool
    ) -> Reading | None:
        if len(agreeing) < chance.FALL.fewest:
            return None
        now_s, unmatched = agreeing[-1].time_s, self._unmatched(known, peak_hz)
        per_hour = max(
            LEAST_FALSE_PER_HOUR, self._per_hour(unmatched, now_s), len(_since(unmatched, now_s - HOUR_S))
        )
        at_this_pitch_per_s = SHARE_AT_ONE_PITCH * per_hour / HOUR_S
        if proof := chance.THICKNESS.passed_by(agreeing, at_this_pitch_per_s):
            reading = _reading(
                Grade.PROVEN if _verified(proof) else Grade.UNPROVEN, agreeing, proof[0].time_s
            )
            # Good news must hold even if every false event fell on this one pitch.
            false_per_s = (per_hour + LEAST_FALSE_PER_HOUR) / HOUR_S + chance.coincidences_per_s(
                reading.events
            )
            return self._confirmed(reading, _verified(agreeing), false_per_s) if _verified(proof) else reading
        test = chance.FALL_AT_A_NOISY_SITE if per_hour > 2 * LEAST_FALSE_PER_HOUR else chance.FALL
        if is_thin and (fall := test.passed_by(agreeing, at_this_pitch_per_s)):
            return _reading(Grade.UNPROVEN, fall, fall[0].time_s)
        return None

    def _confirmed(self, reading: Reading, agreeing: Sequence[Event], false_per_s: float) -> Reading:
        """Return the reading, marked as confirmed if its cracks are enough for good news."""
        chorus = self._sustained_chorus(reading.frequency_hz, reading.time_s)
        run = (chance.GOOD_NEWS_IN_CHORUS if chorus else chance.GOOD_NEWS).passed_by(agreeing, false_per_s)
        if not run:
            return reading
        since_s, thin_hz = (
            min(each[0].time_s for each in (run, chorus) if each),
            AGREEMENT * reading.frequency_hz,
        )
        thinner = sum([each.frequency_hz > thin_hz for each in _since(self._cracks, since_s)])
        return reading._replace(confirmed_since_s=since_s, rules_out_thin_ice=thinner < chance.HINT.fewest)

    def _hint(self, thin_hz: float, known: Sequence[Reading]) -> Reading | None:
        """Test the cracks that are thinner than the known ice, which need not agree with each other."""
        thin = [each for each in self._cracks if each.frequency_hz > thin_hz][-CURRENT_CRACKS:]
        if len(thin) < chance.HINT.fewest:
            return None
        # Uneven ice must not pass for the site's false rate, so that is taken from the quieter half.
        unmatched, middle_hz = self._unmatched(known), math.sqrt(HEARD_HZ[0] * HEARD_HZ[1])
        halves = ([x for x in unmatched if (x.frequency_hz > middle_hz) is high] for high in (False, True))
        per_hour = max(LEAST_FALSE_PER_HOUR, 2 * min(self._per_hour(x, thin[-1].time_s) for x in halves))
        thin_share = max(SHARE_AT_ONE_PITCH, math.log2(HEARD_HZ[1] / thin_hz) / _OCTAVES)
        for cracks, share in ((thin, thin_share), (_near(thin, thin[-1].frequency_hz), SHARE_AT_ONE_PITCH)):
            if hint := chance.HINT.passed_by(cracks, share * per_hour / HOUR_S):
                return _reading(Grade.HINT, hint, hint[0].time_s)
        return None

    def _unmatched(self, known: Sequence[Reading], *also_ice_hz: float) -> list[Event]:
        """Return the cracks that are well clear of the tone of any ice, which are taken to be false."""
        unmatched, apart = self._cracks, AGREEMENT**2
        for hz in (*also_ice_hz, *(each.frequency_hz for each in known if each.grade > Grade.HINT)):
            low_hz, high_hz = hz / apart, hz * apart
            unmatched = [each for each in unmatched if not low_hz <= each.frequency_hz <= high_hz]
        return unmatched

    def _per_hour(self, events: Sequence[Event], time_s: float) -> float:
        listened_s = min(time_s - self._cracks[0].time_s, DAY_S) if self._cracks else 0.0
        return len(events) / max(1.0, listened_s / HOUR_S)


def agree(one: float, other: float) -> bool:
    return other / AGREEMENT <= one <= other * AGREEMENT


def latest_day(readings: Sequence[Reading]) -> list[Reading]:
    """Return the readings from within a day of the newest."""
    newest_s = max([each.time_s for each in readings], default=0.0)
    return [each for each in readings if newest_s - each.time_s < DAY_S]


def _is_more_of_the_same(known: Reading, agreeing: Sequence[Event]) -> bool:
    """Return whether the last of these cracks adds too little to confirmed ice to be worth the tests."""
    crack = agreeing[-1]
    return (
        known.confirmed_since_s > -math.inf
        and crack.time_s - known.time_s < REREAD_S
        and known.frequency_hz / AGREEMENT <= crack.frequency_hz <= known.frequency_hz * REREAD_FALL
        and agreeing[-REREAD_CRACKS:][0].time_s <= known.time_s
    )


def _reading(grade: Grade, agreeing: Sequence[Event], since_s: float) -> Reading:
    now_s = agreeing[-1].time_s
    events = _since(
        agreeing[-CURRENT_CRACKS:], min(now_s - CURRENT_S, agreeing[-chance.FALL.fewest :][0].time_s)
    )
    return Reading(grade, events, _middle_hz(events), combine(events), since_s, now_s)


def _near(events: Sequence[Event], frequency_hz: float) -> list[Event]:
    low_hz, high_hz = frequency_hz / AGREEMENT, frequency_hz * AGREEMENT
    return [each for each in events if low_hz <= each.frequency_hz <= high_hz]


def _verified(events: Sequence[Event]) -> list[Event]:
    return [each for each in events if not each.is_unverified]


def _middle_hz(events: Sequence[Event]) -> float:
    return median([each.frequency_hz for each in events])


def _since(events: Sequence[Event], time_s: float) -> Sequence[Event]:
    return events[bisect_left(events, time_s, key=_TIME_S) :]
