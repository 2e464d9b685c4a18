"""The page in real Chromium. Its clock stands still until a test moves it, so no test races a timer."""

import json
import math
import random
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.assessment.monitor import Monitor
from icemon.config import Settings
from icemon.demo import demo_lake, demo_settings, fill_with_a_season
from icemon.records import Air, AirOrigin, Hearing, Hole, Level, Restart, Source
from icemon.simulation.season import Season
from icemon.snapshot import Counts, Credit, OutputHealth
from tests.support.browser import DESKTOP, PHONE, chromium
from tests.support.dashboard import AWKWARD_NAME, RATE_HZ, Dashboard, station_after, steady_air
from tests.support.event_streams import AIR_TEMP_C, DAY, HOUR, Streams, play
from tests.support.snapshots import NOW, a_snapshot, a_state
from tests.support.waiting import wait_for

START_S = 1_800_000_000
NEXT_QUESTION_MS = 2000
GOOD_NEWS = ".verdict[data-level=adequate], #activities [data-level=adequate], #chart [data-level=adequate]"
CONTRAST = """(element) => {
  const light = (colour) => {
    const [r, g, b] = colour.match(/\\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const { color, backgroundColor } = getComputedStyle(element);
  return Math.exp(Math.abs(Math.log(light(color) / light(backgroundColor))));
}"""

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def tab():
    """One for all the tests, since opening a tab costs more than any of them."""
    with chromium() as browser:
        tab = browser.new_page(reduced_motion="reduce")
        tab.clock.install(time=START_S - HOUR)
        tab.clock.pause_at(START_S)
        yield tab


@pytest.fixture
def page(tab):
    """It fails the test on any error in a script, or any breach of the Content-Security-Policy."""
    faults = []

    def note(line):
        if "Failed to load resource" not in line.text:
            faults.append(line.text)

    def note_error(error):
        faults.append(error)

    tab.on("pageerror", note_error)
    tab.on("console", note)
    tab.set_viewport_size(PHONE)
    tab.emulate_media(color_scheme="light")
    tab.clock.set_system_time(START_S)
    yield tab
    tab.evaluate("localStorage.clear()")
    tab.goto("about:blank")
    tab.unroute_all()
    tab.remove_listener("pageerror", note_error)
    tab.remove_listener("console", note)
    assert faults == []


def open_on_good_news(page, dashboard):
    page.goto(dashboard.url)
    expect(page.locator("#level")).to_have_text("Adequate")
    expect(page.locator(GOOD_NEWS)).to_have_count(3)


def expect_no_news(page):
    expect(page.locator("#level")).to_have_text("Unknown")
    expect(page.locator(GOOD_NEWS)).to_have_count(0)
    assert not re.search(
        r"Adequate|\d\.\d", "".join(map(page.inner_text, ("#verdict", "#ahead", "#activities")))
    )


def run_until(page, selector, text):
    def is_shown():
        page.clock.run_for(NEXT_QUESTION_MS)
        return text in page.inner_text(selector)

    wait_for(is_shown, f"{text!r} in {selector}")


def assessed(thickness_m, settings):
    """The state after a busy quarter of an hour on such ice, by the real rules."""
    streams, monitor = Streams(0), Monitor(settings.site(), settings.policy(), is_live=False)
    cracks = streams.lake(streams.times(300, HOUR / 4), thickness_m, scatter=0.02)
    play(monitor, [Air(0, AIR_TEMP_C, AirOrigin.FIXED)], cracks)
    return monitor.state


def cracks_on(thickness_m, count, from_s):
    streams = Streams(0)
    return streams.lake(
        from_s + np.cumsum(np.random.default_rng(0).uniform(5, 35, count)), thickness_m, scatter=0.02
    )


def a_thaw_in_two_days():
    now_s = time.time()
    hours = tuple(Air(now_s + hour * HOUR, 5.0 if hour >= 48 else -5.0) for hour in range(130))
    thaw_s = now_s + 2 * DAY
    return Forecast(
        hours=hours,
        warning=ThawWarning(thaw_unix_s=thaw_s, lost_unix_s=thaw_s + 6 * HOUR, unsafe_unix_s=None),
    )


def expect_above_the_caution(page, *parts):
    for part in parts:
        box = page.locator(part).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < page.locator("#caution").bounding_box()["y"]


