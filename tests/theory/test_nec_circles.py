"""Against the NEC-2 runs in fixtures/nec/circles."""

import json
from pathlib import Path

import numpy as np
import pytest

from loopbench.theory import circuit, fourier, large_loop, receiving, small_loop, square_loop
from loopbench.theory.constants import EPSILON_0
from loopbench.theory.inductance import circle_inductance, square_inductance
from loopbench.theory.skin import wire_impedance

VALUES = json.loads((Path(__file__).parents[2] / "fixtures/nec/circles/values.json").read_text())
THETA, PHI = np.radians(VALUES["theta"])[:, None], np.radians(VALUES["phi"])


def loop(run):
    return run["frequency"], run["diameter"], run["conductor"]


def size(run):
    return round(float(small_loop.electrical_size(run["frequency"], run["diameter"])), 2)


def metal(run):
    return wire_impedance(run["frequency"], run["conductor"], run["conductivity"]) if run["conductivity"] else 0


def circles(keep=lambda run: True):
    runs = [run for run in VALUES["circles"] if keep(run)]
    return pytest.mark.parametrize("run", runs, ids=lambda run: f"{run['deck']}-{size(run)}")


@circles()
def test_admittance(run):
    conductance, susceptance = run["admittance"]
    admittance = fourier.gap_admittance(*loop(run), metal(run))
    assert admittance.real == pytest.approx(conductance, rel=0.01 if size(run) <= 0.5 else 0.02)
    # The two models have different gaps, which differ by a small capacitance.
    gap = 2 * np.pi * run["frequency"] * 0.1 * EPSILON_0 * run["diameter"]
    assert admittance.imag == pytest.approx(susceptance, abs=gap + 0.01 * abs(admittance))


@circles(lambda run: size(run) <= 0.3 or 0.8 <= size(run) <= 1.2 or size(run) == 2)
def test_impedance_away_from_antiresonance(run):
    expected = 1 / complex(*run["admittance"])
    assert fourier.input_impedance(*loop(run), metal(run)) == pytest.approx(expected, rel=0.025)


@circles()
def test_current_away_from_the_gap(run):
    expected = np.array(run["current"]) @ [1, 1j]
    found = fourier.current(*loop(run), PHI, metal(run))
    assert found[1:] == pytest.approx(expected[1:], abs=0.02 * np.abs(expected).max())


@circles(lambda run: size(run) <= 1)
def test_cosine_current(run):
    expected = np.array(run["current"]) @ [1, 1j]
    found = large_loop.cosine_current(run["frequency"], run["diameter"], PHI)
    assert found == pytest.approx(expected / expected[-1], abs=0.03 if size(run) < 0.25 else 0.14)


@circles()
def test_directivity(run):
    expected = 10 ** (np.array(run["directivity"]) / 10)
    assert large_loop.directivity(*loop(run), THETA, PHI) == pytest.approx(expected, abs=0.005 * expected.max())
    assert large_loop.peak_directivity(*loop(run)) == pytest.approx(10 ** (run["peak"] / 10), rel=0.005)


@circles()
def test_far_field(run):
    expected = np.array([run["e_theta"], run["e_phi"]])
    found = 1e4 * np.abs(large_loop.far_field(*loop(run), 1e4, THETA, PHI))
    assert found == pytest.approx(expected, abs=0.01 * expected.max())


@circles(lambda run: run["conductivity"])
def test_efficiency(run):
    expected = 2 * run["radiated"] / run["admittance"][0]
    assert fourier.efficiency(*loop(run), metal(run)) == pytest.approx(expected, rel=0.01)


@circles(lambda run: size(run) <= 0.05)
def test_the_lumped_circuit_of_a_small_circle(run):
    f, diameter, conductor = loop(run)
    resistance = small_loop.radiation_resistance(f, np.pi * diameter**2 / 4)
    if run["conductivity"]:
        resistance = resistance + circuit.loss_resistance(*loop(run), run["conductivity"])
    admittance = 1 / circuit.input_impedance(f, resistance, circle_inductance(diameter, conductor))
    assert [admittance.real, admittance.imag] == pytest.approx(run["admittance"], rel=0.015)


@circles(lambda run: size(run) <= 0.05)
def test_reception_by_reciprocity(run):
    # A loop that carries I radiates |rE| = µ₀ f h I / 2 in the direction from which its effective height is h.
    f, diameter, _ = loop(run)
    height = 2 * np.array(run["e_phi"])[:, 3] / (4e-7 * np.pi * f * abs(complex(*run["admittance"])))
    found = receiving.open_circuit_voltage(f, np.pi * diameter**2 / 4, 1, THETA[:, 0])
    assert np.abs(found) == pytest.approx(height, rel=0.01, abs=1e-6)


def test_a_small_square():
    run = VALUES["square"][0]
    impedance = 1 / complex(*run["admittance"])
    assert 2 * np.pi * run["frequency"] * square_inductance(1, 0.002) == pytest.approx(impedance.imag, rel=0.003)
    assert small_loop.radiation_resistance(run["frequency"], 1) == pytest.approx(impedance.real, rel=0.003)


def test_the_one_wavelength_square():
    run = VALUES["square"][1]
    e_theta, e_phi = np.array([run["e_theta"], run["e_phi"]]) / run["e_phi"][0][0]
    assert square_loop.e_plane_pattern(THETA[:, 0]) == pytest.approx(e_theta[:, 3], abs=0.001)
    assert square_loop.h_plane_pattern(THETA[:, 0]) == pytest.approx(e_phi[:, 0], abs=0.03)
    assert square_loop.loop_plane_pattern(PHI) == pytest.approx(e_phi[-1], abs=0.09)
    assert square_loop.directivity() == pytest.approx(10 ** (run["peak"] / 10), rel=0.01)
