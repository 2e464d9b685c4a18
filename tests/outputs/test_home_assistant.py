"""The discovery message's form. `make test-home-assistant` checks what the real core makes of it."""

import json
import re

from hypothesis import example, given
from hypothesis import strategies as st

from icemon.config import Settings
from icemon.outputs.home_assistant import birth_topic, device_id, discovery
from tests.support.webhook import HOSTILE_STATION

names = st.text(min_size=1, max_size=100).map(str.strip).filter(lambda name: name and name.isprintable())


@given(names)
@example(HOSTILE_STATION)
@example("{{ 1 / 0 }}")
def test_any_name_gives_a_valid_id_and_stays_out_of_the_templates(station):
    topic, payload = discovery(Settings(station=station), state_topic="s", availability_topic="a")
    _, plain = discovery(Settings(), state_topic="s", availability_topic="a")

    assert re.fullmatch(r"homeassistant/device/[a-z0-9_]+/config", topic)
    assert json.loads(payload)["device"]["name"] == station
    for key, entity in json.loads(payload)["components"].items():
        assert entity["unique_id"] == f"{topic.split('/')[2]}_{key}"
        assert entity["value_template"] == json.loads(plain)["components"][key]["value_template"]
        assert entity["expire_after"] == 90


def test_ids_never_change_and_keep_similar_names_apart():
    assert device_id("lake") == "icemon_lake_6f021f02"
    assert len({device_id(name) for name in ("Å", "Ø", "a/b", "a b", "A b")}) == 5


def test_the_prefix_moves_both_topics():
    settings = Settings(mqtt={"discovery_prefix": "home/ha"})
    assert birth_topic(settings) == "home/ha/status"
    assert discovery(settings, state_topic="s", availability_topic="a")[0].startswith("home/ha/device/")
