import json
from pathlib import Path

import numpy as np
import pytest
from skrf.io.touchstone import Touchstone

from benchmarks.calibration import WIDE, Bench, cable, loop, one_port
from loopbench import convert

STANDARDS = ("--short", "short.s1p", "--open", "open.s1p", "--load", "load.s1p")
TRUTH = loop(np.linspace(7.07e6, 7.13e6, 101), 7.1e6, 1200)


@pytest.fixture(autouse=True)
def _sweeps(run):
    bench = Bench(np.random.default_rng(0), 1e-4)
    parts = {"raw": bench.read(TRUTH, cable), "100": bench.read(one_port(WIDE, 1 / 3), cable)}
    for name, network in (bench.standards(cable) | parts).items():
        convert(network, f"{name}.s1p")


def test_calibrate_then_characterize_and_convert(run):
    status, out, _ = run("calibrate", *STANDARDS, "--verify", "100ohm=100.s1p", "-o", "feed.cal")
    assert status == 0
    assert "Verified with 100 ohm" in out
    result = json.loads(run("characterize", "raw.s1p", "--cal", "feed.cal", "--cable", "none", "--json")[1])
    assert result["results"][0]["quantities"]["Q_0"]["value"] == pytest.approx(1200, rel=0.003)
    assert run("convert", "raw.s1p", "clean.s1p", "--cal", "feed.cal")[0] == 0
    assert Touchstone("clean.s1p").s == pytest.approx(TRUTH.s, abs=2e-3)


@pytest.mark.parametrize("command", [("calibrate", *STANDARDS, "-o"), ("convert", "raw.s1p")])
def test_only_force_overwrites_and_never_an_input(run, command):
    assert run(*command, "old.s1p")[0] == 0
    old = Path("old.s1p").read_text()
    status, _, err = run(*command, "old.s1p")
    assert (status, Path("old.s1p").read_text()) == (2, old)
    assert "--force" in err
    assert run(*command, "old.s1p", "--force")[0] == 0
    assert "overwrite an input" in run(*command, command[-1] if len(command) == 2 else "load.s1p", "--force")[2]


def test_convert_describes_a_measured_cable(run):
    err = run("convert", "raw.s1p", "a.s1p", "--cable-open", "open.s1p", "--cable-short", "short.s1p")[2]
    assert "long if its dielectric is solid" in err


def test_the_name_must_fit_the_ports(run):
    assert [run("convert", "raw.s1p", name)[0] for name in ("a.txt", "a.s2p", "a.S1P")] == [2, 2, 0]