def test_each_level_has_its_word_its_shape_and_strong_contrast_by_day_and_night(page, dashboard):
    open_on_good_news(page, dashboard)
    fills = set()
    for level in Level:
        dashboard.show(state=a_state(level=level, reason=f"It is {level}."))
        run_until(page, "#reason", f"It is {level}.")
        expect(page.locator("#level")).to_have_text(level.capitalize())
        expect(page.locator("#level-icon")).to_have_attribute("href", f"#icon-{level}")
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            assert page.locator("#verdict").evaluate(CONTRAST) >= 7
            fills.add(page.locator("#verdict").evaluate("(card) => getComputedStyle(card).backgroundColor"))
    assert len(fills) == 8


def test_the_first_start_is_unknown_and_lists_what_it_waits_for(page, dashboard):
    dashboard.show(**station_after(Restart(0)) | {"counts": Counts()}, input_rms=None)
    page.goto(dashboard.url)
    expect(page.locator("#reason")).to_contain_text("has not heard its microphone yet")
    expect(page.locator("#waits .entry span")).to_have_text(["not heard", "not measured", "0 of at least 6"])
    expect_above_the_caution(page, "#waits")
    expect(page.locator("#ahead")).to_contain_text("may still be too thin")
    expect(page.locator("#health")).to_contain_text("has not been heard yet")
    expect_no_news(page)
    expect(page.locator("#activities .word")).to_have_text(["Unknown"] * 4)
    expect(page.locator("#verdict")).to_contain_text("Treat the ice as unsafe")
    expect(page.locator("#chart")).to_contain_text("No thickness heard")
    expect(page.locator("#cracks-note")).to_have_text("No crack has been heard yet.")
    expect(page.locator("#source")).to_be_hidden()
    assert not re.search("NaN|null|undefined", page.content())

    dashboard.show(**station_after(*steady_air(-4, 0, 5 * HOUR), *cracks_on(0.15, 3, 5 * HOUR)))
    run_until(page, "#waits", "5 of 18 hours")
    expect(page.locator("#waits .entry span")).to_have_text(["5 of 18 hours", "3 of at least 6"])
    expect_no_news(page)


def test_a_thaws_debt_is_put_as_days_of_frost_in_the_readers_units(page, dashboard):
    thaw, cracks = steady_air(7, 0, DAY), cracks_on(0.3, 60, 2 * DAY - HOUR)
    dashboard.show(**station_after(*thaw, *steady_air(-4, DAY, 2 * DAY), *cracks))
    page.goto(dashboard.url)
    expect(page.locator("#level")).to_have_text("Marginal")
    expect(page.locator("#debt-figure")).to_have_text("6 degree-days, limit 4")
    expect(page.locator("#debt-words")).to_contain_text(re.compile(r"rotten.+ 2 days at .5\s°C"))
    expect(page.locator("#chart path.outlook")).to_be_attached()
    expect(page.locator("#growth")).to_be_hidden()
    page.get_by_role("button", name="in", exact=True).click()
    expect(page.locator("#debt-figure")).to_have_text("10.8 degree-days, limit 7.2")
    expect(page.locator("#debt-words")).to_contain_text("2 days at 23 °F")


def test_a_warning_is_in_view_on_a_phone_with_the_forecast_and_its_credit(page, dashboard):
    frost = station_after(*steady_air(-9, 0, DAY), *cracks_on(0.15, 60, DAY - HOUR))
    frost["state"] = replace(frost["state"], time_s=NOW.time_s - HOUR)
    dashboard.show(**frost)
    open_on_good_news(page, dashboard)
    expect(page.locator("#growth-figure")).to_have_text(re.compile(r"perhaps 2\.\d cm more by \w+day"))
    expect(page.locator("#air")).to_contain_text("by the thermometer. There is no forecast")
    expect(page.locator("#warning:visible, #credit:visible, #days:visible, #debt:visible")).to_have_count(0)

    credit = Credit(AWKWARD_NAME, "https://weather.example/")
    dashboard.show(**frost, forecast=a_thaw_in_two_days(), weather_credit=credit)
    run_until(page, "#verdict", "is expected to make the ice marginal")
    expect_above_the_caution(page, "#warning")
    expect(page.get_by_role("link", name=AWKWARD_NAME)).to_have_attribute("href", credit.url)
    expect(page.locator("#days small")).to_have_text(["", "", "Thaw", "Thaw", "Thaw"])
    for part in (".coming-thaw", ".thaw.forecast", ".air.forecast"):
        expect(page.locator(f"#chart {part}")).to_be_visible()
    expect(page.locator("#growth")).to_be_hidden()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert page.locator("#warning").evaluate(CONTRAST) >= 7
    for width in (320, 740, 1120):  # the narrowest of each layout
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") == width

    dashboard.hangs = True
    page.clock.run_for(8500)
    expect_no_news(page)
    expect(page.locator("#warning:visible, #days:visible")).to_have_count(0)


