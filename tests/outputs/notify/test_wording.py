from dataclasses import replace

import pytest

from icemon.assessment.forecast import Forecast, Outlook, ThawWarning
from icemon.config import Settings
from icemon.outputs.notify.schedule import NOTHING_TOLD, NotifiedStatus, ReaderKnowledge
from icemon.outputs.notify.wording import Audience
from icemon.records import Closure, Hole, Level, Source
from tests.support.event_streams import DAY, Streams, monitor_on_good_ice
from tests.support.snapshots import NOW, a_snapshot, an_unknown_state

SHOWN = {"http": {"activities": ["snowmobile", "small_car"]}}


def state_after(*reports, thickness_m=0.23):
    """A real Monitor's state on good ice, after these holes and closures."""
    monitor = monitor_on_good_ice(Streams(1), thickness_m)
    for report in reports:
        monitor.apply(replace(report, time_s=monitor.now_s))
    return monitor.state


def notification(settings=None, *, is_owner=True, before=NOTHING_TOLD, is_past=False, **changes):
    snapshot, audience = a_snapshot(**changes), Audience(Settings(**settings or {}), is_owner)
    return audience.notification(audience.news_of(snapshot), snapshot.source, before=before, is_past=is_past)


@pytest.mark.parametrize(
    ("units", "title"),
    [
        ("cm", "Ice UNSAFE: 3.0 cm drilled, 10.0 cm needed"),
        ("in", "Ice UNSAFE: 1.1 in drilled, 4.0 in needed"),
    ],
)
def test_the_title_gives_the_figure_that_decided_the_level_in_the_chosen_unit(units, title):
    thin = notification({"units": units}, state=state_after(Hole(0, 0.03)))
    assert (thin.title, thin.severity) == (title, "failure")
    assert "Stay off." in thin.body


def test_the_body_gives_the_reading_with_its_range():
    assert "Latest reading: 5.9 in (5.1 in to 6.7 in)." in notification({"units": "in"}).body


def test_a_closures_words_come_first_in_the_body_and_never_in_the_title():
    closed = notification(is_owner=False, state=state_after(Closure(0, True, "A crack by the <b>pier")))
    assert closed.title == "Ice UNSAFE: closed"
    assert "A crack by the <b>pier" in closed.body.splitlines()[1]
    assert " cm" not in closed.body
    told = ReaderKnowledge(NotifiedStatus(Level.UNSAFE, True, "A crack"), is_certain=True)
    assert notification(is_owner=False, before=told).title.endswith(", closure lifted")


@pytest.mark.parametrize("source", [Source.RECORDING, Source.SIMULATION])
def test_ice_that_is_not_live_is_marked_in_title_and_body(source):
    marked = notification(source=source)
    assert marked.title.startswith(source.value.upper())
    assert f"from a {source.value}" in marked.body


def test_only_the_owner_is_told_of_the_microphone_and_other_faults():
    faulty = {
        "state": an_unknown_state(is_listening=False),
        "input_problems": (("thermometer", "no reading"),),
    }
    owners, members = notification(**faulty), notification(is_owner=False, **faulty)
    assert owners.title == "STATION FAULT. Ice UNKNOWN, microphone not heard"
    assert "thermometer: no reading" in owners.body
    assert (members.title, "thermometer" in members.body) == ("Ice UNKNOWN", False)
    assert notification(before=ReaderKnowledge(NotifiedStatus(Level.UNKNOWN, False), True)).title.endswith(
        "microphone heard again"
    )


def test_a_late_warning_does_not_pass_for_the_present():
    late = notification(is_past=True)
    assert late.title.startswith("Ice was ")
    assert "changed since" in late.body
    assert "As of 2027-01-1" in late.body


def test_the_bulletin_gives_each_shown_activity_its_level_and_its_own_day():
    sunday_s = NOW.unix_s + 2 * DAY
    loss = ThawWarning(thaw_unix_s=sunday_s - DAY, lost_unix_s=sunday_s, unsafe_unix_s=None)
    outlooks = {"snowmobile": Outlook(loss=loss), "small_car": Outlook(bears_unix_s=sunday_s + 3 * DAY)}
    bulletin = notification(
        SHOWN | {"notify": {"bulletin_at": "07:00"}},
        is_owner=False,
        state=state_after(),
        forecast=Forecast(hours=(), warning=None, outlooks=outlooks),
    )
    assert bulletin.title.startswith("THAW EXPECTED. Bulletin. Ice ADEQUATE for now: ")
    rows = dict(line.split(" - ") for line in bulletin.body.splitlines() if " - " in line)
    assert list(rows) == ["On foot", "Snowmobile", "Small car"]
    assert rows["On foot"].endswith("10.0 cm needed.")
    assert rows["Snowmobile"].endswith("A thaw from Saturday is expected to make the ice marginal by Sunday.")
    assert rows["Small car"].endswith("25.0 cm needed. It may be thick enough by Wednesday.")


def test_members_who_were_told_that_another_activity_is_adequate_hear_when_it_is_not():
    members = Audience(Settings(**SHOWN), is_owner=False)
    thick, thinner = (members.news_of_state(state_after(thickness_m=x), NOW.unix_s) for x in (0.23, 0.15))
    assert thinner.status.is_worse_than(thick.status)
    told = members.notification(thinner, Source.MICROPHONE, before=NOTHING_TOLD.after(thick), is_past=False)
    assert (told.title.partition(".")[0], told.severity) == ("WORSE FOR SOME ACTIVITIES", "warning")
    assert "No longer adequate for: snowmobile." in told.body
