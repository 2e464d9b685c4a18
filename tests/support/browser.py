"""The Chromium that is on PATH, driven by Playwright."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.programs import program
from tests.support.waiting import wait_for

PHONE = {"width": 360, "height": 640}
DESKTOP = {"width": 1200, "height": 900}
START_S = 1_800_000_000  # where the clock of the shared tab stands
NEXT_QUESTION_MS = 2000
GOOD_NEWS = ".verdict[data-level=adequate], #activities [data-level=adequate], #chart [data-level=adequate]"

expect.set_options(timeout=30_000)


@contextmanager
def chromium():
    """Prefer the headless shell, which loads the page with under half of the full browser's CPU time."""
    path = shutil.which("chromium-headless-shell") or program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


def open_on_good_news(page, dashboard):
    page.goto(dashboard.url)
    expect(page.locator("#level")).to_have_text("Adequate")
    expect(page.locator("#chart [data-level=adequate]")).to_be_attached()


def run_until(page, selector, text):
    """Move the page's clock on until it shows the text."""

    def is_shown():
        page.clock.run_for(NEXT_QUESTION_MS)
        return text in page.inner_text(selector).replace("\xa0", " ")

    wait_for(is_shown, lambda: f"{text!r} in {page.inner_text(selector)!r}")


def press(page, name):
    """Press the button with this name, in the topmost dialog if one is open."""
    page.locator("body:not(:has(dialog[open])), dialog[open]").last.get_by_role(
        "button", name=name, exact=True
    ).click()


def sign_in(page, password):
    press(page, "Sign in as the warden")
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def fill_hole(page, place="", **depths):
    page.get_by_label("Place", exact=True).fill(place)
    for name, typed in depths.items():
        page.locator(f"#round [name={name}]").fill(typed)


def save_round(page):
    press(page, "Save")
    expect(page.locator("#question-title")).to_contain_text("Save")
    expect(page.locator("#question")).to_be_visible()
    press(page, "Save")
    expect(page.locator("#round")).to_be_hidden()
