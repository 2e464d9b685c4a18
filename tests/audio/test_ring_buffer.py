import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from icemon.audio.live.recent import RingBuffer


@given(st.integers(1, 20), st.lists(st.integers(0, 45), max_size=8), st.data())
def test_a_span_reads_back_exactly_unless_it_is_gone_or_to_come(capacity, lengths, data):
    total = sum(lengths)
    frames = np.arange(2 * total, dtype=np.float32).reshape(total, 2)
    ring = RingBuffer(capacity, 2)
    for block in np.split(frames, np.cumsum(lengths, dtype=int)):
        ring.write(block)
    start = data.draw(st.integers(max(0, total - capacity - 2), total))
    stop = data.draw(st.integers(start, total + 1))

    if start >= total - capacity and stop <= total:
        np.testing.assert_array_equal(ring.read(start, stop), frames[start:stop])
    else:
        assert ring.read(start, stop) is None


def test_what_was_read_is_not_changed_by_later_writes():
    ring = RingBuffer(4, 1)
    ring.write(np.ones((4, 1), np.float32))
    read = ring.read(0, 4)
    ring.write(np.zeros((4, 1), np.float32))
    assert read.all()
