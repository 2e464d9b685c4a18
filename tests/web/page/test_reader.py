"""What every reader of the page sees, in real Chromium."""

import json
import math
import random
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from icemon.assessment.forecast import Forecast, Outlook, ThawWarning, day_name
from icemon.assessment.monitor import Monitor
from icemon.config import Settings
from icemon.records import Air, AirOrigin, Closure, Figure, Hearing, Hole, Level, ModelledIce, Restart, Source
from icemon.snapshot import Counts, Credit, OutputHealth
from tests.support.browser import (
    GOOD_NEWS,
    PHONE,
    START_S,
    fill_hole,
    open_on_good_news,
    press,
    run_until,
    sign_in,
)
from tests.support.dashboard import (
    AWKWARD_NAME,
    PASSWORD,
    Dashboard,
    a_judged_state,
    station_after,
    steady_air,
)
from tests.support.event_streams import AIR_TEMP_C, DAY, HOUR, Streams, play
from tests.support.snapshots import NOW, a_snapshot

SNOWY = {"modelled_m": 0.15, "modelled_low_m": 0.12, "modelled_high_m": 0.18}
SNOWY |= {"modelled_white_m": 0.03, "modelled_snow_m": 0.08}
CONTRAST = """(element) => {
  const light = (colour) => {
    const [r, g, b] = colour.match(/\\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const { color, backgroundColor } = getComputedStyle(element);
  return Math.exp(Math.abs(Math.log(light(color) / light(backgroundColor))));
}"""


def expect_no_news(page):
    expect(page.locator("#level")).to_have_text("Unknown")
    expect(page.locator(GOOD_NEWS)).to_have_count(0)
    assert not re.search(
        r"Adequate|\d\.\d", "".join(map(page.inner_text, ("#verdict", "#ice", "#activities")))
    )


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


def a_thaw_in_two_days(loses="on_foot", **more):
    now_s = time.time()
    hours = tuple(Air(now_s + hour * HOUR, 5.0 if hour >= 48 else -5.0) for hour in range(130))
    ice = tuple(ModelledIce(now_s + hour * HOUR, 0.15, 0.13, 0.17, 0, 0) for hour in range(0, 130, 3))
    thaw_s = now_s + 2 * DAY
    loss = ThawWarning(thaw_unix_s=thaw_s, lost_unix_s=thaw_s + 6 * HOUR, unsafe_unix_s=None)
    outlooks = {loses: Outlook(loss=loss)} if loses else {}
    return Forecast(
        hours=hours, warning=loses and loss, thaw_unix_s=thaw_s, outlooks=outlooks | more, ice=ice
    )


def show_everything(club):
    """A page with every card, and words too long for a line."""
    long_word = "x" * 60
    club.add_crack_with_clip()
    club.log.submit([Hole(time.time(), 0.14, 0.02, 0.05, long_word, long_word)])
    club.log.submit([Closure(time.time(), False, long_word)])
    club.show(
        station=long_word,
        source=Source.SIMULATION,
        state=a_judged_state(Level.MARGINAL, 0.09, thaw_debt_degree_days=5.0, **SNOWY),
        forecast=a_thaw_in_two_days(None),
        input_problems=(("thermometer", long_word),),
        weather_credit=Credit("Weather", "https://weather.example/"),
    )


def through_every_dialog(page, check):
    """Call `check` on the member's page, the warden's page, and each dialog."""
    expect(page.locator("#chart .hole, #message blockquote")).to_have_count(2)
    press(page, "Sign in as the warden")
    check()
    press(page, "Cancel")
    sign_in(page, PASSWORD)
    expect(page.locator("#cracks canvas")).to_be_visible()
    check()
    press(page, "Close the ice")
    check()
    press(page, "Cancel")
    press(page, "Enter holes")
    fill_hole(page, "Bay", clear="14")
    press(page, "Next hole")
    check()
    press(page, "Save")
    check()


def expect_above_the_caution(page, *parts):
    for part in parts:
        box = page.locator(part).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < page.locator("#caution").bounding_box()["y"]


