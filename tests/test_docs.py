"""The README and the manual: their examples run, their options exist, and their links lead somewhere.

A fenced `sh` or `python` block is run. An indented block needs the reader's own files or hardware, and is only read.
A command must succeed, unless it ends with the comment `# exit status 1`.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer.main

from loopbench.cli import main
from loopbench.cli.app import app

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
COMMANDS = typer.main.get_command(app).commands
OPTIONS = {name: {opt for each in command.params for opt in each.opts} for name, command in COMMANDS.items()}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ROW = re.compile(r"^  (\S.*?)  +(\w+)  +(\S+)(?: ± (\S+))? ?(\S*)  +(\w+)$", re.MULTILINE)

NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))

PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md")), *TUTORIALS]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def blocks(page):
    return FENCE.findall(page.read_text("utf-8"))


@pytest.fixture
def shell(monkeypatch, capsys, tmp_path):
    """Runs a line of an example in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setenv("LOOPBENCH_DEBUG", "1")
    monkeypatch.setenv("COLUMNS", "80")

    def shell(line):
        words = shlex.split(line, comments=True)
        if words[0] == "pytest":
            done = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True)
            assert done.returncode == 0, done.stdout
            return done.stdout
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert stop.value.code == int(line.endswith("# exit status 1")), f"{line}\n{out}\n{err}"
        return out

    return shell


def check_quoted(quoted, printed):
    """Each quoted paragraph was printed, but for the noise in its numbers."""
    for paragraph in quoted.split("\n\n"):
        words = " ".join(paragraph.split())
        found = re.search(f"({NUMBER.pattern})".join(map(re.escape, NUMBER.split(words))), " ".join(printed.split()))
        assert found, f"{paragraph}\n{printed}"
        assert [*map(float, found.groups())] == pytest.approx([*map(float, NUMBER.findall(words))], rel=0.03, abs=0.1)


@each_page
def test_examples_run_in_order(page, shell, request):
    if any("fixtures/" in code for _, code in blocks(page)):
        shutil.copytree(ROOT / "fixtures", "fixtures")
    if any("docs/tutorials/" in code for _, code in blocks(page)):
        shutil.copytree(ROOT / "docs" / "tutorials", "docs/tutorials")
    names, printed = {}, ""
    for language, code in blocks(page):
        if language == "sh" and code.startswith(("loopbench ", "pytest --loopbench-")):
            for line in filter(str.strip, code.replace("\\\n", " ").splitlines()):
                printed = shell(line)
        elif language == "text" and page in TUTORIALS:
            check_quoted(code, printed)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
            for name in [name for name in names if name.startswith("test_")]:
                names.pop(name)(request.getfixturevalue("loopbench_bench"))
        elif language == "toml":
            tomllib.loads(code)


def test_the_readme_shows_what_its_first_command_prints(shell):
    first = blocks(README)[0][1].rpartition(".venv/bin/")[2]
    output = shell(first)
    printed = {row[1]: row for row in ROW.findall(output)}
    lead, table = [code for language, code in blocks(README) if language == "text"][:2]
    check_quoted(lead, output)
    rows = ROW.findall(table)
    assert len(rows) == table.count("\n  ") > 5
    for label, name, value, u, unit, origin in rows:
        now_label, _, now, now_u, now_unit, now_origin = printed[name]
        assert (label, unit, origin) == (now_label, now_unit, now_origin)
        assert float(now) == pytest.approx(float(value), abs=float(u or 0)), name
        assert float(now_u or 0) == pytest.approx(float(u or 0), rel=0.3), name


def check_commands(text):
    for name, rest in re.findall(r"(?:^ *|`)loopbench ([a-z-]+)(?<!-)( [^`#\n]*|(?=`))", text, re.MULTILINE):
        if name in COMMANDS or re.search(r" --?[a-z]", rest):
            assert set(re.findall(r" (--?[a-z][\w-]*)", rest)) - {"--help"} <= OPTIONS[name], f"{name}{rest}"


@each_page
def test_options_exist(page):
    text = page.read_text("utf-8")
    check_commands(text)
    if page.name != "figures.md":  # Its options are the benchmarks' own.
        named = set(re.findall(r"`(--(?!loopbench-|junitxml|help)[a-z][\w-]*)", text))
        assert named <= set().union(*OPTIONS.values())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_in_its_help(name):
    assert f"loopbench {name} " in COMMANDS[name].help
    check_commands(COMMANDS[name].help)


@each_page
def test_links_resolve(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", FENCE.sub("", page.read_text("utf-8"))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", FENCE.sub("", target.read_text("utf-8")), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], link


def test_the_contents_link_every_page():
    contents = ROOT / "docs" / "README.md"
    pages = [page.relative_to(contents.parent).as_posix() for page in ROOT.glob("docs/**/*.md") if page != contents]
    assert [page for page in pages if f"({page})" not in contents.read_text("utf-8")] == []


def test_every_picture_is_shown_and_small():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for picture in ROOT.glob("docs/pictures/*.png"):
        assert f"pictures/{picture.name})" in manual
        assert picture.stat().st_size < 150_000


def test_the_manual_stays_short():
    written = [page for page in PAGES if page.name not in ("options.md", "codes.md")]
    assert sum(len(page.read_text("utf-8").split()) for page in written) < 32_000
