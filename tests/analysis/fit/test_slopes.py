from functools import partial

import numpy as np
import pytest

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.solver import Parameter, Problem


@pytest.mark.parametrize("x", [0.02, 1.7, -0.3, -40.0])
def test_written_derivatives_agree_with_differences(x):
    sign, f = int(np.sign(x)), np.linspace(5e6, 9e6, 50)
    values = {"f_L": 7e6, "Q_L": 9.0, "diameter": 1.3, "loss_power": 1.4, "phase": 0.4, "delay": 5e-8}
    values |= {"loss": 0.2, "cable_power": 0.6, "x": x, "tilt": 0.3}
    parameters = {name: Parameter(value, abs(value)) for name, value in values.items()}

    def at(function, f, p):
        return function(f, {"f_ref": 6.9e6, **p}, sign)

    response, slopes = partial(at, circuits.fed_behind_cable), partial(at, circuits.fed_behind_cable_slopes)
    differences, written = Problem(response, parameters), Problem(response, parameters, slopes)
    for expected, row in zip(differences.jacobian(f, written.start), written.jacobian(f, written.start), strict=True):
        assert row == pytest.approx(expected, abs=1e-4 * np.abs(expected).max())
