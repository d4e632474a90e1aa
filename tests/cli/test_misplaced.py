"""A word in the wrong place is refused with what was probably meant."""

from pathlib import Path

import pytest

from loopbench import InputError
from loopbench.analysis.limits import check_names, judged
from loopbench.cli.spaces import rejoined
from loopbench.results.result import Quantity, Result

ROD = "predict --rod-length 140mm --rod-diameter 9.5mm --mix 61 --frequency 1MHz"


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("predict --tube 22mm", "Did you mean --conductor?"),
        ("exposure --band 40m", "Did you mean --frequency?"),
        ("characterize --port COM3", "Did you mean --vna?"),
        ("characterize --vna my.toml", "Write sim:my.toml"),
        ("predict --freq 40m", "--frequency"),
        ("replay . --limits limits.toml", "It belongs to characterize, verify-cap"),
        ("predict mine.toml --frequency 40m", "write --loop mine.toml"),
        ("exposure result.json", "write --loop result.json"),
        ("characterize loop.s1p --json out.json", "write --json > out.json"),
        (f"{ROD} --conductor 0.3mm --turns 700", "(140 mm) and 700 turns in a layer, or the coil hangs off its rod"),
        ("predict --shape octagon --diameter 1m --conductor 22mm --height 2m --frequency 40m", "--above-ground"),
        ("replay . --tolerance 5%", "--tolerance takes a plain number, with no unit. How many of its standard"),
        ("predict --rod-length 1m --rod-diameter 1cm --conductor 1mm --frequency 1MHz", "the core's material"),
    ],
)
def test_the_refusal_names_the_next_step(run, typed, said):
    status, out, err = run(*typed.split())
    assert (status, out) == (2, "")
    assert said in err


def test_a_capacitance_that_checks_nothing_is_pointed_out_and_the_part_is_still_measured(run):
    status, out, err = run("verify-cap", "--vna", "sim:capacitor", "--capacitance", "150pF")
    assert status == 0
    assert "pF" in out
    assert "give --nominal 150pF" in err


def test_a_file_of_a_recording_leads_to_its_folder(run):
    assert run("predict", "--diameter", "1m", "--conductor", "22mm", "--frequency", "7MHz", "--record", "new")[0] == 0
    status, _, err = run("replay", str(Path("new", "result.json")))
    assert status == 2
    assert "Give its folder: loopbench replay new" in err
    assert "this is a saved result, not a sweep" in run("characterize", str(Path("new", "result.json")))[2]
    assert "`loopbench replay`" in run("verify-cap", "new")[2]
    assert "`loopbench history`" in run("characterize", ".")[2]


def test_a_files_keys_are_listed_once_and_a_table_is_shown(run):
    Path("wrong.toml").write_text("noise = 1\nseed = 2\n")
    err = " ".join(run("predict", "--loop", "wrong.toml", "--frequency", "7MHz")[2].split())
    assert err.count("The keys are") == 1
    assert "Unknown key 'noise'. Unknown key 'seed'." in err
    Path("limits.toml").write_text("[limits]\nQ_0 = 500\n")
    err = " ".join(run("characterize", "--vna", "sim:magloop", "--limits", "limits.toml")[2].split())
    assert "as in Q_0 = { min = 500 }" in err


def test_bands_with_spaces_between_them_are_a_list():
    metavars = {"--frequency": "WHERE", "--size": "SIZE"}
    words = ["--frequency", "40m", "30m", "20m", "--size", "2m", "6m"]
    assert rejoined(words, metavars) == ["--frequency", "40m,30m,20m", "--size", "2m 6m"]


@pytest.mark.parametrize(("typed", "meant"), [("swr", "swr_min"), ("q_0", "Q_0"), ("eficiency", "efficiency")])
def test_a_limit_on_no_quantity_gets_the_nearest(typed, meant):
    with pytest.raises(InputError, match=f"Did you mean {meant}"):
        check_names({typed: {"max": 2}})


def test_a_limit_on_a_capacitors_q_points_to_the_loops():
    loop = Result("loop", None, {name: Quantity(700, "", 4, "measured") for name in ("Q_L", "Q_0")}, ())
    (check,) = judged(loop, {"Q": {"min": 500}}, ()).checks
    assert check.verdict == "inconclusive"
    assert check.message.endswith("Did you mean Q_0 or Q_L?")
