import pytest

from icemon.assessment.outlook import growth_outlook
from tests.support.event_streams import DAY, HOUR


@pytest.mark.parametrize(
    ("options", "end_cm"),
    [
        ({"is_bare": True}, (100 + 2.7**2 * 30) ** 0.5),
        ({}, (100 + 1.7**2 * 30) ** 0.5),
        ({"sea": True, "is_bare": True}, (100 + 1.7**2 * 3 * 8.2) ** 0.5),
    ],
)
def test_three_days_at_ten_degrees_of_frost(options, end_cm):
    points = growth_outlook(0.10, [(DAY, -10.0)], DAY, **options)
    assert points[0] == (DAY, 0.10)
    assert points[-1] == pytest.approx((4 * DAY, end_cm / 100))


def test_each_reading_counts_for_as_long_as_it_held():
    uneven = [(0, -4.0), *((18 * HOUR + 600 * step, -20.0) for step in range(36))]
    assert growth_outlook(0.1, uneven, DAY) == growth_outlook(0.1, [(DAY, -8.0)], DAY)


@pytest.mark.parametrize(
    ("thickness_m", "air"), [(None, [(DAY, -9)]), (0.1, []), (0.1, [(HOUR, -9)]), (0.1, [(DAY, 1)])]
)
def test_there_is_none_without_a_thickness_and_a_recent_frost(thickness_m, air):
    assert growth_outlook(thickness_m, air, DAY) == []
