"""What can be done to a simulated loop."""

import math

import numpy as np
import pytest

from loopbench.errors import InputError
from loopbench.simulation.workshop import Workshop


def ring(workshop, f):
    """The impedance round the loop itself, from what its feed sees."""
    device, s = workshop.scene.device, 2j * math.pi * f
    return -((s * device.mutual) ** 2) / (device.impedance(np.array([f]))[0] - s * device.feed_inductance)


def test_a_retuned_and_corroded_loop_stays_so_until_it_is_mended():
    workshop = Workshop("magloop")
    workshop.do("tune 7.1MHz")
    sound = ring(workshop, 7.1e6)
    assert sound.imag == pytest.approx(0, abs=1e-9)
    for action in ("corrode", "corrode 20mohm", "open", "device"):
        workshop.do(action)
    assert ring(workshop, 7.1e6) == pytest.approx(sound + 0.07)
    workshop.do("mend")
    assert ring(workshop, 7.1e6) == pytest.approx(sound)


@pytest.mark.parametrize(
    ("device", "action"),
    [("magloop", "tune"), ("magloop", "tune 0Hz"), ("magloop", "corrode -1"), ("bare", "tune 7MHz")],
)
def test_a_change_that_cannot_be_made_changes_nothing(device, action):
    workshop = Workshop(device)
    before = workshop.scene.device
    with pytest.raises(InputError):
        workshop.do(action)
    assert workshop.scene.device == before
