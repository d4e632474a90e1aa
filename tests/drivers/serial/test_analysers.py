import numpy as np
import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.serial import attach
from loopbench.errors import InputError, InstrumentError
from loopbench.simulation.instrument import Reply
from loopbench.simulation.serial import MODELS
from loopbench.simulation.serial.nanovna_f import NanoVNAF
from loopbench.simulation.serial.nanovna_h import Edy555
from loopbench.simulation.serial.nanovna_v2 import NanoVNAV2

NAMES = {
    "nanovna": "NanoVNA",
    "nanovna-h": "NanoVNA-H",
    "nanovna-h4": "NanoVNA-H4",
    "nanovna-f": "NanoVNA-F",
    "nanovna-v2": "NanoVNA V2",
    "litevna": "LiteVNA",
    "rigexpert": "RigExpert AA-170",
}
SPAN = 14_050_000, 14_150_001


@pytest.mark.parametrize("pty", [True, False])
@pytest.mark.parametrize("model", NAMES)
def test_sweeps_in_segments_and_leaves_the_panel_as_found(model, pty, serve, check):
    server, link = serve(model, pty)
    panel = server.instrument.panel()
    vna = attach(link, "analyser", Setup())
    assert vna.identity.model.startswith(NAMES[model])
    sweep = vna.sweep(*SPAN, vna.most_points + 10)
    assert len(sweep.f) >= vna.most_points + 10
    assert sweep.f[[0, -1]] == pytest.approx(SPAN, abs=vna.most_points)
    check(sweep)
    vna.close()
    assert server.instrument.panel() == panel


@pytest.mark.parametrize("model", list(NAMES)[:-1])
def test_transmission_raw_and_corrected_in_turn(model, scene, serve, check):
    scene.connection = "series-through"
    server, link = serve(model)
    panel = server.instrument.panel()
    vna = attach(link, None, Setup())
    for raw in (True, False, True):
        sweep = vna.sweep(*SPAN, 11, transmission=True, raw=raw)
        corrected = not raw and vna.identity.driver == "nanovna"
        assert f"device-correction: {'on' if corrected else 'off'}" in sweep.comments
        check(sweep)
    vna.close()
    assert server.instrument.panel() == panel


@pytest.mark.parametrize("model", NAMES)
def test_each_sweep_is_of_what_is_attached_now(model, scene, connect, check):
    _, vna = connect(model)
    for scene.attached in ("short", "load"):
        check(vna.sweep(*SPAN, 11))


@pytest.mark.parametrize(("model", "expected"), [("nanovna", 100), ("nanovna-h4", 4000 / 27)])
def test_bandwidth_and_delay_are_set_and_put_back(model, expected, serve, check):
    server, link = serve(model)
    server.instrument.delay = 1500.5
    panel = server.instrument.panel()
    vna = attach(link, None, Setup(bandwidth=150))
    assert server.instrument.bandwidth == expected
    assert vna.settings["bandwidth"] == int(expected)
    check(vna.sweep(*SPAN, 11, raw=True))
    vna.close()
    assert server.instrument.panel() == panel


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h4", "nanovna-f"])
def test_calibration_that_is_off_is_reported_and_stays_off(model, connect):
    server, vna = connect(model)
    server.instrument.corrected = False
    assert all("device-correction: off" in vna.sweep(*SPAN, 5, raw=raw).comments for raw in (False, True))
    vna.close()
    assert not server.instrument.corrected


class BeforeTheMask(Edy555):
    def _scan(self, arguments):
        return "usage: scan {start(Hz)} {stop(Hz)} [points]" if len(arguments) > 3 else super()._scan(arguments)


class BadFirstPoint(NanoVNAV2):
    """Firmware 1.1, with no checksum either."""

    identity = bytes([2, 1, 2, 1, 1])

    def _read_fifo(self, count):
        data = super()._read_fifo(count).data
        records = [data[at : at + 31] + b"\0" for at in range(0, len(data), 32)]
        return Reply(b"".join(r if any(r[24:26]) else r[:8] + bytes(16) + r[24:] for r in records))


class Dropping(NanoVNAV2):
    """Its FIFO overflows between reads, and it loses records in the middle of each too."""

    def _read_fifo(self, count):
        first = super()._read_fifo(count // 2 + 1).data
        self._fifo.clear()
        self._skip()
        return Reply((first + super()._read_fifo(count).data)[: 32 * count])


@pytest.mark.parametrize("make", [BeforeTheMask, BadFirstPoint, Dropping, lambda scene: NanoVNAF(scene, False)])
def test_older_and_slower_firmware(make, scene, connect, check):
    scene.connection = "series-through"
    _, vna = connect(make(scene))
    for points in (60, 7):
        check(vna.sweep(*SPAN, points, transmission=True))


def test_v2_reports_its_whole_hertz_grid_and_is_sent_no_text(connect):
    server, vna = connect("nanovna-v2")
    assert np.array_equal(vna.sweep(14e6, 14e6 + 109, 11).f, 14e6 + 10 * np.arange(11))
    assert server.received.startswith(b"\r\x10\xf0")


def test_v2_left_in_the_middle_of_a_write(serve, check):
    _, link = serve("nanovna-v2")
    link.write(b"\x23\x00")
    check(attach(link, None, Setup()).sweep(*SPAN, 11))


def test_frozen_trace_is_never_taken_for_a_sweep(scene, connect, monkeypatch):
    frozen = MODELS["nanovna-f"](scene)
    frozen.commands["resume"], frozen.paused = lambda _: None, True
    _, vna = connect(frozen, pty=False, timeout=0.3)
    monkeypatch.setattr(vna.link, "pause", lambda _: None)
    with pytest.raises(InstrumentError, match="does not change"):
        vna.sweep(*SPAN, 11)


def test_rigexpert_at_115200_baud_has_one_port(serve, check, monkeypatch):
    _, link = serve("rigexpert")
    write = link.write
    monkeypatch.setattr(link, "write", lambda data: write(data) if link._framing == (115200, 1) else None)
    vna = attach(link, None, Setup())
    assert vna.settings["baud"] == 115200
    check(vna.sweep(*SPAN, 11))
    with pytest.raises(InputError, match="one port"):
        vna.sweep(*SPAN, 11, transmission=True)


@pytest.mark.parametrize(
    ("model", "role", "name"),
    [
        ("nanovna-h4", "generator", "NanoVNA-H4"),
        ("litevna", "receiver", "LiteVNA"),
        ("rigexpert", "generator", "RigExpert"),
        ("tinysa-ultra", "analyser", "tinySA Ultra"),
    ],
)
def test_wrong_role_changes_nothing(model, role, name, serve):
    server, link = serve(model)
    panel = server.instrument.panel()
    with pytest.raises(InstrumentError, match=name) as caught:
        attach(link, role, Setup(bandwidth=30))
    assert caught.value.code == "wrong-instrument"
    assert server.instrument.panel() == panel


def test_nothing_answers(scene, connect):
    mute = MODELS["rigexpert"](scene)
    mute.receive = lambda _: []
    with pytest.raises(InstrumentError, match="nothing answers") as caught:
        connect(mute)
    assert caught.value.code == "no-answer"
