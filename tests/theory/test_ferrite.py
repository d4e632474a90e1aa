import numpy as np
import pytest
from scipy.integrate import quad

from loopbench.theory import ferrite
from loopbench.theory.constants import C_0, MU_0


def test_radiation_resistance_agrees_with_the_form_in_circumference():
    expected = 20 * np.pi**2 * (50 * 40.5) ** 2 * (np.pi * 0.0105 * 1e6 / C_0) ** 4
    found = ferrite.radiation_resistance(1e6, np.pi * 0.0105**2 / 4, 50, [40.5, 40.5 * np.exp(-0.2j)])
    assert found / expected == pytest.approx([1, 1], rel=1e-3)


def test_relaxation_is_lossy_and_causal():
    assert ferrite.relaxing_permeability([0, 4e7], 125, 4e7) == pytest.approx([125, 63 - 62j])
    # Kramers and Kronig: the loss at all frequencies adds up to the static susceptibility.
    loss = quad(lambda log_f: -ferrite.relaxing_permeability(np.exp(log_f), 125, 4e7).imag, -5, 40)[0]
    assert 2 / np.pi * loss == pytest.approx(124)


def test_apparent_permeability_of_a_sphere_and_a_needle():
    mu = 125 - 10j
    assert ferrite.apparent_permeability(mu, [1 / 3, 0]) == pytest.approx([3 * mu / (mu + 2), mu])


def test_core_loss_is_what_the_hysteresis_loop_encloses():
    f, mu, turns, section, path = 2e6, 125 - 10j, 20, 1e-4, 0.1
    inductance = MU_0 * mu * turns**2 * section / path
    field = turns / path * np.exp(2j * np.pi * np.arange(4001) / 4000)  # For one ampere, over one cycle.
    h, b = field.real, (MU_0 * mu * field).real
    watts = f * section * path * (h[1:] + h[:-1]) / 2 @ np.diff(b)
    volts = 2 * np.pi * f * turns * section * b.max()
    assert ferrite.core_resistance(f, inductance) == pytest.approx(2 * watts, rel=1e-5)
    assert ferrite.core_conductance(f, inductance) == pytest.approx(2 * watts / volts**2, rel=1e-5)
    assert ferrite.core_conductance(f, 1e-6) == 0
