"""The search on simulated loops that jump, vanish or lie close together."""

from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.search import DirectBench, tuned
from loopbench import InputError, characterize
from loopbench.simulation.scene import Scene

F, Q = 9e6, 800


class Moving(Scene):
    """`shift` gives the detuning in bandwidths for each sweep's number, or None once the loop has come off."""

    def __init__(self, shift):
        super().__init__(tuned(F, Q))
        self.shift, self.count = shift, 0

    def measure(self, *arguments):
        self.count += 1
        if (shift := self.shift(self.count)) is None:
            self.attached = "open"
        else:
            self.device = tuned(F * (1 + shift / Q), Q)
        return super().measure(*arguments)


@pytest.mark.parametrize("size", [1.5, 60])
@pytest.mark.parametrize("sweep", [4, 5])  # The survey is the first three scans, and these are the two repeats.
def test_a_resonance_that_jumps_is_measured_afresh(sweep, size):
    (result,) = characterize(DirectBench(Moving(lambda n: size * (n >= sweep))))
    assert result["Q_0"].value == pytest.approx(Q, rel=0.01)
    assert result["f_0"].value == pytest.approx(F * (1 + size / Q), rel=1e-4)


def test_a_drifting_resonance_is_not_repeated_until_it_has_left():
    (result,) = characterize(DirectBench(Moving(lambda n: 0.2 * n)))
    assert "drift" in {warning.code for warning in result.warnings}
    assert abs(result["Q_0"].value - Q) < 2 * result["Q_0"].u


@pytest.mark.parametrize(("shift", "word"), [(lambda n: 0 if n < 5 else None, "vanished"), (lambda n: 2 * n, "moving")])
def test_one_that_cannot_be_held_is_refused(shift, word):
    with pytest.raises(InputError, match=word):
        characterize(DirectBench(Moving(shift)))


@pytest.mark.parametrize("second", [7.06e6, 7.1e6, 7.15e6])
def test_two_resonances_within_one_bend_of_the_survey_are_both_found(second):
    one, other = tuned(7e6, 900), tuned(second, 400)
    both = SimpleNamespace(impedance=lambda f: one.impedance(f) + other.impedance(f) - 2j * np.pi * f * 0.5e-6)
    results = characterize(DirectBench(Scene(both)))
    assert sorted(result["Q_0"].value for result in results) == pytest.approx([400, 900], rel=0.02)
