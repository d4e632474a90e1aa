"""Two runs in one folder, long batches, and edited jobs that point outside their recording."""

import os
import shutil
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import pytest

from loopbench import Correction, InputError, characterize, replay
from loopbench.formats.places import confined_to
from loopbench.jobs.given import read_earlier
from loopbench.jobs.replay import REQUESTS, _accept
from loopbench.recording import folder as folders
from loopbench.recording.folder import Folder
from loopbench.recording.recorder import Recorder
from loopbench.results.result import Failure


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("exists", [True, False])
def test_of_two_runs_that_both_found_the_folder_free_one_is_refused(tmp_path, monkeypatch, exists, links):
    def rival_first(*given, **options):
        monkeypatch.setattr(folders, "write_file", write)
        Recorder(tmp_path / "a", "first")
        write(*given, **options)

    def no_links(*_):
        raise PermissionError

    write = folders.write_file
    monkeypatch.setattr(folders, "write_file", rival_first)
    monkeypatch.setattr(os, "link", os.link if links else no_links)
    if exists:
        (tmp_path / "a").mkdir()
    with pytest.raises(InputError, match="exists already"):
        Recorder(tmp_path / "a", "second")
    assert Folder.open(tmp_path / "a").manifest["command"] == "first"
    assert [each.name for each in tmp_path.rglob("*")] == ["a", "recording.json"]


def test_the_work_is_linear_and_a_killed_batch_opens(tmp_path, monkeypatch):
    def write(path, text, **_):
        written.append(len(text))
        path.write_text(text)

    def work(count):
        written.clear()
        recorder = Recorder(path := tmp_path / str(count), "predict")
        for _ in range(count):
            recorder.begin("predict", {})
            recorder.end([Failure("a", "b", "c")])
        recorded, folder = sum(written), Folder.open(path)
        assert len(folder.manifest["jobs"]) >= 0.9 * count
        _accept(folder, {job["result"]: [] for job in folder.manifest["jobs"] if job["result"]}, [])
        return recorded, sum(written) - recorded

    written = []
    monkeypatch.setattr(folders, "write_file", write)
    assert all(large < 4.5 * small for small, large in zip(work(200), work(800), strict=True))


def test_a_confinement_cannot_be_left_for_another(tmp_path, fixtures):
    with confined_to(tmp_path), pytest.raises(InputError, match="not a file of the recording"):
        read_earlier(fixtures / "recordings/magloop")


@pytest.mark.parametrize("name", ["magloop", "capacitor", "field"])
def test_no_argument_leads_outside_the_recording(tmp_path, fixtures, monkeypatch, name):
    def watched(path, *given, **options):
        assert outside not in path.parents, key
        return opened(path, *given, **options)

    def stop(*_):
        raise InputError("stopped", "The fit reads no file.")

    outside = shutil.copytree(fixtures / "recordings/magloop", tmp_path / "outside")
    folder = Folder.open(shutil.copytree(fixtures / "recordings" / name, tmp_path / "edited"))
    job, opened = folder.manifest["jobs"][0], Path.open
    request = REQUESTS[job["function"]]
    keys = [each.name for group in (request, *request.groups.values()) for each in fields(group)]
    shutil.copy(fixtures / "magloop.s1p", outside / "loop.s1p")
    folder.manifest |= {"files": {}, "traffic": []}
    source = {"sweep": {"file": folder.put("a.s1p", (fixtures / "magloop.s1p").read_text()), "name": "a"}}
    monkeypatch.setattr(Path, "open", watched)
    monkeypatch.setattr("loopbench.jobs.loop_sweeps.survey", stop)
    for target in (str(outside), str(outside / "loop.s1p")):
        edits = [(key, target) for key in keys] + [("added", [["10pF", target]]), ("compare", [target])]
        edits += [("correction", {"correction": {each.name: target}}) for each in fields(Correction) if each.init]
        edits += [("loop", {"loop": {"permeability": target}})]
        for key, value in edits:
            arguments = {"source": source, key: value}
            folder.manifest["jobs"] = [{"function": job["function"], "arguments": arguments, "result": None}]
            folder.save()
            for use in (replay, characterize):
                with suppress(InputError):
                    use(folder.path)
