"""The forecast's warning reaches each destination once."""

import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.config import Settings
from icemon.outputs.notify import NotifyOutput, output, schedule
from icemon.outputs.notify.schedule import News, NotifiedStatus, Schedule
from icemon.records import Level
from icemon.snapshot import Counts
from icemon.store.notes import Notes
from tests.support.event_streams import DAY, HOUR
from tests.support.snapshots import NOW, a_snapshot, a_state
from tests.support.waiting import wait_for
from tests.support.webhook import Webhook


def thaw_on(day):
    """Counted from NOW, which is a Friday."""
    lost_s = NOW.unix_s + (day + 1) * DAY
    return ThawWarning(thaw_unix_s=lost_s - DAY, lost_unix_s=lost_s, unsafe_unix_s=lost_s)


def news_of(thaw, level=Level.ADEQUATE):
    return News(a_state(level), NOW.unix_s, NotifiedStatus(level, is_listening=True), thaw)


def thaws_sent(*days):
    """The hourly forecasts that are passed on, of those that put a thaw on these days."""
    plan, sent = Schedule(), []
    for hour, day in enumerate([None, *days]):
        plan.observe(news_of(day and thaw_on(day)), hour * HOUR)
        if news := plan.begin(hour * HOUR + 60):
            plan.succeed(news, hour * HOUR + 60)
            sent.append(day)
    return sent[1:]


@pytest.mark.parametrize(
    ("days", "sent"),
    [
        ((2, 2, 2.4, 1.3, None, 2, 3.5), [2]),
        ((2, 0.5, 2, 0.5), [2, 0.5]),  # the reader must not count on a day that is gone
        ((1, None, 9, 9), [1, 9]),
    ],
)
def test_a_thaw_is_told_once_however_the_forecast_wavers(days, sent):
    assert thaws_sent(*days) == sent


def test_a_warning_that_failed_is_tried_again_and_gives_way_to_a_real_turn():
    plan, warning = Schedule(), news_of(thaw_on(1))
    plan.observe(warning, 0)
    assert plan.begin(60) == plan.begin(600) == warning
    plan.observe(news_of(None, Level.UNSAFE), 601)
    assert plan.begin(601).state.level is Level.UNSAFE


def test_the_warning_is_delivered_and_not_repeated_after_a_restart(tmp_path, monkeypatch, utc):
    for module, name, value in (
        (schedule, "SETTLE_S", 0),
        (schedule, "QUIET_S", 0),
        (output, "IDLE_S", 0.02),
    ):
        monkeypatch.setattr(module, name, value)
    calm = a_snapshot(counts=Counts(audio_s=1.0))
    warned = replace(calm, forecast=Forecast(hours=(), warning=thaw_on(1)))
    seen = [calm]

    @contextmanager
    def running(webhook):
        settings = Settings(notify={"urls": [webhook.apprise_url]})
        notify = NotifyOutput(settings, lambda: seen.append(seen[-1]) or seen[-1], Notes(tmp_path))
        (thread := threading.Thread(target=notify.run)).start()
        try:
            yield
        finally:
            notify.inbox.close()
            thread.join()

    with Webhook() as webhook:
        with running(webhook):
            webhook.wait_for_post(1)
            seen = [warned]
            post = webhook.wait_for_post(2)
        seen = [warned]
        with running(webhook):
            wait_for(lambda: len(seen) > 5, "some turns")
            seen = [replace(warned, state=a_state(Level.UNSAFE))]
            webhook.wait_for_post(3)
    assert webhook.titles == [
        "Ice ADEQUATE",
        "THAW EXPECTED. Ice ADEQUATE for now",
        "Ice UNSAFE",
    ]
    assert post["type"] == "warning"
    assert "A thaw from Saturday is expected to make the ice unsafe by Sunday." in post["message"]
