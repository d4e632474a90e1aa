"""Simulated sweeps: the fixtures, seeded random loops, and sweeps that cannot tell."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest
from skrf import Network

from benchmarks.accuracy import TRIALS, score
from loopbench import Correction, InputError, Loop, characterize

TRUTH = tomllib.loads((Path(__file__).parents[2] / "fixtures/truth.toml").read_text(encoding="utf-8"))
NARROW = np.linspace(13.5e6, 14.7e6, 601)
WIDE = np.linspace(1e6, 30e6, 401)


def sweep(f, s, noise=5e-4):
    rng = np.random.default_rng(0)
    return Network(f=f, s=s + noise * (rng.normal(size=len(f)) + 1j * rng.normal(size=len(f))), f_unit="Hz")


def reflection(z):
    return (z - 50) / (z + 50)


def magloop(f, *resonances):
    """A 0.5 µH coupling loop on resonators (f_0, Q_0, coupling), behind 10 m of RG58."""
    z = 2j * np.pi * f * 0.5e-6
    for f_0, q, beta in resonances:
        z = z + beta * (50 + (2 * np.pi * f_0 * 0.5e-6) ** 2 / 50) * (f / f_0) ** 2 / (1 + 1j * q * (f / f_0 - f_0 / f))
    slow = 1 + (1 - 1j) * 0.016 * np.sqrt(10e6 / f)
    line, turn = 50 * slow, np.tanh(1j * np.pi * f * 100e-9 * slow)
    return reflection(line * (z + line * turn) / (line + z * turn))


def bare(resistance):
    return reflection(1 / (1 / (resistance + 2j * np.pi * WIDE * 2.4e-6) + 2j * np.pi * WIDE * 5e-12))


@pytest.mark.parametrize("index", [58, 88, 290, 365])
def test_noise_on_a_bare_loop_is_no_resonance(index):
    case = TRIALS["bare, reflection, L_A"].make(np.random.default_rng([0, index]))
    assert characterize(case.network)[0]["L_A"].value == pytest.approx(case.truth["L_A"], rel=0.002)


@pytest.mark.parametrize("name", TRUTH)
def test_fixture_gives_its_truth_within_the_stated_interval(fixtures, name):
    truth = TRUTH[name]
    loop = Loop(**{key: truth[key] for key in ("diameter", "conductor", "matching_capacitor") if key in truth})
    (result,) = characterize(fixtures / name, loop)
    assert (result.circuit, result.connection) == (truth["circuit"], truth["connection"])
    compared = [key for key in truth if key in result.quantities and result[key].value is not None]
    assert len(compared) >= 2
    for key in compared:
        assert abs(result[key].value - truth[key]) < 2.5 * result[key].u + 1e-4 * truth[key], key
    for quantity in result.quantities.values():
        if quantity.value is None:
            assert quantity.needs
        else:
            assert quantity.basis
            assert math.hypot(*quantity.budget.values()) == pytest.approx(quantity.u, rel=1e-4)


def test_coupled_trial():
    result = score(TRIALS["coupled"], 100, seed=1)
    assert result.within_3_percent >= 0.99
    assert result.covered >= 0.93
    assert result.median_u < 0.025


FITTED = {}


def fitted_once(network, **options):
    """Trials that score different quantities of the same sweeps share their fits."""
    if (key := (network.s.tobytes(), repr(options))) not in FITTED:
        FITTED[key] = characterize(network, **options)
    return FITTED[key]


@pytest.mark.parametrize("name", [name for name in TRIALS if name != "coupled" and "3 to 30" not in name])
def test_intervals_cover_the_truth(name, monkeypatch):
    """Fits of an unfed loop or a wide sweep are ten times as slow, so they get fewer cases. The benchmark runs 500."""
    monkeypatch.setattr("benchmarks.accuracy.characterize", fitted_once)
    slow = TRIALS[name].circuit in ("series", "parallel", "bare") or "wide" in name
    result = score(TRIALS[name], 7 if slow else 14, seed=1)
    assert result.confidently_wrong == 0
    assert result.answered > 0.6
    assert result.covered > 0.8


def test_several_resonances_come_strongest_first():
    f = np.linspace(3e6, 30e6, 20001)
    results = characterize(sweep(f, magloop(f, (7e6, 300, 0.3), (14e6, 500, 1), (21e6, 800, 2))))
    assert [result["Q_0"].value for result in results] == pytest.approx([500, 800, 300], rel=0.01)


@pytest.mark.parametrize("second", [14.06e6, 14.15e6, 14.6e6])
def test_neighbouring_resonances_are_parted(second):
    results = characterize(sweep(NARROW, magloop(NARROW, (14e6, 500, 1), (second, 400, 0.4))))
    assert [result["Q_0"].value for result in results] == pytest.approx([500, 400], rel=0.03)


@pytest.mark.parametrize("beta", [0.01, 0.1, 10])
def test_loose_and_tight_coupling(beta):
    (result,) = characterize(sweep(NARROW, magloop(NARROW, (14e6, 1000, beta)), noise=1e-4))
    assert result["Q_0"].value == pytest.approx(1000, rel=0.03)
    assert result["coupling"].value == pytest.approx(beta, rel=0.03)


def test_cable_ripple_is_no_resonance():
    f = np.linspace(3e6, 30e6, 4001)
    s = magloop(f, (14e6, 300, 1))
    (result,) = characterize(sweep(f, 0.03 + s / (1 - 0.05 * s)))
    assert abs(result["Q_0"].value - 300) < 3 * result["Q_0"].u
    assert "stale-calibration" in {notice.code for notice in result.warnings}


def test_bare_loop_parts_radiation_from_loss_only_where_the_data_can():
    network = sweep(WIDE, bare(0.3 * np.sqrt(WIDE / 14e6) + (WIDE / 14e6) ** 4), noise=1e-4)
    (precise,) = characterize(network, frequency="14MHz", correction=Correction(analyser_error=1e-4))
    assert precise["R_r"].basis == "measured"
    assert precise["R_r"].value == pytest.approx(1.0, rel=0.05)
    assert precise["R_l"].value == pytest.approx(0.3, abs=2 * precise["R_l"].u)
    assert characterize(network, frequency="14MHz")[0]["R_r"].value is None


def test_loss_in_the_third_power_does_not_pass_for_radiation():
    u = WIDE / 14e6
    network = sweep(WIDE, bare(0.3 * np.sqrt(u) + 0.1 * u**3 + 0.1 * u**4), noise=1e-4)
    r_r = characterize(network, frequency="14MHz", correction=Correction(analyser_error=0))[0]["R_r"]
    assert abs(r_r.value - 0.1) < 2 * r_r.u


def test_wide_sweep_parts_shunt_from_series_loss():
    omega = 2 * np.pi * WIDE
    network = sweep(WIDE, reflection(1 / (1 / (0.3 + 1e-6j * omega) + 500e-12j * omega + 1 / 2000)), noise=1e-4)
    (result,) = characterize(network, correction=Correction(analyser_error=5e-4))
    assert result["G_m"].value == pytest.approx(1 / 2000, rel=0.05)


def test_loss_below_the_analysers_error_is_a_bound():
    omega = 2 * np.pi * WIDE
    (result,) = characterize(sweep(WIDE, reflection(1 / (1 / (0.2 + 2e-6j * omega) + 60e-12j * omega))))
    assert result["Q_0"].value is None
    assert 10 < result["Q_0"].at_least < 913
    assert result["L_A"].value == pytest.approx(2e-6, rel=0.005)


def test_divider_gives_the_loops_inductance_from_its_matching_capacitor():
    f = np.linspace(6.95e6, 7.35e6, 401)
    omega = 2 * np.pi * f
    z = 1 / (4.7e-9j * omega + 1 / (1 / (1 / (0.4 + 2.5e-6j * omega) + 4.8e-12j * omega) + 1 / (203e-12j * omega)))
    (result,) = characterize(sweep(f, reflection(z)), Loop(matching_capacitor="4.7nF±1%"))
    assert result["L_A"].value == pytest.approx(2.5e-6, rel=0.02)


@pytest.mark.parametrize(
    ("s", "code", "words"),
    [
        (1 + 0 * NARROW, "no-resonance", "an open circuit"),
        (-1 + 0 * NARROW, "no-resonance", "a short circuit"),
        (0 * NARROW, "no-resonance", "a resistor"),
        (reflection(1 / (2j * np.pi * NARROW * 1e-10)), "no-resonance", "a capacitor"),
        (magloop(NARROW, (14e6, 300, 1)).conj(), "phase-reversed", "wrong sign"),
        (magloop(NARROW, (14.8e6, 300, 1)), "too-narrow", "near 14.8"),
        (magloop(NARROW, (14.001e6, 300000, 1)), "too-sparse", "near 14.00"),
    ],
)
def test_refusals_name_the_cause(s, code, words):
    with pytest.raises(InputError, match=words) as refusal:
        characterize(sweep(NARROW, s))
    assert refusal.value.code == code


@pytest.mark.parametrize("circuit", ["auto", "bare", "series", "parallel", "coupled", "capacitive", "filtered"])
@pytest.mark.parametrize("connection", ["reflection", "series-through", "shunt-through", "probes"])
def test_nonsense_ends_in_a_refusal_or_finite_numbers(circuit, connection):
    rng = np.random.default_rng(2)
    for count in (3, 8, 13, 60):
        f = np.sort(rng.uniform(1e6, 30e6, count))
        walk = np.cumsum(rng.normal(size=count) + 1j * rng.normal(size=count)) / count
        for s in (walk, 0.5 + 0 * walk, np.exp(-2j * np.pi * f * 30e-9)):
            try:
                results = characterize(sweep(f, s, noise=0), circuit=circuit, connection=connection)
            except InputError:
                continue
            numbers = [q.value for result in results for q in result.quantities.values() if q.value is not None]
            assert np.isfinite(numbers).all()


def test_path_and_network_agree(fixtures):
    from_path, from_network = (
        characterize(s)[0] for s in (fixtures / "magloop.s1p", Network(fixtures / "magloop.s1p"))
    )
    assert from_path["Q_0"].value == pytest.approx(from_network["Q_0"].value, rel=1e-6)


@pytest.mark.parametrize("options", [{"circuit": "tank"}, {"connection": "s21"}, {"power": "100pF"}, {"frequency": 1}])
def test_bad_options_are_named(fixtures, options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        characterize(fixtures / "bare.s1p", **options)


def test_a_neighbour_beyond_the_sweep_is_fitted_for_its_tail_alone():
    f = np.linspace(13.85e6, 14.1e6, 201)
    (result,) = characterize(sweep(f, magloop(f, (14e6, 500, 1), (14.15e6, 400, 1.5))))
    assert result["Q_0"].value == pytest.approx(500, rel=0.02)


def test_a_resonator_that_couples_to_the_loop_is_no_fault_of_the_bench():
    def ring(f_0, q):
        return 1 + 1j * q * (NARROW / f_0 - f_0 / NARROW)

    z = 2j * np.pi * NARROW * 0.5e-6 + 90 / (ring(14e6, 700) + 4 / ring(14.12e6, 1200))
    results = characterize(sweep(NARROW, reflection(z)))
    assert results[0]["Q_0"].value == pytest.approx(700, rel=0.03)
    assert {notice.code for notice in results[0].warnings} <= {"overlapping", "sparse"}


@pytest.mark.parametrize("q", [100, 300, 1000])
def test_a_sweep_with_no_noise_is_not_called_smoothed(q):
    (result,) = characterize(sweep(NARROW, magloop(NARROW, (14e6, q, 1.5)).round(6), noise=0))
    assert {notice.code for notice in result.warnings} <= {"cable-in-data", "circuit-ambiguous"}


def test_a_50_ohm_cable_in_a_75_ohm_file():
    s = magloop(NARROW, (14e6, 500, 1.5))
    network = sweep(NARROW, (s - 0.2) / (1 - 0.2 * s))
    network.z0 = 75
    (result,) = characterize(network)
    assert result["Q_0"].value == pytest.approx(500, rel=0.01)
    assert "cable-mismatch" in {notice.code for notice in result.warnings}


def test_a_cable_with_nothing_on_it_is_no_loop():
    f = np.linspace(6e6, 7.5e6, 101)
    with pytest.raises(InputError, match="no loop"):
        characterize(sweep(f, np.exp(-2j * np.pi * f * 150e-9 - 0.13 * (1 + 1j) * np.sqrt(f / 7e6))))
