import json
import math
from dataclasses import replace

import numpy as np

from icemon.config import load_settings
from icemon.records import Event
from icemon.serialise import iso_utc, to_dict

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
        "accepted": True,
        "frequency_hz": 280.5,
        "thickness_m": 0.11,
    }
    assert fields.items() >= expected.items()


def test_only_a_rejected_event_has_a_reason():
    assert "reason" not in to_dict(EVENT)
    assert to_dict(replace(EVENT, reason="hum")).items() >= {"accepted": False, "reason": "hum"}.items()


def test_a_state_without_an_estimate_has_nulls():
    fields = to_dict(load_settings().assessor().state)
    assert (fields["type"], fields["level"]) == ("state", "unknown")
    assert fields["thickness_m"] is fields["thickness_low_m"] is fields["thickness_high_m"] is None


def test_times_are_in_utc_to_the_millisecond():
    assert iso_utc(1705300200.25) == "2024-01-15T06:30:00.250Z"
