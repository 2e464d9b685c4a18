"""Simulated accepted events, for testing what follows the detector without any audio."""

import math
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

import numpy as np

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.physics.air import sound_speed_in_air
from icemon.physics.materials import LAKE_ICE
from icemon.physics.plate import tone_from_thickness
from icemon.records import Air, AirOrigin, Detection, Hole, Level, State, Tone

MINUTE, HOUR, DAY = 60.0, 3600.0, 86_400.0
AIR_TEMP_C = -4.0


def tone_hz(thickness_m, air_temp_c=AIR_TEMP_C):
    return tone_from_thickness(thickness_m, ice=LAKE_ICE, sound_speed_m_s=sound_speed_in_air(air_temp_c))


def detection(frequency_hz, *, duration_s=0.3, snr_db=18.0, reason=None):
    return Detection(
        offset_s=0.0,
        frequency_hz=float(frequency_hz),
        frequency_sd_hz=float(frequency_hz) / 100,
        tone_duration_s=float(duration_s),
        snr_db=float(snr_db),
        score=0.9,
        reason=reason,
    )


class Streams:
    """Each source is a list of inputs for the Monitor."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def times(self, per_hour, end_s, start_s=0.0):
        count = self.rng.poisson(per_hour * (end_s - start_s) / HOUR)
        return np.sort(self.rng.uniform(start_s, end_s, count)).tolist()

    def source(self, times_s, frequency_hz, *, pitch_sd, duration_sd, snr_sd_db):
        normal = self.rng.normal
        return [
            Tone(
                float(time_s),
                detection(
                    frequency_hz * math.exp(normal(0, pitch_sd)),
                    duration_s=0.3 * math.exp(normal(0, duration_sd)),
                    snr_db=normal(18, snr_sd_db),
                ),
            )
            for time_s in times_s
        ]

    def lake(self, times_s, thickness_m, *, scatter=0.03, air_temp_c=AIR_TEMP_C):
        frequency_hz = tone_hz(thickness_m, air_temp_c)
        return self.source(times_s, frequency_hz, pitch_sd=scatter, duration_sd=0.5, snr_sd_db=5)

    def chorus(self, start_s, end_s, thickness_m, *, reason=None):
        """One detection every ten seconds, as the detector gives while a lake sings."""
        tones = self.lake(np.arange(start_s, end_s, 10.0), thickness_m)
        sung = {"is_chorus": True, "tone_duration_s": 20.0, "reason": reason}
        return [
            Tone(x.time_s, replace(x.detection, frequency_sd_hz=0.07 * x.detection.frequency_hz, **sung))
            for x in tones
        ]

    def machine(self, times_s, frequency_hz):
        return self.source(times_s, frequency_hz, pitch_sd=0.002, duration_sd=0.05, snr_sd_db=1.5)

    def animal(self, times_s, frequency_hz):
        return self.source(times_s, frequency_hz, pitch_sd=0.04, duration_sd=0.1, snr_sd_db=2)

    def strays(self, times_s):
        """Unrelated false events, anywhere in the detector's range."""
        return [
            event
            for time_s in times_s
            for event in self.source([time_s], self._any_tone_hz(), pitch_sd=0, duration_sd=0.5, snr_sd_db=5)
        ]

    def bursts(self, times_s):
        """Three or four false events at one pitch within a minute of each time."""
        return [
            event
            for time_s in times_s
            for event in self.animal(
                time_s + self.rng.uniform(0, MINUTE, self.rng.integers(3, 5)), self._any_tone_hz()
            )
        ]

    def false_events(self, end_s, per_hour=10):
        """Half of them in bursts."""
        return self.strays(self.times(per_hour / 2, end_s)) + self.bursts(self.times(per_hour / 7, end_s))

    def _any_tone_hz(self):
        return math.exp(self.rng.uniform(math.log(45), math.log(2000)))


def new_monitor(*, site=None, air_temp_c=AIR_TEMP_C, **policy):
    """As for a recording, where a fixed temperature stands in for the weather."""
    monitor = Monitor(site or Site(), Policy(**policy), is_live=False)
    monitor.recall([Air(0.0, air_temp_c, AirOrigin.FIXED)])
    return monitor


def live_monitor(**policy):
    return Monitor(Site(), Policy(**policy), is_live=True)


def air(air_temp_c, start_s, end_s, **more):
    """A thermometer's readings, as a source. They flicker, since one value all day is a broken sensor."""
    return [
        Air(time_s, air_temp_c and air_temp_c + 1e-9 * (step % 2), **more)
        for step, time_s in enumerate(range(round(start_s), round(end_s), 1800))
    ]


def round_of_holes(time_s, thickness_m, **layers):
    places = ("pier", "middle", "far bay")
    return [Hole(time_s + 10 * MINUTE * n, thickness_m, place=x, **layers) for n, x in enumerate(places)]


def monitor_on_good_ice(streams, thickness_m=0.20, **options):
    """One that has heard a crack a minute for its first hour, and says `adequate`."""
    monitor = new_monitor(**options)
    play(monitor, streams.lake(streams.times(60, HOUR), thickness_m))
    assert monitor.state.level is Level.ADEQUATE
    return monitor


def level_changes(states):
    return [level for level, _ in groupby(state.level for state in states)]


def in_order(*sources):
    return sorted((given for source in sources for given in source), key=attrgetter("time_s"))


def play(monitor, *sources):
    """Feed the sources in time order, and return every State."""
    return [each for given in in_order(*sources) for each in monitor.apply(given) if isinstance(each, State)]