def test_each_level_has_its_word_its_shape_and_strong_contrast_by_day_and_night(page, dashboard):
    open_on_good_news(page, dashboard)
    fills = set()
    for level in Level:
        dashboard.show(state=a_judged_state(level))
        run_until(page, "#reason", f"It is {level}.")
        expect(page.locator("#level")).to_have_text(level.capitalize())
        expect(page.locator("#advice")).to_have_text(
            re.compile("Test" if level == "adequate" else "Stay off")
        )
        expect(page.locator("#level-icon")).to_have_attribute("href", f"#icon-{level}")
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            expect(page.locator("html")).to_have_css("color-scheme", scheme)
            assert page.locator("#verdict").evaluate(CONTRAST) >= 7
            fills.add(page.locator("#verdict").evaluate("(card) => getComputedStyle(card).backgroundColor"))
    assert len(fills) == 8


def test_the_first_start_is_unknown_and_lists_what_it_waits_for(page, dashboard):
    dashboard.show(**station_after(Restart(0)) | {"counts": Counts()}, input_rms=None)
    page.goto(dashboard.url)
    expect(page.locator("#reason")).to_contain_text("has not heard its microphone yet")
    expect(page.locator("#waits .entry span")).to_have_text(["not heard", "not measured", "0 of 25"])
    expect(page.locator("#waits .why")).to_contain_text(
        ["icemon doctor", "icemon setup", "drill at 3 places"]
    )
    expect_above_the_caution(page, "#waits li >> nth=0")
    expect(page.locator("#waiting")).to_contain_text("may still be too thin")
    expect(page.locator("#health")).to_contain_text("has not been heard yet")
    expect_no_news(page)
    expect(page.locator("#activities .word")).to_have_text(["Unknown"] * 5)
    expect(page.locator("#advice")).to_have_text("Stay off, or drill first.")
    expect(page.locator("#chart")).to_contain_text("No thickness yet")
    expect(page.locator("#cracks-note")).to_have_text("No crack has been heard yet.")
    expect(page.locator("#source")).to_be_hidden()
    assert not re.search("NaN|null|undefined", page.content())

    dashboard.show(**station_after(*steady_air(-4, 0, 5 * HOUR), *cracks_on(0.15, 3, 5 * HOUR)))
    run_until(page, "#waits", "5 of 18 hours")
    expect(page.locator("#waits .entry span")).to_have_text(["5 of 18 hours", "3 of 25"])
    expect(page.locator("#waits")).to_contain_text("Nothing to do")
    expect(page.locator("#provisional")).to_have_text(
        re.compile(r"If this is ice: about 1[45]\scm, unconfirmed")
    )
    expect(page.locator("#health")).not_to_contain_text(re.compile("false|odd", re.I))
    expect_no_news(page)


def test_a_thaws_debt_is_put_as_days_of_frost_in_the_readers_units(page, dashboard):
    thaw, cracks = steady_air(7, 0, DAY), cracks_on(0.3, 60, 2 * DAY - HOUR)
    dashboard.show(**station_after(*thaw, *steady_air(-4, DAY, 2 * DAY), *cracks))
    page.goto(dashboard.url)
    expect(page.locator("#level")).to_have_text("Marginal")
    assert "debt" not in page.inner_text("#verdict")
    expect(page.locator("#ice")).to_contain_text(
        re.compile(r"rotted.+ 2 days at .5\s°C.+ 6\s°C-days.+ 4\s°C")
    )
    press(page, "in")
    expect(page.locator("#ice")).to_contain_text(
        re.compile(r"2 days at 23\s°F.+ 10.8\s°F-days.+ 7.2\s°F-days")
    )


