"""`loopbench history`, and the note of a recording."""

import csv
import json
import shutil
from pathlib import Path


def test_a_note_goes_from_the_measurement_to_every_output(run):
    assert run("characterize", "loop.s1p", "--record", "log/a", "--note", "=as [b]built")[0] == 0
    shutil.copytree("log/a", "log/deeper/b")
    assert run("history", "log/deeper/b", "--note", "soldered")[0] == 0
    status, out, _ = run("history", "log", "--csv", "log.csv", "--plot", "log.svg")
    assert status == 0
    assert all(words in out for words in ("2 results", "cannot tell", "=as [b]built", "soldered"))
    assert {row["note"] for row in csv.DictReader(Path("log.csv").read_text().splitlines())} == {
        "'=as [b]built",
        "soldered",
    }
    assert "SWR of each sweep" in Path("log.svg").read_text()
    document = json.loads(run("history", "log", "--json")[1])
    assert [each["date_from"] for each in document["results"]] == ["recording"] * 2
    (band,) = document["history"]["bands"]
    assert (band["band"], band["results"], band["since_last"]["db"]) == ("20m", [0, 1], 0)


def test_a_note_needs_a_recording(run):
    status, _, err = run("characterize", "loop.s1p", "--note", "a")
    assert (status, "Add --record" in err) == (2, True)


def test_a_long_logbook_prints_little_and_names_its_faults(run, fixtures):
    text = (fixtures / "stored/release-2/result.json").read_text()
    for place in range(80):
        Path(f"{place}.json").write_text(text if place % 2 else text[:500])
    status, out, _ = run("history", ".")
    assert (status, len(out.splitlines()) < 70) == (0, True)
    assert all(words in out for words in ("40 results", "cut off", "And 30 more"))


def test_a_joint_fit_that_cannot_be_made_leaves_the_logbook(run, fixtures):
    status, out, err = run("history", str(fixtures / "recordings/magloop"), "--same-cable")
    assert (status, "20m" in out, "two bands or more" in err) == (2, True, True)
