"""The table of options, and all that must agree with it."""

import inspect
import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import loopbench
from loopbench import Bench, CapacitorRequirements, Correction, InputError, Loop
from loopbench.analysis.exposure.standards import STANDARDS
from loopbench.analysis.exposure.station import MODES
from loopbench.fit.circuits import NAMES
from loopbench.jobs.replay import REQUESTS
from loopbench.jobs.sweep import SweepRequest
from loopbench.jobs.tune import TuneRequest
from loopbench.loop.dimensions import SHAPES
from loopbench.options import COMMANDS, OPTIONS
from loopbench.options.loop import DESCRIPTION
from loopbench.options.measuring import REQUIREMENTS
from loopbench.options.shared import BENCH, CORRECTION, GENERATOR_AND_RECEIVER
from loopbench.options.tools import STANDARDS as CALIBRATION_STANDARDS
from loopbench.theory.ground import SOILS
from loopbench.theory.metals import METALS
from loopbench.theory.mixes import MIXES, RANGES

ROOT = Path(__file__).parent.parent
JOBS = {**REQUESTS, "sweep": SweepRequest, "tune": TuneRequest}
FUNCTIONS = [*JOBS, "replay", "identify"]
HOLDERS = {Loop: DESCRIPTION, Correction: CORRECTION, CapacitorRequirements: REQUIREMENTS}
ONLY_COMMAND = {
    "json",
    "report",
    "plot",
    "csv",
    "spice",
    "nec",
    "sheet",
    "title",
    "force",
    "output",
    "transcript",
    "count",
    "variable",
}
ONLY_COMMAND |= {"note"}  # Python has set_note.
ONLY_PYTHON = {"source", "bench", "correction", "requirements", "results", "path", "overwrite", "transmission"}
OWN_DEFAULT = {("predict", "frequency"), ("exposure", "standard")}  # Markers, which mean the same as None.
SIZE = {"diameter": "1m", "conductor": "22mm"}


def arguments(public):
    return {name: each.default for name, each in inspect.signature(public).parameters.items()}


def default(row):
    return False if row.kind.parsed_as is bool else row.default


def rows_of(name):
    return {key: row for key, row in COMMANDS[name.replace("_", "-")].items() if not row.hidden}


@pytest.mark.parametrize(("holder", "rows"), HOLDERS.items())
def test_a_class_takes_its_rows(holder, rows):
    assert arguments(holder) == {name: default(row) for name, row in rows.items()}


def test_a_bench_takes_its_rows():
    rows = {name: default(row) for name, row in (BENCH | GENERATOR_AND_RECEIVER).items() if name != "bench"}
    assert rows.items() <= arguments(Bench).items()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_the_options_of_its_command(name):
    rows, taken = rows_of(name), arguments(getattr(loopbench, name))
    held = {*DESCRIPTION, *CORRECTION, *BENCH, *GENERATOR_AND_RECEIVER, *(REQUIREMENTS if name == "verify_cap" else ())}
    own = taken.keys() - ONLY_PYTHON - ({"target"} if name == "convert" else set())
    held -= {*CORRECTION} if name == "calibrate" else set()  # It takes no Correction, and has a divider's options.
    assert own == rows.keys() - held - ONLY_COMMAND
    optional = [key for key in own if taken[key] is not inspect.Parameter.empty and (name, key) not in OWN_DEFAULT]
    assert {key: taken[key] for key in optional} == {key: default(rows[key]) for key in optional}


@pytest.mark.parametrize("name", JOBS)
def test_no_argument_is_lost_on_its_way_to_the_request(name):
    kept = {each.name: each.default for each in JOBS[name].option_fields()}
    taken = arguments(getattr(loopbench, name))
    apart = {"record", *{"calibrate": CALIBRATION_STANDARDS, "convert": ["target", "overwrite"]}.get(name, ())}
    assert taken.keys() - kept.keys() == apart
    stated = {key: row.default for key, row in rows_of(name).items() if key in kept and row.default is not None}
    assert {key: kept[key] for key in stated} == stated


@pytest.mark.parametrize(
    ("name", "known"),
    {
        "shape": SHAPES,
        "material": METALS,
        "mix": sorted([*MIXES, *RANGES]),
        "soil": SOILS,
        "circuit": ["auto", *NAMES],
        "standard": STANDARDS,
        "mode": MODES,
    }.items(),
)
def test_the_choices_are_those_that_the_code_knows(name, known):
    assert sorted(OPTIONS[name].choices) == sorted(known)


def test_a_loop_is_stated_in_the_order_of_release_2():
    """A comparison knows that two results are of one loop by that text."""
    tube = {"circumference": "3m", "conductor": "22mm", "wall": "1mm", "spacing": "9cm", "feed_diameter": "20cm"}
    loop = Loop(**tube, parallel=2, inductance="2uH", matching_capacitor="20pF")
    assert " ".join(loop.as_typed) == (
        "shape parallel material conductor wall inductance matching_capacitor circumference spacing feed_diameter"
    )


