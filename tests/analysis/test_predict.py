import math

import pytest

from loopbench import InputError, Loop, characterize, predict

RING = Loop(diameter="1m", conductor="20mm")


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("megahertz", "q_rad", "efficiency"),
    [(3.6, 141760, 0.0159), (7.1, 18201, 0.150), (14.2, 2152, 0.681), (21.2, 590, 0.905), (28.5, 214, 0.969)],
)
def test_tuned_loop_against_nec(megahertz, q_rad, efficiency):
    (result,) = predict(RING, megahertz * 1e6)
    assert result["Q_rad"].value == pytest.approx(q_rad, rel=0.01)
    assert result["efficiency"].value == pytest.approx(efficiency, rel=0.02)
    assert result["efficiency"].basis == "calculated"
    assert "no-extra-loss" in codes(result)


@pytest.mark.parametrize(("size", "millisiemens"), [(0.5, 0.0389), (1, 5.12), (1.4, 0.974), (2, 4.21)])
def test_large_loop_against_nec(size, millisiemens):
    (result,) = predict(Loop(diameter="1m", conductor="10mm", conductivity=1e20), size * 299792458 / math.pi)
    admittance = 1 / complex(result["R_in"].value, result["X_in"].value)
    assert admittance.real == pytest.approx(result["G_in"].value) == pytest.approx(millisiemens / 1e3, rel=0.02)


def test_the_impedance_at_self_resonance_is_wide_open():
    (result,) = predict(Loop(diameter="1m", conductor="10mm"), "47MHz")
    assert result["R_in"].u > 0.3 / result["G_in"].value


def test_the_capacitor_to_buy_leaves_out_the_loops_own():
    (result,) = predict(RING, "28.5MHz")
    assert result["C_r"].value == pytest.approx(12.4e-12, rel=0.01)
    assert abs(result["C_tune"].value - 7.6e-12) < result["C_tune"].u


def test_added_losses_add():
    (ideal,) = predict(RING, "3.6MHz")
    (built,) = predict(RING, "3.6MHz", capacitor_q=2000, extra_loss="50mohm", power="25W")
    reactance = 2 * math.pi * 3.6e6 * ideal["L_A"].value
    assert built["R_total"].value == pytest.approx(ideal["R_total"].value + 0.05 + reactance / 2000, rel=0.003)
    assert built["I_loop"].value == pytest.approx(math.sqrt(25 / built["R_total"].value))
    assert built["V_c"].value == pytest.approx(math.sqrt(2) * reactance * built["I_loop"].value)
    assert "no-extra-loss" not in codes(built)


def test_a_rod_against_the_magnetostatic_solution():
    sizes = {"rod_length": "100mm", "rod_diameter": "10mm", "diameter": "10.5mm", "coil_length": "20mm"}
    (result,) = predict(Loop(**sizes, turns=50, permeability=125), "1MHz")
    assert result["mu_eff"].value == pytest.approx(40.5, rel=0.02)
    assert result["L_A"].value == pytest.approx(200.6e-6, rel=0.02)
    assert result["efficiency"].needs


def test_a_prediction_never_disagrees_with_itself():
    assert {code for result in predict(RING, "80m-10m") for code in codes(result)} == {"no-extra-loss"}


def test_a_prediction_needs_a_whole_loop():
    with pytest.raises(InputError, match="--conductor"):
        predict(Loop(diameter="1m"), "40m")


def test_a_measurement_stands_beside_its_prediction(fixtures):
    loop = Loop(diameter="1m", conductor="22mm")
    (measured,) = characterize(fixtures / "nec-magloop.s1p", loop)
    (predicted,) = predict(loop, measured["f_0"].value)
    assert measured["Q_0_predicted"].value == pytest.approx(predicted["Q_0"].value)
    # The NEC-2 model has 0.08 ohm in series with its 47 pF.
    (built,) = predict(loop, measured["f_0"].value, capacitor_q=1 / (2 * math.pi * 14.14e6 * 47e-12 * 0.08))
    assert measured["Q_0"].value == pytest.approx(built["Q_0"].value, rel=0.01)
