import json
from pathlib import Path

import pytest

SIZE = ("--diameter", "1m", "--conductor", "22mm")


@pytest.mark.usefixtures("words_only")
def test_bands_give_the_capacitor_to_buy(run):
    status, out, _ = run("predict", *SIZE, "--frequency", "40m,20m", "--plot", "a.png", "--report", "a.html")
    assert status == 0
    assert "The capacitor should cover" in out
    usual, best = (table.splitlines() for table in out.split("\n\n")[:2])
    assert (usual[0], best[0]) == ("Usual as built, with 90 % ranges", "The best possible")
    assert {"C_tune", "V_c,", "Efficiency", "Bandwidth"} <= set(best[1].split())
    assert "--capacitor-q" in out
    assert max(map(len, out.splitlines())) <= 80
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "The capacitor should cover" in Path("a.html").read_text("utf-8")


def test_json_has_the_untuned_loop_too(run):
    status, out, _ = run("predict", *SIZE, "--frequency", "7.1MHz", "--json")
    (result,) = json.loads(out)["results"]
    assert status == 0
    assert {"R_in", "X_in", "directivity", "proximity_ratio", "C_tune", "V_c"} <= result["quantities"].keys()
    assert result["quantities"]["directivity"]["value"] == pytest.approx(1.5, rel=0.03)


def test_impossible_geometry(run):
    status, out, err = run("predict", "--diameter", "1m", "--conductor", "22", "--frequency", "40m")
    assert (status, out) == (2, "")
    assert "--conductor" in err


def test_characterize_shows_theory_beside_the_measurement(run):
    assert "Against theory" in run("characterize", "loop.s1p", *SIZE, "--report", "a.html")[1]
    assert "Against theory" in Path("a.html").read_text("utf-8")


def test_a_saved_result_is_named_as_one_when_it_is_given_as_the_loop(run):
    Path("result.json").write_text(run("predict", *SIZE, "--frequency", "14MHz", "--json", "--record", "kept")[1])
    for saved in ("result.json", "kept"):
        status, _, err = run("predict", "--loop", saved, "--frequency", "20m")
        assert status == 2
        assert f"--loop {saved} holds saved results" in err
    Path("loop.toml").write_text("diameter = 1m")
    assert "not valid TOML" in run("predict", "--loop", "loop.toml", "--frequency", "20m")[2]
