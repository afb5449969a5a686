"""Headless Chromium, and one real daemon that the tests of the pages share."""

import pytest
from playwright.sync_api import expect, sync_playwright

from testkit.harness import wait_for
from tests.forked import ForkedDaemon
from tests.support import program

PATIENCE_MS = 60_000
DESKTOP = {"width": 1280, "height": 900}


class SharedDaemon(ForkedDaemon):
    """Other tests have used it: choose names of your own, and assume no `seq` and no count."""

    def add(self, name, data):
        """Write a file into the watched folder, and give the `seq` of its first result."""
        before, path = self.status()["last_seq"], self.exports / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)

        def stored():
            found = self.json(f"/api/results?after={before}")["results"]
            return next((each["seq"] for each in found if each["source"]["path"] == str(path)), 0)

        return wait_for(stored, what=f"the result of {name}")


@pytest.fixture(scope="package")
def shared_daemon(tmp_path_factory):
    with SharedDaemon(tmp_path_factory.mktemp("browser").resolve()) as daemon:
        yield daemon.start()


# Not for the session: while playwright runs, `asyncio.run` fails in every other test.
@pytest.fixture(scope="package")
def browser():
    chromium = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="package")
def tab(browser):
    """One for all tests: in a new one, the first page takes three times as long."""
    page = browser.new_page()
    page.set_default_timeout(PATIENCE_MS)
    return page


@pytest.fixture
def visit(tab):
    """Opens a daemon's page. Any console error, or request to another host, fails the test.

    `refusals` excuses replies with an error status, and `outage` a daemon that does not answer.
    """
    errors, requested, homes, excused = [], [], ["blob:"], []
    listeners = {
        "console": lambda message: message.type == "error" and errors.append(message.text),
        "pageerror": lambda error: errors.append(str(error)),
        "dialog": lambda dialog: (errors.append(f"a dialog: {dialog.message}"), dialog.dismiss()),
        "request": lambda request: requested.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size(DESKTOP)
    tab.emulate_media(color_scheme="light")

    def open_page(daemon, path="/", outage=False, refusals=False):
        homes.append(daemon.endpoints["http"] + "/")
        excused.extend(["Failed to load resource: net::"] if outage else [])
        excused.extend(["Failed to load resource: the server responded"] if refusals else [])
        tab.goto(daemon.endpoints["http"] + path)
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.goto("about:blank")
    assert [each for each in errors if not each.startswith(tuple(excused))] == []
    assert [each for each in requested if not each.startswith(tuple(homes))] == []
