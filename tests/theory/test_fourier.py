"""Reference values are from NEC-2 (nec2c): 60 segments for the 20 mm conductor, 72 for the 10 mm one."""

import numpy as np
import pytest

from loopbench.theory import fourier
from loopbench.theory.constants import C_0
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.skin import wire_impedance
from loopbench.theory.small_loop import radiation_resistance

BANDS = np.array([3.6e6, 7.1e6, 14.2e6, 21.2e6, 28.5e6])


def small_loop_q(f):
    return 2 * np.pi * f * circle_inductance(1, 0.02) / radiation_resistance(f, np.pi / 4)


def test_radiation_q_agrees_with_nec():
    assert fourier.radiation_q(BANDS, 1, 0.02) == pytest.approx([141_760, 18_201, 2152, 590, 214], rel=0.005)


def test_conductance_agrees_with_nec():
    conductance = fourier.gap_admittance(BANDS, 1, 0.02).real
    assert conductance * 1e6 == pytest.approx([0.1244, 0.4908, 2.080, 5.101, 10.61], rel=0.005)


def test_a_large_loop_agrees_with_nec():
    conductance = fourier.gap_admittance(np.array([0.5, 1, 1.4, 2]) * C_0 / np.pi, 1, 0.01).real
    assert conductance * 1e3 == pytest.approx([0.0389, 5.12, 0.974, 4.21], rel=0.01)


def test_the_small_loop_formulas_give_their_own_known_q():
    assert small_loop_q(BANDS) == pytest.approx([141_980, 18_508, 2314, 695, 286], rel=0.002)


@pytest.mark.parametrize("f", [10.0, 1e3, 1e5])
def test_a_tiny_loop_reaches_the_small_loop_limit(f):
    assert fourier.radiation_q(f, 1, 0.02) == pytest.approx(small_loop_q(f), rel=1e-3)
    assert fourier.loss_weight(f, 1, 0.02) == pytest.approx(1, rel=1e-3)
    assert fourier.self_capacitance(f, 1, 0.02, 0.05) * 1e12 == pytest.approx(4.5, abs=0.1)


def test_self_capacitance_agrees_with_nec_for_a_gap_of_one_segment():
    # At 28.5 MHz, 7.6 pF across the gap resonates a loop whose C_r is 12.4 pF.
    assert fourier.self_capacitance(28.5e6, 1, 0.02, np.pi / 60) * 1e12 == pytest.approx(4.8, abs=0.15)


def test_arguments_broadcast():
    diameters = np.array([[0.5], [1.0]])
    assert fourier.mode_currents(BANDS, diameters, 0.02).shape == (2, 5, 21)
    assert fourier.radiation_q(BANDS, diameters, 0.02)[1] == pytest.approx(fourier.radiation_q(BANDS, 1, 0.02))
    both = fourier.self_capacitance(BANDS, diameters, 0.02, 0.05)
    assert both[0, 2] * 1e12 == pytest.approx(fourier.self_capacitance(BANDS[2], 0.5, 0.02, 0.05) * 1e12)


def test_efficiency_in_copper_agrees_with_nec():
    found = fourier.efficiency(BANDS, 1, 0.02, wire_impedance(BANDS, 0.02, 5.8e7))
    assert found == pytest.approx([0.0159, 0.150, 0.681, 0.905, 0.969], rel=0.005)


def test_a_loop_one_wavelength_round_has_about_118_ohms():
    assert fourier.input_impedance(C_0 / np.pi, 1, 0.01).real == pytest.approx(118, rel=0.01)


def test_a_tiny_lossy_loop_is_its_conductor_in_series_with_its_inductance():
    z = wire_impedance([10, 1e3], 0.002, 5.8e7)
    expected = np.pi * z + 2j * np.pi * np.array([10, 1e3]) * circle_inductance(1, 0.002)
    assert fourier.input_impedance([10, 1e3], 1, 0.002, z) == pytest.approx(expected, rel=1e-4)
    ratio = fourier.efficiency([10, 1e3], 1, 0.002, z) / radiation_resistance([10, 1e3], np.pi / 4)
    assert ratio == pytest.approx(1 / expected.real, rel=1e-4)
