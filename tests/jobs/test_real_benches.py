"""Tuned loops on benches that the fit is not told of: stored sweeps with known answers, and seeded families."""

import numpy as np
import pytest

from benchmarks import effects, loops
from benchmarks.families import FAMILIES
from loopbench import Correction, InputError, Loop, characterize
from loopbench.report.schematic import schematic
from loopbench.report.summary import description

DIVIDER, TOROID = Loop(diameter="1.75m", conductor="18.25mm"), Loop(diameter="0.642m", conductor="17.6mm")


def codes(result):
    return {notice.code for notice in result.warnings}


def case(name, index=0):
    return FAMILIES[name].make(np.random.default_rng([5, index]))


@pytest.mark.parametrize(
    ("name", "q_0", "within", "warning"),
    [
        ("thin-cable.s1p", 724, 0.02, "cable-in-data"),
        ("long-cable.s1p", 785, 0.01, "cable-in-data"),
        ("sparse.s1p", 752, 0.01, "sparse"),
        ("broadcast.s1p", 255, 0.01, "interference"),
        ("smoothed.s1p", 561, 0.02, "smoothed"),
        # In these three the analyser's own error is a tenth or more of the loop's loss.
        ("over-coupled.s1p", 1056, 0.2, "cable-in-data"),
        ("rod-with-link.s1p", 169, 0.08, None),
        ("tank-through.s2p", 353, 0.12, "connection-assumed"),
    ],
)
def test_stored_sweeps_give_their_q(fixtures, name, q_0, within, warning):
    (result,) = characterize(fixtures / "cases" / name)
    assert result["Q_0"].value == pytest.approx(q_0, rel=within)
    assert abs(result["Q_0"].value - q_0) < 2 * result["Q_0"].u
    assert warning in codes(result) if warning else not codes(result)


def test_overlapping_resonances_are_fitted_together(fixtures):
    results = sorted(characterize(fixtures / "cases/two-resonances.s1p"), key=lambda each: each["f_0"].value)
    assert [each["f_0"].value for each in results] == pytest.approx([8.218e6, 8.308e6], abs=2e3)
    assert [each["Q_0"].value for each in results] == pytest.approx([111, 208], rel=0.01)
    assert all("overlapping" in codes(each) for each in results)


def test_sloping_leakage_does_not_move_the_loaded_q(fixtures):
    (result,) = characterize(fixtures / "cases/sloping-leakage.s2p", connection="probes")
    assert result["Q_L"].value == pytest.approx(600, rel=0.003)
    assert not result.warnings


def test_each_port_of_a_pair_of_coils_is_read(fixtures):
    tuned, bare = characterize(fixtures / "cases/two-coils.s2p")
    assert (tuned.circuit, bare.circuit) == ("series", "bare")
    assert [tuned[name].value for name in ("f_0", "Q_0", "L_A")] == pytest.approx([13.56e6, 200, 4e-6], rel=0.02)
    assert bare["L_A"].value == pytest.approx(1.2e-6, rel=0.01)
    assert "port 2" in tuned.warnings[0].message


@pytest.mark.parametrize("cable", ["none", None])
@pytest.mark.parametrize(
    ("name", "loop", "q_0", "voltage"), [("divider.s1p", DIVIDER, 307, 5350), ("toroid-feed.s1p", TOROID, 1266, 6240)]
)
def test_the_feed_does_not_pass_for_the_loop(fixtures, name, loop, q_0, voltage, cable):
    (result,) = characterize(fixtures / "cases" / name, loop, correction=Correction(cable=cable))
    assert (result["Q_0"].value, result["V_c"].value) == pytest.approx((q_0, voltage), rel=0.02)


def test_without_a_size_a_transformer_gives_no_inductance(fixtures):
    (result,) = characterize(fixtures / "cases/toroid-feed.s1p", correction=Correction(cable="none"))
    assert result["L_A"].value is None
    assert result["V_c"].value is None


def test_a_feed_that_the_sweep_cannot_tell_is_not_named(fixtures):
    (result,) = characterize(fixtures / "cases/long-cable.s1p")
    assert "circuit-ambiguous" in codes(result)
    assert "coupled" not in description(result)
    assert "coupled" in description(characterize(fixtures / "cases/long-cable.s1p", circuit="coupled")[0])


def test_a_plain_delay_leaves_the_cables_loss_with_the_cable(fixtures):
    whole, less = (
        characterize(fixtures / "cases/long-cable.s1p", correction=Correction(cable=cable))[0]
        for cable in (None, "500ns")
    )
    assert less["Q_0"].value == pytest.approx(whole["Q_0"].value, rel=0.003)
    assert less["cable_delay"].value == pytest.approx(whole["cable_delay"].value - 500e-9, abs=2e-9)
    assert "loaded-feed" not in codes(less)


