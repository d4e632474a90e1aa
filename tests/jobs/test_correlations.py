"""Each typed value's line in each budget, against finite differences through the whole job."""

import json
import math
import pickle
from pathlib import Path

import pytest

from loopbench import Loop, characterize, exposure, predict, save
from loopbench.recording.results_file import read_results
from loopbench.results import uncertain

FIXTURES = Path(__file__).parents[2] / "fixtures"
SWEEP = FIXTURES / "magloop.s1p"

# For each budget line: the argument, its value, its tolerance and its unit.
SIZE = {"diameter": ("diameter", 1.2, 0.06, "m"), "conductor diameter": ("conductor", 0.022, 0.002, "m")}
ROUND = {"circumference": ("circumference", 3.5, 0.1, "m")}
SIDES = {"width": ("width", 1.2, 0.06, "m"), "height": ("height", 0.6, 0.03, "m"), "pitch": ("pitch", 0.08, 0.01, "m")}
POWER = {"power": ("power", 100, 10, "W")}
HEIGHT = {"height": ("above_ground", 3, 0.2, "m")}
LOSSES = {"capacitor Q": ("capacitor_q", 3000, 600, ""), "extra loss": ("extra_loss", 0.02, 0.01, "ohm")}
FEED = {"feed diameter": ("feed_diameter", 0.2, 0.01, "m"), "feed offset": ("feed_offset", 0.35, 0.01, "m")}
OBLONG = {"width": ("width", 1.4, 0.05, "m"), "height": ("height", 1.2, 0.02, "m")}
STRAP = {"strap width": ("strap_width", 0.05, 0.004, "m"), "strap thickness": ("strap_thickness", 0.002, 0.0005, "m")}
WOUND = {"side": ("side", 1.2, 0.03, "m"), "pitch": ("pitch", 0.08, 0.01, "m")}
LARGER_FEED = FEED | {"feed diameter": ("feed_diameter", 0.3, 0.01, "m")}


def split(typed, **more):
    """The loop that the typed values describe, and those that are the job's own."""
    own = {name: typed.pop(name) for name in list(typed) if name not in Loop.__dataclass_fields__}
    return Loop(**typed, **more), own


def predicted(**typed):
    loop, own = split(typed)
    return predict(loop, "7.1MHz,14.2MHz", soil="average", tuning_range="10pF-250pF", voltage_rating="5kV", **own)


def of_coax(**typed):
    loop, own = split(typed, conductor="RG213")
    return predict(loop, "7.1MHz", stub="RG213", **own)


def shaped(**shape):
    return lambda **typed: predict(Loop(**shape, **typed), "5.3MHz", capacitor_q=2000)


def with_plates(**typed):
    loop, own = split(typed)
    return predict(loop, "7.1MHz", plates="100mm", plate_gap="6mm", **own)


def measured(**typed):
    loop, own = split(typed)
    return characterize(SWEEP, loop, soil="average", **own)


def exposed(**typed):
    loop, own = split(typed)
    return exposure(loop, "14.2MHz", at="0,2m,0", **own)


def wound(**typed):
    loop = Loop(shape="rectangle", turns=2, conductor="10mm", **typed)
    return exposure(loop, "7.1MHz", at="1m,1m,0")


def wound_over_ground(**typed):
    loop = Loop(shape="rectangle", turns=2, conductor="10mm", **typed)
    return predict(loop, "7.1MHz", above_ground="2m+-0m", soil="average")


def exposed_as_measured(**typed):
    loop, own = split(typed)
    return exposure(characterize(SWEEP, loop), at="0,2m,0", **own)


@pytest.mark.parametrize(
    ("job", "inputs", "reaches"),
    [
        (predicted, SIZE | POWER | HEIGHT | LOSSES, "feed_diameter_compromise"),
        (predicted, SIZE | HEIGHT | FEED, "feed_offset_matched"),
        (shaped(shape="ellipse"), OBLONG | STRAP, "feed_offset_resized"),
        (shaped(shape="square", turns=2, conductor="10mm"), WOUND | LARGER_FEED, "feed_offset_matched"),
        (of_coax, ROUND, "stub_length"),
        (with_plates, SIZE, "plate_gap_min"),
        (measured, SIZE | POWER | HEIGHT | FEED, "coupling_predicted"),
        (exposed, SIZE | POWER, "distance_public"),
        (wound, SIDES, "distance_public"),
        (wound_over_ground, SIDES, "sky_efficiency"),
        (exposed_as_measured, SIZE | POWER, "distance_public"),
    ],
)
def test_each_budget_line_is_what_finite_differences_give(job, inputs, reaches):
    def run(moved=None, step=0.0):
        typed = {
            name: f"{x + step * (line == moved):.12g}{unit}+-{limit}{unit}"
            for line, (name, x, limit, unit) in inputs.items()
        }
        return job(**typed)

    results, stated, found = run(), {}, {}
    assert any(result[reaches].u for result in results)
    for line, (_, _, limit, _) in inputs.items():
        step = limit / 100
        for k, (result, up) in enumerate(zip(results, run(line, step), strict=True)):
            # A count of plates is rounded up, so it has no slope. Its u is that of the count before rounding.
            for name in (name for name in result if result[name].u and name != "plates"):
                slope = (up[name].value - result[name].value) / step
                stated[line, k, name] = result[name].budget.get(line, 0.0) / result[name].u
                found[line, k, name] = abs(slope) * limit / math.sqrt(3) / result[name].u
    assert stated == pytest.approx(found, abs=0.02)


@pytest.mark.parametrize(
    "job",
    [
        lambda: predicted(diameter="1m", conductor="22mm", above_ground="3m", feed_turns=9, plates="100mm"),
        lambda: measured(diameter="1m", conductor="22mm", above_ground="3m", feed_diameter="20cm"),
        lambda: characterize(FIXTURES / "cases/divider.s1p"),
        lambda: characterize(dip="7.1MHz", dip_swr=1.5, edges="7.09MHz,7.11MHz", coupled="over"),
    ],
)
def test_no_step_falls_back_on_a_budget_and_results_are_plain_data(job, monkeypatch):
    monkeypatch.setattr(uncertain, "jointly", lambda *_: pytest.fail("A number was rebuilt from its budget."))
    results = job()
    assert b"GTC" not in (pickled := pickle.dumps(results))
    assert pickle.loads(pickled) == results


def test_the_kind_and_the_loop_are_saved_and_are_told_from_an_older_file(tmp_path):
    loop, path = Loop(diameter="1m±5mm", conductor="22mm"), tmp_path / "results.json"
    coil = FIXTURES / "cases/coil-on-cable.s1p"
    results = [*characterize([SWEEP, coil], loop), *predict(loop, "7.1MHz"), *exposure(loop, "7.1MHz")]
    expected = [(kind, loop.as_typed) for kind in ("loop", "coil", "prediction", "exposure")]
    save(results, path)
    document = json.loads(path.read_text())
    assert [(entry.pop("kind"), entry.pop("loop")) for entry in document["results"]] == expected
    path.write_text(json.dumps(document))
    assert [(each.kind, each.loop) for each in read_results(path)] == expected


def test_results_of_earlier_releases_serve_an_exposure_estimate():
    first, second = FIXTURES / "stored/result.json", FIXTURES / "stored/release-2/result.json"
    estimates = [*exposure(Loop(diameter="1m", conductor="22mm"), results=first), *exposure(second)]
    assert [each["Q_0"].value for each in estimates] == [read_results(each)[0]["Q_0"].value for each in (first, second)]
