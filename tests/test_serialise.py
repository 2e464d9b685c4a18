import json
import math
from dataclasses import replace

import numpy as np

from icemon.records import Event, Source
from icemon.serialise import iso_utc, message_fields, to_dict
from tests.support.snapshots import NOW, a_message, a_snapshot, an_event, an_unknown_state

EVENT = Event(
    offset_s=1.23456,
    frequency_hz=np.float32(280.5),
    frequency_sd_hz=math.inf,
    tone_duration_s=0.1,
    snr_db=20,
    score=0.99,
    time_s=5,
    thickness_m=0.11,
    air_temp_c=None,
)


def test_an_event_is_strict_json():
    fields = json.loads(json.dumps(to_dict(EVENT), allow_nan=False))
    expected = {
        "type": "event",
        "offset_s": 1.235,
        "chorus": False,
        "accepted": True,
        "frequency_hz": 280.5,
        "thickness_m": 0.11,
    }
    assert fields.items() >= expected.items()


def test_only_a_rejected_event_has_a_reason():
    assert "reason" not in to_dict(EVENT)
    assert to_dict(replace(EVENT, reason="hum")).items() >= {"accepted": False, "reason": "hum"}.items()


def test_a_state_without_an_estimate_has_nulls():
    fields = to_dict(an_unknown_state())
    assert (fields["type"], fields["level"]) == ("state", "unknown")
    assert fields["thickness_m"] is fields["thickness_low_m"] is fields["thickness_high_m"] is None


def test_times_are_in_utc_to_the_millisecond():
    assert iso_utc(1705300200.25) == "2024-01-15T06:30:00.250Z"


def test_an_event_is_dated_by_its_air_wave():
    message = a_message(an_event(time_s=NOW.time_s - 10), Source.SIMULATION)
    expected = {"type": "event", "time": "2027-01-15T07:59:50.000Z", "id": message.id, "source": "simulation"}
    assert message_fields(message).items() >= expected.items()


def test_the_present_state_is_dated_now_and_tells_the_age_of_its_evidence():
    fields = a_snapshot().state_fields()
    assert (fields["time"], fields["evidence_age_s"]) == ("2027-01-15T08:00:00.000Z", 10)
