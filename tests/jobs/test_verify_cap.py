from contextlib import closing

import numpy as np
import pytest
from skrf import Network

from benchmarks.capacitors import F, part, verdict
from benchmarks.experiments import ring
from benchmarks.loops import measured
from loopbench import Bench, CapacitorRequirements, Correction, InputError, Loop, characterize, predict, verify_cap
from loopbench.simulation.workshop import Workshop

RING = Loop(diameter="1m", conductor="20mm")


def made(capacitance, *how, **more):
    return part(np.random.default_rng(0), capacitance, *how, **more)


def other(impedance):
    return Network(
        f=F,
        s=measured(impedance + 0j * F, "reflection") + 3e-4 * np.random.default_rng(0).normal(size=len(F)),
        f_unit="Hz",
    )


def checks(result):
    return {check.name: check.verdict for check in result.checks}


def test_real_parts(measurements):
    (leaded,) = verify_cap(measurements / "capacitors" / "leaded.csv")
    (chip,) = verify_cap(measurements / "capacitors" / "10nF-series-through.s2p", frequency="1MHz")
    assert leaded["C"].value == pytest.approx(102e-12, rel=0.03)
    assert leaded["ESR"].at_most > 0
    assert (chip["C"].value, chip["f_self"].value) == pytest.approx((9.86e-9, 85.6e6), rel=0.03)


@pytest.mark.parametrize(
    ("capacitance", "connection"),
    [
        (5e-12, "series-through"),
        (5e-12, "reflection"),
        (100e-12, "reflection"),
        (100e-12, "series-through"),
        (1e-9, "shunt-through"),
        (10e-9, "shunt-through"),
        (10e-9, "reflection"),
    ],
)
def test_capacitance_with_its_leads_taken_out(capacitance, connection):
    (result,) = verify_cap(made(capacitance, 2000, connection))
    assert (result.connection, result.verdict) == (connection, None)
    assert result["C"].value == pytest.approx(capacitance, rel=0.005)
    if capacitance >= 1e-10:
        assert result["ESL"].value == pytest.approx(15e-9, rel=0.02)


def test_a_fixture_is_taken_out():
    def mounted(z):
        return other(1 / (2j * np.pi * F * 3e-12 + 1 / (z + 2j * np.pi * F * 20e-9)))

    correction = Correction(fixture_open=mounted(1e12), fixture_short=mounted(0))
    (result,) = verify_cap(mounted(1 / (2j * np.pi * F * 20e-12)), correction=correction)
    assert result["C"].value == pytest.approx(20e-12, rel=0.005)


def test_reflection_only_bounds_a_good_part_and_measures_a_poor_one():
    good, poor = (
        verify_cap(made(200e-12, q), CapacitorRequirements(min_q=1000), frequency="7.1MHz")[0] for q in (2000, 30)
    )
    assert (good["Q"].value, good.verdict) == (None, "inconclusive")
    assert good["ESR"].at_most > 0.056
    assert "--resonance" in good["ESR"].needs
    assert (poor["Q"].value, poor.verdict) == (pytest.approx(30, rel=0.03), "fail")


def test_a_negative_resistance_is_a_bound():
    (result,) = verify_cap(made(200e-12, resistance=-0.2))
    assert (result["ESR"].value, result["ESR"].at_most > 0) == (None, True)


@pytest.mark.parametrize(
    ("picofarads", "expected"),
    [(92, "fail"), (102, "pass"), (104.9, "inconclusive"), (108, "inconclusive"), (120, "fail")],
)
def test_the_verdict_goes_by_the_interval(picofarads, expected):
    assert verify_cap(made(picofarads * 1e-12), CapacitorRequirements(nominal="100pF+-5%"))[0].verdict == expected


@pytest.mark.parametrize("limit", ["most C", "least C", "Q"])
def test_bad_parts_do_not_pass(limit):
    assert sum(verdict(seed, limit) == "pass" for seed in range(50)) <= 1


@pytest.mark.parametrize(
    ("impedance", "looks"),
    [
        (2j * np.pi * F * 2e-6, "an inductor of 2 µH"),
        (2j * np.pi * F * 10e-9, "a short"),
        (0.0, "a short"),
        (1e9, "an open fixture"),
        (1 / (2j * np.pi * F * 0.3e-12), "an open fixture"),
        (50.0, "a resistor of 50"),
        (1000.0, "a resistor"),
    ],
)
def test_what_is_there_instead(impedance, looks):
    with pytest.raises(InputError, match=f"looks like {looks}"):
        verify_cap(other(impedance))


@pytest.mark.parametrize("q", [1000, 5000])
@pytest.mark.parametrize("against", [{"reference": "live"}, {"coil_q": "300+-0.5%"}])
def test_the_resonance_method_tells_q_1000_from_5000(tmp_path, q, against):
    path = tmp_path / "part.toml"
    path.write_text(f'[device]\ncircuit = "capacitor"\nfrequency = "7.1MHz"\ncapacitance = "100pF"\nq = {q}\n')
    (result,) = verify_cap(Bench(vna=f"sim:{path}"), CapacitorRequirements(min_q=2200), resonance="live", **against)
    assert result.verdict == ("pass" if q == 5000 else "fail")
    assert result["Q"].value is None or abs(result["Q"].value - q) < 2 * result["Q"].u


