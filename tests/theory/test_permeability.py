import pickle

import numpy as np
import pytest

from loopbench.errors import InputError
from loopbench.theory.permeability import PermeabilityTable

TABLE = PermeabilityTable("made-up", (1e4, 1e6), (100, 80), (1, 21))


@pytest.mark.parametrize(("frequency", "value"), [(0, 100 - 1j), (50, 100 - 1j), (1e5, 90 - 11j), (1e6, 80 - 21j)])
def test_interpolates_in_log_frequency(frequency, value):
    assert TABLE.covers(frequency)
    assert TABLE.at(frequency) == pytest.approx(value)


@pytest.mark.parametrize("frequency", [1.1e6, -1, np.nan])
def test_does_not_extrapolate(frequency):
    assert not TABLE.covers(frequency)
    with pytest.raises(InputError, match="made-up runs from 10 kHz to 1 MHz"):
        TABLE.at(frequency)


def test_is_a_value():
    other = PermeabilityTable("made-up", np.array([1e4, 1e6]), [100, 80], [1, 21])
    assert {TABLE, other, pickle.loads(pickle.dumps(TABLE))} == {TABLE}


@pytest.mark.parametrize("frequency", [(), (1,), (2, 1), (0, 1), (1, np.inf)])
def test_refuses_a_malformed_table(frequency):
    with pytest.raises(InputError):
        PermeabilityTable("made-up", frequency, (1, 1), (0, 0))
