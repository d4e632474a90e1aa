"""A USB analyser that drops out in a sweep."""

import pytest

from loopbench import Bench, InstrumentError, characterize, replay
from loopbench.bench import reconnect
from loopbench.simulation.serial import MODELS
from loopbench.simulation.server import Fault


@pytest.mark.parametrize("model", ["nanovna-h", "litevna", "rigexpert"])
def test_a_reset_is_outlived_and_its_recording_replays(model, tmp_path):
    said = []
    with Bench(vna=f"sim:magloop@{model}", bandwidth=1000, say=said.append) as bench:
        settings = dict(bench.analyser.settings)
        bench.workshop.servers[0].faults.append(Fault("unplug", after=3, returns=True))
        (result,) = characterize(bench, record=tmp_path / "run")
        assert bench.analyser.settings.get("bandwidth") == settings.get("bandwidth")
    assert sum("It is back" in line for line in said) == 1
    assert result["f_0"].value == pytest.approx(14.1e6, rel=0.01)
    again = replay(tmp_path / "run")
    assert (again.status, again.changes) == ("same", ())


@pytest.mark.parametrize(
    ("times", "restart", "code"), [(99, "nanovna-h", "disconnected"), (1, "rigexpert", "wrong-instrument")]
)
def test_endless_resets_and_another_instrument_end_the_run(times, restart, code):
    def work():
        with Bench(vna="sim:magloop") as bench:
            bench.sweep(7e6, 8e6, 11)
            (server,) = bench.workshop.servers
            server.restart = lambda: MODELS[restart](bench.workshop.scene)
            server.faults.append(Fault("unplug", times=times, returns=True))
            bench.sweep(7e6, 8e6, 11)

    with pytest.raises(InstrumentError) as caught:
        work()
    assert caught.value.code == code


def test_a_calibration_that_the_reset_lost_ends_the_run():
    with Bench(vna="sim:magloop") as bench:
        bench.sweep(7e6, 8e6, 11)
        (server,) = bench.workshop.servers
        uncalibrated = server.restart()
        list(uncalibrated.receive(b"cal off\r"))
        server.restart = lambda: uncalibrated
        server.faults.append(Fault("unplug", returns=True))
        with pytest.raises(InstrumentError, match="Recall the calibration"):
            bench.sweep(7e6, 8e6, 11)


def test_a_port_is_waited_for_until_the_deadline(monkeypatch):
    monkeypatch.setattr(reconnect, "_PAUSE", 0.001)
    lost, faults = InstrumentError("disconnected", "Lost."), [InstrumentError("no-instrument", "Not there.")] * 4

    def connect():
        if faults:
            raise faults.pop()
        return "back"

    with pytest.raises(InstrumentError, match="Reconnecting failed: Not there"):
        reconnect.await_return(connect, lost, 0)
    assert reconnect.await_return(connect, lost, 5) == "back"


def test_only_what_may_be_on_usb_is_waited_for():
    assert all(map(reconnect.may_be_usb, ["COM3", "/dev/ttyACM0", "/dev/ttyS0", "USB0::1::2::X::INSTR"]))
    assert not any(map(reconnect.may_be_usb, ["/dev/pts/3", "/dev/ttys003", "localhost:5025"]))
