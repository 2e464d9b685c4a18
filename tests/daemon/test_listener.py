import json
from types import SimpleNamespace

import numpy as np
import pytest
from icemon.daemon.judge import Judge
from icemon.daemon.memory import Restored
from icemon.daemon.surroundings import Conditions

from icemon.audio.source import Block, Fault
from icemon.config import Settings
from icemon.daemon.listener import Listener
from icemon.daemon.timeline import Timeline
from icemon.records import Level, Source
from icemon.store.recall import Past
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.snapshots import an_event


class Rig:
    def __init__(self):
        self.clock_s = 0.0
        self.sent = []
        monitor = Settings().assessor()
        restored = Restored(monitor=monitor, past=Past(), now_s=0.0)
        conditions = Conditions(site=monitor.site, air_temp_c=None, restored=restored)
        judge = Judge(lambda: conditions)
        self.pipeline = judge.pipeline
        source = SimpleNamespace(kind=Source.MICROPHONE, overruns=0)
        timeline = Timeline(real_time=True, clock_s=lambda: self.clock_s)
        self.listener = Listener(source, judge, timeline, record=lambda *_: None, send=self.sent.append)

    def play(self, samples):
        for start in range(0, len(samples), RATE_HZ // 4):
            block = Block(samples[start : start + RATE_HZ // 4], RATE_HZ, follows_gap=start == 0)
            self.clock_s += block.duration_s
            self.listener.hear(block)

    def payloads(self, type_):
        return [json.loads(message.payload) for message in self.sent if message.type == type_]

    def event_times_s(self):
        return np.array([message.record.time_s for message in self.sent if message.type == "event"])


@pytest.fixture
def rig():
    return Rig()


def test_a_change_of_level_raises_one_alert(rig):
    rig.play(thin_lake().samples)
    [alert] = rig.payloads("alert")
    assert (alert["kind"], alert["previous_level"], alert["level"]) == ("level_changed", "unknown", "unsafe")
    assert len({message.id for message in rig.sent}) == len(rig.sent)
    assert rig.listener.report.counts.events_accepted == len(rig.payloads("event"))


def test_a_lost_microphone_raises_one_alert_and_its_return_another(rig):
    rig.play(thin_lake().samples)
    rig.sent.clear()
    for heard in (Fault("unplugged"), None, Fault("unplugged"), Fault("still missing")):
        rig.listener.hear(heard)
    assert rig.listener.report.state.level not in (Level.ADEQUATE, Level.MARGINAL)
    assert rig.listener.report.microphone_fault == "still missing"

    rig.play(thin_lake().samples[:RATE_HZ])
    assert [alert["kind"] for alert in rig.payloads("alert")] == ["microphone_lost", "microphone_restored"]
    assert rig.listener.report.microphone_fault is None


def test_evidence_ages_while_the_microphone_is_lost(rig):
    rig.play(thin_lake().samples)
    rig.listener.hear(Fault("unplugged"))
    rig.clock_s += 25 * 3600
    rig.play(thin_lake().samples[:RATE_HZ])
    assert rig.listener.report.state.level is Level.UNKNOWN
    assert rig.listener.report.state.thickness_m is None


def test_an_event_that_spans_a_gap_is_discarded(rig):
    samples = thin_lake().samples[: 15 * RATE_HZ]
    whole = Rig()
    whole.play(samples)
    time_s = whole.event_times_s()[2]

    for part in np.split(samples, [round((time_s - 0.005) * RATE_HZ)]):
        rig.play(part)
    assert np.abs(rig.event_times_s() - time_s).min() > 0.1


def test_rejected_events_are_counted_but_not_sent(rig, monkeypatch):
    monkeypatch.setattr(rig.pipeline, "feed", lambda _: [an_event(reason="It rings on.")])
    rig.play(np.zeros(RATE_HZ, np.float32))
    assert rig.payloads("event") == []
    assert rig.listener.report.counts.events_rejected == 4
