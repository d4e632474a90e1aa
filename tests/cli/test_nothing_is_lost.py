"""An output replaces only an empty file or one of its own kind, and never what the run reads."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import loopbench
from loopbench import Bench, Calibration, Correction, InputError, convert
from loopbench.formats import kinds
from loopbench.formats.destination import Destination
from loopbench.formats.ledger import one_run
from loopbench.formats.text import read_text
from loopbench.jobs.calibrate import CalibrateRequest
from loopbench.report.figure import new_figure, render

LIVE = ("--vna", "sim:magloop", "--start", "14MHz", "--stop", "14.2MHz")
WRITERS = [
    *(("characterize", *LIVE, option) for option in ("--report", "--spice", "--csv", "--plot")),
    ("sweep", *LIVE, "--force", "-o"),
    ("sweep", *LIVE, "-o", "new.s1p", "--plot"),
    ("calibrate", *LIVE, "--force", "-o"),
    ("identify", "--vna", "sim:magloop", "--force", "--transcript"),
    ("convert", "loop.s1p", "--force"),
    ("replay", "none", "--report"),
]


@pytest.mark.parametrize("command", WRITERS, ids=" ".join)
def test_another_kind_of_file_is_kept_before_anything_is_measured(run, monkeypatch, command):
    monkeypatch.setattr(Bench, "instrument", lambda *_: pytest.fail("an instrument was opened"))
    Path("mine.svg").write_text(text := '# s is for size\ndiameter = "1m"\n')
    status, _, err = run(*command, "mine.svg")
    assert (status, Path("mine.svg").read_text(), "so it is kept" in err) == (2, text, True)


def test_a_wildcard_after_the_option_does_not_cost_the_first_sweep(run):
    shutil.copy("loop.s1p", "a.txt")
    assert run("characterize", "--report", "a.txt", "loop.s1p")[0] == 2
    assert Path("a.txt").read_bytes() == Path("loop.s1p").read_bytes()


def test_empty_files_and_earlier_outputs_are_replaced(run):
    Path("a.cir").touch()
    for _ in range(2):
        assert run("characterize", "loop.s1p", "--spice", "a.cir", "--csv", "a.csv")[0] == 0
    assert run("characterize", "loop.s1p", "--report", "a.cir")[0] == 2


@pytest.mark.parametrize("ending", kinds.PLOT.endings)
def test_a_plot_is_told_from_other_pictures(tmp_path, ending):
    drawn = render(new_figure(1, 1), ending[1:])
    (path := tmp_path / f"a{ending}").write_bytes(drawn)
    assert kinds.PLOT.holds(path)
    path.write_bytes(drawn.replace(b"Matplotlib", b"The camera"))
    assert not kinds.PLOT.holds(path)


@pytest.mark.skipif(sys.platform == "win32", reason="makes a symbolic link")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_kept_under_any_name(run, link):
    link("loop.s1p", "other.s1p")
    assert "overwrite an input" in run("convert", "loop.s1p", "other.s1p", "--force")[2]
    with pytest.raises(InputError, match="overwrite an input"):
        convert("loop.s1p", "other.s1p", overwrite=True)


def test_a_file_that_a_kit_names_is_kept(run):
    Path("kit.toml").write_text('[load]\ndata = "loop.s1p"\n')
    with one_run():
        Destination("loop.s1p", kinds.TOUCHSTONE, force=True)
        with pytest.raises(InputError, match="overwrite an input"):
            CalibrateRequest(kit="kit.toml").run()
    with one_run():
        read_text("loop.s1p")
        with pytest.raises(InputError, match="overwrite an input"):
            Destination("loop.s1p", kinds.TOUCHSTONE, force=True)


def test_python_keeps_a_sweep_of_the_correction(run, fixtures):
    shutil.copy(fixtures / "probes.s2p", "lead.s2p")
    with pytest.raises(InputError, match="overwrite an input"):
        convert(fixtures / "probes.s2p", "lead.s2p", Correction(deembed="lead.s2p"), overwrite=True)


def test_no_output_takes_a_name_from_a_recording(run):
    Path("kept").mkdir()
    assert "needs that name" in run("characterize", "loop.s1p", "--record", "kept", "--report", "kept/result.json")[2]
    assert "needs that name" in run("characterize", "loop.s1p", "--record", "new", "--report", "new")[2]
    assert run("convert", "loop.s1p", "kept/beside.s1p", "--record", "kept")[0] == 0
    assert "a file of a recording" in run("convert", "loop.s1p", "kept/inputs/001-sweep.s1p", "--force")[2]


def test_a_calibration_that_cannot_be_written_is_rescued(run, monkeypatch):
    Path("stick").mkdir()
    measure = CalibrateRequest.run
    monkeypatch.setattr(CalibrateRequest, "run", lambda *given: (measure(*given), Path("stick").rmdir())[0])
    status, _, err = run("calibrate", *LIVE, "--points", "11", "-o", "stick/feed.cal")
    (folder,) = Path().glob("loopbench-*")
    assert (status, folder.name in err) == (2, True)
    assert sorted(each.stem for each in folder.glob("*.s1p")) == ["load", "open", "short"]
    rescued = Calibration.load(name := str(folder / "rescued.cal"))
    with pytest.raises(InputError, match="so it is kept"):
        rescued.save("loop.s1p", overwrite=True)
    assert "overwrite an input" in run("calibrate", "--from", name, "-o", name, "--force")[2]


def test_only_a_destination_writes_where_a_user_says():
    """The others write into folders that they have just made, or into the page's own."""
    root = Path(loopbench.__file__).parent
    calls = ("write_file(", ").write_text(", ".write_bytes(")
    writers = {path.name for path in root.rglob("*.py") if any(call in path.read_text("utf-8") for call in calls)}
    of_the_page = {"simulated_loop.py", "store.py", "uploads.py"}
    assert writers == {"output.py", "destination.py", "folder.py", "rescue.py"} | of_the_page
