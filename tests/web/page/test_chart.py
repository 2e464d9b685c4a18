"""The chart and the clips, in real Chromium."""

import re
import shutil
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from icemon.config import Settings
from icemon.demo import demo_lake, demo_settings, fill_with_a_season
from icemon.records import Air, Dated, Hole, Source
from icemon.simulation.season import Season
from icemon.store.clips import clip_file
from tests.support.browser import DESKTOP, PHONE, open_on_good_news, press, run_until
from tests.support.dashboard import RATE_HZ, Dashboard, a_judged_state
from tests.support.event_streams import DAY, HOUR
from tests.support.stores import a_stored_event, fill
from tests.support.waiting import wait_for

LABELS_ON_LINES = """async (cases) => {
  const [{ Chart }, { UNITS }] = [await import("./static/chart.js"), await import("./static/units.js")];
  const { activities } = await (await fetch("page/status")).json();
  const history = await (await fetch("page/history/season")).json();
  const frame = document.getElementById("chart");
  return cases.flatMap(([width, thickness_m]) => {
    const holes = [{ unix_s: history.until_s, thickness_m }];
    const size = { width, height: frame.clientHeight, em: 12 };
    frame.replaceChildren(new Chart({ ...history, holes }, activities, UNITS.cm, size).draw());
    const [lines, labels] = [".needed", ".needed-label"].map((name) => [...frame.querySelectorAll(name)]);
    const touches = (line, { x, y, width, height }) =>
      Array.from({ length: line.getTotalLength() / 4 }, (_, step) => line.getPointAtLength(4 * step)).some(
        (point) => point.x > x && point.x < x + width && point.y > y && point.y < y + height);
    const wrong = labels.filter((label, own) =>
      lines.some((line, index) => index !== own && touches(line, label.getBBox())));
    const isLabelled = labels.length === lines.length && labels[0]?.textContent === "On foot";
    return wrong.length || !isLabelled ? [[width, thickness_m]] : [];
  });
}"""


@pytest.fixture(scope="module")
def season_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("season")
    fill_with_a_season(demo_settings(Settings(), folder), Season(demo_lake(0.14), seed=0), time.time() - 60)
    return folder


@pytest.fixture
def season(season_folder, tmp_path):
    """The demo's month, behind a proxy."""
    shutil.copytree(season_folder, tmp_path, dirs_exist_ok=True)
    with Dashboard(tmp_path, prefix="/ice") as dashboard:
        dashboard.show(state=a_judged_state(air_temp_c=-4.0))
        yield dashboard


def touch(page, x_share, y_share=0.9):
    box = page.locator("#chart").bounding_box()
    position = {"x": 1 + x_share * (box["width"] - 2), "y": y_share * box["height"]}
    page.locator("#chart").click(position=position)
    return page.inner_text("#readout").replace("\xa0", " ")


def spoken_at_each_stop(page):
    """Return what a screen reader says as the arrow key moves through the chart."""
    stepping = """(slider) => Array.from({ length: Number(slider.max) + 1 }, (_, stop) => {
      slider.value = stop;
      slider.dispatchEvent(new Event("input"));
      return slider.getAttribute("aria-valuetext").replaceAll("\\xa0", " ");
    })"""
    return page.get_by_role("slider").evaluate(stepping)


def test_the_season_tells_heard_drilled_and_modelled_ice_apart_with_its_layers(page, season):
    page.set_viewport_size(DESKTOP)
    open_on_good_news(page, season)
    for part in (
        "heard",
        "range",
        "crack",
        "drilled",
        "modelled",
        "model-range",
        "white-ice",
        "snow",
        "thaw.past",
    ):
        expect(page.locator(f"#chart path.{part}")).to_be_visible()
    expect(page.locator("#legend [data-mark='.white-ice']")).to_be_visible()
    expect(page.locator("#legend [data-mark='.chorus']")).to_be_hidden()
    expect(page.locator("#history-note")).to_contain_text("comes from a simulation")
    readings = "\n".join(spoken_at_each_stop(page))
    assert re.search(r"unknown, no thickness heard, modelled \d+ to \d+ cm\.", readings)  # the power cut
    assert re.search(r"unsafe, heard [\d.]+ cm \(.+\), .*air \+\d °C.*, thaw debt [\d.]+ °C-days", readings)
    assert re.search(r"unknown, no thickness heard, modelled .+, snow \d+ cm, air", readings)
    assert re.search(r"adequate, drilled [\d.]+ cm", readings)


def test_no_label_lies_on_another_activitys_line_and_no_line_lacks_its_label(page, season):
    open_on_good_news(page, season)
    cases = [(width, top_m) for width in (290, 1100) for top_m in (0.17, 0.25, 0.4, 0.9)]
    assert page.evaluate(LABELS_ON_LINES, cases) == []


def test_both_ends_of_the_chart_read_as_they_are_drawn_and_a_refresh_keeps_the_reading(page, dashboard):
    fill(
        dashboard.data_dir,
        [Dated(a_judged_state(), time.time() - x * HOUR, Source.MICROPHONE) for x in (30, 9)],
    )
    open_on_good_news(page, dashboard)
    press(page, "Day")
    expect(page.locator("#chart")).to_contain_text(re.compile(r"\d\d"))
    wait_for(lambda: "adequate" in touch(page, 0), "the day's chart")
    assert "adequate, heard 15.0 cm" in touch(page, 1)

    reading = touch(page, 0.5)
    drawing = page.locator("#chart > svg").element_handle()
    page.clock.fast_forward(61_000)
    drawing.wait_for_element_state("hidden")
    expect(page.locator("#readout")).to_have_text(reading)
    expect(page.locator("#chart .cursor")).to_have_attribute("d", re.compile("M"))


