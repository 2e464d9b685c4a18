import pytest

from icemon.config import Settings
from icemon.outputs.notify.notice import notice_of
from icemon.outputs.notify.schedule import NEW_STATION, News, Standing
from icemon.records import Level, Source
from tests.support.snapshots import a_snapshot, an_unknown_state


def notice(units="cm", before=NEW_STATION, is_past=False, **changes):
    snapshot = a_snapshot(**changes)
    return notice_of(
        News(snapshot.state, snapshot.now.unix_s),
        Settings(units=units),
        snapshot.source,
        before=before,
        is_past=is_past,
    )


def test_lengths_are_in_the_chosen_unit():
    assert notice().title == "Ice ADEQUATE: 15.0 cm"
    in_inches = notice("in")
    assert in_inches.title == "Ice ADEQUATE: 5.9 in"
    assert "Range: 5.1 to 6.7 in. Needed: 3.9 in." in in_inches.body


@pytest.mark.parametrize("source", [Source.RECORDING, Source.SIMULATION])
def test_ice_that_is_not_live_is_marked_in_title_and_body(source):
    marked = notice(source=source)
    assert marked.title.startswith(source.value.upper())
    assert f"from a {source.value}" in marked.body


def test_the_title_tells_of_the_microphone():
    lost = notice(state=an_unknown_state(is_listening=False))
    assert lost.title == "Ice UNKNOWN, microphone not heard"
    assert notice(before=Standing(Level.UNKNOWN, False)).title.endswith("microphone heard again")


def test_a_late_warning_does_not_pass_for_the_present():
    late = notice(is_past=True)
    assert late.title.startswith("Ice was ")
    assert "changed since" in late.body
    assert "As of 2027-01-1" in late.body
