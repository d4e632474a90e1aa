from dataclasses import replace

import numpy as np
import pytest

from benchmarks.experiments import EXPERIMENTS, outcome, ring
from loopbench import Bench, InputError, Loop, characterize, replay

RNG = np.random.default_rng(1)
LOOP, EFFICIENCY = ring(RNG)
FREE = LOOP.sweep(RNG)
CAPPED = replace(LOOP, radiation=0.0).sweep(RNG)
WITH = {pf: replace(LOOP, added=pf * 1e-12, leads=10e-9).sweep(RNG) for pf in (22, 47)}
CLOSELY_CAPPED = replace(LOOP, radiation=0.0, inductance=0.92 * LOOP.inductance).sweep(np.random.default_rng(2))


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_truth_lies_within_the_stated_uncertainty(name):
    outcomes = [outcome(name, index, seed=5) for index in range(7)]
    assert not any(each.wrong or each.warned or each.refusal not in (None, "bound") for each in outcomes)
    assert sum(each.covered for each in outcomes) >= 6


def test_the_real_pair(measurements):
    folder = measurements / "magloop-feedpoint"
    (result,) = characterize(folder / "added-0pF.s1p", added=[("100pF", folder / "added-100pF.s1p")])
    assert result["L_A"].value == pytest.approx(2.039e-6, rel=0.015)
    assert abs(result["L_A"].value - 2.039e-6) < result["L_A"].u


def test_two_good_parts_measure_their_clip_leads():
    loop = replace(LOOP, inductance=1.5e-6, capacitance=200e-12)
    free, clipped = loop.sweep(np.random.default_rng(2)), replace(loop, leads=180e-9, lead_capacitance=0.9e-12)
    parts = [
        (f"{farads}+-0.2%", replace(clipped, added=farads).sweep(np.random.default_rng(2)))
        for farads in (100e-12, 680e-12)
    ]
    results = [
        characterize(free, **options)[0]
        for options in ({"added": parts[1:]}, {"added": parts}, {"added": parts[1:], "added_leads": "180nH+-5%"})
    ]
    assert ["added-leads-assumed" in codes(each) for each in results] == [True, False, False]
    one, two, told = (each["L_A"] for each in results)
    errors = [abs(each.value - loop.inductance) for each in (one, two, told)]
    assert max(errors[1:]) < errors[0] / 5
    assert max(told.u, two.u) < one.u / 3


def test_the_caps_material_corrects_the_efficiency_and_is_replayed(tmp_path):
    unsaid, copper, mesh, number = (
        characterize(FREE, capped=CLOSELY_CAPPED, cap_walls=walls, record=tmp_path / str(index))[0]["efficiency"]
        for index, walls in enumerate((None, "Copper", "mesh", "13.5+-7.5"))
    )
    assert copper.value == pytest.approx(unsaid.value)
    assert copper.u < mesh.u < unsaid.u
    assert copper.value < mesh.value == pytest.approx(number.value)
    again = replay(tmp_path / "2")
    assert (again.status, again.results[0]["efficiency"].value) == ("same", pytest.approx(mesh.value))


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
    (result,) = characterize(CAPPED, capped=replace(LOOP, radiation=0.0).sweep(RNG), cap_walls="copper")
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
        (FREE, {"capped": CAPPED, "cap_walls": "wood"}, "Choose from mesh, copper"),
        (FREE, {"capped": CAPPED, "cap_walls": -3}, "from 0 to 1000"),
        (FREE, {"capped": CLOSELY_CAPPED, "cap_walls": 1000}, "lose more than the whole loop"),
        (FREE, {"cap_walls": "mesh"}, "with --capped"),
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
