"""What the table of options does for every command."""

import re

import pytest
import typer.main

from loopbench.cli.app import app
from loopbench.errors import InputError
from loopbench.options import COMMANDS

NEEDED = {
    "convert": ["loop.s1p", "out.s1p"],
    "history": ["kept"],
    "replay": ["kept"],
    "sweep": ["-o", "a.s1p"],
    "tune": ["--target", "7MHz"],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_an_empty_value_is_an_error_for_every_option(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = typer.main.get_command(app).commands[name]
    for row in COMMANDS[name].values():
        if row.kind.parsed_as is not bool:
            is_number = row.kind.parsed_as in (int, float)  # The parser itself refuses these.
            with pytest.raises(InputError, match=f"{row.flag} takes a" if is_number else f"{row.flag} is empty"):
                command.main([*NEEDED.get(name, ()), row.flag, ""], standalone_mode=False)
    assert list(tmp_path.iterdir()) == []


def test_so_is_a_list_with_nothing_in_it(run):
    status, _, err = run("verify-cap", "loop.s1p", "--dial", ",")
    assert status == 2
    assert "--dial is empty" in err


@pytest.mark.parametrize("name", [name for name, rows in COMMANDS.items() if len(rows) > 8])
def test_help_leads_with_a_few_options(run, name):
    out = run(name, "--help")[1]
    heading, first = re.search(r"^(\w[\w ]*):\n((?:  -.*\n(?:   .*\n)*)+)", out, re.MULTILINE).groups()
    assert heading == "Most used"
    assert 2 <= len(re.findall(r"^  -", first, re.MULTILINE)) <= 8


def test_only_a_whole_recording_is_announced_as_one(run):
    assert "Recorded in whole" in run("characterize", "loop.s1p", "--record", "whole")[2]
    status, _, err = run("characterize", "loop.s1p", "missing.s1p", "--record", "part")
    assert status == 2
    assert "Recorded in" not in err
    assert "The recording part is incomplete" in err
    assert "INCOMPLETE" in run("replay", "part")[1]
