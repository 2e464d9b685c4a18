"""What `doctor` says of the site, from a station's real web server."""

import pytest

from icemon.config.settings import HttpSettings
from icemon.doctor.service import check_siting, find_service
from icemon.snapshot import Counts
from tests.support.dashboard import Dashboard
from tests.support.snapshots import a_snapshot


@pytest.fixture
def siting(tmp_path):
    def siting(heard_s=86_400, **progress):
        dashboard.show(counts=Counts(audio_s=heard_s), progress=a_snapshot().progress._replace(**progress))
        service = find_service(HttpSettings(port=dashboard.site.port))
        return [f"{each.status} {each.text}" for each in check_siting(service)]

    with Dashboard(tmp_path) as dashboard:
        yield siting


def test_the_false_rate_is_given_and_a_high_one_draws_advice(siting):
    assert siting(false_events_per_hour=1.5) == ["ok 1.5 false events an hour"]
    (noisy,) = siting(heard_s=600, false_events_per_hour=14)
    assert noisy.startswith("warn 14.0 false events an hour")
    assert "move the microphone" in noisy


def test_a_short_or_deaf_spell_does_not_pass_for_a_quiet_site(siting):
    assert "under an hour" in siting(heard_s=60)[0]
    assert siting(heard_s=0) == []


def test_a_steady_source_is_named(siting):
    words = "a steady source near 150 Hz is not ice"
    assert siting(steady_source=words)[1].startswith(f"warn {words}. ")
