from types import SimpleNamespace

import numpy as np

from icemon.audio.live.microphone import CaptureBuffer


def deliver(buffer, *values, overflow=False):
    frames = np.array(values, np.float32)[:, np.newaxis]
    buffer.callback(frames, len(frames), None, SimpleNamespace(input_overflow=overflow))


def take(buffer):
    arrival = buffer.take(8000, 0)
    return arrival.frames[:, 0].tolist(), arrival.lost_frames


def test_unbroken_frames_come_once_and_in_order():
    buffer = CaptureBuffer(8, 1)
    deliver(buffer, 1, 2)
    deliver(buffer, 3)
    assert take(buffer) == ([1, 2, 3], 0)
    assert buffer.take(8000, 0) is None


def test_frames_from_both_sides_of_a_driver_overflow_are_never_joined():
    buffer = CaptureBuffer(8, 1)
    deliver(buffer, 1, 2)
    deliver(buffer, 7, 8, overflow=True)
    assert take(buffer) == ([7, 8], None)
    deliver(buffer, 9)
    assert take(buffer) == ([9], 0)
    deliver(buffer, 20, overflow=True)
    assert take(buffer) == ([20], None)


def test_a_reader_that_falls_behind_is_told_of_the_loss():
    buffer = CaptureBuffer(4, 1)
    deliver(buffer, 1, 2, 3)
    deliver(buffer, 4, 5, 6)
    assert take(buffer) == ([3, 4, 5, 6], 2)
