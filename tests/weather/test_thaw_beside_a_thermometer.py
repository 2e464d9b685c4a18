"""A thermometer in a cold hollow, or under snow, must not hide the thaw that the weather service reports."""

from icemon.records import Level
from tests.support.event_streams import DAY, HOUR
from tests.support.weather import Hour, spells
from tests.weather.test_station_weather import shore  # noqa: F401


def test_the_warmer_source_counts_while_running_and_after_a_restart(shore):  # noqa: F811
    shore.service.weather = spells(Hour(-8), (shore.true_unix_s + 2 * HOUR, Hour(9)))
    shore.fit_thermometer(-1)
    shore.switch_on()
    assert shore.hear(0.3) is Level.ADEQUATE
    for shore.thermometer_c in (-1.1, -0.9, -1.0):
        shore.run(DAY / 2, step_s=1800)
    assert (shore.state.air_temp_c, shore.state.level) == (-1.0, Level.UNSAFE)
    assert shore.start().level is Level.UNSAFE
