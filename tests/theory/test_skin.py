import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import bei, beip, ber, berp

from loopbench.theory.constants import MU_0
from loopbench.theory.skin import skin_depth, tube_impedance, wire_impedance

COPPER = 5.8e7


def test_skin_depth_of_copper():
    assert skin_depth(1e6, COPPER) == pytest.approx(66.1e-6, rel=1e-3)


def test_wire_at_low_frequency_has_its_dc_resistance_and_50_nh_per_metre():
    z = wire_impedance(1, 1e-3, COPPER)
    assert (z.real, z.imag / (2 * np.pi) * 1e9) == pytest.approx((1 / (COPPER * np.pi * 0.5e-3**2), 50))


def test_wire_agrees_with_kelvins_solution():
    f = np.geomspace(1e3, 3e6, 9)
    q = np.sqrt(2) * 0.5e-3 / skin_depth(f, COPPER)
    kelvin = 0.5j * q * (ber(q) + 1j * bei(q)) / (berp(q) + 1j * beip(q)) / (COPPER * np.pi * 0.5e-3**2)
    assert wire_impedance(f, 1e-3, COPPER) == pytest.approx(kelvin)


@pytest.mark.parametrize("f", [1.0, 1e4, 1e5])
def test_tube_agrees_with_integrating_the_fields_through_its_wall(f):
    def slopes(r, fields):
        e, current = fields
        return [1j * f * MU_0 * current / r, 2 * np.pi * r * COPPER * e]

    e, current = solve_ivp(slopes, (2e-3, 3e-3), [1 + 0j, 0j], rtol=1e-10, atol=1e-12).y[:, -1]
    assert tube_impedance(f, 6e-3, 1e-3, COPPER) == pytest.approx(e / current, rel=1e-6)


def test_a_thick_tube_at_high_frequency_has_the_surface_resistance():
    surface = np.sqrt(np.pi * 1e9 * MU_0 / COPPER) / (np.pi * 0.1)
    assert tube_impedance(1e9, 0.1, 0.01, COPPER) == pytest.approx(surface * (1 + 1j), rel=1e-4)
