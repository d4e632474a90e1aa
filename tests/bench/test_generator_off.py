"""The generator goes off whatever fails, or else the error says that it may be on."""

import signal
from contextlib import suppress

import pytest

from loopbench.bench.bench import Bench
from loopbench.bench.field import take_readings
from loopbench.drivers.visa import VisaLink
from loopbench.errors import InputError, InstrumentError

MODELS = pytest.mark.parametrize("model", ["33500", "tinysa"])


class Disk:
    """A recording that has room for so many more lines."""

    room = float("inf")

    def heard(self, role, line):
        self.room -= 1
        if self.room < 0:
            raise InputError("cannot-write", "No space left on device.")

    def met(self, role, instrument): ...

    def swept(self, sweep): ...


def emitting(model, then):
    """The error that ends a run in which `then` happens with the output on, and the drive that is left."""
    bench, disk = Bench(generator=f"sim:ferrite@{model}"), Disk()
    try:
        with bench.watched_by(disk), bench:
            bench.emit(1e6, -20)
            assert bench.workshop.scene.drive
            then(bench, disk)
    except (InputError, InstrumentError, KeyboardInterrupt) as error:
        return error, bench.workshop.scene.drive
    return None, bench.workshop.scene.drive


@MODELS
@pytest.mark.parametrize("room", [0, 1, 3])
def test_a_full_disk(model, room):
    def fill(bench, disk):
        disk.room = room
        bench.emit(2e6, -20)

    error, drive = emitting(model, fill)
    assert (error.code, drive) == ("cannot-write", None)


@MODELS
def test_ctrl_c_again_and_again(model, monkeypatch):
    write = VisaLink.write

    def interrupted(link, data):
        signal.raise_signal(signal.SIGINT)
        write(link, data)

    def press(bench, _):
        monkeypatch.setattr(VisaLink, "write", interrupted)
        bench.emit(2e6, -20)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        error, drive = emitting(model, press)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (type(error), drive) == (KeyboardInterrupt, None)


def test_a_dropped_link_is_opened_again():
    def drop(bench, _):
        def dropped(*_):
            raise RuntimeError("Connection was dropped by server.")  # As pyvisa-py's HiSLIP does.

        bench.instrument("generator").link._link._port.write_raw = dropped

    assert emitting("33500", drop) == (None, None)


@pytest.mark.parametrize("room", [0, float("inf")])
def test_nothing_hides_the_warning_when_it_cannot_be_reached(room):
    def unplug(bench, disk):
        bench.level(1e6)
        bench.workshop.close()
        disk.room = room
        bench.instrument("generator").session.timeout = 0.05

    error, drive = emitting("33500", unplug)
    assert drive
    assert "MAY STILL BE ON" in error.message


def test_it_is_off_as_soon_as_the_receiver_fails(monkeypatch):
    def fail(_):
        raise InstrumentError("no-answer", "Silence.")

    with Bench(generator="sim:ferrite") as bench:
        monkeypatch.setattr(bench, "level", fail)
        with suppress(InstrumentError):
            take_readings(bench, (1e5, 1e6), "200kHz", -20)
        assert bench.workshop.scene.drive is None


@pytest.mark.parametrize("opened", [False, True])
def test_a_full_disk_leaves_no_port_open(monkeypatch, opened):
    links, really_open = [], VisaLink._open
    monkeypatch.setattr(VisaLink, "_open", lambda link: (links.append(link), really_open(link)))
    bench, disk = Bench(receiver="sim:ferrite"), Disk()
    with suppress(InputError), bench.watched_by(disk), bench:
        if opened:
            bench.level(1e6)
        disk.room = 0
        bench.level(1e6)
    assert [link._port for link in links] == [None]


def test_a_dds_generator_gives_a_field_its_stated_levels():
    with Bench(generator="sim:ferrite@jds6600") as bench:
        readings = take_readings(bench, (1e5, 1e6), "200kHz", -10)
        assert bench.workshop.scene.drive is None
    assert readings.thru_reading == pytest.approx([-20], abs=0.1)
