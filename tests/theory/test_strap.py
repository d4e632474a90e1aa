import pytest
from scipy.special import ellipk

from loopbench.theory.skin import skin_depth
from loopbench.theory.strap import equivalent_diameter, strap_impedance


def test_equivalent_diameter_of_foil_and_of_a_square_bar():
    assert equivalent_diameter(1, 1e-6) == pytest.approx(0.5, rel=1e-4)
    assert equivalent_diameter(1, 1) == pytest.approx(2 * 0.59017, rel=1e-4)


@pytest.mark.parametrize("frequency", [1e6, 1e9])
def test_square_bar_against_the_conformal_map(frequency):
    surface = 1 / (5.8e7 * skin_depth(frequency, 5.8e7))
    exact = surface * 2 * ellipk(0.5) / (3.14159**2 * 0.0118034)
    assert strap_impedance(frequency, 0.01, 0.01, 5.8e7).real == pytest.approx(exact, rel=0.02)


def test_direct_current():
    assert strap_impedance(1, 0.02, 0.001, 5e7).real == pytest.approx(1e-3, rel=1e-4)
