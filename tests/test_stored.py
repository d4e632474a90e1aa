"""What users stored with a release opens whole in every later one. The recordings are replayed by the plugin."""

import pytest

from loopbench import Bench, Calibration, Correction, characterize
from loopbench.analysis.loop_file import read_loop


def test_format_1(fixtures):
    stored = fixtures / "stored"
    cal = Calibration.load(stored / "calibration.json")
    assert (cal.method, cal.kit.name, len(cal.frequency), len(cal.verifications)) == (
        "one-path",
        "data-based example",
        11,
        1,
    )
    assert read_loop(stored / "loop.toml").side.tolerance == 0.002
    given = {"limits": stored / "limits.toml", "compare": stored / "result.json"}
    (result,) = characterize(Bench.load(stored / "bench.toml"), **given)
    assert [(check.name, check.verdict) for check in result.checks] == [
        ("Q_0", "pass"),
        ("f_match", "pass"),
        ("change in Q_0", "pass"),
    ]
    (corrected,) = characterize(Bench(vna="sim:magloop@litevna"), correction=Correction(cal=cal))
    assert corrected["Q_0"].value == pytest.approx(1000, rel=0.01)
