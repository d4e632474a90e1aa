"""What may arc, saturate or exceed an exposure limit is said where the user looks."""

import json

import pytest

from loopbench import Loop, exposure, predict
from loopbench.report import summary
from loopbench.report.exposure import exposure_charts

LOOP = Loop(diameter="1m", conductor="22mm")
ROD = "predict --rod-length 140mm --rod-diameter 9.5mm --mix 61 --conductor 0.3mm --turns 66 --frequency 1MHz"


@pytest.mark.parametrize(("rating", "said"), [("5kV", ["passes"]), ("8.3kV", ["may pass"]), ("10kV", [])])
def test_a_voltage_over_the_rating_is_warned_of(rating, said):
    (result,) = predict(LOOP, "7.1MHz", voltage_rating=rating)
    messages = [each.message for each in result.warnings if each.code == "over-rating"]
    assert [each.partition("voltage ")[2].partition(" its rating")[0] for each in messages] == said


def test_a_measured_loop_is_held_to_its_rating(run):
    status, out, _ = run("characterize", "loop.s1p", "--inductance", "2.4uH", "--voltage-rating", "500V", "--json")
    assert status == 0
    assert "over-rating" in out


@pytest.mark.parametrize(("power", "warnings"), [("", 0), ("--power 100W", 1), ("--power 99W", 1), ("--power 1W", 0)])
def test_a_typed_power_that_saturates_a_rod_is_warned_of(run, power, warnings):
    _, out, _ = run(*f"{ROD} {power} --json".split())
    assert [each["code"] for each in json.loads(out)["results"][0]["warnings"]].count("core-saturates") == warnings


def test_the_map_reaches_the_distance_that_the_advice_says_to_keep():
    (result,) = exposure(LOOP, "7.1MHz")
    plane, axis = exposure_charts(result)
    assert "Strictest public" in [each.label for each in plane.marks]
    assert max(each.x.max() for each in axis.marks) == pytest.approx(result["keep_strictest"].value, abs=0.15)


def test_the_field_at_a_point_is_shown_for_several_frequencies():
    results = exposure(LOOP, "7.1MHz,14.2MHz", at="0,3m,0", standard="fcc")
    there = summary.band_tables(results)["At the chosen point"]
    assert there["Field / public limit"] == [each.shown("ratio_public") for each in results]
    assert there["H, RMS"] == [each.shown("H") for each in results]
