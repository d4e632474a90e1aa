"""Recording into a folder that exists, and replaying one that has lost its manifest."""

from pathlib import Path

import pytest

from loopbench import Bench, InputError, characterize, replay
from loopbench.jobs.replay import find_recordings


def test_the_current_folder_is_recorded_into_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    characterize(Bench(vna="sim:magloop"), record=".")
    assert Path("recording.json").is_file()
    assert replay(".").status == "same"


def test_a_recording_without_its_manifest_is_not_passed_over(tmp_path):
    characterize(Bench(vna="sim:magloop"), record=tmp_path / "lost")
    (tmp_path / "lost/recording.json").unlink()
    (found,) = find_recordings(tmp_path)
    with pytest.raises(InputError, match="has lost its"):
        replay(found)
