import json
import shutil
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("arguments", "source", "code"),
    [
        ("characterize --vna sim:capacitor", "sim:capacitor", "no-resonance"),
        ("verify-cap --resonance none.s1p", "none.s1p", None),
        ("field --generator sim:ferrite --volts pp", "sim:ferrite", "bad-option"),
    ],
)
def test_with_json_a_failure_is_an_entry(run, arguments, source, code):
    status, out, err = run(*arguments.split(), "--json")
    (entry,) = json.loads(out)["results"]
    assert (status, entry["source"]) == (2, source)
    assert code in (None, entry["error"]["code"])
    assert err.count(entry["error"]["message"][:20]) == 1


def test_a_missing_instrument_is_an_entry_with_its_own_status(run):
    status, out, _ = run("characterize", "--vna", "/dev/no-such-port", "--json")
    assert (status, list(json.loads(out)["results"][0])) == (3, ["source", "error"])


def test_characterize_takes_a_recording_beside_a_file(run, fixtures):
    status, out, _ = run("characterize", str(fixtures / "recordings/magloop"), "loop.s1p", "--power", "5W", "--json")
    recorded, _ = json.loads(out)["results"]
    assert status == 0
    assert "NanoVNA-H" in recorded["inputs"]["Instrument"]
    assert "power 5W" in recorded["inputs"]["Options"]


def test_replay_writes_a_report_but_not_over_its_recording(run, fixtures):
    shutil.copytree(fixtures / "recordings/magloop", "runs/a")
    assert run("convert", "loop.s1p", "copy.s1p", "--record", "runs/b")[0] == 0
    status, _, err = run("replay", "runs", "--report", "a.html")
    assert (status, err) == (0, "Wrote a.html\n")
    assert "sim:magloop" in Path("a.html").read_text("utf-8")
    status, _, err = run("replay", "runs", "--report", "runs/a/result.json")
    assert (status, "a file of a recording" in err) == (2, True)


def test_sweep_draws_a_plot_and_checks_its_name_first(run):
    command = ("sweep", "--vna", "sim:magloop", "--start", "14MHz", "--stop", "14.2MHz", "-o", "a.s1p", "--plot")
    assert (run(*command, "a.gif")[0], Path("a.s1p").exists()) == (2, False)
    assert run(*command, "a.png")[0] == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_report_that_is_named_as_a_pdf_is_said_to_be_a_web_page(run):
    status, _, err = run("characterize", "loop.s1p", "--report", "loop.pdf")
    assert (status, "loop.pdf is a web page" in err) == (0, True)


def test_a_deck_is_written_or_else_refused_before_the_work(run):
    status, out, err = run("characterize", "loop.s1p", "--nec", "loop.nec")
    assert (status, out, "--diameter" in err, Path("loop.nec").exists()) == (2, "", True, False)
    status, _, _ = run("characterize", "loop.s1p", "--diameter", "1m", "--conductor", "22mm", "--nec", "loop.nec")
    assert (status, Path("loop.nec").read_text().split()[:2]) == (0, ["CM", "loopbench"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--sheet a.svg", ".png, .pdf"),
        ("--sheet missing/a.png", "no folder"),
        ("--sheet photo.png", "is not a loopbench sheet"),
        ("--sheet a.png --plot a.png", "a.png"),
        ("--title Attic", "--sheet FILE.png"),
    ],
)
def test_a_bad_sheet_is_refused_before_the_instrument_is_opened(run, arguments, said):
    Path("photo.png").write_bytes(b"\x89PNG of the loop")
    status, _, err = run("characterize", "--vna", "/dev/no-such-port", *arguments.split())
    assert status == 2
    assert said in " ".join(err.split())


def test_a_sheet_gets_the_whole_logbook_and_the_name_of_the_loop(run, fixtures, monkeypatch):
    def described(results, image_format, title):
        return f"{type(results).__name__} {image_format} {title}".encode()

    monkeypatch.setattr("loopbench.report.sheet.sheet_bytes", described)
    Path("attic.toml").write_text('format = 1\ndiameter = "1m"\nconductor = "22mm"\n')
    assert run("history", str(fixtures / "recordings/magloop"), "--sheet", "a.pdf", "--title", "Shed")[0] == 0
    assert run("predict", "--loop", "attic.toml", "--frequency", "7MHz", "--sheet", "b.png")[0] == 0
    assert Path("a.pdf").read_text() == "Logbook pdf Shed"
    assert Path("b.png").read_text().endswith(" png attic")
