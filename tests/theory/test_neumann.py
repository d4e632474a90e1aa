import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from loopbench.theory.constants import MU_0
from loopbench.theory.neumann import winding_inductance
from loopbench.theory.outlines import Outline


@pytest.mark.parametrize(("width", "height"), [(1, 1), (2, 0.5), (0.2, 3)])
def test_rectangle_against_its_closed_form(width, height):
    radius, diagonal = 0.0005, np.hypot(width, height)
    sides = sum(a * (np.log(2 * a / radius) - np.arcsinh(a / b)) for a, b in ((width, height), (height, width)))
    exact = MU_0 / np.pi * (sides + 2 * diagonal - 2 * (width + height))
    assert winding_inductance(Outline(4, width, height), 2 * radius) / exact == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(("turns", "pitch"), [(1, 0), (3, 0.05), (50, 0.004), (2000, 0.003)])
def test_circular_turns_against_maxwell(turns, pitch):
    apart = np.abs(np.arange(1 - turns, turns))
    m = 1 / (1 + np.maximum(apart * pitch, 0.001) ** 2)
    mutual = MU_0 / 2 * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)
    exact = (turns - apart) @ mutual
    assert winding_inductance(Outline(None, 1, 1), 0.002, turns, pitch) / exact == pytest.approx(1, abs=0.003)
