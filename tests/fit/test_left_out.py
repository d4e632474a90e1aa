"""Leaving out the set-ups that are too unlikely to matter does not change the posterior."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks import loops
from loopbench.fit.circuit import Hints
from loopbench.fit.survey import survey
from loopbench.fit.trace import Trace


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("faint", [1e-9, 0.5])
def test_the_posterior_is_that_of_all_set_ups(seed, faint):
    """At 0.5, set-ups that do matter are left out at first, and must come back."""
    network = loops.coupled(np.random.default_rng([0, seed])).network
    found = survey(Trace(network.f, network.s[:, 0, 0]), Hints())[0].fit
    found = found.condensed or found
    some, every = (
        replace(found, model=replace(found.model, hypotheses=partial(found.model.hypotheses, faint=share))).posterior
        for share in (faint, 0.0)
    )
    u = np.linalg.norm(np.concatenate(list(every.causes.values()), axis=1), axis=1)
    assert (np.abs(some.mean - every.mean) <= 1e-4 * u).all()
    assert some.log_odds == pytest.approx(every.log_odds, abs=1e-5)
    assert some.causes.keys() == every.causes.keys()
