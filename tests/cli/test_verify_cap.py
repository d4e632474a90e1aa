import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.capacitors import part
from loopbench import convert


@pytest.fixture(autouse=True)
def _parts(run):
    for pf in (20, 101, 250):
        convert(part(np.random.default_rng(0), pf * 1e-12), f"{pf}.s1p")


@pytest.mark.parametrize(
    ("options", "status", "verdict"),
    [
        (("--tolerance", "5%"), 0, "pass"),
        (("--tolerance", "5%", "--nominal", "120pF"), 1, "fail"),
        (("--min-q", "1000"), 1, "inconclusive"),
    ],
)
def test_the_status_follows_the_verdict(run, options, status, verdict):
    seen, out, _ = run("verify-cap", "101.s1p", "--nominal", "100pF", *options)
    assert (seen, f"Verdict: {verdict}" in out) == (status, True)


def test_several_parts_or_one_variable_one(run):
    files = ("20.s1p", "101.s1p", "250.s1p")
    each = json.loads(run("verify-cap", *files, "--nominal", "100pF", "--json")[1])["results"]
    assert [result["verdict"] for result in each] == ["fail", "pass", "fail"]
    (one,) = json.loads(run("verify-cap", *files, "--dial", "0,4.5,10", "--json")[1])["results"]
    assert one["series"]["C"]["x"] == [0, 4.5, 10]


def test_against_a_saved_result_with_every_file(run):
    Path("loop.json").write_text(
        run("characterize", "loop.s1p", "--diameter", "1m", "--conductor", "22mm", "--json")[1]
    )
    outputs = ("--report", "a.html", "--plot", "a.png", "--spice", "a.cir")
    status, out, _ = run("verify-cap", "20.s1p", "250.s1p", "--loop", "loop.json", "--frequency", "40m,20m", *outputs)
    assert (status, "tunes 40m" in out) == (0, True)
    assert "tunes 20m" in Path("a.html").read_text("utf-8")
    assert "C1 port" in Path("a.cir").read_text()


def test_guided_on_the_simulated_bench(run):
    (result,) = json.loads(run("verify-cap", "--vna", "sim:capacitor", "--variable", "--json")[1])["results"]
    assert result["series"]["C"]["values"] == pytest.approx([10e-12, 32.5e-12, 55e-12, 77.5e-12, 100e-12], rel=0.005)
