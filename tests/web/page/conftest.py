import pytest

from tests.support.browser import PHONE, START_S, chromium


@pytest.fixture(scope="package")
def browser():
    """It cannot last the session, since Playwright's event loop would be in the way of other tests."""
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def tab(browser):
    """One for all the tests, since opening a tab costs more than most of them."""
    tab = browser.new_context(reduced_motion="reduce", service_workers="block", locale="en-GB").new_page()
    tab.clock.install(time=START_S - 3600)
    tab.clock.pause_at(START_S)
    return tab


@pytest.fixture
def page(tab):
    """The page's clock stands still until a test moves it, so no test races a timer.

    Any error in a script, or any breach of the Content-Security-Policy, fails the test.
    """
    faults = []

    def note(line):
        if not any(words in line.text for words in ("Failed to load resource", "blocked by Playwright")):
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
    tab.context.set_offline(False)
    tab.context.clear_cookies()
    tab.unroute_all(behavior="ignoreErrors")
    tab.remove_listener("pageerror", note_error)
    tab.remove_listener("console", note)
    assert faults == []
