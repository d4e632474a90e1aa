"""A calibration's own warnings are in each result that uses it, however it got there."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from skrf import Network

from benchmarks.calibration import WIDE, loop, one_port
from benchmarks.calibration import Bench as Simulated
from loopbench import (
    Bench,
    Calibration,
    Correction,
    Notice,
    calibrate,
    characterize,
    convert,
    field,
    replay,
    sweep,
    verify_cap,
)
from loopbench.correction.standards import Verification
from loopbench.formats.carried import carried, carrying

SIMULATED = Simulated(np.random.default_rng(0))
FIELD = {"probe_diameter": 0.1, "probe_conductor": 0.002, "distance": 0.5}


def tuned(centre=7.1e6, q=900):
    return SIMULATED.read(loop(centre * np.linspace(0.995, 1.005, 101), centre, q))


def has(results, cal):
    return bool(results) and all(set(cal.warnings) <= set(result.warnings) for result in results)


@pytest.fixture(scope="module")
def cal(tmp_path_factory):
    """One whose verification failed, saved and loaded again."""
    made = calibrate(**SIMULATED.standards(), verify=[("110ohm", SIMULATED.read(one_port(WIDE, 1 / 3)))])
    made.save(path := tmp_path_factory.mktemp("cal") / "poor.cal")
    loaded = Calibration.load(path)
    assert loaded.warnings == made.warnings
    assert [each.code for each in loaded.warnings] == ["poor-verification"]
    return loaded


def test_characterize_alone_across_bands_and_with_a_second_experiment(cal, tmp_path):
    correction = pickle.loads(pickle.dumps(Correction(cal=cal)))  # As a batch hands it to another process.
    assert has(characterize(tuned(), correction=correction, record=tmp_path / "a"), cal)
    assert has(replay(tmp_path / "a").results, cal)
    assert has(characterize([tuned(), tuned(14e6)], correction=correction, same_cable=True), cal)
    assert has(characterize(tuned(), correction=correction, added=[("100pF", tuned(6.5e6))]), cal)


def test_verify_cap(cal):
    z = 1 / (2j * np.pi * WIDE * 200e-12)
    assert has(verify_cap(SIMULATED.read(one_port(WIDE, (z - 50) / (z + 50))), correction=Correction(cal=cal)), cal)
    assert has(verify_cap(None, resonance=tuned(), correction=Correction(cal=cal)), cal)


def test_live_sweeps_and_fields():
    made = calibrate(Bench(vna="sim:ferrite@litevna", start=1e5, stop=1e6), two_port=True, points=51)
    cal = replace(made, verifications=(Verification("100 ohm", 0.03, 0.04),))
    assert has([sweep(Bench(vna="sim:ferrite@litevna", start=2e5, stop=3e5), correction=Correction(cal=cal))], cal)
    assert has(field(Bench(vna="sim:ferrite@litevna"), correction=Correction(cal=cal)), cal)


def test_the_thru_of_a_field(cal):
    bench = Bench(vna="sim:ferrite@litevna")
    with bench:
        bench.ask("", "thru")
        thru = bench.sweep(1e5, 1e6, 101, transmission=True)
        bench.ask("", "field")
        through_the_air = bench.sweep(1e5, 1e6, 101, transmission=True)
    thru.comments = carrying(thru.comments, cal.warnings)
    assert has(field(through_the_air, thru=thru, **FIELD), cal)


def test_a_sweep_that_was_saved_corrected(cal, tmp_path):
    written = convert(tuned(), tmp_path / "a.s1p", Correction(cal=cal))
    again = convert(tmp_path / "a.s1p", tmp_path / "b.s1p", Correction(cable="1ns"))
    assert written.warnings == again.warnings == cal.warnings
    for source in (written.network, tmp_path / "a.s1p", tmp_path / "b.s1p"):
        assert has(characterize(source), cal)
    characterize(tmp_path / "a.s1p", record=tmp_path / "recorded")
    assert has(replay(tmp_path / "recorded").results, cal)


def test_a_fixture_that_was_saved_corrected(cal):
    ends = {
        key: convert(each, correction=Correction(cal=cal)).network for key, each in SIMULATED.ends("fixture").items()
    }
    assert has([convert(loop(WIDE, 7.1e6, 5), correction=Correction(**ends))], cal)


def test_a_coarse_grid_outlives_the_calibration(tmp_path):
    def long_line(f):
        return Network(f=f, f_unit="Hz", s=np.exp(-1j * np.pi * f * 1e-6)[:, None, None] * [[0, 1], [1, 0]])

    coarse = Correction(cal=calibrate(**SIMULATED.standards(long_line)))
    written = convert(SIMULATED.read(loop(WIDE[:9] + 1e5, 7.1e6, 5), long_line), tmp_path / "a.s1p", coarse)
    assert "coarse-grid" in [each.code for each in written.warnings]
    assert convert(tmp_path / "a.s1p").warnings == written.warnings


def test_any_message_comes_back_as_it_was():
    notices = [Notice("a", 'It turns 97° a "step".\nSee C:\\sweeps.'), Notice("a", "Another of the same kind.")]
    comments = carrying(carrying("mine", notices), notices)
    assert (comments.isascii(), carried(comments)) == (True, notices)
    assert carried(r"loopbench warning: a cut at \u00") == [Notice("a", r"cut at \u00")]
