import numpy as np
import pytest

from loopbench.theory import receiving
from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.small_loop import radiation_resistance


@pytest.mark.parametrize(("theta", "psi"), [(np.pi / 2, 0), (0.6, 1.0), (0, 0), (1, np.pi / 2), (2.2, 2.5)])
def test_voltage_is_the_electric_field_summed_round_the_loop(theta, psi):
    towards_source = np.array([np.sin(theta), 0, np.cos(theta)])
    magnetic = np.cos(psi) * np.array([-np.cos(theta), 0, np.sin(theta)]) + np.sin(psi) * np.array([0, 1, 0])
    electric = 3 * np.cross(towards_source, magnetic)
    angle = np.arange(64) * np.pi / 32
    position = 0.1 * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
    step = np.cross([0, 0, np.pi / 32], position)
    expected = -(step @ electric) @ np.exp(2j * np.pi * 1e5 / C_0 * position @ towards_source)
    assert receiving.open_circuit_voltage(1e5, np.pi * 0.01, 3, theta, psi) == pytest.approx(expected)


def test_a_matched_loop_has_the_aperture_of_any_small_dipole():
    f = np.array([1e6, 1e7])
    aperture = receiving.effective_height(f, 0.3) ** 2 * MU_0 * C_0 / (4 * radiation_resistance(f, 0.3))
    assert aperture == pytest.approx(3 * (C_0 / f) ** 2 / (8 * np.pi))


def test_antenna_factor_agrees_with_the_standard_relation_to_gain():
    # Matched to 50 Ω, AF = 9.73 / (λ √gain).
    area = np.sqrt(50 / radiation_resistance(1e7, 1))
    assert receiving.antenna_factor(1e7, area, 50) == pytest.approx(9.73 / (C_0 / 1e7 * np.sqrt(1.5)), rel=1e-3)


def test_a_nearly_shorted_loop_holds_its_flux_constant():
    f = np.array([1e6, 1e7])
    factor = receiving.magnetic_antenna_factor(f, 0.3, 2j * np.pi * f * 2e-6, 0.001)
    assert 1 / factor == pytest.approx(MU_0 * 0.3 / 2e-6 * 0.001)
