import numpy as np
import pytest

from loopbench.theory.constants import MU_0
from loopbench.theory.toroid import toroid_inductance


def test_a_thin_ring_is_a_solenoid_bent_round():
    mu = np.array([1, 800 - 200j])
    solenoid = MU_0 * mu * 30**2 * (0.001 * 0.002) / (np.pi * 1.0)
    assert toroid_inductance(mu, 1.001, 0.999, 0.002, 30) == pytest.approx(solenoid, rel=1e-5)


def test_agrees_with_a_published_measurement():
    """Two turns on a type 43 bead, which its owner measured as 1.31 µH at 10 kHz."""
    assert toroid_inductance(816, 9.55e-3, 4.75e-3, 3.2e-3, 2).real == pytest.approx(1.31e-6, rel=0.12)
