"""Typed SWR readings that no loop can give are refused, and unusual ones that a loop can give are not."""

import math

import pytest

from loopbench import Correction, InputError, characterize

READINGS = {"dip": "7.1MHz", "dip_swr": 1.3, "edges": "7.09MHz,7.11MHz"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"edges": "7.09MHz,71.1MHz"}, "too far"),
        ({"edges": "7.099999MHz,7.100001MHz"}, "too close"),
        ({"edge_swr": 1.37}, "higher SWR"),
        ({"edge_swr": 25}, "lower SWR"),
    ],
)
def test_absurd_edges_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        characterize(**READINGS | change)


@pytest.mark.parametrize("width", [500, 500e3])
def test_a_very_sharp_or_very_broad_loop_is_measured(width):
    edges = (7.1e6 - width / 2, 7.1e6 + width / 2)
    (result,) = characterize(dip=7.1e6, dip_swr=1, edges=edges, correction=Correction(cable="none"))
    assert float(result["Q_0"]) == pytest.approx(7.1e6 / width / math.sqrt(2), rel=0.01)
