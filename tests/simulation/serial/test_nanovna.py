import struct

import pytest

from loopbench.simulation.serial.nanovna_f import NanoVNAF


def s11(row):
    return complex(*map(float, row.split()[-2:]))


def test_echo_editing_and_prompt(connect):
    send = connect("nanovna")
    assert send.instrument.connected() == b"\r\nNanoVNA Shell\r\nch> "
    assert send(b"\r") == b"\r\nch> "
    assert send(b"\n\x01ab") == b"ab"
    assert send(b"c\x7f\x08\r").endswith(b"\r\na?\r\nch> ")
    assert connect("nanovna-f")(b"\r\n") == b"\r\nch> " * 2


@pytest.mark.parametrize(("model", "length"), [("nanovna", 47), ("nanovna-h", 63), ("tinysa", 47)])
def test_excess_of_a_line_is_dropped(connect, model, length):
    assert connect(model)(b"x" * 99 + b"\r") == b"x" * length + b"\r\n" + b"x" * length + b"?\r\nch> "


@pytest.mark.parametrize(
    ("model", "command", "lines"),
    [
        ("nanovna", "scan 1e6 7.1M 2 1", ["1 ", "7 "]),
        ("nanovna", "scan 0x10 0o32 4 0b001", ["16 ", "19 ", "23 ", "26 "]),
        ("nanovna", "scan 1 2 2", []),
        ("nanovna", "scan 1 2 3 4 5", ["too many arguments, max 4"]),
        ("nanovna", "scan 0 2", ["frequency range is invalid"]),
        ("nanovna", "scan 3 2", ["frequency range is invalid"]),
        ("nanovna", "scan 5 5 2 131", ["5 0.200000000 0.000000000 "] * 2),
        ("nanovna", "bandwidth 100", []),
        ("nanovna-h", "scan 1 2 102 131", ["sweep points exceeds range 101"]),
        ("nanovna-h4", "scan 1 2 402", ["sweep points exceeds range 401"]),
        ("nanovna-h4", "bandwidth", ["bandwidth 3 (1000Hz)"]),
        ("nanovna-h4", "bandwidth 1000", ["bandwidth 488 (8Hz)"]),
        ("nanovna-h4", "bandwidth 100 Hz", ["bandwidth 39 (100Hz)"]),
        ("nanovna-h4", "power", ["usage: power {0-3}|{255 - auto}", "power: 255"]),
        ("nanovna-f", "scan 1 2", ["scan?"]),
    ],
)
def test_answers(shell, model, command, lines):
    assert [line.replace("-0.000000000", "0.000000000") for line in shell(model)(command)] == lines


def test_published_f_firmware_cannot_say_what_it_is(scene):
    assert NanoVNAF(scene, identifies=False).receive(b"info\r")[-1].data == b"info?\r\nch> "


@pytest.mark.parametrize(("model", "rows"), [("nanovna", 101), ("nanovna-h", 31)])
def test_scan_pauses_and_only_dislord_keeps_its_count(shell, scene, model, rows):
    ask = shell(model)
    before = ask.instrument.panel()
    ask("scan 1000000 2000000 31")
    assert ask.instrument.paused
    assert (len(ask("frequencies")), len(ask("data 0")), scene.points_measured) == (31, rows, 31)
    ask("resume")
    assert ask.instrument.panel() == before | {"points": rows}
    assert ask("frequencies")[-1] == "900000000"


@pytest.mark.parametrize(("model", "obeys"), [("nanovna", False), ("nanovna-h4", True)])
def test_raw_bits(shell, model, obeys):
    ask = shell(model)
    ask("edelay 1000")
    shown, masked = (s11(ask(f"scan 1000000 2000000 2 {mask}")[0]) for mask in (2, 58))
    ask("edelay 0")
    ask("cal off")
    assert "cal'ed" not in ask("cal")[0]
    assert masked == (s11(ask("scan 1000000 2000000 2 2")[0]) if obeys else shown)
    assert (masked != shown) == obeys


def test_binary_scan(shell, scene):
    ask = shell("nanovna-h4")
    ask("scan 1 2 9 1")
    assert scene.points_measured == 0
    reply = ask.send(b"scan_bin 100000 200000 2 3\r").split(b"\r\n", 1)[1]
    assert struct.unpack("<HHI2fI2f", reply.removesuffix(b"ch> ")) == pytest.approx(
        (131, 2, 100000, 0.2, 0, 200000, 0.2, 0), abs=1e-6
    )


@pytest.mark.parametrize(("model", "old"), [("nanovna", 0), ("nanovna-h", 50), ("nanovna-f", 101)])
def test_data_straight_after_a_change_is_stale(shell, scene, model, old):
    ask = shell(model)
    ask("data 0")
    scene.attached = "short"
    ask("sweep 1000000 2000000")
    assert [sum(s11(row).real > 0 for row in ask("data 0")) for _ in range(2)] == [old, 0]
    ask("pause")
    scene.attached = "open"
    assert s11(ask("data 0")[0]) == pytest.approx(-1)


@pytest.mark.parametrize(("model", "points"), [("nanovna", 101), ("nanovna-h4", 21)])
def test_sweep_count(shell, model, points):
    ask = shell(model)
    ask("sweep 1000000 2000000 5")
    assert ask("sweep") == [f"1000000 2000000 {points}"]


def test_error_grows_silently_beyond_the_calibration(shell, scene):
    ask = shell("nanovna-h4")
    ask.instrument.calibration_span = (1e6, 10e6)
    errors = [abs(s11(row) - 0.2) for row in ask("scan 10000000 20000000 101 2")]
    assert errors[0] < 1e-8 < errors[1] < 1e-3 < 1e-2 < errors[-1]
    assert scene.points_measured == 101
