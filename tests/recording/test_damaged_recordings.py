"""Damage that the checksums do not show, because they were made afterwards."""

import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from loopbench import InputError, replay
from loopbench.drivers.playback import play
from loopbench.recording.folder import Folder
from tests.damage import damaged, quick, refusal_allowed


@pytest.fixture(scope="module")
def folder(fixtures, tmp_path_factory):
    return Folder.open(shutil.copytree(fixtures / "recordings" / "field", tmp_path_factory.mktemp("copy") / "field"))


@pytest.fixture(scope="module")
def lines(folder):
    return folder.file("traffic/receiver.jsonl").read_text("utf-8").splitlines(keepends=True)[:30]


@quick(12)
@given(st.data())
def test_any_job_replays_or_is_refused(folder, data):
    jobs = json.loads(json.dumps(data.draw(damaged(folder.manifest["jobs"]))), parse_constant=str)  # NaN is no JSON
    Folder(folder.path, folder.manifest | {"traffic": [], "jobs": jobs}).save()
    with refusal_allowed():
        replay(folder.path)


@quick(60)
@given(st.data())
def test_any_transcript_plays_or_is_refused(lines, data):
    events = data.draw(damaged(dict(enumerate(map(json.loads, lines)))))
    with refusal_allowed():
        list(play("".join(json.dumps(event) + "\n" for event in events.values())))


def test_empty_lines_make_no_difference(lines):
    assert list(play("\n".join(lines) + " \n\n")) == []


def test_a_line_that_is_no_event_is_named(lines):
    with pytest.raises(InputError, match="line 3 is not an event"):
        list(play("".join([*lines[:2], "5\n", *lines[2:]])))
