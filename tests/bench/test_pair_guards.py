"""A run with an oscilloscope keeps the generator on from point to point. However it ends, the generator goes off."""

import signal
from contextlib import closing

import pytest

from loopbench import Bench, InputError, InstrumentError, characterize
from loopbench.bench.tones import Voltmeter
from loopbench.simulation.server import Fault
from loopbench.simulation.workshop import Workshop
from tests.bench.test_endings import POSIX, ended, running
from tests.bench.test_generator_off import Disk


@pytest.fixture
def bench():
    """It stays open, so that closing it cannot be what turns the generator off."""
    with Bench(generator="sim:ferrite", scope="sim:ferrite", sense="10kohm") as opened:
        yield opened


def before_third_capture(monkeypatch, bench, action):
    capture = Voltmeter.capture

    def hooked(meter, *arguments):
        if meter.captures == 2:
            assert bench.workshop.scene.drive
            action()
        return capture(meter, *arguments)

    monkeypatch.setattr(Voltmeter, "capture", hooked)


def test_ctrl_c(bench, monkeypatch):
    before_third_capture(monkeypatch, bench, lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        characterize(bench)
    assert bench.workshop.scene.drive is None


def test_an_oscilloscope_that_fails_and_then_recovers(bench, monkeypatch):
    bench.instrument("scope")
    faults = bench.workshop.servers[-1].faults
    before_third_capture(monkeypatch, bench, lambda: faults.append(Fault("garble", times=99)))
    with pytest.raises(InstrumentError):
        characterize(bench)
    assert bench.workshop.scene.drive is None
    monkeypatch.undo()
    faults.clear()
    assert len(bench.sweep(1e5, 2e5, 2).f) == 2
    assert bench.workshop.scene.drive is None


def test_a_full_disk(bench, monkeypatch):
    disk = Disk()
    before_third_capture(monkeypatch, bench, lambda: setattr(disk, "room", 0))
    with pytest.raises(InputError, match="No space"), bench.watched_by(disk):
        bench.sweep(1e5, 2e5, 4)
    assert bench.workshop.scene.drive is None


def test_a_source_power_above_the_limit_never_comes_on():
    with Bench(generator="sim:ferrite", scope="sim:ferrite", sense="10kohm", source_power=3) as bench:
        with pytest.raises(InputError, match="above the bench's limit"):
            bench.sweep(1e5, 2e5, 2)
        assert b" ON\n" not in bench.workshop.servers[0].received


@POSIX
def test_sigterm_in_mid_capture_puts_both_instruments_back():
    code = """
from loopbench import Bench
from loopbench.drivers.visa import VisaLink
write = VisaLink.write

def terminated(link, data):
    write(link, data)
    if b"DATA?" in data:
        VisaLink.write = write
        signal.raise_signal(signal.SIGTERM)

VisaLink.write = terminated
Bench(generator=sys.argv[1], scope=sys.argv[2], sense="10kohm").sweep(1e5, 2e5, 2)
"""
    with closing(Workshop("ferrite")) as workshop:
        generator, scope = workshop.serve("jds6600"), workshop.serve("ds1000z")
        before = generator.instrument.panel() | {"20": (0, 1)}, scope.instrument.panel()
        with running(code, generator.address, scope.address) as child:
            assert ended(child, workshop) == (-signal.SIGTERM, "", None)
    assert (generator.instrument.panel(), scope.instrument.panel()) == before
