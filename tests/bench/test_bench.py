import os
import re
import socket
from pathlib import Path

import numpy as np
import pytest
import serial

from loopbench import Bench, InputError, InstrumentError, identify, sweep
from loopbench.drivers.visa import visa_name
from loopbench.simulation.server import Fault

FILES = sorted((Path(__file__).parents[2] / "instruments").glob("*.toml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_bench_file_passes_the_self_test_on_its_simulator(path):
    text = path.read_text("utf-8")
    simulated = dict(re.findall(r"^(\w+) = .*Try it with (\S+)", text, re.MULTILINE))
    assert simulated.keys() == set(re.findall(r"^(vna|generator|receiver|scope) =", text, re.MULTILINE))
    Bench.load(path)  # Its own addresses are well formed. Nothing is opened.
    tests = identify(Bench.load(path, **simulated))
    assert [(each.resource, each.passed) for each in tests] == [(name, True) for name in simulated.values()]


@pytest.mark.parametrize(
    ("typed", "name", "is_serial"),
    [
        ("com12", "ASRL12::INSTR", True),
        (r"\\.\COM3", "ASRL3::INSTR", True),
        ("/dev/ttyACM0", "ASRL/dev/ttyACM0::INSTR", True),
        ("localhost:19542", "TCPIP::localhost::19542::SOCKET", False),
        ("socket://127.0.0.1:7000", "TCPIP::127.0.0.1::7000::SOCKET", True),
        ("192.0.2.1", "TCPIP::192.0.2.1::INSTR", False),
        ("USB0::1::2::X::INSTR", "USB0::1::2::X::INSTR", False),
    ],
)
def test_resources_as_people_write_them(typed, name, is_serial):
    assert visa_name(typed) == (name, is_serial)


@pytest.mark.parametrize(
    "options",
    [
        {"vna": "loop.s1p"},
        {"vna": "sim:dipole"},
        {"vna": "sim:magloop", "generator": "COM3"},
        {"vna": "sim:magloop", "start": "7", "stop": "8"},
        {"vna": "sim:magloop", "start": "8MHz", "stop": "7MHz"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        Bench(**options)


def test_a_simulator_needs_no_pty(monkeypatch):
    monkeypatch.delattr(os, "openpty", raising=False)
    with Bench(vna="sim:magloop", start="14MHz", stop="14.2MHz") as bench:
        assert np.abs(sweep(bench, 201).network.s).min() < 0.1
        assert bench.workshop.servers[0].address.startswith("socket://127.0.0.1:")


def test_a_refused_connection():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InstrumentError, match="refused"):
            identify(Bench(vna=f"127.0.0.1:{closed.getsockname()[1]}"))


@pytest.mark.parametrize(("number", "remedy"), [(13, "dialout"), (16, "Close the program"), (2, "nothing is there")])
def test_a_port_that_does_not_open(monkeypatch, tmp_path, number, remedy):
    def refuse(*_, **__):
        raise serial.SerialException(number, f"could not open port: {os.strerror(number)}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(InstrumentError, match=remedy):
        identify(Bench(vna="COM99"))


def test_the_segments_before_an_unplugging_are_kept():
    bench = Bench(vna="sim:magloop")

    def work():
        with bench:
            bench.sweep(7e6, 8e6, 11)
            bench.workshop.servers[0].faults.append(Fault("unplug", after=2))
            bench.sweep(7e6, 8e6, 400)

    with pytest.raises(InstrumentError, match="connection was lost"):
        work()
    assert [len(each.f) for each in bench.sweeps] == [11, 200]


@pytest.mark.parametrize("trouble", [KeyboardInterrupt, ValueError])
def test_the_generator_is_off_after_any_trouble(trouble):
    bench = Bench(generator="sim:ferrite", max_level="-10dBm")

    def work():
        with bench:
            bench.emit(1e6, -10)
            assert bench.workshop.scene.drive[1] == pytest.approx(2 * (1e-4 * 50) ** 0.5, rel=1e-3)
            raise trouble

    with pytest.raises(trouble):
        work()
    assert bench.workshop.scene.drive is None
    with pytest.raises(InputError, match="limit of -10 dBm"):
        bench.emit(1e6, -9)
