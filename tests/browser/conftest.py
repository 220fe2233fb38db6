"""Headless Chromium and Firefox, each started once, and workbenches to open in them.

`PHRASER` names the program to test. `-k chromium` or `-k firefox` runs one browser's tests.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import input_method
import pytest
from playwright.sync_api import BrowserContext, Locator, Page, expect, sync_playwright

PHRASER = os.environ.get("PHRASER", Path(sys.executable).with_name("phraser"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Firefox's list of downloads would take the focus from the page.
NO_PANEL = {"browser.download.alwaysOpenPanel": False, "browser.download.panel.shown": True}
SECONDS = 30

expect.set_options(timeout=1000 * SECONDS)


@dataclass
class Browser:
    context: BrowserContext
    # A new tab costs more than most tests, so each opens its first page in this one.
    tab: Page
    downloads: Path
    input_method: Callable[[Page], input_method.InputMethod]


@pytest.fixture(scope="session", params=["chromium", "firefox"])
def browser(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Browser]:
    downloads = tmp_path_factory.mktemp("downloads")
    with sync_playwright() as playwright:
        if request.param == "chromium":
            program = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=QUIET, downloads_path=downloads
            )
            method = input_method.InChromium
        else:
            socket = tmp_path_factory.mktemp("firefox") / "socket"
            # This channel drives an ordinary Firefox, over WebDriver BiDi.
            program = playwright.firefox.launch(
                channel="moz-firefox",
                executable_path=shutil.which("firefox-esr") or shutil.which("firefox"),
                args=[f"--start-debugger-server={socket}"],
                firefox_user_prefs=input_method.FIREFOX_PREFERENCES | NO_PANEL,
                downloads_path=downloads,
            )

            def method(_: Page) -> input_method.InputMethod:
                return input_method.InFirefox(socket)

        context = program.new_context()
        yield Browser(context, context.new_page(), downloads, method)
        program.close()


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    def is_repeat(item: pytest.Item) -> bool:
        return item.get_closest_marker("one_browser") is not None and "firefox" in item.name

    items[:] = [item for item in items if not is_repeat(item)]


class Workbench:
    """Runs `phraser` in a test's own folder. Calling it starts a workbench and opens its page."""

    def __init__(self, browser: Browser, folder: Path) -> None:
        self.browser = browser
        self.folder = folder
        self.servers: list[subprocess.Popen[str]] = []
        self.tabs: list[Page] = []
        self.listeners: list[tuple[Page, str, Callable[..., None]]] = []
        self.problems: list[object] = []

    def __call__(self, *arguments: str | Path, port: int = 0) -> Page:
        return self.open(self.start(*arguments, port=port))

    def start(self, *arguments: str | Path, port: int = 0) -> str:
        command = [PHRASER, "workbench", *arguments, "--port", str(port), "--jobs", "1"]
        server = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        self.servers.append(server)
        return re.search(r"http://\S+", server.stdout.readline())[0]

    def open(self, address: str, is_beside: bool = True) -> Page:
        """The test fails if the page has an error, or its policy has to stop something."""

        def check_policy(message: str) -> None:
            if re.search("Content.Security.Policy", message):
                self.problems.append(message)

        page = self.browser.tab
        if is_beside and self.tabs:
            page = self.browser.context.new_page()
        self.tabs.append(page)
        for event, listener in [
            ("pageerror", lambda error: self.problems.append(error)),
            ("console", lambda message: check_policy(message.text)),
        ]:
            page.on(event, listener)
            self.listeners.append((page, event, listener))
        page.bring_to_front()
        page.goto(address)
        return page

    def report(self, *arguments: str | Path) -> Page:
        """Opens the page that a command prints, in the first tab."""
        path = self.folder / "report.html"
        path.write_text(self.run(*arguments))
        return self.open(path.as_uri(), is_beside=False)

    def run(self, *arguments: str | Path) -> str:
        """What another command prints."""
        command = [PHRASER, *arguments]
        return subprocess.check_output(command, cwd=self.folder, text=True, timeout=120)

    def restart(self, page: Page, *arguments: str | Path) -> Page:
        """Starts another workbench on the port of `page`, and opens it in a new tab."""
        self.kill()
        return self(*arguments, port=urlsplit(page.url).port)

    def download(self, control: Locator) -> bytes:
        """Clicks `control`, and returns the file that the browser saves."""
        before = set(self.browser.downloads.iterdir())
        control.click()
        deadline = time.monotonic() + 4 * SECONDS
        while time.monotonic() < deadline:
            new = set(self.browser.downloads.iterdir()) - before
            is_whole = not any(path.suffix in (".part", ".crdownload") for path in new)
            if len(new) == 1 and is_whole and (content := new.pop().read_bytes()):
                return content
            control.page.wait_for_timeout(20)
        pytest.fail("nothing was downloaded")

    def kill(self) -> None:
        while self.servers:
            server = self.servers.pop()
            server.kill()
            server.communicate()

    def close(self) -> None:
        for page, event, listener in self.listeners:
            page.remove_listener(event, listener)
        for page in set(self.tabs) - {self.browser.tab}:
            page.close()
        self.kill()


@pytest.fixture
def workbench(browser: Browser, tmp_path: Path) -> Iterator[Workbench]:
    bench = Workbench(browser, tmp_path)
    yield bench
    bench.close()
    assert not bench.problems
