"""Filing measurements, without a browser."""

import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

pytest.importorskip("platformdirs")

from loopbench import Loop, characterize, history, replay
from loopbench.errors import InputError
from loopbench.recording.notes import set_note
from loopbench.ui import logbook
from loopbench.ui.store import Store, loop_text

CASES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("taken") / "recording"
    characterize(CASES / "magloop.s1p", Loop(diameter="1m", conductor="22mm"), record=folder)
    return folder


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("LOOPBENCH_DATA", str(tmp_path))
    return Store()


def notes(folder):
    return sorted(entry.note for entry in logbook.read(folder).entries)


def test_entries_filed_at_once_are_ordinary_recordings_and_replace_nothing(store, recorded):
    assert not logbook.holds_sweeps_of(store, "Attic", recorded)
    with ThreadPoolExecutor(4) as pool:
        filed = list(pool.map(lambda note: logbook.keep(store, "Attic", recorded, note), "abcd"))

    assert sorted(filed) == sorted((store.logbooks / "Attic").iterdir())
    assert sorted(entry.note for entry in history(store.logbooks / "Attic").entries) == list("abcd")
    assert logbook.holds_sweeps_of(store, "Attic", recorded)
    assert replay(filed[0]).passed


def test_a_disk_that_fills_leaves_no_part_of_an_entry(store, recorded, monkeypatch):
    first, written = logbook.keep(store, "Attic", recorded), []

    def fills(descriptor):
        if written:
            raise OSError(errno.ENOSPC, "No space left on device")
        written.append(descriptor)

    monkeypatch.setattr(os, "fsync", fills)
    with pytest.raises(InputError, match=r"could not be kept.*No space left on device"):
        logbook.keep(store, "Attic", recorded)
    assert list(first.parent.iterdir()) == [first]


def test_a_folder_that_cannot_be_made_is_told_of(store, recorded):
    store.logbooks.write_text("in the way")
    with pytest.raises(InputError, match="could not be kept"):
        logbook.keep(store, "Attic", recorded)
    assert logbook.names(store) == []


def test_an_entry_that_is_set_aside_counts_for_nothing_until_it_is_put_back(store, recorded):
    _, second = (logbook.keep(store, "Attic", recorded, note) for note in "ab")
    assert notes(second.parent) == ["a", "b"]
    aside = logbook.set_aside(store, "Attic", second)
    assert (notes(second.parent), notes(aside.parent)) == (["a"], ["b"])
    with pytest.raises(InputError, match="no longer there"):
        logbook.set_aside(store, "Attic", second)

    logbook.keep(store, "Attic", recorded, "c")  # It takes the name that has come free.
    logbook.put_back(store, "Attic", aside)
    assert notes(second.parent) == ["a", "b", "c"]


def test_damage_is_seen_at_the_next_look_and_costs_only_its_entry(store, recorded):
    first, _ = (logbook.keep(store, "Attic", recorded, note) for note in "ab")
    shutil.copytree(first, first.with_name(".left-by-a-crash.part"))
    assert logbook.read(first.parent) is logbook.read(first.parent)
    (first / "result.json").write_text("{")

    assert notes(first.parent) == ["b"]
    assert [first.name in each.message for each in logbook.read(first.parent).left_out] == [True]


def test_only_an_entry_that_has_changed_is_read_again(store, recorded):
    first, _ = (logbook.keep(store, "Attic", recorded, note) for note in "ab")
    before = {each.note: each.result for each in logbook.read(first.parent).entries}
    set_note(first, "c")
    after = {each.note: each.result for each in logbook.read(first.parent).entries}

    assert sorted(after) == ["b", "c"]
    assert after["b"] is before["b"]


def test_a_band_that_was_measured_with_another_size_is_left_out_of_the_picture(store, tmp_path):
    for name, diameter in (("under-coupled", "80cm"), ("../magloop", "1m")):
        loop = Loop(diameter=diameter, conductor="22mm")
        characterize(CASES / "cases" / f"{name}.s1p", loop, record=tmp_path / diameter)
        logbook.keep(store, "Attic", tmp_path / diameter)
    folder = store.logbooks / "Attic"

    for book in (logbook.read(folder), history(folder, one_loop=True)):
        assert [len(bands) for bands in book.loops.values()] == [2]
        assert [each.loop["diameter"] for each in book.newest] == ["1m"]


def test_a_name_in_another_case_is_the_same_loop_and_its_logbook_outlives_its_file(store, recorded):
    store.loops.save("Attic", 'diameter = "1m"\n')
    assert store.loops.save("attic", 'diameter = "2m"\n') == "Attic"
    assert logbook.description(store, "Attic")["diameter"] == "2m"
    store.loops.save("Attic", loop_text({}))
    assert logbook.description(store, "Attic") == {}
    logbook.keep(store, "Attic", recorded)
    store.loops.path("Attic").unlink()
    assert (logbook.names(store), logbook.description(store, "Attic")) == (["Attic"], None)
