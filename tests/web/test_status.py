import random

import pytest

from icemon.assessment.forecast import Forecast, Outlook, ThawWarning
from icemon.assessment.thaw import MAX_DEBT_DEGREE_DAYS
from icemon.config import Settings
from icemon.records import Air, AirOrigin, Hearing, Hole, Level
from icemon.web.status import outlook_of, whats_ahead
from tests.support.dashboard import station_after, steady_air
from tests.support.event_streams import DAY, HOUR
from tests.support.snapshots import NOW, a_snapshot, a_state
from tests.support.zones import local_zone


def ahead(*inputs, settings=None, **changes):
    settings = settings or Settings()
    return whats_ahead(a_snapshot(**station_after(*inputs, settings=settings) | changes), settings.policy())


@pytest.mark.parametrize(
    ("inputs", "counts"),
    [
        ([Air(0, -4.0, AirOrigin.FIXED)], ["not measured", "0 of 25"]),
        (steady_air(-4, 0, 17.5 * HOUR), ["17 of 18 hours", "0 of 25"]),
        (steady_air(-4, 0, DAY), ["0 of 25"]),
        ([*steady_air(-4, 0, DAY), Hearing(DAY, "Unplugged.")], ["not heard", "0 of 25"]),
        ([Hole(0, 0.04)], []),
    ],
    ids=["a fixed figure", "nearly there", "known weather", "deaf", "unsafe"],
)
def test_only_what_is_missing_is_waited_for(inputs, counts):
    assert [wait["so_far"] for wait in ahead(*inputs)["waits"]] == counts


@pytest.mark.parametrize("preset", ["lake", "sea"])
@pytest.mark.parametrize("seed", range(4))
def test_the_frost_that_is_named_is_the_frost_that_it_takes(seed, preset):
    rng, settings = random.Random(seed), Settings(ice={"preset": preset})
    thaw = steady_air(rng.uniform(3, 8), 0, 2 * DAY)
    debt = ahead(*thaw, settings=settings)["debt"]

    def debt_after(days):
        frost = steady_air(debt["frost_c"], 2 * DAY, (2 + days) * DAY)
        return station_after(*thaw, *frost, settings=settings)["state"].thaw_debt_degree_days

    assert debt_after(debt["days_to_limit"]) == pytest.approx(MAX_DEBT_DEGREE_DAYS, abs=0.11)
    assert debt_after(debt["days_to_clear"] / 2) == pytest.approx(debt["degree_days"] / 2, abs=0.11)


@pytest.fixture
def in_minnesota():
    with local_zone("CST6"):
        yield


@pytest.mark.usefixtures("in_minnesota")
def test_the_days_are_the_stations_own_and_one_with_a_missing_hour_has_no_temperature():
    odd_c = {21: 2.0, 50: None}  # the last hour of Friday there, and one of Sunday
    hours = tuple(Air(NOW.unix_s + x * HOUR, odd_c.get(x, -6.0), snow_cm_h=0.5) for x in range(-3, 130))
    days = ahead(Air(0, -6.0), forecast=Forecast(hours=hours, warning=None))["days"]
    highs = [(day["name"], day["high_c"]) for day in days]
    assert highs == [("Today", 2), ("Sat", -6), ("Sun", None), ("Mon", -6), ("Tue", -6)]
    assert days[1]["snow_cm"] == 12


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (Level.ADEQUATE, "Expected to be unsafe by Sunday."),
        (Level.MARGINAL, "Expected to be unsafe by Sunday."),
        (Level.UNKNOWN, "Nobody can tell yet when it will bear."),
        (Level.UNSAFE, "Nobody can tell yet when it will bear."),
    ],
)
@pytest.mark.usefixtures("in_minnesota")
def test_only_ice_that_is_known_and_not_yet_unsafe_has_a_day_on_which_it_is_lost(level, words):
    lost_s = NOW.unix_s + 2 * DAY
    loss = ThawWarning(thaw_unix_s=lost_s, lost_unix_s=lost_s, unsafe_unix_s=lost_s)
    forecast = Forecast(hours=(), warning=None, outlooks={"on_foot": Outlook(loss=loss)})
    assert outlook_of("on_foot", a_snapshot(state=a_state(level), forecast=forecast))["outlook"] == words
