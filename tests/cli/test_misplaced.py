"""A word in the wrong place is refused with what was probably meant."""

from pathlib import Path

import pytest

from loopbench import InputError
from loopbench.analysis.limits import check_names, judged
from loopbench.cli.spaces import rejoined
from loopbench.results.result import Quantity, Result


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("predict --tube 22mm", "Did you mean --conductor?"),
        ("exposure --band 40m", "Did you mean --frequency?"),
        ("characterize --port COM3", "Did you mean --vna?"),
        ("predict --freq 40m", "--frequency"),
        ("replay . --limits limits.toml", "It belongs to characterize, verify-cap"),
        ("predict mine.toml --frequency 40m", "write --loop mine.toml"),
        ("exposure result.json", "write --loop result.json"),
        ("characterize loop.s1p --json out.json", "write --json > out.json"),
        ("verify-cap --vna sim:capacitor --capacitance 150pF", "give --nominal 150pF"),
        ("predict --rod-length 1m --rod-diameter 1cm --conductor 1mm --frequency 1MHz", "the core's material"),
    ],
)
def test_the_refusal_names_the_next_step(run, typed, said):
    status, out, err = run(*typed.split())
    assert (status, out) == (2, "")
    assert said in err


def test_a_file_of_a_recording_leads_to_its_folder(run):
    assert run("predict", "--diameter", "1m", "--conductor", "22mm", "--frequency", "7MHz", "--record", "new")[0] == 0
    status, _, err = run("replay", str(Path("new", "result.json")))
    assert status == 2
    assert "Give its folder: loopbench replay new" in err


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
