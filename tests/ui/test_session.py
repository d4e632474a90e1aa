"""What a page holds, over a reload and a restart, and which calibration it may use."""

from dataclasses import replace

import pytest

from loopbench import Bench, InputError, calibrate

pytest.importorskip("platformdirs")

from loopbench.ui.instruments import Choice
from loopbench.ui.session import Desk, Session

REAL = Choice("An analyser that is never opened", {"vna": "never-opened"})


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setenv("LOOPBENCH_DATA", str(tmp_path / "data"))
    return Desk(tmp_path, REAL)


def test_a_calibration_stays_with_its_own_kind_of_bench(desk):
    made, session = calibrate(Bench(vna="sim:magloop"), points=11), Session(desk)
    session.keep_calibration("simulated", made.text(), "sim:magloop")
    desk.store.calibrations.save("real", replace(made, instrument="NanoVNA-H").text())
    assert (session.calibration, session.calibrations(), session.calibrations(live=False)) == (None, ["real"], ["real"])

    session.calibration = "real"
    assert session.correction().calibration
    assert session.correction(live=False).calibration is None
    session.calibration = session.file_calibration = "simulated"
    for live in (True, False):
        with pytest.raises(InputError, match="made on a simulator"):
            session.correction(live=live)

    session.instrument = "sim:magloop"
    assert (session.calibration, session.calibrations()) == ("simulated", ["simulated"])
    session.calibration = "real"
    with pytest.raises(InputError, match="made on a real instrument"):
        session.correction()
    session.instrument = "sim:ferrite+sim:ferrite"
    assert (session.calibration, session.calibrations()) == (None, [])


def test_two_pages_from_one_share_their_files_and_nothing_that_changes(desk):
    first = Session(desk)
    dropped = first.uploads.keep("sweep.s1p", b"1 0 0")
    first.typed, first.remembered["files"], first.controls["tab"] = {"diameter": "1m"}, {"main": [dropped]}, "Tune"
    second = Session(desk, desk.find(first.key))
    first.remembered["files"]["main"].clear()
    first.typed["turns"], first.controls["tab"] = "2", "Design"
    first.close()
    assert (second.typed, second.controls) == ({"diameter": "1m"}, {"tab": "Tune"})
    assert second.remembered["files"]["main"][0].read_bytes() == b"1 0 0"

    second.close()
    assert not dropped.exists()
    woken = Session(desk, desk.find(second.key))
    assert (woken.typed, woken.controls, woken.remembered) == ({"diameter": "1m"}, {"tab": "Tune"}, {})
    assert woken.uploads.keep("sweep.s1p", b"").exists()


def test_an_old_kept_loop_keeps_its_meaning_and_its_name_until_it_is_changed(desk, tmp_path):
    desk.store.loops.save("Old", 'diameter = "1"\nconductor = 0.022\n')
    session = Session(desk)
    session.open_loop("Old")
    assert {name: session.typed[name].replace(" ", "") for name in ("diameter", "conductor")} in (
        {"diameter": "1m", "conductor": "0.022m"},
        {"diameter": "1m", "conductor": "22mm"},
    )
    session.typed = {"diameter": "100cm", "conductor": "22mm"}
    assert session.loop_name == "Old"
    session.typed["turns"] = "2"
    assert session.loop_name is None
    assert Desk(tmp_path).store.last_opened == "Old"
    desk.store.loops.path("Old").unlink()
    assert desk.store.last_opened is None