def test_a_hole_is_read_with_the_others_of_its_morning_and_captures_no_other_touch(page, dashboard):
    morning_s = time.time() - 20 * DAY
    holes = [Hole(morning_s + 600 * index, 0.05 + index / 20, place=x) for index, x in enumerate("ABC")]
    dashboard.log.submit([Hole(morning_s - 20 * DAY, 0.04), *holes])
    open_on_good_news(page, dashboard)
    page.locator("#chart .hole").last.click(force=True)
    expect(page.locator("#readout")).to_contain_text("A 5 cm; B 10 cm; C 15 cm")
    chart, hole = (page.locator(part).last.bounding_box() for part in ("#chart", "#chart .hole"))
    share = (hole["x"] + hole["width"] / 2 - chart["x"]) / chart["width"]
    beside = [touch(page, share + step) for step in (-0.02, 0.02)]
    assert beside[0] != beside[1]
    assert "Drilled" not in "".join(beside)


def test_the_chart_is_read_by_keyboard_and_screen_reader_with_every_round(page, season):
    open_on_good_news(page, season)
    slider = page.get_by_role("slider", name="A moment of the history")
    slider.focus()
    expect(slider).to_have_attribute("aria-valuetext", re.compile(r"adequate, heard 15.0\scm"))
    page.keyboard.press("Home")
    first = page.inner_text("#readout")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#readout") != first
    spoken = spoken_at_each_stop(page)
    assert len(set(re.findall(r"Drilled [^:]+:\d\d: Jetty", " ".join(spoken)))) == 5


def test_half_an_hour_of_thaw_shows_in_a_long_season_and_does_not_read_as_zero(page, dashboard):
    now_s, thaw = time.time(), 50 * 48
    air = [
        Dated(Air(0, 0.4 if x == thaw else -6.0), now_s - 1800 * x, Source.MICROPHONE) for x in range(4800)
    ]
    fill(dashboard.data_dir, air[::-1])
    dashboard.log.submit([Hole(now_s - days * DAY, 0.1) for days in (99, 75, 50, 20)])
    page.set_viewport_size(PHONE)
    open_on_good_news(page, dashboard)
    box = page.locator("#chart .thaw.past").bounding_box()
    assert min(box["width"], box["height"]) >= 1
    degrees = """async () => {
      const { cm, in: inches } = (await import("./static/units.js")).UNITS;
      return [...[0.4, 0.04, 0, -0.4, 3].map((each) => cm.degrees(each)), inches.degrees(0.2)];
    }"""
    assert page.evaluate(degrees) == ["+0.4", "+0.1", "0", "0", "+3", "32.4"]


def test_behind_a_proxy_the_live_sound_and_a_clip_work_and_have_axes(page, season):
    season.add_crack_with_clip()
    season.hear(np.random.default_rng(0).normal(0, 0.01, 10 * RATE_HZ).astype(np.float32))
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    open_on_good_news(page, season)
    assert not any("page/sound" in url for url in asked)  # it is still below the screen
    page.locator("#live").scroll_into_view_if_needed()
    expect(page.locator("#live-picture")).to_have_attribute("height", "64")
    expect(page.locator("#live-card .picture")).to_contain_text(re.compile("1600 Hz.+7 s ago.*Now", re.S))

    newest = page.locator("#cracks li").first
    expect(newest.get_by_role("img")).to_have_count(2)
    expect(newest.locator(".picture")).to_contain_text(re.compile(r"100 Hz.+1\.1 s"))
    newest.get_by_role("button", name="Play the clip").click()
    wait_for(lambda: page.evaluate("player.currentTime > 0"), "it to play")
    assert [url for url in asked if not url.startswith(season.url)] == []


def test_a_failed_or_hung_clip_can_be_played_again_and_holds_up_no_list(page, dashboard):
    crack = dashboard.add_crack_with_clip()
    open_on_good_news(page, dashboard)
    button, row = page.locator(f"#play-{crack.id}"), page.locator(f"#crack-{crack.id}")
    page.route("**/*.wav", lambda route: route.abort())
    button.click()
    expect(row).to_contain_text("did not load")

    page.route("**/*.wav", lambda _: None)
    button.click()
    expect(row).not_to_contain_text("did not load")
    fill(dashboard.data_dir, [a_stored_event(time.time(), Source.MICROPHONE, is_chorus=True)])
    run_until(page, "#cracks", "Chorus")
    run_until(page, "#cracks", "did not load")

    page.unroute_all(behavior="ignoreErrors")
    button.click()
    wait_for(lambda: page.evaluate("player.currentTime > 0"), "it to play")


def test_one_clip_plays_at_a_time_and_its_crack_stays_listed_afterwards(page, dashboard):
    first, second = (dashboard.add_crack_with_clip() for _ in range(2))
    open_on_good_news(page, dashboard)
    for crack in (first, second):
        page.locator(f"#play-{crack.id}").click()
    playing = page.get_by_role("button", name="Stop the clip")
    expect(page.locator(f"#play-{first.id}")).to_have_accessible_name(re.compile("Play"))
    assert page.locator("audio").count() == 1
    wait_for(lambda: page.evaluate("player.playbackRate = 8, player.paused"), "its end")
    expect(playing).to_have_count(0)

    page.locator("#theme").focus()
    later = [a_stored_event(time.time() + x / 100, Source.MICROPHONE, thickness_m=0.333) for x in range(6)]
    for row in later:
        shutil.copy(clip_file(dashboard.data_dir, first.id), clip_file(dashboard.data_dir, row.id))
    fill(dashboard.data_dir, later)
    run_until(page, "#cracks", "33.3 cm")
    expect(page.locator(f"#play-{first.id}")).to_have_count(0)
    expect(page.locator(f"#play-{second.id}")).to_have_count(1)
