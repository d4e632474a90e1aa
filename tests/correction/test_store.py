import pickle
from pathlib import Path

import numpy as np
import pytest

from benchmarks.calibration import Bench
from loopbench import Calibration, Correction, InputError, calibrate, convert
from loopbench.formats.stored import from_text

STANDARDS = Bench(np.random.default_rng(0)).standards()
KITS = Path(__file__).parents[2] / "calibration"
SAVER = "# Calibration data for NanoVNA-Saver\n# Hz ShortR ShortI OpenR OpenI LoadR LoadI\n"


@pytest.mark.parametrize("kit", ["measured-load", "polynomial", "data-based"])
def test_a_calibration_comes_back_whole(tmp_path, kit):
    made = calibrate(**STANDARDS, kit=KITS / f"{kit}.toml", instrument="NanoVNA «2»", verify=[(50, STANDARDS["load"])])
    made.save(tmp_path / "a.cal")
    back = Calibration.load(tmp_path / "a.cal")
    back.save(tmp_path / "b.cal")
    assert (tmp_path / "a.cal").read_bytes() == (tmp_path / "b.cal").read_bytes()
    assert (back.date, back.instrument, back.verifications) == (made.date, made.instrument, made.verifications)
    first, second = (convert(STANDARDS["open"], correction=Correction(cal=each)).network.s for each in (made, back))
    assert np.array_equal(first, second)
    with pytest.raises(InputError, match="already exists"):
        made.save(tmp_path / "a.cal")


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (lambda text: text[:2000], "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 3'), "newer-format"),
        (lambda text: text.replace('"kit"', '"kid"'), "damaged"),
        (lambda text: text.replace("[3000000.0,", "[NaN,"), "damaged"),
        (lambda text: text.replace("[3000000.0,", "["), "damaged"),
        (lambda text: text.replace('"load"', '"lode"'), "damaged"),
        (lambda text: '{"results": []}', "wrong-file"),
        (lambda text: pickle.dumps({}, protocol=0).decode(), "wrong-file"),
        (lambda text: SAVER + "1e6 -1 0 1 0 0 0\n2e6 -1 0 1 0\n", "cut-off"),
        (lambda text: SAVER + "1e6 -1 0 1 0 0 0\n2e6 -1 0 1 0 0 nan\n", "bad-number"),
        (lambda text: SAVER, "no-data"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, damage, code):
    path = tmp_path / "a.cal"
    calibrate(**STANDARDS).save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=r"a\.cal") as caught:
        Calibration.load(path)
    assert caught.value.code == code


def test_a_long_calibration_is_read_in_pieces_to_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr("loopbench.formats.stored._PIECE", 500)
    text = calibrate(**STANDARDS, kit=KITS / "data-based.toml").text()
    assert isinstance(from_text(text, "a.cal", "calibration", 1, ["load"])["standards"]["load"], np.ndarray)
    (path := tmp_path / "a.cal").write_text(text)
    assert Calibration.load(path).text() == text
    path.write_text(text[:-100] + "?" + text[-100:])
    with pytest.raises(InputError, match=f"line {len(text[:-100].splitlines())} "):
        Calibration.load(path)


def test_saver_files(measurements):
    folder = measurements / "raw-standards"
    wide, feed = (Calibration.load(folder / f"saver-{name}.cal") for name in ("13-columns", "feedline"))
    assert (wide.method, len(wide.frequency), feed.method, len(feed.frequency)) == ("one-path", 101, "one-port", 2727)
    thru = convert(wide.standards["thru"], correction=Correction(cal=wide)).network
    assert thru.s[:, :, 0] == pytest.approx(np.tile([0, 1], (101, 1)), abs=1e-9)
    with pytest.raises(InputError, match="short and the open read alike"):
        Calibration.load(folder / "short-equals-open.cal")
