import json
from pathlib import Path

import pytest

from loopbench import CapacitorRequirements, InputError, Loop, predict
from loopbench.bands import parse_frequencies
from loopbench.cli.spaces import rejoined
from loopbench.slips import slips_in
from loopbench.units import parse_value

METAVARS = {"--size": "SIZE", "--added": "VALUE=FILE", "--value": "VALUE", "--cal": "FILE"}


@pytest.mark.parametrize("text", ["3'-6\"", "3ft-6in", "3 feet 6 inches", "3 ft. 6 in.", "3'6''", "106.68 centimetres"])
def test_spellings_of_one_length(text):
    assert parse_value(text, "m", "--diameter").value == pytest.approx(1.0668)


@pytest.mark.parametrize(
    ("short", "full"), [("40-20m", "40m-20m"), ("160,80,40m", "160m,80m,40m"), ("40/20 metres", "40m,20m")]
)
def test_bands_share_their_unit(short, full):
    assert parse_frequencies(short) == parse_frequencies(full)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--size 3 ft 6 in a.s1p", "--size|3 ft 6 in|a.s1p"),
        ("--size=1 m ± 5 mm --json", "--size|1 m ± 5 mm|--json"),
        ("--added 100 pF=a.s1p b", "--added|100 pF=a.s1p|b"),
        ("--value 58 MS/m 20m", "--value|58 MS/m|20m"),
        ("--size 1 20m", "--size|1|20m"),
        ("--cal 1 m", "--cal|1|m"),
    ],
)
def test_words_join_their_number(typed, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("20m").mkdir()
    assert rejoined(typed.split(), METAVARS) == meant.split("|")


def test_a_unit_after_a_space_is_understood_or_stops_the_run(run):
    common = ("characterize", "loop.s1p", "--json", "--conductor", "22", "mm", "--circuit", "Coupled", "--diameter")
    status, out, _ = run(*common, "3ft", "6in")
    assert status == 0
    assert "diameter 3ft 6in" in out
    Path("m").touch()
    for words in (("3", "fet"), ("1", "m")):
        assert run(*common, *words)[:2] == (2, "")


def test_a_slip_keeps_its_meaning_and_replays(run):
    size = ("--diameter", "80", "--conductor", "22mm")
    status, out, _ = run("predict", *size, "--frequency", "7074", "--json", "--record", "kept")
    said = [each["message"] for each in json.loads(out)["results"][0]["warnings"] if each["code"] == "likely-slip"]
    assert status == 0
    assert "80cm" in said[0]
    assert "7074kHz" in said[1]
    assert run("replay", "kept")[0] == 0


@pytest.mark.parametrize(
    ("name", "slip", "deliberate"),
    [("tolerance", 0.5, "50%"), ("frequency", "7000-7300", "7000-7300kHz"), ("permeability", "43", "43±20%")],
)
def test_only_a_bare_number_is_doubted(name, slip, deliberate):
    assert slips_in({name: slip})
    assert not slips_in({name: deliberate})


def test_python_is_told_too():
    assert CapacitorRequirements(nominal="100 pF", tolerance="±5%").tolerance == 0.05
    assert predict(Loop(diameter=1, conductor=0.022), 7074)[0].warnings[0].code == "likely-slip"
    with pytest.raises(InputError, match="Did you mean 22mm"):
        Loop(diameter=1, conductor=22)
    with pytest.raises(InputError, match="Did you mean 100pF"):
        CapacitorRequirements(nominal=100)


@pytest.mark.parametrize("command", ["characterize", "verify-cap"])
def test_an_analyser_given_as_a_file_is_sent_to_its_option(run, command):
    status, _, err = run(command, "sim:magloop")
    assert status == 2
    assert "Write --vna sim:magloop" in err


def test_a_file_may_be_named_like_an_analyser(run):
    Path("loop.s1p").rename("COM33333")
    assert "--vna" not in run("characterize", "COM33333")[2]


def test_a_sweep_given_to_replay_is_sent_to_characterize(run):
    status, _, err = run("replay", "loop.s1p")
    assert status == 2
    assert "not a recording. Give it to `loopbench characterize`" in err


def test_calibrate_offers_the_simulator_only_where_nothing_was_given(run):
    assert "sim:magloop" in run("calibrate")[2]
    assert run("calibrate", "--vna", "sim:magloop")[2] == "Name the file to write: -o feed.cal.\n"