def test_a_circuit_from_one_file_reaches_the_result_the_drawing_and_the_netlist():
    made = case("NFC match behind an EMC filter")
    (result,) = characterize(made.network)
    assert result.circuit == "filtered"
    assert result["Q_0"].value == pytest.approx(made.truth["Q_0"], rel=0.02)
    assert {"L_filter", "C_filter", "L_A"} <= {label[3] for label in schematic(result).labels}
    parts = {part.name: part.value for part in result.elements}
    assert parts["L_filter"] == pytest.approx(made.hidden["filter_L"], rel=0.02)


@pytest.mark.parametrize("name", [name for name in FAMILIES if not FAMILIES[name].program and name != "steady drift"])
def test_no_family_is_confidently_wrong_without_a_warning(name):
    score = effects.score(FAMILIES[name], 8, seed=5)
    assert score.wrong_unwarned == 0
    assert min(score.answered, score.covered_or_warned) >= 0.85
    assert score.within_3_percent >= (FAMILIES[name].targets.within_3_percent or 0) - 0.25
    assert score.alarms == 0 or FAMILIES[name].targets.alarms is None


@pytest.mark.parametrize("name", ["smoothing", "sway", "stale calibration", "steps at segment joins", "pad, no cable"])
def test_what_spoils_a_sweep_is_named(name):
    outcomes = [effects.outcome(FAMILIES[name], case(name, index)) for index in range(8, 14)]
    assert sum(each.warned for each in outcomes) >= 4


@pytest.mark.parametrize("index", [31, 49, 77])
def test_a_loosely_coupled_pair_is_not_taken_for_probes(index):
    case = FAMILIES["pair for wireless power"].make(np.random.default_rng([0, index]))
    q = characterize(case.network)[0]["Q_0"]
    assert q.value == pytest.approx(case.truth["Q_0"], abs=2 * q.u)


@pytest.mark.parametrize(("name", "index"), [("smoothing", 79), ("smoothing", 82), ("broadcast stations", 44)])
def test_a_second_resonator_that_is_not_there_does_not_cost_the_answer(name, index):
    made = FAMILIES[name].make(np.random.default_rng([0, index]))
    assert characterize(made.network)[0]["Q_0"].value == pytest.approx(made.truth["Q_0"], rel=0.04)


def test_a_size_that_overrules_the_sweep_is_named(fixtures):
    (wrong,) = characterize(fixtures / "series.s1p", Loop(diameter="1m", conductor="22mm"))
    assert any(each.code == "inductance-disagrees" and "--circuit series" in each.message for each in wrong.warnings)
    assert "inductance-disagrees" not in codes(characterize(fixtures / "cases/divider.s1p", DIVIDER)[0])


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_sweep_names_a_lossy_feed_and_takes_it_out(seed):
    rng = np.random.default_rng(seed)
    f = loops.wide(rng, 7.1e6, 20e3)
    u = f / 7.1e6
    z = 4 * u ** rng.uniform(0, 0.5) + 40j * u + 90 * u**2 / (np.sqrt(u) + 700j * (u - 1 / u))
    made = loops.case(rng, f, loops.through_cable(rng, f, z, "reflection"), {}, "reflection", 5e-4)
    (result,) = characterize(made.network)
    assert result["Q_0"].value == pytest.approx(700, abs=min(2 * result["Q_0"].u, 14))
    assert "loaded-feed" in codes(result)


@pytest.mark.parametrize(
    ("connection", "index"), [*(("series-through", k) for k in (9, 18, 58)), ("shunt-through", 60)]
)
def test_a_match_that_nearly_blocks_the_path_is_not_taken_for_a_lossy_cable(connection, index):
    made = loops.capacitive(np.random.default_rng([0, index]), connection)
    q = characterize(made.network, connection=connection)[0]["Q_0"]
    assert q.value == pytest.approx(made.truth["Q_0"], abs=2 * q.u)


@pytest.mark.parametrize("scale", [1e-6, 1e3])
def test_a_sweep_of_an_absurd_size_is_refused_or_warned_of(scale):
    network = loops.coupled(np.random.default_rng(0)).network
    try:
        (result, *_) = characterize((network.f, scale * network.s[:, 0, 0]))
    except InputError as refusal:
        said = {refusal.code}
    else:
        said = codes(result) - {"cable-in-data"}
    assert said
