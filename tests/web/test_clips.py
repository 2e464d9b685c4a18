import base64
import json

import numpy as np
import pytest

from icemon.records import Source
from icemon.store.clips import clip_file
from icemon.store.database import FILE_NAME
from tests.support.stores import a_stored_event, fill

UNUSED_ID = "0" * 32


def test_a_clip_is_served_whole_or_in_ranges(dashboard):
    crack = dashboard.add_crack_with_clip()
    stored = clip_file(dashboard.data_dir, crack.id).read_bytes()
    path = f"/clips/{crack.id}.wav"
    whole = dashboard.get(path)
    assert (whole.headers["Content-Type"], whole.body) == ("audio/wav", stored)
    assert dashboard.get(path, {"Range": "bytes=0-3"}).body == b"RIFF"
    assert dashboard.get(path, {"Range": "bytes=x"}).status == 400


def test_the_clip_routes_serve_only_clips(site, dashboard):
    clip = clip_file(dashboard.data_dir, dashboard.add_crack_with_clip().id)
    outside = dashboard.data_dir / "outside.wav"
    for stray in (outside, clip.with_name("stray.wav")):
        stray.write_bytes(clip.read_bytes())
    clip_file(dashboard.data_dir, UNUSED_ID).symlink_to(outside)

    names = [
        "stray",
        UNUSED_ID,
        "../outside",
        "..%2Foutside",
        "%2E%2E%2Foutside",
        f"../{FILE_NAME}",
        "%00",
        "",
    ]
    paths = [
        path for name in names for path in (f"/clips/{name}.wav", f"/clips/{name}", f"/page/clips/{name}")
    ]
    assert {path: site.request(path)[0] for path in paths} == dict.fromkeys(paths, 404)


@pytest.mark.parametrize("kept_bytes", [0, 20, 44, 1000])
def test_a_clip_that_was_cut_short_has_no_picture(site, dashboard, kept_bytes):
    crack = dashboard.add_crack_with_clip()
    path = clip_file(dashboard.data_dir, crack.id)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    assert site.request(f"/page/clips/{crack.id}")[0] == 404


def test_the_spectrum_of_a_clip_peaks_at_its_tone(site, dashboard):
    crack = dashboard.add_crack_with_clip()
    picture = json.loads(site.text(f"/page/clips/{crack.id}"))
    spectrum = np.frombuffer(base64.b64decode(picture["spectrum"]), np.uint8)
    edges_hz = np.geomspace(picture["low_hz"], picture["high_hz"], picture["bands"] + 1)
    assert edges_hz[spectrum.argmax()] == pytest.approx(crack.record.frequency_hz, rel=0.08)


def test_a_swarm_without_clips_does_not_push_out_the_crack_that_has_one(site, dashboard):
    crack = dashboard.add_crack_with_clip()
    later = [a_stored_event(crack.unix_s + tenths / 10, Source.MICROPHONE) for tenths in range(10, 30)]
    fill(dashboard.data_dir, later)
    listed = json.loads(site.text("/page/cracks"))["cracks"]
    assert [each["has_clip"] for each in listed] == [False] * 5 + [True]
    assert listed[0]["unix_s"] == pytest.approx(crack.unix_s + 2.9, abs=0.01)
