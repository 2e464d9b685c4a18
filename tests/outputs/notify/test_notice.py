from dataclasses import replace

import pytest

from icemon.config import Settings
from icemon.outputs.notify.notice import Audience
from icemon.outputs.notify.schedule import NOTHING_TOLD, Standing, Told
from icemon.records import Level, Source
from tests.support.event_streams import Streams, monitor_on_good_ice
from tests.support.snapshots import NOW, a_snapshot, an_unknown_state

SHOWN = {"http": {"activities": ["snowmobile", "small_car"]}}


def state_after(*reports, thickness_m=0.23):
    """A real Monitor's state on good ice, after these holes and closures."""
    monitor = monitor_on_good_ice(Streams(1), thickness_m)
    for report in reports:
        monitor.apply(replace(report, time_s=monitor.now_s))
    return monitor.state


def notice(settings=None, *, is_owner=True, before=NOTHING_TOLD, is_past=False, **changes):
    snapshot, audience = a_snapshot(**changes), Audience(Settings(**settings or {}), is_owner)
    return audience.notice(audience.news_of(snapshot), snapshot.source, before=before, is_past=is_past)


def test_the_body_gives_the_reading_with_its_range():
    assert "Latest reading: 5.9 in (5.1 in to 6.7 in)." in notice({"units": "in"}).body


@pytest.mark.parametrize("source", [Source.RECORDING, Source.SIMULATION])
def test_ice_that_is_not_live_is_marked_in_title_and_body(source):
    marked = notice(source=source)
    assert marked.title.startswith(source.value.upper())
    assert f"from a {source.value}" in marked.body


def test_only_the_owner_is_told_of_the_microphone_and_other_faults():
    faulty = {
        "state": an_unknown_state(is_listening=False),
        "input_problems": (("thermometer", "no reading"),),
    }
    owners, members = notice(**faulty), notice(is_owner=False, **faulty)
    assert owners.title == "STATION FAULT. Ice UNKNOWN, microphone not heard"
    assert "thermometer: no reading" in owners.body
    assert (members.title, "thermometer" in members.body) == ("Ice UNKNOWN", False)
    assert notice(before=Told(Standing(Level.UNKNOWN, False), True)).title.endswith("microphone heard again")


def test_a_late_warning_does_not_pass_for_the_present():
    late = notice(is_past=True)
    assert late.title.startswith("Ice was ")
    assert "changed since" in late.body
    assert "As of 2027-01-1" in late.body


def test_members_who_were_told_that_another_activity_is_adequate_hear_when_it_is_not():
    members = Audience(Settings(**SHOWN), is_owner=False)
    thick, thinner = (members.news_of_state(state_after(thickness_m=x), NOW.unix_s) for x in (0.23, 0.15))
    assert thinner.standing.is_worse_than(thick.standing)
    told = members.notice(thinner, Source.MICROPHONE, before=NOTHING_TOLD.after(thick), is_past=False)
    assert (told.title.partition(".")[0], told.severity) == ("WORSE FOR SOME ACTIVITIES", "warning")
    assert "No longer adequate for: snowmobile." in told.body
