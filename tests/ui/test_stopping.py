"""However a job ends, the analyser is left as it was found, and the page says what happened."""

import signal
import threading
import time
from contextlib import closing

import pytest

from loopbench.simulation.server import Fault
from loopbench.simulation.workshop import Workshop

PATIENCE = 90


class Analyser:
    """A simulated NanoVNA that holds back each sweep until it may `go`."""

    def __init__(self, workshop):
        self.server = workshop.serve("nanovna-h")
        self.panel = self.server.instrument.panel
        self.as_found = self.panel()
        self.waiting, self.go = threading.Event(), threading.Event()
        self.scans = 0
        commands = self.server.instrument.commands
        scan = commands["scan"]

        def held(arguments):
            if arguments:
                self.scans += 1
                self.waiting.set()
                self.go.wait(PATIENCE)
            return scan(arguments)

        commands["scan"] = held

    def start(self, page):
        self.scans = 0
        self.waiting.clear()
        self.go.clear()
        page.get_by_role("button", name="Measure", exact=True).click()
        assert self.waiting.wait(PATIENCE)

    def finish(self):
        self.go.set()
        deadline = time.monotonic() + PATIENCE
        while self.panel() != self.as_found:
            assert time.monotonic() < deadline, self.panel()
            time.sleep(0.02)


@pytest.fixture
def bench(browser, start_server, tmp_path):
    """An analyser, and a server that was given it on the command line."""
    with closing(Workshop("magloop")) as workshop:
        analyser = Analyser(workshop)
        (file := tmp_path / "bench.toml").write_text(f'vna = "{analyser.server.address}"\ntimeout = {PATIENCE}\n')
        yield analyser, start_server("--bench", str(file))
        analyser.go.set()


def test_stop_a_closed_tab_and_ctrl_c_each_restore_the_analyser(bench, open_page, expect):
    analyser, server = bench
    first, second = open_page(server), open_page(server)

    analyser.start(first)
    assert analyser.panel() != analyser.as_found
    second.get_by_role("button", name="Measure", exact=True).click()
    expect(second.locator(".lb-bar")).to_contain_text("is running on another page")
    first.get_by_role("button", name="Stop").click()
    expect(first.locator(".lb-bar")).to_contain_text("Stopping")
    analyser.finish()
    expect(first.locator(".lb-bar")).to_contain_text("Stopped.")
    one_sweep = analyser.scans

    analyser.start(first)
    first.close()
    deadline = time.monotonic() + PATIENCE
    while "is stopping" not in second.locator(".lb-bar").inner_text():
        assert time.monotonic() < deadline
        second.get_by_role("button", name="Measure", exact=True).click()
    analyser.finish()
    assert analyser.scans == one_sweep

    analyser.go.clear()
    while analyser.scans == one_sweep:  # The port is closed a moment after the panel is restored.
        assert time.monotonic() < deadline
        second.get_by_role("button", name="Measure", exact=True).click()
    server.process.send_signal(signal.SIGINT)
    expect(second.locator(".lb-bar")).to_contain_text("Stopping")
    analyser.finish()
    expect(second.locator(".lb-bar")).to_contain_text("loopbench has stopped")
    assert server.process.wait(PATIENCE) == 0
    assert "Traceback" not in server.log.read_text()


def test_an_unplugged_analyser_gives_a_message_and_the_page_goes_on(browser, start_server, open_page, expect):
    with closing(Workshop("magloop")) as workshop:
        analyser = workshop.serve("nanovna-h")
        analyser.faults.append(Fault("unplug", after=2))
        server = start_server("--vna", analyser.address)
        page = open_page(server)
        page.get_by_role("button", name="Measure", exact=True).click()
        expect(page.locator(".lb-bar .lb-error")).to_contain_text(analyser.address)
    page.get_by_role("button", name="Close").click()
    expect(page.locator(".lb-bar")).to_be_hidden()
    assert "Traceback" not in server.log.read_text()
