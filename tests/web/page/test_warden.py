"""The warden's part of the page, in real Chromium at a phone's size."""

import time

import pytest
from playwright.sync_api import expect

from icemon.records import Closure, Hole, Level
from tests.support.browser import fill_hole, open_on_good_news, press, run_until, save_round, sign_in
from tests.support.dashboard import AWKWARD_NAME, PASSWORD, a_judged_state
from tests.support.event_streams import DAY, HOUR
from tests.support.snapshots import NOW
from tests.support.waiting import wait_for


@pytest.fixture
def warden(page, club):
    """The page, signed in, on 15 cm of ice."""
    open_on_good_news(page, club)
    sign_in(page, PASSWORD)
    expect(page.locator("#warden")).to_be_in_viewport()
    return page


def stored(club):
    return [entry.record for entry in club.log.entries()]


def save_one_hole(page, **hole):
    press(page, "Enter holes")
    fill_hole(page, **{"clear": "14"} | hole)
    save_round(page)


def test_a_member_sees_no_sound_health_or_controls_until_signed_in(page, club):
    club.add_crack_with_clip()
    club.log.submit([Hole(time.time(), 0.14, place="Jetty")])
    private = page.locator("#warden, #live-card, #station-card, #cracks button, #log button").filter(
        visible=True
    )
    open_on_good_news(page, club)
    expect(page.locator("#log")).to_contain_text("Jetty: 14 cm")
    expect(page.locator("#cracks li")).to_have_count(1)
    expect(private).to_have_count(0)

    sign_in(page, "a slip")
    expect(page.locator("#sign-in-failure")).to_have_text("That is not the password.")
    press(page, "Cancel")
    sign_in(page, PASSWORD)
    expect(private).to_have_count(5)
    assert PASSWORD not in page.evaluate("JSON.stringify(localStorage) + document.cookie + location")
    press(page, "Sign out")
    expect(private).to_have_count(0)


def test_a_round_is_entered_with_large_targets_confirmed_and_its_places_remembered(warden, club):
    press(warden, "Enter holes")
    fill_hole(warden, AWKWARD_NAME, clear="12,5", white="2", snow="7", note=AWKWARD_NAME)
    press(warden, "Next hole")
    fill_hole(warden, "Bay", clear="12")
    for button in ("More clear ice", "More clear ice", "Less clear ice", "Less snow"):
        press(warden, button)
    warden.get_by_label("Drilled", exact=False).select_option("3 hours ago")
    sizes = warden.locator("#round :is(button, input, select)").evaluate_all(
        "(targets) => targets.map((each) => Math.min(each.offsetWidth, each.offsetHeight))"
    )
    assert min(sizes) >= 56
    press(warden, "Save")
    expect(warden.locator("#question")).to_contain_text("can raise the level")
    press(warden, "Go back")
    assert stored(club) == []
    save_round(warden)

    expect(warden.locator("#receipts")).to_contain_text("2 holes saved")
    assert stored(club) == [
        Hole(pytest.approx(time.time() - 3 * HOUR, abs=60), 0.13, 0, 0, "Bay"),
        Hole(pytest.approx(time.time(), abs=60), 0.145, 0.02, 0.07, AWKWARD_NAME, AWKWARD_NAME),
    ]
    expect(warden.locator("#log")).to_contain_text(f"{AWKWARD_NAME}: 14.5 cm (2 cm white), snow 7 cm")
    expect(warden.locator("#chart .hole")).to_have_count(2)
    warden.evaluate("localStorage.clear()")
    warden.reload()
    press(warden, "Enter holes")
    press(warden, "Bay")
    expect(warden.get_by_label("Place", exact=True)).to_have_value("Bay")
    assert warden.locator("b").count() == 0


def test_a_figure_far_from_the_expected_asks_for_its_unit_and_a_thin_one_is_taken(warden, club):
    press(warden, "in")
    press(warden, "Enter holes")
    for typed, answer in [("5 1/2", None), ("15", "15 cm"), ("1½", "1.5 inches"), ("0", None)]:
        fill_hole(warden, clear=typed)
        press(warden, "Next hole")
        if answer:
            expect(warden.locator("#question-title")).to_have_text("cm or inches?")
            press(warden, answer)
        expect(warden.locator("#clear")).to_have_value("")
    for typed, words in [("", "Open water is 0"), ("-3", "as a number"), ("1e3", "as a number")]:
        fill_hole(warden, clear=typed)
        press(warden, "Next hole")
        expect(warden.locator("#round-failure")).to_contain_text(words)
    fill_hole(warden, clear="")
    save_round(warden)
    expect(warden.locator("#receipts")).to_contain_text("4 holes saved")
    assert [hole.thickness_m for hole in stored(club)] == [0.1397, 0.15, 0.0381, 0]


