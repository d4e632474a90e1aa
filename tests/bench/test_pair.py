"""A generator and an oscilloscope as an analyser, through the wire-level simulators."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.oscilloscope import drawn, measured
from loopbench import Bench, Correction, InputError, characterize, field, replay, tune
from loopbench.analysis.sweeps.repeats import joined
from loopbench.bench.foster import Gains, brackets, place_of
from loopbench.bench.tones import tones_in
from loopbench.drivers.oscilloscope import Capture
from loopbench.formats.captures import Captures, with_points
from loopbench.formats.gain import gain_sweep
from loopbench.formats.writing import touchstone_text
from loopbench.simulation.circuits import Device
from loopbench.simulation.probing import Probe, Probing


def bench_with(sense="100kohm", **probing):
    bench = Bench(scope="sim:ferrite", sense=sense)
    bench.workshop.scene.probing = replace(bench.workshop.scene.probing, **probing)
    return bench


def test_a_sine_is_read_beside_its_harmonic_and_an_offset():
    angle = 2 * np.pi * 1234.0 * 1e-5 * np.arange(1000)
    volts = np.array([np.cos(angle), 0.01 * np.cos(angle - 0.5) + 0.03 * np.cos(3 * angle) + 0.2])
    first, second = tones_in(Capture(1e-5, volts, (2.0, 0.5), (False, False)), 1234.0)
    assert second.phasor / first.phasor == pytest.approx(0.01 * np.exp(-0.5j), rel=0.01)


@pytest.mark.parametrize("kind", ["tank", "series", "link"])
def test_a_few_points_far_from_a_resonance_bracket_it_and_place_it(kind):
    device, f = drawn(kind, 2)[0], np.geomspace(5e3, 20e6, 8)
    z = device.impedance(f)
    points = Gains(f, z / (z + 100), np.full(8, 1e-7))
    ((low, high, series),) = brackets(points, 100.0)
    assert (low < device.frequency < high, series) == (True, kind == "series")
    near = (low * high) ** 0.5
    place = place_of(points.nearest(near, 5), near, series)
    assert place.scale * place.pole.real**0.5 == pytest.approx(device.frequency, rel=0.01)


@pytest.mark.parametrize(("kind", "seed", "sense"), [("tank", 2, 470e3), ("tank", 30, 1e6), ("series", 6, 10.0)])
def test_a_seeded_loop_is_measured_in_60_captures(kind, seed, sense):
    outcome = measured(kind, seed, sense, calibrated=False)
    assert outcome.captures <= 60
    assert abs(outcome.error) < min(0.03, 2 * outcome.u)


def test_a_run_records_and_replays_with_the_resistor_given_to_the_correction(tmp_path):
    bench = Bench(generator="sim:ferrite")
    (result,) = characterize(bench, correction=Correction(sense="470kohm"), record=tmp_path / "run")
    assert result["Q_0"].value == pytest.approx(200, abs=2 * result["Q_0"].u)
    assert replay(tmp_path / "run").status == "same"
    assert sorted(each.name for each in (tmp_path / "run/traffic").iterdir()) == ["generator.jsonl", "scope.jsonl"]


@pytest.mark.parametrize(
    ("code", "probing"),
    [
        ("channels-swapped", {"swapped": True}),
        ("probe-factor", {"probes": (Probe(factor=10), Probe())}),
        ("probe-factor", {"probes": (Probe(factor=0.1), Probe())}),
        ("no-signal", {"probes": (Probe(factor=0), Probe())}),
        ("no-signal", {"probes": (Probe(), Probe(factor=0))}),
        ("clipped", {"probes": (Probe(factor=1e4), Probe())}),
    ],
)
def test_a_slip_in_the_hook_up_is_named_and_leaves_the_generator_off(code, probing):
    with bench_with(**probing) as bench:
        with pytest.raises(InputError) as caught:
            characterize(bench)
        assert (caught.value.code, bench.workshop.scene.drive) == (code, None)


def test_an_option_for_a_vna_is_refused_before_any_capture():
    with bench_with() as bench:
        with pytest.raises(InputError, match="--cable is for a network analyser"):
            characterize(bench, correction=Correction(cable="RG58:3m"))
        assert bench.pair.meter.captures == 0


def test_the_capacitance_across_a_large_resistor_hides_no_resonance():
    f = np.geomspace(5e3, 20e6, 8)
    z = Device("parallel", 4e6, 11e-6, 144e-12, loss_resistance=2.0).impedance(f)
    points = Gains(f, z / (z + 1 / (1e-6 + 2j * np.pi * f * 0.35e-12)), np.full(8, 1e-4))
    assert [(each.low < 4e6 < each.high, each.series) for each in brackets(points, 1e6)] == [(True, False)]


def test_a_sweep_waits_for_the_tank_and_keeps_within_the_level():
    with Bench(scope="sim:ferrite", sense="100kohm", max_level="-12dBm") as bench:
        bench.sweep(10e3, 11e3, 2)
        assert bench.workshop.scene.drive is None
        assert bench.workshop.scene.skipped > 2 * 7 * 600 / (np.pi * 10e3)
        assert bench.instrument("generator").settings["level"] == pytest.approx(-12, abs=0.05)


def test_tuning_takes_four_captures_while_the_loop_stands_still_and_follows_a_turn():
    with bench_with("470kohm") as bench, closing(tune(bench, "1.02MHz")) as looks:
        first, meter = next(looks), bench.pair.meter
        before = meter.captures
        assert (next(looks).turn, meter.captures - before, bench.workshop.scene.drive) == ("less", 4, None)
        bench.workshop.do("turn -10pF")
        turned = next(looks)
        assert meter.captures - before <= 4 + 16
    assert turned.turn == "more"
    assert turned.result["f_0"].value / first.result["f_0"].value == pytest.approx((126.3 / 116.3) ** 0.5, rel=0.004)


def test_tuning_holds_still_although_each_look_gives_another_inductance():
    with bench_with("1Mohm") as bench, closing(tune(bench, "1.02MHz")) as looks:
        f_0 = [next(looks).result["f_0"].value for _ in range(6)]
    assert np.ptp(f_0) < 0.1 * 1e6 / 200


def test_a_notch_keeps_its_deepest_points():
    outcome = measured("series", 4, 100.0, calibrated=False)
    assert outcome.covered
    assert [each.code for each in outcome.result.warnings] == ["simulated"]


def test_each_points_noise_and_ranges_outlive_joining_and_a_file():
    def sweep(*points):
        return gain_sweep([each[0] for each in points], [0.5] * len(points), with_points("", points))

    both = joined([sweep((1e4, 3e-4, 2, 1), (2e4, 1e-5, 2, 0.1)), sweep((1e4, 4e-4, 2, 1), (30000.01, 2e-4, 2, 1))])
    comments = touchstone_text(both).replace("!", "")
    captures = Captures.of(both.f, comments)
    assert captures.noise == pytest.approx([2.5e-4, 1e-5, 2e-4])
    assert captures.ranges.tolist() == [1, 0, 1]
    assert Captures.of(both.f + 1, comments) is None
    assert Captures.of(both.f, "") is None


def test_a_coil_gets_most_captures_where_it_is_asked_about():
    outcome, asked = measured("coil", 0, 22e3, calibrated=False), drawn("coil", 0)[0].frequency
    assert outcome.captures <= 60
    assert outcome.covered
    assert np.count_nonzero(np.abs(np.log(outcome.result.curves.frequency / asked)) < 0.15) >= 15


@pytest.mark.parametrize(("kind", "sense", "words"), [("coil", 1e3, "ten times too low"), ("link", 100.0, "factor")])
def test_a_channel_that_reads_a_tenth_is_noticed(kind, sense, words):
    with Bench(scope="sim:ferrite", sense=sense) as bench:
        bench.workshop.scene.probing = Probing(sense, probes=(Probe(), Probe(factor=0.1)), on_link=True)
        bench.workshop.description = replace(bench.workshop.description, loop={})
        bench.workshop.scene.device = drawn(kind, 3)[0]
        (result,) = characterize(bench)
    assert words in " ".join(each.message for each in result.warnings)


def test_field_refuses_a_sense_resistor():
    with pytest.raises(InputError, match="`field` has none"):
        field(Bench(vna="sim:ferrite"), correction=Correction(sense="1kohm"))


def test_an_oscilloscope_is_a_receiver_of_high_impedance():
    (result,) = field(Bench(receiver="sim:ferrite@ds1000z"), frequency="100-400kHz:5")
    assert result["mu_eff"].value == pytest.approx(40.5, rel=0.03)
