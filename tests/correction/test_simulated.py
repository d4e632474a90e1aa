"""A simulator's calibration says so, and warns when it meets a sweep that may be real."""

from skrf import Network

from loopbench import Bench, Calibration, Correction, calibrate


def test_the_warning_outlasts_a_new_name_and_the_file(tmp_path):
    bench = Bench(vna="sim:magloop")
    calibrate(bench, points=11, instrument="Mine").save(tmp_path / "kept.cal")
    kept = Calibration.load(tmp_path / "kept.cal")
    assert kept.instrument == "Mine (simulated)"
    own = bench.sweeps[-1]
    for sweep, warned in ((own, False), (Network(frequency=own.frequency, s=own.s), True)):
        codes = [each.code for each in Correction(cal=kept).apply(sweep).warnings]
        assert ("simulated-calibration" in codes) == warned