def test_with_no_signal_entries_wait_through_a_reload_and_arrive_once_with_their_true_times(warden, club):
    warden.route("**/page/log", lambda route: route.abort())
    press(warden, "Enter holes")
    fill_hole(warden, "Jetty", clear="14")
    press(warden, "Next hole")
    warden.reload()
    expect(warden.locator("#receipts")).to_contain_text("1 hole entered, and not saved")
    warden.clock.fast_forward(1000 * HOUR)
    save_one_hole(warden, place="Bay")
    expect(warden.locator("#receipts")).to_contain_text("not sent, so members do not know")
    warden.clock.fast_forward(1000 * HOUR)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    warden.route("**/page/log", lose_the_answer)
    warden.reload()
    wait_for(lambda: warden.title() and stored(club), "the round")
    expect(warden.locator("#receipts")).to_contain_text("not sent")
    warden.unroute_all(behavior="ignoreErrors")
    run_until(warden, "#receipts", "2 holes saved")
    # The phone's date is months from the station's.
    assert [time.time() - hole.time_s for hole in stored(club)] == pytest.approx([2 * HOUR, HOUR], abs=60)


def test_entries_outlast_a_lost_session_and_one_that_is_refused_holds_up_no_other(warden, club):
    warden.context.set_offline(True)
    save_one_hole(warden, place="Long ago")
    warden.clock.set_system_time(NOW.unix_s + 400 * DAY)
    save_one_hole(warden, place="Bay")
    warden.context.clear_cookies()
    warden.context.set_offline(False)
    run_until(warden, "#receipts", "not sent yet")
    sign_in(warden, PASSWORD)
    run_until(warden, "#receipts", "1 hole saved")
    expect(warden.locator("#receipts .unsent")).to_contain_text("check the phone's date")
    warden.locator("#receipts .unsent button").click()
    press(warden, "Discard")
    expect(warden.locator("#receipts .unsent")).to_have_count(0)
    assert [hole.place for hole in stored(club)] == ["Bay"]


def test_a_slip_is_undone_only_when_confirmed_and_stays_listed_with_its_time(warden, club):
    club.log.submit([Hole(time.time() - DAY, 0.03, place="Bay")])
    save_one_hole(warden)
    press(warden, "Undo")
    expect(warden.locator("#question")).to_contain_text("can raise the level")
    press(warden, "Go back")
    assert len(stored(club)) == 2
    for button, left in (("Undo", 1), ("Remove Bay: 3\xa0cm", 0)):
        press(warden, button)
        press(warden, "Remove")
        expect(warden.locator("#log del")).to_have_count(2 - left)
        assert len(stored(club)) == left
    expect(warden.locator("#log small")).to_contain_text([time.strftime("Removed %a")] * 2)


def test_the_ice_is_closed_and_reopened_with_a_message_but_never_reopened_later_by_itself(warden, club):
    press(warden, "Close the ice")
    warden.get_by_label("Message to members").fill(AWKWARD_NAME)
    press(warden, "Close the ice")
    expect(warden.locator("#log")).to_contain_text("The ice was closed")
    assert club.log.closure().record.note == AWKWARD_NAME
    club.show(state=a_judged_state(Level.UNSAFE, None, None, closure=Closure(NOW.time_s, True, AWKWARD_NAME)))
    run_until(warden, "#level", "Closed")
    expect(warden.locator("#message blockquote")).to_have_text(AWKWARD_NAME)
    expect(warden.locator("#announcement")).to_contain_text(AWKWARD_NAME)

    press(warden, "Reopen the ice")
    expect(warden.locator("#closure")).to_contain_text("can raise the level")
    warden.get_by_label("Message to members").fill("The crack has healed")
    warden.context.set_offline(True)
    press(warden, "Reopen")
    expect(warden.locator("#closure-failure")).to_contain_text("cannot be reached")
    warden.context.set_offline(False)
    warden.clock.run_for(4000)
    assert club.log.closure()
    club.show()
    press(warden, "Reopen")
    expect(warden.locator("#message")).to_contain_text("The crack has healed")
    assert club.log.closure() is None
