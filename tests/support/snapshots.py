"""Ready-made records and snapshots, for testing outputs without a station."""

from dataclasses import replace

from icemon.records import Alert, AlertKind, Basis, Dated, Detection, Level, Source, Tone
from icemon.snapshot import Counts, Moment, Snapshot
from tests.support.event_streams import new_monitor

NOW = Moment(time_s=100.0, unix_s=1_800_000_000.0)  # 2027-01-15 08:00 UTC


def a_detection(**changes):
    fields = {"offset_s": 1.0, "frequency_hz": 200.0, "frequency_sd_hz": 1.0, "tone_duration_s": 0.2}
    return Detection(**fields | {"snr_db": 20.0, "score": 0.99} | changes)


def an_event(time_s=90.0, **changes):
    return new_monitor(air_temp_c=None).apply(Tone(time_s, a_detection(**changes)))[0]


def an_unknown_state(**changes):
    return replace(new_monitor(air_temp_c=None).state, **changes)


def a_state(level=Level.ADEQUATE, **changes):
    estimate = {"thickness_m": 0.15, "thickness_low_m": 0.13, "thickness_high_m": 0.17, "basis": Basis.HEARD}
    evidence = {"level": level, "time_s": 90.0, "events_used": 12, "evidence_time_s": 90.0}
    levels = dict.fromkeys(an_unknown_state().activity_levels, Level.UNSAFE) | {"on_foot": level}
    return an_unknown_state(**estimate | evidence | {"activity_levels": levels} | changes)


def an_alert(state, previous_level=Level.UNKNOWN, kind=AlertKind.LEVEL_CHANGED):
    return Alert(kind=kind, previous_level=previous_level, state=state)


def a_message(record, source=Source.MICROPHONE):
    return Dated(record, NOW.unix_s_at(record.time_s), source)


def a_snapshot(**changes):
    monitor = new_monitor()
    snapshot = Snapshot(
        station="lake",
        source=Source.MICROPHONE,
        now=NOW,
        state=a_state(),
        progress=monitor.progress(),
        site=monitor.site,
        microphone_fault=None,
        stalled=False,
        input_rms=0.01,
        counts=Counts(),
        input_problems=(),
        outputs=(),
        restarts=(),
    )
    return replace(snapshot, **changes)
