import json
import subprocess
import sys
from pathlib import Path

import pytest

from loopbench import Calibration, convert
from loopbench.simulation.server import Fault
from loopbench.simulation.workshop import Workshop


def test_the_first_command(run):
    status, out, _ = run("characterize", "--vna", "sim:magloop", "--json")
    assert status == 0
    assert json.loads(out)["results"][0]["quantities"]["L_A"]["value"] == pytest.approx(2.448e-6, rel=0.01)


def test_an_unplugged_analyser_is_status_3_and_the_sweeps_are_kept(run):
    workshop = Workshop("magloop")
    server = workshop.serve("nanovna-h")
    server.faults.append(Fault("unplug", after=2))
    status, out, err = run("characterize", "--vna", server.address)
    workshop.close()
    assert (status, out) == (3, "")
    assert "Check the cable" in err
    assert [len(convert(path).network.f) for path in sorted(Path().glob("loopbench-*/*.s1p"))] == [67, 67]


def test_the_wrong_kind_of_instrument(run):
    status, _, err = run("characterize", "--vna", "sim:magloop@sdg")
    assert status == 3
    assert "generator" in err


@pytest.mark.parametrize("arguments", [(), ("loop.s1p", "--vna", "sim:magloop"), ("loop.s1p", "--start", "3MHz")])
def test_files_or_an_analyser(run, arguments):
    assert run("characterize", *arguments)[0] == 2


def test_calibrate_and_sweep(run):
    live = ("--vna", "sim:magloop@nanovna-v2", "--start", "14MHz", "--stop", "14.2MHz")
    assert run("calibrate", *live, "--two-port", "--points", "21", "-o", "a.cal")[0] == 0
    assert Calibration.load("a.cal").method == "one-path"
    assert run("sweep", *live, "--points", "201", "--cal", "a.cal", "-o", "a.s1p")[0] == 0
    assert "simulated" in Path("a.s1p").read_text()
    result = json.loads(run("characterize", "a.s1p", "--json")[1])["results"][0]
    assert result["quantities"]["Q_0"]["value"] == pytest.approx(1000, rel=0.01)
    assert run("characterize", "a.s1p", "--cal", "a.cal")[0] == 2


def test_tune_ends_on_target(run):
    status, out, _ = run("tune", "--vna", "sim:magloop", "--target", "14.2MHz")
    lines = out.splitlines()
    assert status == 0
    assert "LESS capacitance" in lines[0]
    assert "On target" in lines[-1]


def test_identify_writes_a_transcript(run):
    status, out, _ = run("identify", "--vna", "sim:magloop@nanovna-h4", "--transcript", "t.txt")
    assert (status, "FAILED" in out) == (0, False)
    assert "NanoVNA-H" in out
    assert any(json.loads(line).get("write") == "info\r" for line in Path("t.txt").read_text().splitlines())


def test_simulate_serves_another_process(run):
    command = [sys.executable, "-m", "loopbench", "simulate", "magloop", "--model", "znb"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert "ZNB" in run("identify", "--vna", server.stdout.readline().split()[1])[1]
        finally:
            server.terminate()


@pytest.mark.parametrize(("model", "expected"), [("ena", 3), ("litevna", 2)])
def test_the_status_of_a_range_that_the_analyser_lacks(run, model, expected):
    status, _, err = run("characterize", "--vna", f"sim:magloop@{model}", "--start", "10GHz", "--stop", "20GHz")
    assert (status, "is not inside" in err) == (expected, True)


def test_a_target_that_the_analyser_cannot_reach_is_refused(run):
    status, _, err = run("tune", "--vna", "sim:magloop@ena", "--target", "10kHz")
    assert status == 3
    assert "outside the analyser's range" in err
