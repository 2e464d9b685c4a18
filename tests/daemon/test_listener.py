import numpy as np
import pytest

from icemon.audio.live.source import Block, Fault
from icemon.detection.detector import Detector
from icemon.records import Alert, Break, Event, Level
from tests.support.event_streams import HOUR
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.machine import Machine
from tests.support.snapshots import a_detection


class Rig(Machine):
    def play(self, samples, **marks):
        for start in range(0, len(samples), RATE_HZ // 4):
            block = Block(samples[start : start + RATE_HZ // 4], RATE_HZ, follows_gap=start == 0, **marks)
            self.wait(block.duration_s)
            self.station.listener.hear(block)

    def stored(self, kind):
        self.station.journal.wait_until_written()
        return self.history.latest(kind)


@pytest.fixture
def rig():
    rig = Rig()
    rig.start(hears=False)
    yield rig
    rig.stop()


def test_a_change_of_level_raises_one_alert(rig):
    rig.play(thin_lake().samples)
    assert rig.alerts() == [("unknown", "unsafe")]
    assert rig.station.snapshot().counts.events_accepted == len({row.id for row in rig.stored(Event)})


def test_a_lost_microphone_raises_one_alert_and_its_return_another(rig):
    rig.play(thin_lake().samples)
    for heard in (Fault("unplugged"), None, Fault("unplugged"), Fault("still missing")):
        rig.station.listener.hear(heard)
    assert (rig.state.level, rig.state.thickness_m) == (Level.UNSAFE, None)
    assert rig.station.snapshot().microphone_fault == "still missing"

    rig.play(thin_lake().samples[:RATE_HZ])
    assert [row.record.kind for row in rig.stored(Alert)[1:]] == ["microphone_lost", "microphone_restored"]
    assert rig.station.snapshot().microphone_fault is None


def test_evidence_ages_while_the_microphone_is_lost(rig):
    rig.play(thin_lake().samples)
    rig.station.listener.hear(Fault("unplugged"))
    rig.wait(25 * HOUR)
    rig.play(thin_lake().samples[:RATE_HZ])
    assert (rig.state.is_listening, rig.state.thickness_m) == (True, None)


def test_an_event_that_spans_a_gap_is_discarded(rig):
    samples = thin_lake().samples[: 15 * RATE_HZ]
    offset_s = [each.offset_s for each in Detector(RATE_HZ).feed(samples) if each.accepted][2]
    start_unix_s = rig.true_unix_s
    for part in np.split(samples, [round((offset_s - 0.005) * RATE_HZ)]):
        rig.play(part)
    assert min(abs(row.unix_s - start_unix_s - offset_s) for row in rig.stored(Event)) > 0.1


def test_rejected_events_are_counted_but_not_stored(rig, monkeypatch):
    monkeypatch.setattr(Detector, "feed", lambda *_: [a_detection(offset_s=0, reason="It rings on.")])
    rig.play(np.zeros(RATE_HZ, np.float32))
    assert (rig.stored(Event), rig.station.snapshot().counts.events_rejected) == ([], 4)


def test_cracks_of_unverified_sound_are_marked(rig):
    rig.play(thin_lake().samples[: 15 * RATE_HZ], is_unverified=True)
    assert {row.record.is_unverified for row in rig.stored(Event)} == {True}


def test_refuted_sound_is_one_break(rig, monkeypatch):
    applied = []
    monkeypatch.setattr(rig.station.dispatcher, "apply", lambda *inputs: applied.extend(inputs))
    for heard in (Fault("it loops", refutations=1), Fault("unplugged"), Fault("it loops", refutations=1)):
        rig.station.listener.hear(heard)
    assert sum(isinstance(each, Break) for each in applied) == 1


def test_problems_and_a_note_last_as_long_as_their_sound(rig):
    listener, silence = rig.station.listener, np.zeros(RATE_HZ, np.float32)
    for ending in (Fault("unplugged"), Block(silence, RATE_HZ, follows_gap=True)):
        rig.play(silence, problems=("it is clipping",), note="it runs at 48000 Hz")
        assert (listener.problems, listener.note) == (("it is clipping",), "it runs at 48000 Hz")
        listener.hear(ending)
        assert (listener.problems, listener.note) == ((), None)
