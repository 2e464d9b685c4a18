import numpy as np
import pytest

from icemon.pipeline import Pipeline
from icemon.records import Event, Level
from tests.support.event_streams import DAY, new_assessor
from tests.support.lakes import RATE_HZ, THIN_M, thin_lake


def hear(pipeline, samples, *, start_s=0.0, block=RATE_HZ):
    pipeline.start(start_s, RATE_HZ)
    blocks = [samples[first : first + block] for first in range(0, len(samples), block)]
    return [record for each in blocks for record in pipeline.feed(each)] + pipeline.finish()


def test_a_lake_gives_its_thickness_on_the_stations_timeline():
    pipeline = Pipeline(new_assessor())
    records = hear(pipeline, thin_lake().samples, start_s=1000.0)
    events = [record for record in records if isinstance(record, Event)]
    assert pipeline.assessor.state.thickness_m == pytest.approx(THIN_M, rel=0.06)
    assert [event.time_s for event in events] == [1000 + event.offset_s for event in events]
    assert [record.time_s for record in records] == sorted(record.time_s for record in records)


def test_the_size_of_the_blocks_does_not_matter():
    small, large = (
        hear(Pipeline(new_assessor()), thin_lake().samples, block=size) for size in (999, 200_000)
    )
    assert [record.time_s for record in small] == pytest.approx([record.time_s for record in large])


def test_evidence_ages_across_a_break_in_the_sound():
    pipeline = Pipeline(new_assessor())
    hear(pipeline, thin_lake().samples)
    states = hear(pipeline, np.zeros(RATE_HZ, np.float32), start_s=2 * DAY)
    assert states[-1].level is Level.UNKNOWN


def test_sound_must_follow_a_start():
    with pytest.raises(RuntimeError, match="start"):
        Pipeline(new_assessor()).feed(np.zeros(1, np.float32))