def test_a_warning_is_in_view_on_a_phone_with_the_forecast_and_its_credit(page, dashboard):
    frost = station_after(*steady_air(-9, 0, DAY), *cracks_on(0.15, 60, DAY - HOUR))
    frost["state"] = replace(frost["state"], time_s=NOW.time_s - HOUR)
    dashboard.show(**frost)
    open_on_good_news(page, dashboard)
    expect(page.locator("#ice")).to_contain_text("By the thermometer. There is no forecast")
    expect(page.locator("#warning:visible, #ice a, #days:visible")).to_have_count(0)

    credit = Credit(AWKWARD_NAME, "https://weather.example/")
    dashboard.show(**frost, forecast=a_thaw_in_two_days(), weather_credit=credit)
    run_until(page, "#verdict", "is expected to make the ice marginal")
    expect(page.locator("#warning")).to_contain_text("For a person on foot: a thaw from")
    expect_above_the_caution(page, "#level", "#advice", "#reason", "#deciding", "#warning", "#days")
    expect(page.get_by_role("link", name=AWKWARD_NAME)).to_have_attribute("href", credit.url)
    expect(page.locator("#days small")).to_have_text(["", "", "Thaw", "Thaw", "Thaw"])
    expect(page.locator("#days")).to_match_aria_snapshot(
        "- list:\n  - listitem:\n    - strong: High +5°\n    - text: /Low .5°/"
    )
    expect(page.locator("#chart .coming-thaw")).to_be_visible()
    for part in (".thaw.forecast", ".air.forecast", ".modelled", ".model-range"):
        expect(page.locator(f"#chart {part}")).to_have_attribute("d", re.compile("M"))
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_css("color-scheme", scheme)
        assert page.locator("#warning").evaluate(CONTRAST) >= 7
    for width in (320, 740, 1120):  # the narrowest of each layout
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") == width

    dashboard.hangs = True
    page.clock.run_for(8500)
    expect_no_news(page)
    expect(page.locator("#warning:visible, #days:visible")).to_have_count(0)


def test_thin_ice_gets_the_coming_thaw_and_nothing_hopeful(page, dashboard):
    dashboard.show(state=a_judged_state(Level.UNSAFE, 0.09, Figure.HEARD), forecast=a_thaw_in_two_days(None))
    page.goto(dashboard.url)
    expect(page.locator("#warning")).to_contain_text("is expected to weaken the ice")
    expect_above_the_caution(page, "#warning", "#days")
    assert not re.search("perhaps|may bear", page.inner_text("main"), re.I)


def test_a_thin_hole_and_not_the_thick_ice_heard_is_in_the_headline(page, dashboard):
    heard = [*steady_air(-4, 0, DAY), *cracks_on(0.157, 60, DAY - HOUR)]
    dashboard.show(**station_after(*heard, Hole(DAY, 0.03)))
    page.goto(dashboard.url)
    expect(page.locator("#level, #advice, #facts div")).to_have_text(
        ["Unsafe", "Stay off.", "Drilled3.0 cm", "Needed10 cm"]
    )
    assert "15" not in page.inner_text("#verdict")


def test_a_need_that_a_thaw_has_doubled_says_so(page, dashboard):
    thaw = [*steady_air(-4, 0, DAY), *steady_air(3, DAY, 1.5 * DAY)]
    dashboard.show(**station_after(*thaw, *cracks_on(0.15, 60, 1.4 * DAY)))
    page.goto(dashboard.url)
    expect(page.locator("#facts")).to_contain_text("Needed after a thaw20 cm")
    expect(page.locator("#activities .needs").last).to_have_text("needs 50 cm after a thaw")


def test_unsafe_with_a_lost_microphone_is_said_and_drawn(page, dashboard):
    deaf = station_after(*cracks_on(0.05, 30, 0), Hearing(HOUR, "The microphone is not heard."))
    dashboard.show(state=replace(deaf["state"], time_s=NOW.time_s - 6 * DAY), progress=deaf["progress"])
    page.goto(dashboard.url)
    expect(page.locator("#verdict")).to_contain_text(re.compile("Unsafe.+Stay off.+too thin", re.S))
    expect(page.locator("#waiting")).to_be_hidden()
    expect(page.locator("#remarks")).to_have_text("The microphone is not heard.")
    assert page.locator("#chart [data-level=unsafe]").bounding_box()["width"] > 200
    page.locator("#chart").hover()
    expect(page.locator("#readout")).to_contain_text("unsafe, no thickness heard")


