from contextlib import closing

import pytest

from loopbench import Bench, Correction, tune


def test_the_swr_at_the_target_carries_the_analysers_error():
    correction = Correction(analyser_error=0.03)
    with closing(tune(Bench(vna="sim:magloop"), "14.107MHz", correction=correction)) as looks:
        swr = next(filter(None, looks)).result["swr_target"]
    # The slope of the SWR against the reflection's size is (1 + SWR)² / 2.
    assert swr.u == pytest.approx(0.03 * (1 + swr.value) ** 2 / 2, rel=0.05)
