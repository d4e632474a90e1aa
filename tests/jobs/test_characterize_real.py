"""Other people's sweeps, against the values published with them or found by a separate fit."""

import pytest

from loopbench import InputError, Loop, characterize


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize(
    ("name", "q_loaded", "q_0", "within"),
    [
        ("magloop-feedpoint/14MHz.s1p", 82.9, 142.8, 0.03),
        ("magloop-feedpoint/added-0pF.s1p", 90.1, 183.7, 0.03),
        ("magloop-feedpoint/added-100pF.s1p", 127.2, 259, 0.03),
        ("magloop-long-cable/20m.s1p", 72.0, 160, 0.03),
        ("magloop-long-cable/17m.s1p", 60.4, 106, 0.05),
        ("magloop-long-cable/15m.s1p", 53.5, 86, 0.03),
        ("magloop-long-cable/10m.s1p", 48, 73, 0.05),
        ("magloop-long-cable/20m-uncalibrated.s1p", 88.6, 236, 0.03),
        ("q-reference/reflection.txt", 708, 862, 0.005),
        ("q-reference/transmission.txt", 7454, 7546, 0.005),
    ],
)
def test_q(measurements, name, q_loaded, q_0, within):
    (result,) = characterize(measurements / name)
    assert result.circuit == "coupled"
    assert result["Q_L"].value == pytest.approx(q_loaded, rel=within)
    assert result["Q_0"].value == pytest.approx(q_0, rel=within)
    assert abs(result["Q_0"].value - q_0) < 2 * result["Q_0"].u
    assert result["L_A"].value is None
    assert "--diameter" in result["L_A"].needs


def test_feed_point_loop_agrees_with_its_builder(measurements):
    (result,) = characterize(measurements / "magloop-feedpoint/14MHz.s1p", Loop(diameter="0.762m", conductor="12mm"))
    assert result["f_match"].value == pytest.approx(14.072e6, abs=2e3)
    for name, published in {"swr_min": 1.39, "L_A": 2.024e-6, "C_r": 63.2e-12, "R_total": 1.261}.items():
        assert result[name].value == pytest.approx(published, rel=0.02)
    assert not result.warnings


def test_through_level_gives_the_published_unloaded_q(measurements):
    (result,) = characterize(measurements / "q-reference/transmission.txt", connection="probes", through_level=0.874)
    assert result["Q_0"].value == pytest.approx(7546, abs=3)


def test_long_cable_is_reported_and_its_loss_is_in_the_budget(measurements):
    (result,) = characterize(measurements / "magloop-long-cable/20m.s1p")
    assert result["cable_delay"].value == pytest.approx(217e-9, rel=0.06)
    assert result["cable_loss"].value == pytest.approx(1.2, abs=0.1)
    assert {"feed loss", "cable impedance"} <= result["Q_0"].budget.keys()
    assert result["Q_0"].u < 4
    assert "cable-in-data" in codes(result)


def test_short_arc_is_refused_with_the_sweep_to_take(measurements):
    with pytest.raises(InputError, match=r"12m.s1p: .* Sweep 2[\d.]+ MHz to 2[\d.]+ MHz") as refusal:
        characterize(measurements / "magloop-long-cable/12m.s1p")
    assert refusal.value.code == "too-narrow"


def test_uncalibrated_sweep_warns(measurements):
    (result,) = characterize(measurements / "magloop-long-cable/20m-uncalibrated.s1p")
    assert "non-passive" in codes(result)
    assert result["Q_0"].u > 0.03 * result["Q_0"].value


def test_ferrite_loop_as_parallel(measurements):
    (result,) = characterize(measurements / "ferrite-loop/410kHz.s1p", circuit="parallel")
    for name, check in {"L_A": 2.262e-6, "C_r": 69.03e-9, "L_lead": 3.49e-6}.items():
        assert result[name].value == pytest.approx(check, rel=0.02)
    assert result["Q_0"].value == pytest.approx(124, rel=0.03)
    assert result["R_parallel"].value == pytest.approx(710, rel=0.03)


def test_ferrite_loop_left_to_choose_gets_no_cable_for_its_links_resistance(measurements):
    (result,) = characterize(measurements / "ferrite-loop/410kHz.s1p")
    assert "circuit-ambiguous" in codes(result)
    assert "cable-in-data" not in codes(result)
    assert result["Q_0"].value == pytest.approx(124, rel=0.03)
    assert result["L_A"].value is None


def test_air_coil(measurements):
    (result,) = characterize(measurements / "coils/air-coil.s1p", frequency="10MHz")
    assert result.circuit == "bare"
    assert result["L_A"].value == pytest.approx(0.81e-6, rel=0.02)
    assert result["R_total"].at_most > 0.20