def test_one_resonance_alone_gives_a_bound():
    loop = ring(np.random.default_rng(3))[0]
    (result,) = verify_cap(None, resonance=loop.sweep(np.random.default_rng(0)))
    assert 100 < result["Q"].at_least < loop.capacitor_q


def test_a_variable_part_and_its_faults():
    sweeps = [made(pf * 1e-12) for pf in (12, 60, 130, 250)]
    (good,) = verify_cap(sweeps[::-1], CapacitorRequirements(range="15-240pF"), dial=[30, 20, 10, 0])
    assert (good.verdict, good.series["C"].x.tolist()) == ("pass", [0, 10, 20, 30])
    assert (good["C_min"].value, good["C_max"].value) == pytest.approx((12e-12, 250e-12), rel=0.005)
    for wanted, said in (("10pF-240pF", "inconclusive"), ("1pF-240pF", "fail"), ("15pF-260pF", "fail")):
        assert verify_cap(sweeps, CapacitorRequirements(range=wanted))[0].verdict == said
    for name, odd in (("monotonic", made(40e-12)), ("plates", other(0.1)), ("contact", made(100e-12, resistance=4.0))):
        (faulty,) = verify_cap([*sweeps[:2], odd, *sweeps[2:]])
        assert [(check.name, "at 3" in check.message) for check in faulty.checks if check.verdict != "pass"] == [
            (name, True)
        ]


def test_against_a_loop():
    asked = CapacitorRequirements(voltage_rating="5kV", current_rating="100A")
    (result,) = verify_cap([made(15e-12), made(150e-12)], asked, loop=RING, frequency="40m,20m,10m")
    # The 15 pF is a little too much for 10 m, but that much may be a fixture.
    unmet = {name: said for name, said in checks(result).items() if said != "pass"}
    assert unmet == {"tunes 40m": "fail", "tunes 10m": "inconclusive", "voltage": "fail"}
    assert {"tunes 20m", "current"} <= checks(result).keys()
    assert "cannot test a voltage rating" in " ".join(warning.message for warning in result.warnings)


def test_what_it_costs_the_loop_agrees_with_a_prediction():
    (result,) = verify_cap(made(200e-12, 40), loop=RING, frequency="7.1MHz")
    ideal, lossy = (predict(RING, "7.1MHz", capacitor_q=q)[0] for q in (None, 40))
    assert result["C_tune"].value == pytest.approx(ideal["C_tune"].value)
    assert 1 - result["efficiency_cost"].value == pytest.approx(
        lossy["efficiency"].value / ideal["efficiency"].value, rel=0.03
    )
    assert result["V_c"].value == pytest.approx(lossy["V_c"].value, rel=0.02)
    assert result["C_per_bandwidth"].value == pytest.approx(2 * lossy["C_r"].value / lossy["Q_0"].value, rel=0.03)


def test_against_a_measured_loop(fixtures):
    (loop,) = characterize(fixtures / "magloop.s1p", Loop(diameter="1m", conductor="22mm"))
    (result,) = verify_cap([made(15e-12), made(100e-12)], loop=loop)
    assert (result["C_tune"].value, result["V_c"].value) == pytest.approx((loop["C_tune"].value, loop["V_c"].value))
    assert result.verdict == "pass"


def test_a_step_that_leaps_to_the_self_resonance_is_not_called_a_short():
    f = np.linspace(50e3, 900e6, 101)
    z = 0.1 + 2j * np.pi * f * 15e-9 + 1 / (2j * np.pi * f * 10e-9)
    with pytest.raises(InputError, match="about 10 nF, but steps of 9 MHz"):
        verify_cap(Network(f=f, s=(z - 50) / (z + 50), f_unit="Hz"))


def test_a_position_that_does_not_show_its_wiring_takes_the_others():
    empty = Network(f=F, s=np.tile([[1e-4, 1], [1, 1e-4]], (len(F), 1, 1)), f_unit="Hz")
    (result,) = verify_cap([empty, made(500e-12, 2000, "shunt-through"), made(1e-9, 2000, "shunt-through")])
    assert checks(result) == {"plates": "pass", "monotonic": "pass", "contact": "fail"}
    with pytest.raises(InputError, match="a short in series, or an open fixture in shunt"):
        verify_cap(empty)


def test_one_sweep_is_not_its_own_reference():
    rng = np.random.default_rng(0)
    sweep = ring(rng)[0].sweep(rng)
    with pytest.raises(InputError, match="the same sweep"):
        verify_cap(None, CapacitorRequirements(min_q=2000), resonance=sweep, reference=sweep)


def test_long_leads_count_in_where_a_part_tunes_the_loop():
    loop = Loop(diameter="0.8m", conductor="22mm", inductance="2uH+-0.2%")
    short, long = (
        verify_cap(other(2j * np.pi * F * leads + 1 / (2j * np.pi * F * 200e-12)), loop=loop, frequency="7.9MHz")[0]
        for leads in (0, 80e-9)
    )
    assert abs(long["f_0"].value - short["f_0"].value / np.sqrt(1.04)) < 2 * long["f_0"].u


def test_ending_before_the_first_dial_position_says_so():
    with closing(Workshop("capacitor")) as workshop:
        bench = Bench(vna=workshop.serve("nanovna-h").address, prompt=lambda _: "")
        with pytest.raises(InputError, match="No dial position was swept"):
            verify_cap(bench, dial=True)
