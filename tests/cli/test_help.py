import subprocess
import sys

import pytest
import typer.main

from loopbench.cli.app import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_help_is_ascii_fits_80_columns_and_lists_everything(run, name):
    status, out, _ = run(*name.split(), "--help")
    shown = [each for each in COMMANDS[name].params if not getattr(each, "hidden", False)] if name else []
    listed = [opt for each in shown for opt in each.opts if opt[0] == "-"] if name else COMMANDS
    assert status == 0
    assert out.isascii()
    assert max(map(len, out.splitlines())) <= 80
    assert set(listed) <= set(out.replace(",", " ").split())
    assert ("--spice" in out) == (name in ("characterize", "verify-cap"))
    assert ("--power" in out) == (name in ("characterize", "verify-cap", "predict", "exposure"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("predict", "--frequency WHERE is missing. For example: loopbench predict --diameter"),
        ("convert loop.s1p", "OUT is missing"),
        ("sweep -o a.s1p --points many", "--points"),
        ("verify-cap", "--vna sim:capacitor"),
        ("characterize --diameter 1 loop.s1p cm", "Put a unit right after its number"),
        ("characterize loop.s1p --diamter 1m", "--diameter"),
        ("predict --frequency 20m --spice a.cir", "needs a fitted circuit"),
    ],
)
def test_a_first_mistake_names_the_remedy(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err


LOADED = """
import atexit, sys
from loopbench.cli import main
atexit.register(lambda: print(any(name.startswith("scipy.optimize.") for name in sys.modules)))
main()
"""


@pytest.mark.parametrize(("options", "loaded"), [((), "False"), (("--feed-diameter", "15cm"), "True")])
def test_the_optimizers_load_only_for_a_job_that_uses_them(fixtures, options, loaded):
    loop = ("characterize", fixtures / "cases/thin-cable.s1p", "--diameter", "1m", "--conductor", "22mm")
    done = subprocess.run([sys.executable, "-c", LOADED, *loop, *options], capture_output=True, text=True, check=True)
    assert done.stdout.split()[-1] == loaded
