"""Ready-made records and snapshots, for testing outputs without a pipeline."""

from dataclasses import replace

from icemon.config import Settings
from icemon.outputs.snapshot import Counts, Moment, Snapshot
from icemon.records import Detection, Level, Source

NOW = Moment(time_s=100.0, unix_s=1_800_000_000.0)  # 2027-01-15 08:00 UTC


def a_detection(**changes):
    fields = {"offset_s": 1.0, "frequency_hz": 200.0, "frequency_sd_hz": 1.0, "tone_duration_s": 0.2}
    return Detection(**fields | {"snr_db": 20.0, "score": 0.99} | changes)


def an_event(time_s=90.0, **changes):
    return Settings().assessor().observe(a_detection(**changes), time_s)[0]


def an_unknown_state():
    return Settings().assessor().state


def a_state(**changes):
    estimate = {"thickness_m": 0.15, "thickness_low_m": 0.13, "thickness_high_m": 0.17}
    evidence = {"level": Level.ADEQUATE, "time_s": 90.0, "events_used": 12, "evidence_time_s": 90.0}
    return replace(an_unknown_state(), **estimate | evidence | changes)


def a_snapshot(**changes):
    snapshot = Snapshot(
        station="lake",
        source=Source.MICROPHONE,
        now=NOW,
        state=a_state(),
        microphone_fault=None,
        stalled=False,
        input_rms=0.01,
        counts=Counts(),
        outputs=(),
        restarts=(),
    )
    return replace(snapshot, **changes)
