"""The simulated cable is a real line: it agrees with one that scikit-rf builds from R, L and C."""

import numpy as np
import pytest
from skrf import Frequency
from skrf.media import DistributedCircuit

from loopbench.simulation.circuits import LIGHT, Cable

F = np.geomspace(1e5, 1e8, 13)


@pytest.mark.parametrize(("impedance", "loss"), [(50, 4.6), (50, 10.0), (75, 3.6)])
def test_skin_effect_adds_as_much_reactance_as_resistance(impedance, loss):
    speed, resistance = 0.66 * LIGHT, 2 * impedance * loss / 100 * np.log(10) / 20 * np.sqrt(F / 1e7)
    inductance = impedance / speed + resistance / (2 * np.pi * F)
    line = DistributedCircuit(
        Frequency.from_f(F, unit="Hz"), z0_port=50, R=resistance, L=inductance, C=1 / (impedance * speed), G=0
    )
    assert Cable(30, 0.66, impedance, loss).chain(F) == pytest.approx(line.line(30, "m").a, rel=1e-3)
