import math

import pytest

from loopbench.theory.capacitors import edge_extension, gap_capacitance, stub_impedance, stub_length
from loopbench.theory.constants import EPSILON_0, MU_0


@pytest.mark.parametrize(
    ("f", "c", "length", "esr", "q"), [(7.1e6, 200e-12, 1.861, 0.108, 1040), (14.2e6, 46e-12, 0.449, 0.0776, 3140)]
)
def test_a_stub_of_smooth_copper(f, c, length, esr, q):
    per_metre = math.sqrt(math.pi * f * MU_0 / 58e6) / math.pi * (1 / 2.17e-3 + 1 / 7.25e-3)
    found = stub_length(f, c, 50, 0.66)
    z = stub_impedance(f, found, 50, 0.66, per_metre, 2e-4)
    assert found == pytest.approx(length, abs=1e-3)
    assert -1 / (2 * math.pi * f * z.imag) / c == pytest.approx(1, rel=1e-4)
    assert (z.real, -z.imag / z.real) == pytest.approx((esr, q), rel=0.01)


@pytest.mark.parametrize(("thickness", "extension"), [(0, 0.447), (0.5, 0.692), (1, 0.840)])
def test_fringing_agrees_with_finite_differences(thickness, extension):
    assert edge_extension(2.0, 2 * thickness) / 2 == pytest.approx(extension, abs=0.007)


def test_plates_with_no_edge_are_parallel_plates():
    assert gap_capacitance(0.01, 0, 1e-3, 1e-3) / EPSILON_0 == pytest.approx(10)
