import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from loopbench.theory import circuit, skin
from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.inductance import circle_inductance, coincident_inductance
from loopbench.theory.small_loop import radiation_resistance

COPPER = 5.8e7


def maxwell_mutual(radius, spacing):
    m = 4 * radius**2 / (4 * radius**2 + spacing**2)
    return MU_0 * radius * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)


def test_surface_resistance_of_copper():
    assert skin.surface_resistance(1e6, COPPER) == pytest.approx(0.261e-3, rel=1e-3)


def test_surface_loss_is_low_for_thin_wire_and_right_for_thick():
    conductor = np.array([1e-3, 0.1])
    ratio = skin.surface_loss(1e6, 1, np.pi * conductor, COPPER) / skin.wire_impedance(1e6, conductor, COPPER).real
    assert ratio == pytest.approx([0.935, 1], abs=0.002)


@pytest.mark.parametrize("f", [1e3, 3e4, 1e6, 1e10])
def test_shell_inductance_holds_the_energy_of_its_field(f):
    b = 0.5e-3
    c = max(b - skin.skin_depth(f, COPPER), 0)
    expected = MU_0 / (2 * np.pi) * quad(lambda r: ((r**2 - c**2) / (b**2 - c**2)) ** 2 / r, c, b)[0]
    assert skin.shell_inductance(f, 2 * b, COPPER) / expected == pytest.approx(1)


def test_internal_inductance_at_both_limits():
    f = np.array([1, 1e10])
    exact = skin.internal_inductance(f, 0.02, COPPER)
    high = np.sqrt(np.pi * f[1] * MU_0 / COPPER) / (np.pi * 0.02) / (2 * np.pi * f[1])
    assert exact / [50e-9, high] == pytest.approx([1, 1], rel=1e-3)
    assert skin.shell_inductance(f, 0.02, COPPER) / exact == pytest.approx([1, 2 / 3], rel=1e-3)


def test_inductance_agrees_with_maxwells_for_two_circles():
    # A thin tube's inductance is the mutual inductance of two circles one tube radius apart.
    assert circle_inductance(1, 0.002) == pytest.approx(maxwell_mutual(0.5, 0.001), rel=1e-5)
    touching = 2 * maxwell_mutual(0.5, 1e-5) + 2 * maxwell_mutual(0.5, 2e-5)
    assert 1 < coincident_inductance(circle_inductance(1, 2e-5), 2) / touching < 1.04


def test_the_textbook_loop_of_one_and_eight_turns():
    # Radius λ/25, wire radius λ/10⁴, σ = 5.7e7 S/m, 100 MHz, and R_p/R₀ = 0.38 for the eight turns.
    wavelength, turns = C_0 / 1e8, [1, 8]
    loss = circuit.loss_resistance(1e8, 2 * wavelength / 25, 2e-4 * wavelength, 5.7e7, turns, [0, 0.38])
    assert loss == pytest.approx([1.053, 11.62], rel=1e-3)
    radiation = radiation_resistance(1e8, np.pi * (wavelength / 25) ** 2, turns)
    assert circuit.efficiency(radiation, loss) == pytest.approx([0.428, 0.813], abs=1e-3)


@pytest.mark.parametrize("resistance", [0.1, 80])
def test_tuning_agrees_with_a_search_for_a_real_impedance(resistance):
    omega = 2 * np.pi * 7e6
    branch = resistance + 1j * omega * 2.5e-6

    def across(picofarads):
        capacitor = 1 / (1j * omega * picofarads * 1e-12)
        shunt = capacitor * 5e4 / (capacitor + 5e4)
        return branch * shunt / (branch + shunt)

    found = brentq(lambda picofarads: across(picofarads).imag, 1, 1000)
    assert circuit.tuning_capacitance(7e6, branch) * 1e12 == pytest.approx(found)
    assert circuit.resonant_impedance(branch, 2e-5) == pytest.approx(across(found))
    assert circuit.input_impedance(7e6, resistance, 2.5e-6, 100e-12, 2e-5) == pytest.approx(across(100))
    radiated, accepted = abs(across(found) / branch) ** 2 * 0.04, across(found).real
    assert circuit.efficiency(0.04, resistance - 0.04, branch.imag, 2e-5) == pytest.approx(radiated / accepted)


def test_the_tuning_capacitance_of_a_one_metre_loop():
    reactance = 2j * np.pi * 28.5e6 * circle_inductance(1, 0.02)
    assert circuit.tuning_capacitance(28.5e6, reactance) * 1e12 == pytest.approx(12.4, abs=0.05)
