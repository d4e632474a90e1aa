"""Release 1's recordings stay as they were written, and every later version must still agree with them."""

import hashlib

import pytest

from loopbench import replay
from loopbench.recording.folder import Folder
from loopbench.recording.results_file import read_results

WRITTEN = {
    "capacitor": "4e09d912503bd0c8baf982d690816f9c114d48779dfb574213154318f2292b76",
    "ferrite": "8e2c852345dc1c1e8903ed0a7dc314485c8992c88132ccba29fd59d1638725f8",
    "field": "d5ec021f0f147d58135a0e4423752ec5a444f3ed37535368b088c26bc7da68a4",
    "magloop": "5dbd16a812eab5e60c0e0101b3f133557a02c07055cced8696c350fd6434fe24",
}
each_recording = pytest.mark.parametrize("name", WRITTEN)


@each_recording
def test_it_is_byte_for_byte_as_written(fixtures, name):
    folder, digest = fixtures / "recordings" / name, hashlib.sha256()
    for file in sorted(each.relative_to(folder).as_posix() for each in folder.rglob("*") if each.is_file()):
        digest.update(file.encode() + b"\0" + (folder / file).read_bytes())
    assert digest.hexdigest() == WRITTEN[name], "Restore it, and never accept it anew."


@each_recording
def test_it_opens_and_replays_within_its_recorded_interval(fixtures, name):
    folder = Folder.open(fixtures / "recordings" / name)
    assert folder.manifest["software"]["loopbench"] == "0.1.0"
    done = replay(folder.path)
    assert (done.status, done.changes) == ("same", ())
    for then, now in zip(read_results(folder.file("result.json")), done.results, strict=True):
        for key, known in then.quantities.items():
            if known.value is not None and now[key].value is not None:
                # Release 1 stated a resonator's measured frequency with no uncertainty, so today's stands in for it.
                u = known.u or (now[key].u if known.basis == "measured" else 0)
                assert abs(now[key].value - known.value) <= 2 * u + 1e-7 * abs(known.value), key
