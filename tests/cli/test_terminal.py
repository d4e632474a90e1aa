"""Every command's output, piped in a legacy encoding, and users' text in all that the commands write."""

import csv
import io
import json
import shutil
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from loopbench import convert

NAME = "=1+[red]$\\frac$<script>&\x1b[2J\n.end 環Петля"
SHOWN = "=1+[red]$\\frac$<script>&\\x1b[2J\\n.end 環Петля"
BAND = "--vna sim:magloop --start 14MHz --stop 14.2MHz"

odd_names = pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such file name")


@pytest.fixture
def piped(run, monkeypatch):
    """Runs the command with both streams in one pipe of an encoding, as PYTHONIOENCODING sets it."""

    def piped(encoding, *arguments):
        pipe = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", pipe)
            patch.setattr(sys, "stderr", pipe)
            status = run(*arguments)[0]
        return status, pipe.buffer.getvalue().decode(encoding)

    return piped


@pytest.mark.parametrize(
    ("encoding", "command", "expected"),
    [
        ("ascii", "characterize loop.s1p --diameter 1m --conductor 22mm", "uH"),
        ("cp1252", "characterize loop.s1p --diameter 1m --conductor 22mm", "mohm"),
        ("cp437", "characterize loop.s1p --diameter 1m --conductor 22mm", "mΩ"),
        ("ascii", "verify-cap --vna sim:capacitor --nominal 100pF", "+-"),
        ("cp1252", "predict --diameter 1m --conductor 22mm --frequency 20m", "±"),
        ("ascii", "field --generator sim:ferrite --frequency 0.1-1MHz:5", "m^2"),
        ("ascii", f"tune {BAND} --target 14.1MHz --count 1", "+-"),
        ("cp437", f"calibrate {BAND} --points 21 --verify 100ohm -o a.cal", "Verified"),
        ("ascii", f"sweep {BAND} -o a.s1p", "Wrote"),
        ("cp1252", "convert loop.s1p a.s1p --cable RG58:5m", "Wrote"),
        ("cp437", "identify --vna sim:magloop", "NanoVNA"),
    ],
)
def test_symbols_are_spelled_out_in_a_legacy_pipe(piped, encoding, command, expected):
    status, text = piped(encoding, *command.split())
    assert (status, expected in text) == (0, True)
    assert not {"\\", "\x1b"} & set(text)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@odd_names
def test_a_file_name_stays_text_in_every_output(run):
    shutil.copy("loop.s1p", NAME)
    files = ("--report", "a.html", "--plot", "a.svg", "--csv", "a.csv", "--spice", "a.cir")
    status, out, _ = run("characterize", NAME, *files)
    assert (status, out.splitlines()[0]) == (0, SHOWN)
    page = Page("a.html")
    assert SHOWN in page.text
    assert "script" not in page.tags
    assert not [each for each in ElementTree.parse("a.svg").iter() if each.tag.endswith("script")]
    assert {row["source"] for row in csv.DictReader(io.StringIO(Path("a.csv").read_text("utf-8")))} == {f"'{SHOWN}"}
    cards = [line.split()[0] for line in Path("a.cir").read_text("ascii").splitlines() if line.startswith(".")]
    assert cards == [".subckt", ".ends"]


@odd_names
@pytest.mark.parametrize("encoding", ["ascii", "utf-8"])
def test_a_file_name_stays_text_in_json_messages_and_replays(piped, encoding):
    shutil.copy("loop.s1p", NAME)
    assert json.loads(piped(encoding, "characterize", NAME, "--json")[1])["results"][0]["source"] == NAME
    for expected, *arguments in (
        (0, "characterize", NAME, "--record", f"{NAME}-kept"),
        (0, "replay", f"{NAME}-kept"),
        (0, "convert", NAME, f"{NAME}.s1p"),
        (2, "verify-cap", NAME),
        (0, "field", NAME, "--probe-diameter", "10cm", "--distance", "1m"),
        (2, "simulate", NAME),
        (2, "convert", "a", "b", NAME),
        (2, "predict", "--diameter", NAME, "--frequency", "20m"),
        (2, NAME),
    ):
        status, text = piped(encoding, *arguments)
        assert status == expected, text
        assert "[red]" in text
        assert "\x1b" not in text
        assert "\n.end" not in text


def test_kit_cable_and_instrument_names_and_comments_stay_text(run):
    quoted = json.dumps(NAME)
    Path("kit.toml").write_text(f"name = {quoted}\n")
    Path("cables.toml").write_text(f'[{quoted}]\nimpedance = 50\nvelocity_factor = 0.8\nloss = {{"10MHz" = "3dB"}}\n')
    Path("raw.s1p").write_bytes(f"! {NAME.replace(chr(10), ' ')}\n".encode() + Path("loop.s1p").read_bytes())
    for name, s in (("short", -1), ("open", 1), ("load", 0)):
        Path(f"{name}.s1p").write_text("# MHz S RI R 50\n" + "".join(f"{f} {s} 0\n" for f in range(10, 20)))
    standards = ("--short", "short.s1p", "--open", "open.s1p", "--load", "load.s1p")
    status, out, _ = run("calibrate", *standards, "--kit", "kit.toml", "--instrument", NAME, "-o", "a.cal")
    assert (status, out.count(SHOWN)) == (0, 2)
    corrections = ("--cal", "a.cal", "--cable-table", "cables.toml", "--cable", f"{NAME}:1m")
    assert run("convert", "raw.s1p", "a.s1p", *corrections)[0] == 0
    assert "\x1b" not in Path("a.s1p").read_text("utf-8")
    assert len(convert("a.s1p").network.f) == len(convert("loop.s1p").network.f)
    status, out, err = run("characterize", "raw.s1p", *corrections, "--spice", "a.cir")
    assert status == 0
    assert "\x1b" not in out + err
    assert "\n.end " not in Path("a.cir").read_text("ascii")
