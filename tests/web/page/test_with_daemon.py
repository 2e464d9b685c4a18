"""A warden's morning against the real daemon: no signal, a real clock, and `kill -9`."""

import json
import time

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, fill_hole, press, save_round, sign_in
from tests.support.daemon import Daemon
from tests.support.dashboard import AWKWARD_NAME, PASSWORD
from tests.support.programs import free_port
from tests.support.webhook import Webhook


def test_a_round_entered_offline_and_a_closure_survive_kill_9_and_reach_the_members(browser, tmp_path):
    with (
        Webhook() as members,
        Daemon(tmp_path) as daemon,
        browser.new_context(viewport=PHONE) as wardens_phone,
        browser.new_context(viewport=PHONE) as members_phone,
    ):
        environment = {
            "ICEMON_HTTP__PORT": str(free_port()),
            "ICEMON_HTTP__PASSWORD": PASSWORD,
            "ICEMON_NOTIFY__MEMBERS_URLS": members.apprise_url,
            "ICEMON_AUDIO__DEVICE": "a microphone that is not there",
        }

        def told(words):
            return any(words in post["title"] + post["message"] for post in members.taken)

        def kill_and_start():
            daemon.kill()
            assert PASSWORD not in daemon.log
            return daemon.start("run", environment=environment)

        site = daemon.start("run", environment=environment)
        warden, member = wardens_phone.new_page(), members_phone.new_page()
        warden.goto(site.url)
        sign_in(warden, PASSWORD)
        expect(warden.locator("#warden")).to_be_visible()
        warden.evaluate("navigator.serviceWorker.ready")

        daemon.kill()
        warden.reload()  # from the phone's own copy
        expect(warden.locator("#reason")).to_contain_text("cannot reach the station")
        press(warden, "Enter holes")
        for place, clear_cm in (("Jetty", "14"), ("Bay", "3"), ("Island", "13")):
            fill_hole(warden, place, clear=clear_cm)
            press(warden, "Next hole")
        save_round(warden)
        saved_s = time.time()
        expect(warden.locator("#receipts")).to_contain_text("not sent")

        daemon.start("run", environment=environment)
        expect(warden.locator("#receipts")).to_contain_text("3 holes saved")
        site = kill_and_start()
        member.goto(site.url)
        expect(member.locator("#level, #deciding")).to_have_text(["Unsafe", "3.0 cm"])
        expect(member.locator("#log .holes li")).to_have_count(3)
        (holes,) = json.loads(site.text("/page/log"))["batches"]
        assert holes[-1]["unix_s"] == pytest.approx(saved_s, abs=30)
        daemon.wait_for(lambda: told("3.0 cm drilled"), "news of the round")

        press(warden, "Close the ice")
        warden.get_by_label("Message to members").fill(AWKWARD_NAME)
        press(warden, "Close the ice")
        expect(member.locator("#message blockquote")).to_have_text(AWKWARD_NAME)
        kill_and_start()
        member.reload()
        expect(member.locator("#level, #message blockquote")).to_have_text(["Closed", AWKWARD_NAME])
        daemon.wait_for(lambda: told(AWKWARD_NAME), "news of the closure")
