from datetime import datetime, timedelta

import pytest

from icemon.errors import IcemonError
from icemon.replay.ordering import parse_time_zone


@pytest.mark.parametrize(
    ("text", "hours"),
    [("Europe/Oslo", 1), ("america/new york", -5), ("UTC", 0), ("+05:30", 5.5), ("-0800", -8), ("GMT+2", 2)],
)
def test_a_zone_is_a_name_or_an_offset(text, hours):
    assert datetime(2024, 1, 15, tzinfo=parse_time_zone(text)).utcoffset() == timedelta(hours=hours)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Helsinki", "Europe/Helsinki"),
        ("America/Torronto", "America/Toronto"),
        ("+25", "+01:00"),
        ("x" * 9999, "+01:00"),
    ],
)
def test_anything_else_is_refused_with_a_hint(text, hint):
    with pytest.raises(IcemonError) as refusal:
        parse_time_zone(text)
    assert hint in str(refusal.value)
    assert len(str(refusal.value)) < 200
