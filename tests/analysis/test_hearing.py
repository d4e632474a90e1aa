"""The antenna factor and the noise margin, against circuits worked by hand and against NEC-2."""

import math
import re
import shutil
import subprocess

import pytest

from loopbench import InputError, Loop, characterize, predict
from loopbench.analysis.hearing.circuit import Circuit
from loopbench.report.hearing import hearing_charts
from loopbench.report.page import to_html
from loopbench.report.plots import plot
from loopbench.report.summary import hazard, rows
from loopbench.theory.noise import receiver_noise

RING = Loop(diameter="1m", conductor="10mm")
ROD = {"rod_length": "100mm", "rod_diameter": "10mm", "permeability": 125, "diameter": "10.5mm", "conductor": "0.35mm"}
READINGS = {"dip": "1MHz", "dip_swr": 1.3, "edges": "0.9984MHz,1.0016MHz", "coupled": "under"}


def said(result, code):
    return " ".join(each.message for each in result.advice if each.code == code)


def test_an_untuned_ring_by_hand():
    # At 1 MHz, h = 16.46 mm and X = 18.5 ohm, so 0.937 of the voltage reaches 50 ohm. R_r is 2.38 µohm, and the band's
    # 72.5 dB gives 4 × 42.3 × 0.878 = 148.6 kT₀ ohm there. The receiver adds 9 × 50, and the loop 0.1.
    [result] = predict(RING, "1MHz", load="50ohm")
    assert result["antenna_factor"].value == pytest.approx(1 / (0.01646 * 0.937), rel=0.003)
    assert result["noise_margin_db"].value == pytest.approx(10 * math.log10(148.6 / 450.1), abs=0.05)
    assert "amplifier with a noise figure of 2 dB" in said(result, "hearing")
    assert "Atmospheric noise is left out" in said(result, "receiver")


def test_a_tuned_circuit_by_hand():
    # X = 1000 ohm and Q = 200, so the tank is 200 kohm. An equal load halves the Q, and doubles the noise.
    circuit = Circuit(True, 1e6, 0.2, 1000 / (2e6 * math.pi), 5.0, 0.0, 200e3, 0.0, 72.5)
    assert circuit.antenna_factor == pytest.approx(1 / (100 * 2 * math.pi * 0.2 / 299.79), rel=1e-3)
    efficiency = 31171 * (0.2 / 299.79**2) ** 2 / 5
    assert circuit.margin_db == pytest.approx(72.5 + 10 * math.log10(efficiency / 2), abs=0.02)


@pytest.mark.parametrize(("load", "nanovolts"), [(50, 1.342), (1e6, 2.685)])
def test_the_noise_figure_holds_from_50_ohm_for_any_load(load, nanovolts):
    assert math.sqrt(receiver_noise(10, load, 1 / 50)) == pytest.approx(nanovolts * 1e-9, rel=1e-3)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize(("megahertz", "load", "tuned"), [(3, 50, False), (14, 50, False), (7, 5000, True)])
def test_a_plane_wave_in_nec(megahertz, load, tuned, tmp_path):
    [result] = predict(RING, megahertz * 1e6, load=load, tuned=tuned)
    farads = result["C_tune"].value if tuned else 0
    cards = ["CE", "GA 1 36 0.5 -5 355 0.005", "GE 0", f"LD 1 1 1 1 {load} 0 {farads:.6g}", "LD 5 0 0 0 5.8e7"]
    cards += [f"FR 0 1 0 0 {megahertz} 0", "EX 1 1 1 0 90 0 0", "XQ", "EN"]
    (tmp_path / "in").write_text("\n".join(cards) + "\n")
    subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=tmp_path, check=True)
    currents = (tmp_path / "out").read_text().partition("CURRENTS AND LOCATION")[2]
    amperes = float(re.search(r"^ +1 +1 .*", currents, re.MULTILINE)[0].split()[-2])
    factor = abs(1 / load + 2j * math.pi * megahertz * 1e6 * farads) / amperes
    assert result["antenna_factor"].value == pytest.approx(factor, rel=0.015)


def test_a_measured_rod_uses_its_measured_q():
    [result] = characterize(loop=Loop(**ROD, turns=50), tuned=True, load="1000Mohm", noise="city", **READINGS)
    assert result["noise_margin_db"].value == pytest.approx(76.8 + result["efficiency_db"].value, abs=0.02)
    height = 2 * math.pi / 299.79 * 50 * result["mu_eff"].value * math.pi * 0.00525**2
    assert result["antenna_factor"].value == pytest.approx(1 / (height * result["Q_0"].value), rel=0.01)
    curve = result.series["noise_margin_db"]
    assert curve.values[6] == pytest.approx(result["noise_margin_db"].value)
    assert curve.u[0] > curve.u[6] > 0
    assert len(hearing_charts([result])) == 2