def test_unsafe_with_no_thickness_is_said_and_drawn(page, dashboard):
    deaf = station_after(Hole(0, 0.05), Hearing(1, "The microphone is not heard."))
    dashboard.show(state=replace(deaf["state"], time_s=NOW.time_s - 6 * DAY), progress=deaf["progress"])
    page.goto(dashboard.url)
    expect(page.locator("#verdict")).to_contain_text(re.compile("Unsafe.+Do not go out.+drilled hole", re.S))
    expect(page.locator("#facts:visible, #waiting:visible")).to_have_count(0)
    assert page.locator("#chart [data-level=unsafe]").bounding_box()["width"] > 200
    page.locator("#chart").hover()
    expect(page.locator("#readout")).to_contain_text("unsafe, no thickness heard")


def test_the_sites_other_sounds_are_shown(page, dashboard):
    source = "a steady source near 150 Hz is not ice"
    dashboard.show(progress=a_snapshot().progress._replace(steady_source=source, false_events_per_hour=4.26))
    page.goto(dashboard.url)
    expect(page.locator("#health")).to_contain_text(source, ignore_case=True)
    expect(page.locator("#health")).to_contain_text("4.3 an hour")


def test_on_a_phone_the_verdict_and_the_caution_are_in_view_and_names_stay_text(page, tmp_path):
    safety = {"required_cm": {"a_very_long_name_" * 2: 30}}
    fault = OutputHealth(problem=f"no host {AWKWARD_NAME} {'x' * 80}", waiting=0, dropped=0)
    with Dashboard(tmp_path, safety=safety) as dashboard:
        state = assessed(0.15, Settings(safety=safety))
        dashboard.show(station=AWKWARD_NAME, source=Source.RECORDING, state=state, outputs=(("mqtt", fault),))
        open_on_good_news(page, dashboard)
        expect(page.locator("h1")).to_have_text(AWKWARD_NAME)
        expect(page.locator("#health .fault")).to_contain_text(AWKWARD_NAME)
        assert page.title().startswith(AWKWARD_NAME)
        assert page.locator("b").count() == 0

        expect_above_the_caution(page, "#level", "#thickness", "#range", "#evidence", "#reason")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        page.locator(".live").scroll_into_view_if_needed()
        for part, words in (("#caution", "not checked against drilled ice"), ("#source", "Recording")):
            expect(page.locator(part)).to_contain_text(words)
            expect(page.locator(part)).to_be_in_viewport(ratio=0.95)


def test_each_activity_has_the_level_that_the_rules_give_it(page, tmp_path):
    settings = {"ice": {"white": True}, "air": {"temp_c": -4}}
    with Dashboard(tmp_path, **settings) as dashboard:
        dashboard.show(state=assessed(0.38, Settings(**settings)))
        page.goto(dashboard.url)
        expect(page.locator("#activities .needs")).to_have_text([f"needs {cm} cm" for cm in (20, 36, 40, 50)])
        expect(page.locator("#activities .word")).to_have_text(["Adequate", "Marginal", "Unsafe", "Unsafe"])


def test_a_lost_daemon_turns_the_page_to_unknown_until_it_is_back(page, dashboard):
    open_on_good_news(page, dashboard)
    dashboard.stop()
    page.clock.run_for(8500)
    expect_no_news(page)
    expect(page.locator("#reason")).to_contain_text("cannot reach the station")
    dashboard.start()
    run_until(page, "#level", "Adequate")


def test_a_request_that_hangs_turns_the_page_to_unknown(page, dashboard):
    open_on_good_news(page, dashboard)
    dashboard.hangs = True
    page.clock.run_for(8500)
    expect_no_news(page)


@pytest.mark.parametrize("jump_s", [HOUR, -HOUR], ids=["sleep", "clock set back"])
def test_a_page_whose_clock_has_jumped_drops_its_news_at_once(page, dashboard, jump_s):
    open_on_good_news(page, dashboard)
    dashboard.hangs = True
    page.clock.set_system_time(START_S + jump_s)
    page.clock.run_for(300)
    expect_no_news(page)


