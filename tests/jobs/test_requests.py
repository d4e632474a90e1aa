"""What all jobs share: a frozen request, the inputs that a result states, and recordings as sources."""

import dataclasses
import inspect
import json
from datetime import date

import pytest

import loopbench
from loopbench import Bench, Correction, InputError, Loop, characterize, field, predict, replay, sweep, verify_cap
from loopbench.formats.sweeps import read_sweep
from loopbench.jobs.predict import PredictRequest
from loopbench.jobs.replay import REQUESTS
from loopbench.recording.folder import Folder
from loopbench.recording.results_file import read_results, to_json

RING = Loop(diameter="3ft", conductor=0.022)


def test_a_request_is_frozen_and_gives_what_the_function_does():
    request = PredictRequest(loop=RING, frequency="7.1MHz")
    assert PredictRequest.from_arguments(request.arguments()).run() == predict(RING, "7.1MHz")
    with pytest.raises(dataclasses.FrozenInstanceError):
        request.power = 5


@pytest.mark.parametrize("name", ["characterize", "verify_cap", "field", "predict"])
def test_a_request_holds_every_argument_of_its_function(name):
    kind = REQUESTS[name]
    held = {each.name for group in (kind, *kind.groups.values()) for each in dataclasses.fields(group)}
    assert set(inspect.signature(getattr(loopbench, name)).parameters) - held == {"record"}


def test_a_prediction_states_its_inputs_and_they_survive_json(tmp_path):
    (result,) = predict(RING, iter([7.1e6]), capacitor_q=2000, limits={"Q_0": {"min": 400}})
    inputs = dict(result.inputs)
    assert date.fromisoformat(inputs.pop("Date"))
    assert inputs == {
        "Loop": "shape circle, material copper, diameter 3ft, conductor 22 mm",
        "Options": "frequency 7.1 MHz, power 100W, capacitor_q 2000",
        "Limits": "Q_0 min 400",
        "Software": f"loopbench {loopbench.__version__}",
    }
    (tmp_path / "a.json").write_text(to_json([result]))
    assert list(read_results(tmp_path / "a.json")[0].inputs.items()) == list(result.inputs.items())


def test_a_measurement_states_its_instrument_and_corrections(fixtures):
    ferrite, capacitor = (replay(fixtures / "recordings" / name).results[0].inputs for name in ("ferrite", "capacitor"))
    assert "LiteVNA" in ferrite["Instrument"]
    assert "one-port" in ferrite["Calibration"]
    assert "without_core sim:ferrite" in ferrite["Options"]
    assert "NanoVNA-H" in capacitor["Instrument"]
    assert "nominal 100 pF" in capacitor["Requirements"]
    (result,) = characterize(fixtures / "magloop.s1p", correction=Correction(cable="RG58:1m"))
    assert result.inputs["Corrections"].endswith(":1 m")
    assert "33522B" in field(Bench(generator="sim:ferrite"), frequency="100-500kHz:6")[0].inputs["Instrument"]


def test_another_date_is_no_drift(tmp_path):
    predict(RING, "7.1MHz", record=tmp_path / "a")
    folder = Folder.open(tmp_path / "a")
    saved = json.loads(folder.file("result.json").read_text())
    saved["results"][0]["inputs"]["Date"] = "2001-01-01"
    folder.put("result.json", json.dumps(saved))
    folder.save()
    again = replay(tmp_path / "a")
    assert (again.status, again.notes) == ("same", ())


def test_a_pair_of_arrays_is_one_sweep_and_is_recorded(fixtures, tmp_path):
    network = read_sweep(fixtures / "magloop.s1p").network
    assert len(characterize((network.f, network.s[:, 0, 0]), record=tmp_path / "a")) == 1
    assert replay(tmp_path / "a").status == "same"


@pytest.mark.parametrize("name", ["magloop", "ferrite/recording.json"])
def test_a_recording_alone_gives_what_its_replay_does(fixtures, name):
    path = fixtures / "recordings" / name
    assert characterize(path) == list(replay(path).results)


def test_todays_options_come_before_the_recorded_ones(fixtures):
    (result,) = characterize(fixtures / "recordings/magloop", RING, power="5W")
    assert "3ft" in result.inputs["Loop"]
    assert "power 5W" in result.inputs["Options"]
    (result,) = characterize(fixtures / "recordings/ferrite", correction=Correction(analyser_error=0.01))
    assert "Calibration" in result.inputs


def test_a_recorded_plain_sweep_can_be_characterized_and_recorded_again(tmp_path):
    sweep(Bench(vna="sim:magloop", start=14e6, stop=14.2e6), 201, record=tmp_path / "a")
    (result,) = characterize(tmp_path / "a", record=tmp_path / "b")
    assert result["f_match"].value == pytest.approx(14.1e6, rel=0.01)
    assert replay(tmp_path / "b").status == "same"


def test_a_recording_that_cannot_serve_is_refused(fixtures):
    with pytest.raises(InputError, match="no finished sweep of a loop"):
        characterize(fixtures / "recordings/field")
    with pytest.raises(InputError, match="Give it alone"):
        characterize([fixtures / "recordings/magloop", fixtures / "magloop.s1p"])
    with pytest.raises(InputError, match="folder"):
        verify_cap(fixtures / "recordings/capacitor")


def test_a_recording_as_a_source_reads_nothing_outside_itself(fixtures, tmp_path):
    characterize(fixtures / "magloop.s1p", record=tmp_path / "a")
    folder = Folder.open(tmp_path / "a")
    folder.manifest["jobs"][0]["arguments"]["source"] = str(fixtures / "magloop.s1p")
    folder.save()
    with pytest.raises(InputError, match="not a file of the recording"):
        characterize(tmp_path / "a")
    folder.manifest["jobs"][0]["arguments"]["source"] = str(tmp_path / "a")
    folder.save()
    with pytest.raises(InputError, match="cannot be run"):
        replay(tmp_path / "a")