def test_a_loop_that_was_measured_tuned_says_that_its_capacitor_is_left_out():
    [result] = characterize(loop=Loop(**ROD, turns=50), noise="city", **READINGS)
    assert "If it stays, give --tuned" in said(result, "receiver")


def test_a_loop_of_unknown_size_says_what_it_needs():
    [result] = characterize(tuned=True, **READINGS)
    assert "--diameter" in result["noise_margin_db"].needs


def test_a_big_tuned_loop_needs_no_help():
    [result] = predict(RING, "7MHz", tuned=True, capacitor_q=1000)
    assert "Neither a bigger loop nor an amplifier would help" in said(result, "hearing")
    assert not said(result, "match")
    assert not hazard([result])
    assert result["V_c"].value > 1000


def test_a_measured_q_lowers_the_margin():
    best, built = (predict(RING, "7MHz", tuned=True, load=1e9, measured=q)[0] for q in (None, "300@7MHz"))
    drop = best["noise_margin_db"].value - built["noise_margin_db"].value
    assert drop == pytest.approx(10 * math.log10(best["Q_0"].value / 300), abs=0.1)


def test_below_the_published_range_the_margin_is_a_guide():
    low, inside = predict(RING, "30kHz,300kHz", noise="rural")
    assert ["noise-extrapolated" in [w.code for w in each.warnings] for each in (low, inside)] == [True, False]
    assert low["noise_margin_db"].u > 10 > 2 > inside["noise_margin_db"].u


def test_a_rod_is_told_to_match_only_for_a_feed_or_a_power():
    [plain] = characterize(loop=Loop(**ROD, turns=50), **READINGS)
    assert not said(plain, "match")
    assert "mutual_factor" in plain
    assert "For a match" not in rows(plain, details=False)
    assert said(characterize(loop=Loop(**ROD, turns=50), power="1W", **READINGS)[0], "match")
    assert said(characterize(loop=Loop(**ROD, turns=50, feed_turns=3), **READINGS)[0], "match")


def test_a_medium_wave_frame_is_not_led_with_transmit_voltages():
    frame = Loop(shape="square", side="1m", turns=9, pitch="6mm", conductor="1mm")
    broadcast, amateur = predict(frame, "1.5MHz,1.8MHz")
    assert broadcast["efficiency"].value > 1e-4
    assert not hazard([broadcast])
    assert hazard([amateur])
    assert not any("voltage" in axes.get_title() for axes in plot([broadcast]).axes)


def test_both_are_drawn():
    results = predict(RING, "1MHz,2MHz", load=50)
    assert [axes.get_title()[:7] for axes in plot(results).axes][:2] == ["Antenna", "Band's "]
    assert "The results against frequency" in to_html(results)


@pytest.mark.parametrize("bad", [{"load": "0ohm"}, {"noise": "moon"}, {"noise_figure": "-1dB"}, {"tuned": "no"}])
def test_bad_options_are_named(bad):
    with pytest.raises((InputError, TypeError), match=next(iter(bad)).replace("_", "-")):
        predict(RING, "1MHz", **bad)


def test_an_untuned_loop_has_no_capacitor_unless_it_also_transmits():
    untuned, tuned, both = (
        predict(RING, "7MHz", load=50, **more)[0] for more in ({}, {"tuned": True}, {"power": "10W"})
    )
    assert {"C_tune", "Q_built", "bandwidth"}.isdisjoint(untuned)
    assert "capacitor" not in " ".join(each.message for each in untuned.warnings)
    assert all(name in each for name in ("C_tune", "Q_built") for each in (tuned, both))
    assert both["noise_margin_db"].value == untuned["noise_margin_db"].value


def test_a_rod_saturates_only_at_a_power_that_was_asked_for():
    rod = Loop(**ROD, turns=50)
    for job in (lambda **more: predict(rod, "1MHz", **more), lambda **more: characterize(loop=rod, **READINGS, **more)):
        for power, warned in (({}, False), ({"power": "500W"}, True)):
            [result] = job(**power)
            assert result["B_peak"].value > 0.2
            assert ("core-saturates" in [each.code for each in result.warnings]) == warned