def test_help_in_python_has_the_rows():
    assert "coil_length: Turns in a layer times pitch, instead of `pitch`" in Loop.__doc__
    assert f"through_level: {OPTIONS['through_level'].help}" in loopbench.characterize.__doc__
    assert loopbench.characterize.__doc__.count(" limits: ") == 1


def test_the_reference_is_current():
    made = runpy.run_path(str(ROOT / "docs/make_options.py"))
    assert made["PAGE"].read_text("utf-8") == made["page"](), "Run docs/make_options.py."


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_empty_argument_is_an_error(name, fixtures, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, bench = getattr(loopbench, name), Bench(vna="sim:magloop", start="7MHz", stop="8MHz")
    usable = {"source": fixtures / "magloop.s1p", "loop": Loop(**SIZE), "bench": bench, "target": "7MHz", "path": "a"}
    needed = {key: usable[key] for key in arguments(function) if key in usable}
    for key in arguments(function):
        with pytest.raises(InputError, match="is empty"):
            function(**needed | {key: ""})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("holder", HOLDERS)
def test_so_is_one_of_a_class(holder):
    for key in arguments(holder):
        with pytest.raises(InputError, match="is empty"):
            holder(**{key: " "})


NEW_ROW = """\
    Option("bore", SMALL, "The hole through a rod", "4mm", "Rod bore", range=(1e-4, 1), tolerance=0.1, line="bore"),
"""
TRIAL = """
import json, runpy, subprocess, sys
from loopbench import InputError, Loop, predict
from loopbench.loop.file import read_loop

def command(*words):
    return subprocess.run([sys.executable, "-m", "loopbench", *words], capture_output=True, text=True).stdout

seen = {"help": command("tune", "--help"), "docstring": Loop.__doc__}
size = ("--diameter", "1m", "--conductor", "22mm", "--frequency", "7.1MHz")
seen["result"] = json.loads(command("predict", *size, "--bore", "0.5", "--spacer", "2mm", "--json"))["results"][0]
seen["in Python"] = predict(Loop(diameter=1, conductor="22mm"), "7.1MHz", spacer=0.002)[0].inputs["Options"]
bore = read_loop("loop.toml").given("bore")
seen["given"] = [bore.x, bore.u]
try:
    Loop(bore=4)
except InputError as error:
    seen["refusal"] = error.message
seen["reference"] = runpy.run_path(sys.argv[1])["page"]()
try:
    from nicegui import ui
except ImportError:
    pass
else:
    from unittest.mock import MagicMock
    from loopbench.ui.components.loop_form import loop_form
    from loopbench.ui.components.memory import attach

    attach(session := MagicMock(typed={}, controls={}, loop_name=None, **{"store.last_opened": None}))
    with ui.column() as form:
        loop_form(session)
    seen["fields"] = [[each.props.get("label"), each.props.get("placeholder")] for each in form.descendants()]
print(json.dumps(seen))
"""


def test_a_new_option_is_one_row_and_its_place_in_a_signature(tmp_path):
    """In a copy of the package, a loop and a job each gain an option, which is then known everywhere."""
    package = shutil.copytree(ROOT / "loopbench", tmp_path / "loopbench")
    for file, before, added in (
        ("options/loop.py", '    Option("inductance"', NEW_ROW),
        (
            "options/designing.py",
            '    Option("stub"',
            '    Option("spacer", GAP, "Between plates", "2mm", "Spacer"),\n',
        ),
        ("jobs/predict.py", "    stub: str", "    spacer: float | None = None,\n"),
        ("analysis/design/options.py", "    stub: str", "    spacer: Typed = None\n"),
        ("loop/description.py", "    inductance: Typed", "    bore: Typed = None\n"),
    ):
        text = (package / file).read_text("utf-8")
        (package / file).write_text(text.replace(before, added + before, 1), "utf-8")
    (tmp_path / "loop.toml").write_text('bore = "4mm"')
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    done = subprocess.run(
        [sys.executable, "-c", TRIAL, ROOT / "docs/make_options.py"],
        cwd=tmp_path,
        env=environment | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert "--bore SIZE The hole through a rod: 4mm." in " ".join(seen["help"].split())
    assert "bore: The hole through a rod" in seen["docstring"]
    assert "bore 500 mm" in seen["result"]["inputs"]["Loop"]
    assert "spacer 2mm" in seen["result"]["inputs"]["Options"]
    assert "spacer 2 mm" in seen["in Python"]
    assert "Did you mean 0.5mm or 0.5in?" in seen["result"]["warnings"][0]["message"]
    assert seen["given"] == pytest.approx([4e-3, 0.4e-3 / 3**0.5])
    assert seen["refusal"].startswith("--bore reads as 4 m.")
    assert "| `--bore SIZE` | The hole through a rod: 4mm. | Rod bore | 100 µm to 1 m | 10 %" in seen["reference"]
    if "fields" in seen:  # The page is an extra.
        assert ["Rod bore", "e.g. 4"] in seen["fields"]
