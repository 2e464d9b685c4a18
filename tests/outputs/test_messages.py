import json
from datetime import UTC, datetime

from icemon.outputs.messages import current_state_message, record_message
from icemon.records import Source
from tests.support.snapshots import NOW, a_snapshot, an_event


def test_an_event_is_dated_by_its_air_wave():
    message = record_message(an_event(time_s=NOW.time_s - 10), Source.SIMULATION, NOW)
    fields = json.loads(message.payload)
    assert datetime.fromisoformat(fields["time"]) == datetime(2027, 1, 15, 7, 59, 50, tzinfo=UTC)
    assert (fields["type"], fields["id"], fields["source"]) == ("event", message.id, "simulation")


def test_the_current_state_is_dated_now_and_tells_the_age_of_its_evidence():
    fields = json.loads(current_state_message(a_snapshot()).payload)
    assert datetime.fromisoformat(fields["time"]) == datetime(2027, 1, 15, 8, tzinfo=UTC)
    assert fields["evidence_age_s"] == 10