def test_a_page_that_is_put_away_holds_no_news_and_asks_for_none(page, dashboard):
    open_on_good_news(page, dashboard)
    set_hidden = """(hidden) => {
      Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.evaluate(set_hidden, True)
    expect_no_news(page)
    page.evaluate("() => { const ask = fetch; window.asked = 0; fetch = (...all) => (asked++, ask(...all)) }")
    page.clock.run_for(65_000)
    assert page.evaluate("asked") == 0
    page.evaluate(set_hidden, False)
    expect(page.locator("#level")).to_have_text("Adequate")


def test_a_proxy_that_repeats_an_old_answer_is_not_believed(page, dashboard):
    old = json.loads(dashboard.site.text("/page/status"))
    page.route("**/page/status*", lambda route: route.fulfill(json=old))
    open_on_good_news(page, dashboard)
    run_until(page, "#level", "Unknown")
    expect_no_news(page)


def test_rounding_never_lifts_a_lower_bound_to_a_requirement_that_it_misses(page, dashboard):
    dashboard.show(state=a_state(level=Level.MARGINAL, thickness_m=0.1199, thickness_low_m=0.09999))
    page.goto(dashboard.url)
    figures = page.locator("#thickness, #range, #needed")
    expect(figures).to_have_text(["11.9", "9.9–17.0 cm", "10 cm"])  # noqa: RUF001
    page.get_by_role("button", name="in", exact=True).click()
    expect(figures).to_have_text(["4.7", "3.9–6.7 in", "4 in"])  # noqa: RUF001

    rng = random.Random(0)
    needs_m = [mm / 1000 for mm in range(30, 1000)] + [rng.uniform(0.03, 3) for _ in range(1000)]
    pairs = [(math.nextafter(need_m, 0), need_m) for need_m in needs_m]
    pairs += [(need_m - rng.uniform(0, 0.003), need_m) for need_m in needs_m]
    overstated = """async (pairs) => {
      const { UNITS } = await import("./static/units.js");
      const reaches = (units, [low, need]) =>
        parseFloat(units.range(low, low)) >= parseFloat(units.needed(need));
      return pairs.filter((pair) => reaches(UNITS.cm, pair) || reaches(UNITS.in, pair));
    }"""
    assert page.evaluate(overstated, pairs) == []


def test_the_readers_units_and_theme_outlast_a_reload(page, tmp_path):
    with Dashboard(tmp_path, units="in") as dashboard:
        open_on_good_news(page, dashboard)
        expect(page.locator("#thickness-unit")).to_have_text("in")
        page.get_by_role("button", name="cm").click()
        page.get_by_role("button", name="light and dark").click()
        page.reload()
        expect(page.locator("#thickness-unit")).to_have_text("cm")
        expect(page.locator("html")).to_have_css("color-scheme", "dark")


def test_behind_a_proxy_the_history_the_live_sound_and_a_clip_all_work(page, tmp_path):
    season = Season(demo_lake(0.14), seed=0)
    fill_with_a_season(demo_settings(Settings(), tmp_path), season, time.time() - 60)
    with Dashboard(tmp_path, prefix="/ice") as dashboard:
        dashboard.show(state=replace(a_state(), air_temp_c=-4.0))
        dashboard.add_crack_with_clip()
        dashboard.hear(np.random.default_rng(0).normal(0, 0.01, 10 * RATE_HZ).astype(np.float32))
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.set_viewport_size(DESKTOP | {"height": 600})
        open_on_good_news(page, dashboard)
        assert not any("page/sound" in url for url in asked)  # it is still below the screen

        assert page.get_attribute("#chart path.estimate", "d").count("M") == 2  # either side of the power cut
        for part in ("range", "cracks-heard", "outlook", "needed.configured", "air.past", "thaw.past"):
            expect(page.locator(f"#chart path.{part}")).to_be_visible()
        expect(page.locator("#history-note")).to_contain_text("comes from a simulation")
        page.locator("#chart").hover(position={"x": 730, "y": 100})
        in_a_thaw = r": unsafe, [\d.]+ cm \(.+\), air \d\s°C, thaw debt \d"
        expect(page.locator("#readout")).to_have_text(re.compile(in_a_thaw))
        expect(page.locator("#chart .hole")).to_have_count(5)
        page.locator("#chart .hole").last.hover()
        expect(page.locator("#readout")).to_have_text(re.compile(r"; drilled 1\d\.[05] cm"))
        page.get_by_role("button", name="Day").click()
        expect(page.locator("#chart path.estimate")).to_have_attribute("d", re.compile("^M[^M]+$"))

        page.locator("#live").scroll_into_view_if_needed()
        expect(page.locator("#live-picture")).to_have_attribute("height", "64")

        newest = page.locator("#cracks li").first
        expect(newest.get_by_role("img")).to_have_count(2)
        newest.get_by_role("button", name="Play the clip").click()
        expect(newest.locator("audio")).to_have_js_property("duration", 3)
        wait_for(lambda: newest.locator("audio").evaluate("(audio) => audio.currentTime > 0"), "it to play")
        assert [url for url in asked if not url.startswith(dashboard.url)] == []
