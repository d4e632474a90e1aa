"""One server and one browser for each test worker, and a fresh page for each test."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pytest

PATIENCE = 90  # Seconds. The machine may be busy, and a test that passes never waits this long.
# NiceGUI asks Plotly to resize a plot whose tab has just been left. Plotly declines, and no harm is done.
HIDDEN_PLOT = "Resize must be passed a displayed plot div element."
# The headless shell is Chromium without its windows, and needs less of the processor.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@dataclass
class Served:
    """`url` holds the token, `data` is where loops and calibrations are kept, and `log` is what it has said."""

    process: subprocess.Popen
    url: str
    data: Path
    log: Path


@contextmanager
def serving(folder, *options):
    if not (find_spec("nicegui") and find_spec("platformdirs")):
        pytest.skip('the page\'s tests need the extra "ui": pip install -e ".[test]"')
    data, log = folder / "data", folder / "log.txt"
    command = [sys.executable, "-m", "loopbench", "ui", "--no-browser", *options]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    environment |= {"LOOPBENCH_DATA": str(data), "LOOPBENCH_DEBUG": "1"}
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment, cwd=folder) as run,
    ):
        try:
            url = run.stdout.readline().strip()
            assert url.startswith("http://"), log.read_text()
            yield Served(run, url, data, log)
        finally:
            run.send_signal(signal.SIGTERM)
            try:
                run.wait(PATIENCE)
            finally:
                run.kill()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """It starts on the simulated loop, so that no test drives an analyser that happens to be plugged in."""
    with serving(tmp_path_factory.mktemp("ui"), "--vna", "sim:magloop") as served:
        yield served


@pytest.fixture
def start_server(tmp_path):
    """Starts a server of the test's own, with further options."""
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(serving(tmp_path, *options))


@pytest.fixture(scope="package")
def browser():
    """Playwright keeps an event loop running, so it ends with this folder's tests."""
    api = pytest.importorskip("playwright.sync_api", reason='the browser tests need pip install -e ".[test]"')
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("the browser tests need chromium on the PATH (Debian: apt install chromium)")
    api.expect.set_options(timeout=PATIENCE * 1000)
    with api.sync_playwright() as playwright:
        yield (launched := playwright.chromium.launch(executable_path=path, args=QUIET))
        launched.close()


@pytest.fixture(scope="package")
def context(browser):
    """The pages share one cache, so that the scripts are loaded once."""
    made = browser.new_context(viewport={"width": 1280, "height": 900}, reduced_motion="reduce")
    made.set_default_timeout(PATIENCE * 1000)
    yield made
    made.close()


@pytest.fixture(scope="package")
def expect(browser):
    """Playwright's `expect`, which a test cannot import where the extra is missing."""
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def open_page(context):
    """Opens a server's page. No script may fail on it, and it may ask nothing of any other address."""
    pages, faults = [], []

    def opened(served):
        pages.append(page := context.new_page())
        own = (served.url, "data:", "blob:")
        page.on("pageerror", lambda error: str(error) == HIDDEN_PLOT or faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        # Playwright asks the browser for file choosers when the first listener is added, and does not wait for the
        # answer. A key that is pressed straight after can overtake that request, so the page listens from the start.
        page.on("filechooser", lambda _: None)
        page.goto(served.url)
        page.wait_for_function("window.did_handshake === true")
        return page

    yield opened
    for page in pages:
        # A job that is left running could keep the instrument from the next test.
        if not page.is_closed() and (stop := page.locator(".lb-bar").get_by_role("button", name="Stop")).is_visible():
            stop.evaluate_all("buttons => buttons.forEach(button => button.click())")
            stop.wait_for(state="hidden")
        page.close()
    assert faults == []


@pytest.fixture
def page(open_page, server):
    """The Measure tab of the shared server, whose log must gain no traceback."""
    before = len(server.log.read_text())
    yield open_page(server)
    assert "Traceback" not in server.log.read_text()[before:]
