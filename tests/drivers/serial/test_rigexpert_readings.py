import numpy as np
import pytest

from loopbench import InputError, InstrumentError
from loopbench.simulation.serial.rigexpert import RigExpert


def test_nan_is_measured_again_or_left_out(connect, check):
    server, vna = connect("rigexpert")
    server.instrument.blanks = [[2, 5], [5, 7]]
    sweep = vna.sweep(10e6, 20e6, 11)
    assert sweep.f == pytest.approx(np.delete(np.linspace(10e6, 20e6, 11), 5))
    check(sweep)
    server.instrument.blanks = [list(range(11))] * 2
    with pytest.raises(InstrumentError, match="no reading for 11 of 11"):
        vna.sweep(10e6, 20e6, 11)


@pytest.mark.parametrize(
    ("model", "lowest", "highest"),
    [("AA-30", 100e3, 30e6), ("AA-3000 ZOOM", 100e3, 3e9), ("AA-55 ZOOM", 60e3, 55e6), ("Stick Pro", 100e3, 600e6)],
)
def test_each_model_has_its_range(model, lowest, highest, scene, connect):
    server, vna = connect(RigExpert(scene, model, lowest, highest))
    assert (vna.lowest, vna.highest) == (lowest, highest)
    with pytest.raises(InputError, match="does not work above"):
        vna.sweep(1e6, 2 * highest, 11)
    assert b"FRX" not in server.received
