"""Analysers whose first point in each scan is off, and whose range is narrower than the usual search."""

from contextlib import closing

import numpy as np
import pytest

from benchmarks.search import DirectBench, tuned
from loopbench import Bench, Correction, calibrate, characterize
from loopbench.bench.standards import take
from loopbench.simulation.circuits import Cable
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.rigexpert import RigExpert
from loopbench.simulation.server import Server


@pytest.mark.parametrize("spike", [0.01, 0.05j, -0.3])
def test_the_search_finds_one_loop_with_no_more_points(spike):
    scenes = [Scene(tuned(7.1e6, 2000), Cable(10), first_point=each) for each in (0, spike)]
    for scene in scenes:
        (result,) = characterize(DirectBench(scene))
        assert result["Q_0"].value == pytest.approx(2000, rel=0.01)
    assert scenes[0].points_measured == scenes[1].points_measured <= 400


@pytest.mark.parametrize("model", ["nanovna-h4", "nanovna-f", "rigexpert", "ena"])
def test_through_drivers(model):
    bench = Bench(vna=f"sim:magloop@{model}")
    bench.workshop.scene.first_point = 0.3
    (result,) = characterize(bench)
    assert result["Q_0"].value == pytest.approx(1000, rel=0.01)
    assert {warning.code for warning in result.warnings} <= {"simulated", "device-calibration"}


@pytest.mark.parametrize("model", ["nanovna-v2", "litevna"])
def test_a_guided_calibration(model):
    with Bench(vna=f"sim:magloop@{model}") as bench:
        bench.workshop.scene.first_point = 0.3
        (result,) = characterize(bench, correction=Correction(cal=calibrate(bench), cable="none"))
    assert result["Q_0"].value == pytest.approx(1000, rel=0.01)


def test_a_standard_keeps_its_whole_grid():
    scene = Scene(None, Cable(20), attached="open", noise=0, first_point=0.3)
    sweep = take(DirectBench(scene), 201, False)
    scene.first_point = 0
    assert sweep.f == pytest.approx(np.linspace(3e6, 30e6, 201))
    assert sweep.s[:, 0, 0] == pytest.approx(scene.measure(sweep.f, 1e3, False)[0], abs=5e-4)


def test_the_usual_search_stays_inside_the_analysers_range():
    with closing(Server(RigExpert(Scene(tuned(14e6, 1000)), "AA-30", highest=30e6))) as server:
        bench = Bench(vna=server.address)
        assert characterize(bench)[0]["Q_0"].value == pytest.approx(1000, rel=0.01)
    assert max(each.f[-1] for each in bench.sweeps) == pytest.approx(30e6, abs=1)
