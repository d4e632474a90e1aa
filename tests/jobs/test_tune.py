from contextlib import closing
from itertools import islice

import numpy as np
import pytest

from benchmarks.search import DirectBench, MovingScene, tuned
from loopbench import Bench, Correction, InputError, Loop, tune
from loopbench.jobs import tune as job
from loopbench.report.tuning import charts, line
from loopbench.simulation.circuits import Cable
from loopbench.simulation.scene import Scene

LOOP = Loop(diameter="1m", conductor="22mm")
NONSENSE = {
    "open": lambda f, s: np.ones_like(s),
    "short": lambda f, s: -np.ones_like(s),
    "zeros": lambda f, s: 0 * s,
    "noise": lambda f, s: np.random.default_rng(len(f)).normal(size=(len(f), 2)) @ [1, 1j],
    "no phase": lambda f, s: np.abs(s) + 0j,
}


class Spoilt(Scene):
    spoil = None

    def measure(self, f, *how):
        s11, s21 = super().measure(f, *how)
        return self.spoil(f, s11) if self.spoil else s11, s21


def frequency(look):
    return look.result["f_0"].value


def test_the_swr_at_the_target_carries_the_analysers_error():
    correction = Correction(analyser_error=0.03)
    with closing(tune(Bench(vna="sim:magloop"), "14.107MHz", correction=correction)) as looks:
        swr = next(filter(None, looks)).result["swr_target"]
    # Near a match only the directivity counts, which is a third of the variance. The SWR's slope is (1 + SWR)² / 2.
    assert swr.budget["analyser"] == pytest.approx(0.03 / np.sqrt(3) * (1 + swr.value) ** 2 / 2, rel=0.2)


@pytest.mark.parametrize("stops", [(1.82, 12, 5), (7.3, 6.8, 7.05), (40, 3.5, 21)])
def test_a_capacitor_that_is_turned_fast_costs_only_readings(stops):
    """The tuning rests at 7 MHz, and then passes through these frequencies in six seconds, also in mid-scan."""
    times, ratios = [4, 6, 8, 10], np.array([7, *stops]) / 7
    scene = MovingScene(tuned(7e6, 900), Cable(10.4), tuning=lambda t: np.interp(t, times, ratios))
    looks, lost = tune(DirectBench(scene), "7.1MHz", LOOP), 0
    while scene.clock < times[-1]:
        look = next(looks)
        lost += look is None
        assert line(look)
        assert look is None or charts(look)
    assert lost
    assert frequency(next(filter(None, islice(looks, 5)))) == pytest.approx(1e6 * stops[-1], rel=1e-3)


@pytest.mark.parametrize("kind", NONSENSE)
def test_the_loop_is_found_again_after_sweeps_that_cannot_be_read(kind):
    scene = Spoilt(tuned(7e6, 900), Cable(10))
    looks = tune(DirectBench(scene), "7.1MHz", LOOP)
    assert next(looks)
    scene.spoil = NONSENSE[kind]
    assert list(islice(looks, 2)) == [None, None]
    scene.spoil = None
    assert frequency(next(filter(None, islice(looks, 4)))) == pytest.approx(7e6, rel=1e-3)


def test_a_false_resonance_nearer_to_the_target_does_not_hide_the_loop():
    scene = Spoilt(tuned(14.1e6, 900), Cable(5), noise=3e-5)
    scene.spoil = lambda f, s: s * np.where(f < 5e6, 1.007, 1)
    looks = tune(DirectBench(scene), "5.3MHz")
    assert frequency(next(filter(None, islice(looks, 3)))) == pytest.approx(14.1e6, rel=1e-3)


def test_a_failure_of_the_theory_is_a_lost_reading_and_is_told_once(monkeypatch):
    bench = DirectBench(Scene(tuned(7e6, 900)))
    looks = tune(bench, "7.1MHz", LOOP)
    with monkeypatch.context() as patch:
        patch.setattr(job, "result_of", lambda *_: 1 / 0)
        assert list(islice(looks, 3)) == [None] * 3
    assert ["ZeroDivisionError" in each for each in bench.cautions] == [True]
    assert frequency(next(filter(None, islice(looks, 2)))) == pytest.approx(7e6, rel=1e-3)


def test_a_fault_in_the_set_up_is_still_an_error(monkeypatch):
    def refuse(*_, **__):
        raise InputError("missing-standard", "It needs a short, an open and a load.")

    monkeypatch.setattr(Correction, "apply", refuse)
    with pytest.raises(InputError, match="a short, an open"):
        next(tune(DirectBench(Scene(tuned(7e6, 900))), "7.1MHz"))


def test_a_moved_target_counts_from_the_next_look_and_widens_the_search():
    scene, targets = Scene(tuned(7e6, 900), Cable(10)), [None]
    looks = job.TuneRequest(bench=DirectBench(scene, start=None, stop=None), target="7.1MHz").run(
        moved=lambda: targets[-1]
    )
    first = next(looks)
    assert (first.turn, first.target) == ("less", pytest.approx(7.1e6))
    targets.append(first.result["f_match"].value)
    assert next(looks).turn == "stop"
    targets.append(50e6)
    scene.device = tuned(51e6, 900)
    far = next(filter(None, islice(looks, 5)))
    assert (far.turn, far.target) == ("more", pytest.approx(50e6))


def test_a_loop_behind_a_sense_resistor_is_drawn_as_it_will_be_without_the_probe():
    bench = Bench(generator="sim:ferrite", scope="sim:ferrite")
    with closing(tune(bench, "1MHz", correction=Correction(sense="220kohm"))) as looks:
        (chart,) = charts(look := next(filter(None, looks)))
    assert "core-saturates" not in [each.code for each in look.result.warnings]
    response, target = chart.marks
    assert response.x[response.y.argmax()] == pytest.approx(1, abs=0.003)
    assert list(target.x) == pytest.approx([1, 1])


def test_a_look_never_asks_for_more_points():
    """The first look after a long turn can be sparse, and its points are not the user's to choose."""
    bench = Bench(vna="sim:magloop")
    with closing(tune(bench, "13.92MHz")) as looks:
        next(looks)
        for _ in range(4):
            bench.workshop.do("turn -10pF")
            assert "sparse" not in [each.code for each in next(filter(None, looks)).result.warnings]