def test_the_layers_and_the_models_range_are_shown(page, dashboard):
    dashboard.show(state=a_judged_state(**SNOWY))
    page.goto(dashboard.url)
    expect(page.locator("#layers p")).to_contain_text(
        ["Snow about 8 cm", "about 3 cm", "Clear ice about 12 cm"]
    )
    expect(page.locator("#ice")).to_contain_text("Modelled 12 to 18 cm")


def test_a_fault_is_shown_near_the_level_for_as_long_as_it_holds(page, dashboard):
    full = OutputHealth(problem="there is no room for clips", waiting=0, dropped=0)
    dashboard.show(input_problems=(("sound", "the microphone clips"),), outputs=(("clips", full),))
    page.goto(dashboard.url)
    expect(page.locator("#faults li")).to_have_text(
        ["Sound: The microphone clips", "Clips: There is no room for clips"]
    )
    dashboard.show(sound_note="it states 32000 Hz but runs at 48000 Hz")
    run_until(page, "#health", "runs at 48000 Hz")
    expect(page.locator("#faults")).to_be_hidden()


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

        expect_above_the_caution(page, "#level", "#advice", "#reason", "#facts")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        page.locator(".live").scroll_into_view_if_needed()
        for part, words in (
            ("#caution", "hearing has not been checked against drilled ice"),
            ("#source", "Recording"),
        ):
            expect(page.locator(part)).to_contain_text(words)
            expect(page.locator(part)).to_be_in_viewport(ratio=0.95)


def test_each_chosen_activity_says_why_how_much_is_missing_and_what_its_week_holds(page, tmp_path):
    settings = {
        "ice": {"white": True},
        "air": {"temp_c": -4},
        "http": {"activities": ["snowmobile", "small_car"]},
    }
    bears_s = time.time() + DAY
    forecast = a_thaw_in_two_days(snowmobile=Outlook(bears_unix_s=bears_s))
    with Dashboard(tmp_path, **settings) as dashboard:
        dashboard.show(state=assessed(0.38, Settings(**settings)), forecast=forecast)
        page.goto(dashboard.url)
        expect(page.locator("#activities .needs")).to_have_text([f"needs {cm} cm" for cm in (20, 36, 50)])
        expect(page.locator("#activities .word")).to_have_text(["Adequate", "Marginal", "Unsafe"])
        day = day_name(bears_s, time.time())
        whys = [
            r"^Low estimate 3\d\.\d\scm\. Expected to be marginal by \w+day\.$",
            rf"^Low estimate 3\d\.\d\scm, which is [\d.]+\scm short\. It may bear from {day}",
            r"^Heard 3\d\.\d\scm, which is 1[\d.]+\scm short\. Nobody can tell",
        ]
        expect(page.locator("#activities .why")).to_have_text([re.compile(why) for why in whys])


def test_a_lost_daemon_turns_the_page_to_unknown_until_it_is_back(page, dashboard):
    open_on_good_news(page, dashboard)
    dashboard.stop()
    page.clock.run_for(8500)
    expect_no_news(page)
    expect(page.locator("#reason")).to_contain_text("cannot reach the station")
    expect(page.get_by_role("status")).to_contain_text("cannot reach the station")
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
    dashboard.show(state=a_judged_state(Level.MARGINAL, 0.09999, thickness_m=0.1199, thickness_low_m=0.09999))
    page.goto(dashboard.url)
    figures = page.locator("#deciding, #needed, #ice li:first-child :is(span, .why)")
    expect(figures).to_contain_text(["9.9 cm", "10 cm", "11.9 cm", "9.9–17.0 cm"])  # noqa: RUF001
    press(page, "in")
    expect(figures).to_contain_text(["3.9 in", "4 in", "4.7 in", "3.9–6.7 in"])  # noqa: RUF001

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
        expect(page.locator("#needed")).to_have_text("4 in")
        press(page, "cm")
        press(page, "Switch between light and dark")
        page.reload()
        expect(page.locator("#needed")).to_have_text("10 cm")
        expect(page.locator("html")).to_have_css("color-scheme", "dark")


