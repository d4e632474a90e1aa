from dataclasses import replace

import numpy as np
import pytest

from benchmarks.experiments import added, capped, ring
from loopbench import Bench, InputError, Loop, characterize

RNG = np.random.default_rng(1)
LOOP, EFFICIENCY = ring(RNG)
FREE = LOOP.sweep(RNG)
CAPPED = replace(LOOP, radiation=0.0).sweep(RNG)
WITH = {pf: replace(LOOP, added=pf * 1e-12, leads=10e-9).sweep(RNG) for pf in (22, 47)}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("trial", [added, capped])
def test_the_truth_lies_within_the_stated_uncertainty(trial):
    found = [trial(seed) for seed in range(20)]
    assert {quantity.basis for quantity, _ in found} == {"measured"}
    assert sum(abs(quantity.value - truth) < 2 * quantity.u for quantity, truth in found) >= 19


def test_the_real_pair(measurements):
    folder = measurements / "magloop-feedpoint"
    (result,) = characterize(folder / "added-0pF.s1p", added=[("100pF", folder / "added-100pF.s1p")])
    assert result["L_A"].value == pytest.approx(2.04e-6, rel=0.015)


def test_several_parts_narrow_the_interval_or_are_flagged():
    one, two, wrong = (
        characterize(FREE, added=parts)[0]
        for parts in (
            [("47pF+-2%", WITH[47])],
            [("47pF+-2%", WITH[47]), ("22pF+-2%", WITH[22])],
            [("47pF+-2%", WITH[47]), ("27pF+-2%", WITH[22])],
        )
    )
    assert two["L_A"].u < one["L_A"].u < wrong["L_A"].u
    assert ("added-disagree" in codes(two), "added-disagree" in codes(wrong)) == (False, True)


def test_the_size_stands_beside_the_measurement_and_is_flagged_if_wrong():
    (result,) = characterize(FREE, Loop(diameter="0.4m", conductor="22mm"), added=[("47pF", WITH[47])], capped=CAPPED)
    assert (result["R_r"].basis, result["R_r_predicted"].basis, result["L_A_predicted"].basis) == (
        "measured",
        "calculated",
        "calculated",
    )
    assert abs(result["R_r"].value - LOOP.radiation) < 2 * result["R_r"].u
    assert {"inductance-disagrees", "radiation-disagrees"} <= codes(result)


def test_a_cap_that_shows_nothing_gives_a_bound():
    (result,) = characterize(CAPPED, capped=replace(LOOP, radiation=0.0).sweep(RNG))
    assert 0 < result["efficiency_capped"].at_most < 0.05
    assert result["efficiency"].value is None


@pytest.mark.parametrize(
    ("main", "options", "message"),
    [
        (WITH[47], {"added": [("47pF", FREE)]}, "raised the resonance"),
        (FREE, {"added": [("47pF", FREE)]}, "hardly moved"),
        (FREE, {"added": [("47uF", WITH[47])]}, "Check its unit"),
        (CAPPED, {"capped": FREE}, "lowered Q_0"),
        (FREE, {"capped": replace(LOOP, added=3 * LOOP.capacitance).sweep(RNG)}, "too far"),
        (FREE, {"capped": "live"}, "needs its sweep"),
        ([FREE, FREE], {"capped": CAPPED}, "one main sweep"),
    ],
)
def test_sweeps_that_do_not_belong_together(main, options, message):
    with pytest.raises(InputError, match=message):
        characterize(main, **options)


def test_guided_on_the_simulated_bench():
    (result,) = characterize(Bench(vna="sim:magloop"), added=[("100pF+-0.5%", "live")], capped="live")
    assert (result["L_A"].value, result["R_r"].value) == pytest.approx((2.448e-6, 0.1011), rel=0.02)


@pytest.mark.parametrize("retuned", [True, False])
def test_a_loop_that_was_tuned_back_under_the_cap_is_flagged(retuned):
    under = replace(
        LOOP, radiation=0.0, inductance=0.95 * LOOP.inductance, capacitance=LOOP.capacitance / (0.95 if retuned else 1)
    )
    (result,) = characterize(FREE, capped=under.sweep(np.random.default_rng(0)))
    assert ("cap-retuned" in codes(result)) == retuned
