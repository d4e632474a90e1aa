"""What users stored with a release opens whole in every later one. The recordings are replayed by the plugin."""

import json

import pytest

from loopbench import Bench, Calibration, Correction, characterize, history, replay
from loopbench.formats.readings import read_readings
from loopbench.formats.sweeps import read_sweep
from loopbench.loop.file import read_loop
from loopbench.recording.results_file import read_results, to_json


@pytest.fixture
def release_2(fixtures):
    return fixtures / "stored" / "release-2"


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


def test_release_2s_bench_loop_limits_and_result_serve_a_new_measurement(release_2):
    loop = read_loop(release_2 / "loop.toml")
    assert (loop.diameter.value, loop.diameter.tolerance, loop.material) == (1, 0.005, "copper")
    given = {"limits": release_2 / "limits.toml", "compare": release_2 / "result.json"}
    (result,) = characterize(Bench.load(release_2 / "bench.toml"), loop, **given)
    verdicts = {check.name: check.verdict for check in result.checks}
    assert {"Q_0", "f_match", "change in Q_0"} <= set(verdicts)
    assert set(verdicts.values()) == {"pass"}


def test_release_2s_result_loses_nothing_when_it_is_read(release_2):
    def holds(new, old):
        if isinstance(old, dict):
            return all(key in new and holds(new[key], each) for key, each in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    path = release_2 / "result.json"
    written_again = json.loads(to_json(read_results(path)))
    assert holds(written_again["results"], json.loads(path.read_text(encoding="utf-8"))["results"])


def test_release_2s_calibration_corrects_its_raw_sweep_as_it_did(release_2):
    cal = Calibration.load(release_2 / "calibration.json")
    assert (cal.method, cal.kit.name, len(cal.frequency), len(cal.verifications)) == ("one-port", "ideal", 11, 1)
    corrected = Correction(cal=cal).apply(read_sweep(release_2 / "raw.s1p").network).network
    assert corrected.s == pytest.approx(read_sweep(release_2 / "corrected.s1p").network.s, abs=1e-9)
    (result,) = characterize(release_2 / "corrected.s1p")
    assert abs(result["Q_0"].value - 1000) < 2 * result["Q_0"].u


def test_release_2s_readings_and_transcript_open(release_2):
    assert list(read_readings(release_2 / "readings.csv").frequency) == [0.9e6, 1e6, 1.1e6]
    assert replay(release_2 / "transcript.jsonl").passed


def test_release_3s_probe_calibration_serves_a_new_measurement(fixtures):
    bench = Bench(generator="sim:ferrite", scope="sim:ferrite", sense="220kohm")
    (result,) = characterize(bench, correction=Correction(cal=fixtures / "stored" / "release-3" / "probes.json"))
    assert abs(result["Q_0"].value - 200) < 2 * result["Q_0"].u < 15


def test_release_3s_corrected_gain_still_gives_what_its_logbook_holds(fixtures):
    stored = fixtures / "stored" / "release-3"
    (entry,), (result,) = history(stored / "history.json").entries, characterize(stored / "corrected.s1p")
    assert entry.note == "simulated"
    assert abs(result["Q_0"].value - entry.result["Q_0"].value) < 2 * result["Q_0"].u < 15
