"""A sweep as a pair of arrays."""

import numpy as np
import pytest

from loopbench import Correction, InputError, characterize, convert, replay, verify_cap
from loopbench.formats.sweeps import read_source

F, S = np.linspace(7e6, 8e6, 5), np.full(5, 0.5j)


def arrays(path):
    network = convert(path).network
    return network.f, network.s[:, 0, 0]


def test_a_pair_is_one_sweep_and_two_pairs_are_two(fixtures, tmp_path):
    path = fixtures / "series.s1p"
    pair, expected = arrays(path), float(characterize(path)[0]["Q_0"])
    for given, count in ((pair, 1), ([each.tolist() for each in pair], 1), ((pair, pair), 2), ([path, pair], 2)):
        assert [float(each["Q_0"]) for each in characterize(given)] == pytest.approx([expected] * count)
    characterize(pair, record=tmp_path / "kept")
    assert replay(tmp_path / "kept").passed


def test_other_jobs_take_one(fixtures):
    assert verify_cap(arrays(fixtures / "cases/capacitor-on-pigtail.s1p"))[0]["C"].value > 0
    through = np.tile([[0, 1 + 0j], [1, 0]], (5, 1, 1))
    assert convert((F, S), correction=Correction(deembed=(F, through))).network.s[:, 0, 0] == pytest.approx(S)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ((S, F), "frequencies in Hz first"),
        ((F, abs(S)), "must be complex"),
        ((F, None), "must be complex"),
        ((F, S[1:]), r"5 frequencies, but S has the shape \(4,\)"),
        ((F / 1e6, S), "end at 8 Hz"),
        ((-F, S), "not a frequency"),
        (([], []), "no points"),
        (([1e6, 2e6], [1j, [1j, 2j]]), "differ in length"),
        ((F, S.real, S.imag), "a pair of arrays"),
    ],
)
def test_bad_arrays_are_named(given, message):
    with pytest.raises(InputError, match=message):
        read_source(given)