def test_dark_chosen_on_a_dark_phone_is_kept_and_needs_no_slow_module(page, dashboard):
    page.emulate_media(color_scheme="dark")
    open_on_good_news(page, dashboard)
    for _ in range(2):
        press(page, "Switch between light and dark")
    page.emulate_media(color_scheme="light")
    page.route("**/main.js", lambda _: None)
    page.reload(wait_until="commit")
    expect(page.locator("body")).to_have_css("background-color", "rgb(11, 19, 27)")
    assert page.locator("head script:not([type=module], [async], [defer])").count() == 1


def test_answers_that_all_come_late_hold_the_level_steady(page, dashboard):
    late_status = """() => {
      const [ask, level] = [fetch, document.getElementById("level")];
      const answer = ask("page/status").then((response) => response.json());
      window.levels = new Set();
      setInterval(() => levels.add(level.textContent), 100);
      fetch = (address, options) => !address.startsWith("page/status") ? ask(address, options) : answer.then(
        (status) => new Promise((resolve) => setTimeout(resolve, 3500, {
          ok: true, json: () => ({ ...status, unix_s: Date.now() }) })));
      return answer;
    }"""
    open_on_good_news(page, dashboard)
    page.evaluate(late_status)
    page.clock.run_for(30_000)
    assert page.evaluate("[...levels]") == ["Adequate"]


def test_a_refresh_changes_nothing_but_the_news(page, club):
    show_everything(club)
    page.goto(club.url)
    sign_in(page, PASSWORD)
    expect(page.locator("#cracks canvas, #chart .hole, #message blockquote")).to_have_count(3)
    page.locator("#log button").focus()
    page.evaluate("""() => {
      getSelection().selectAllChildren(document.querySelector("#activities .why"));
      window.changed = new Set();
      const note = (changes) => changes.forEach(({ target }) => changed.add(
        (target.closest ? target : target.parentElement).closest("[id]").id));
      const everything = { subtree: true, childList: true, attributes: true, characterData: true };
      for (const part of ["verdict", "days", "waits", "activities", "ice", "log", "health", "cracks"]) {
        new MutationObserver(note).observe(document.getElementById(part), everything);
      }
    }""")
    club.change(station="Renamed")
    run_until(page, "h1", "Renamed")
    assert page.evaluate("[...changed]") == []
    expect(page.locator("#log button")).to_be_focused()
    assert "short" in page.evaluate("String(getSelection())")


def test_at_double_text_on_a_narrow_phone_nothing_scrolls_sideways_and_the_level_is_one_line(page, club):
    def check():
        wide = "(all) => all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.id)"
        assert page.locator("html, dialog, #verdict, .card").evaluate_all(wide) == []

    show_everything(club)
    page.set_viewport_size({"width": 320, "height": 568})
    page.goto(club.url)
    page.evaluate("document.documentElement.style.fontSize = '200%'")
    through_every_dialog(page, check)
    for level in Level:
        club.show(state=a_judged_state(level))
        run_until(page, "#level", level.capitalize())
        assert page.locator("#level").bounding_box()["height"] < 80
        check()


def test_axe_finds_no_fault_of_accessibility_by_day_or_night(browser, club):
    faults = """async () => {
      const part = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document;
      const root = document.documentElement;
      root.dataset.theme = "light";
      const byDay = await axe.run(part, { resultTypes: ["violations"] });
      root.dataset.theme = "dark";
      const byNight = await axe.run(part, { resultTypes: ["violations"], runOnly: ["color-contrast"] });
      return [...byDay.violations, ...byNight.violations].map(({ id, nodes }) => [id, nodes[0].html]);
    }"""

    def check():
        assert page.evaluate(faults) == []

    show_everything(club)
    # In a tab of its own, since axe needs a clock that runs.
    with browser.new_context(viewport=PHONE, service_workers="block") as context:
        page = context.new_page()
        page.goto(club.url)
        page.evaluate(Axe().axe_script)
        through_every_dialog(page, check)
        page.evaluate("document.getElementById('question-title').textContent = ''")
        assert "empty-heading" in dict(page.evaluate(faults))  # so the check can fail
