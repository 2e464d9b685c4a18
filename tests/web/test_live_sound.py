import asyncio
import base64
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from starlette.exceptions import HTTPException

from icemon.audio.live.recent import RecentAudio
from icemon.web.response_cache import MAX_KEPT, ResponseCache
from icemon.web.spectrograms import LIVE_BANDS, LIVE_S, LIVE_STEP_S, live_picture


def strengths_of(picture):
    return np.frombuffer(base64.b64decode(picture["strengths"]), np.uint8).reshape(-1, picture["bands"])


@pytest.mark.parametrize("rate_hz", [8000, 44_100])
def test_a_tone_shows_at_its_time_and_pitch(site, dashboard, rate_hz):
    time_s = np.arange(10 * rate_hz) / rate_hz - 10
    tone = 0.01 * np.sin(2 * np.pi * 300 * time_s) * (abs(time_s + 3) < 0.08)
    dashboard.hear((tone + np.random.default_rng(0).normal(0, 0.001, len(tone))).astype(np.float32), rate_hz)

    picture = json.loads(site.text("/page/sound"))
    strengths = strengths_of(picture)
    column, band = np.unravel_index(strengths.argmax(), strengths.shape)
    end_s = picture["end_s"] - dashboard.snapshot().now.time_s
    assert end_s - LIVE_S + column * LIVE_STEP_S == pytest.approx(-3, abs=0.2)
    assert np.geomspace(picture["low_hz"], picture["high_hz"], LIVE_BANDS + 1)[band] == pytest.approx(
        300, rel=0.1
    )


def test_sound_that_has_stopped_is_not_shown_as_live():
    recent = RecentAudio()
    recent.start(0.0, 8000)
    recent.append(np.random.default_rng(0).normal(0, 0.1, 80_000).astype(np.float32))
    strengths = strengths_of(live_picture(recent, 15.0))
    assert strengths[:30].any()
    assert not strengths[-45:].any()
    assert live_picture(recent, 20.0) is None


@given(st.integers(1, 30_000), st.floats(0, 14), st.sampled_from([0.0, 1.0, np.nan]))
def test_any_sound_gives_a_picture_of_one_size_or_none(count, now_s, value):
    recent = RecentAudio()
    recent.start(0.0, 8000)
    recent.append(np.full(count, value, np.float32))
    picture = live_picture(recent, now_s)
    assert picture is None or strengths_of(picture).shape == (89, LIVE_BANDS)


def ask(answers, keys):
    async def all_at_once():
        return await asyncio.gather(*map(answers.respond, keys), return_exceptions=True)

    return asyncio.run(all_at_once())


def test_nothing_is_worked_out_until_asked_and_then_once_for_fifty_pages():
    calls = []
    answers = ResponseCache(calls.append, ThreadPoolExecutor(1), max_age_s=600)
    assert calls == []
    assert {response.body for response in ask(answers, ["sound"] * 50)} == {b"null"}
    assert calls == ["sound"]


def test_an_old_answer_or_a_failure_is_not_given_again():
    results = iter([1, 2])
    aging = ResponseCache(lambda _: next(results), ThreadPoolExecutor(1), max_age_s=0)
    assert [ask(aging, ["key"])[0].body for _ in range(2)] == [b"1", b"2"]

    divisors = iter([0, 1])
    failing = ResponseCache(lambda _: 1 // next(divisors), ThreadPoolExecutor(1), max_age_s=600)
    assert isinstance(ask(failing, ["key"])[0], ZeroDivisionError)
    assert ask(failing, ["key"])[0].body == b"1"


def test_work_cannot_pile_up():
    released = threading.Event()
    answers = ResponseCache(lambda _: released.wait(), ThreadPoolExecutor(1), max_age_s=600)

    async def one_too_many():
        waiting = [asyncio.create_task(answers.respond(key)) for key in range(MAX_KEPT)]
        await asyncio.sleep(0)
        try:
            with pytest.raises(HTTPException, match="429"):
                await answers.respond("another")
        finally:
            released.set()
        await asyncio.gather(*waiting)
        return await answers.respond("another")

    assert asyncio.run(one_too_many()).body == b"true"
