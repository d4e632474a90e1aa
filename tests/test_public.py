"""The promise to programs: no name, argument, option, JSON key or quantity in public.txt ever changes or goes."""

import dataclasses
import inspect
import json
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

import numpy as np
import typer.main

import loopbench
from loopbench import Check, Failure, Logbook, Notice, Quantity, Result, Series, theory
from loopbench.analysis.history.entry import Entry, LeftOut
from loopbench.cli.app import app
from loopbench.recording.results_file import to_json
from loopbench.report import history_files
from loopbench.results.glossary import NAMES

PINNED = Path(__file__).with_name("public.txt")
MEMBERS = {
    "Bench": ("load", "sweep", "emit", "silence", "level", "sweeps"),
    "Calibration": ("load", "save", "method", "frequency", "warnings"),
    "Correction": ("delay",),
    "Replay": ("passed",),
    "Result": ("lead",),
    "SelfTest": ("passed",),
}
NOT_PROMISED = {
    "Result": (
        "curves",
        "elements",
        "pattern",
        "resonances",
        "fixture",
        "swr_curves",
        "volt_curves",
        "across",
        "exposure_map",
        "ground",
        "site",
    ),
    "Calibration": ("standards", "kit", "divider", "hook_up"),
}


def signature(name, function):
    """The arguments that may be given in order on one line, and each keyword on its own, so that one can be added."""
    said = {
        each: each.name + (f"={each.default!r}" if isinstance(each.default, str | float | int | tuple | None) else "")
        for each in (
            each.replace(annotation=each.empty, default=plain(each.default))
            for each in inspect.signature(function).parameters.values()
        )
        if each.name != "self"
    }
    yield f"{name}({', '.join(text for each, text in said.items() if each.kind != each.KEYWORD_ONLY)})"
    yield from (f"{name}(*, {text})" for each, text in said.items() if each.kind == each.KEYWORD_ONLY)


def plain(default):
    return default if isinstance(default, str | float | int | tuple | None) else inspect.Parameter.empty


def sample_logbook():
    """Two results that have every part which the JSON can hold, and a file that was left out."""
    quantities = {
        "f_0": Quantity(7.1e6, "Hz", 10.0, "measured", {"noise": 10.0}),
        "Q_0": Quantity(500.0, "", 5.0, "measured", {"noise": 5.0}),
        "R_l": Quantity(None, "ohm", basis="mixed", at_most=0.1, at_least=0.01, needs="a calibration"),
    }
    series = {"R_series": Series(np.ones(2), np.ones(2), np.ones(2), "ohm", "measured")}
    notices, checks = (Notice("simulated", ""),), (Check("Q_0", "pass", ""),)
    result = Result("a.s1p", "coupled", quantities, notices, checks=checks, series=series, advice=notices, kind="loop")
    entries = [Entry(result, datetime(2026, 1, day, tzinfo=UTC), "sweep", f"{day}.json") for day in (1, 2)]
    faults = [LeftOut("b.json", "damaged", "")]
    return Logbook(entries, faults, faults)


def keys(data, path=""):
    """Every key with the path to it. The keys of `quantities` and the like are data, so they are written as a star."""
    for each in data if isinstance(data, list) else ():
        yield from keys(each, path)
    for key, each in data.items() if isinstance(data, dict) else ():
        place = path + ("*" if path.endswith(("quantities.", "series.", "budget.")) else key)
        yield place
        yield from keys(each, place + ".")


def of_results_and_logbooks():
    logbook = sample_logbook()
    usual = set(keys(json.loads(to_json([*logbook, Failure("c.s1p", "damaged", "")]))))
    yield from (f"json {key}" for key in usual)
    yield from (f"json of history {key}" for key in set(keys(json.loads(history_files.to_json(logbook)))) - usual)
    (band,) = logbook.bands
    for name, item, members in (
        ("Logbook", logbook, ("entries", "bands", "newest", "left_out")),
        ("Logbook.bands[]", band, ("name", "entries", "since_last", "since_first")),
        ("Logbook.bands[].since_last.change", band.since_last.change, ("verdict", "db", "u_db", "reason")),
    ):
        yield from (f"{name}.{member}" for member in members if hasattr(item, member))


def public():
    yield from of_results_and_logbooks()
    for name in loopbench.__all__:
        item = getattr(loopbench, name)
        if name in ("Bench", "CapacitorRequirements", "Correction", "Loop") or inspect.isfunction(item):
            yield from signature(name, item)
        elif dataclasses.is_dataclass(item):
            yield from (
                f"{name}.{each.name}"
                for each in dataclasses.fields(item)
                if each.name not in NOT_PROMISED.get(name, ())
            )
        else:
            yield f"{name} < {item.__base__.__name__}"
        for member in MEMBERS.get(name, ()):
            found = getattr(item, member, None)
            yield from signature(f"{name}.{member}", found) if callable(found) else [f"{name}.{member}"]
    for module in theory.__all__:
        for name, item in vars(import_module(f"loopbench.theory.{module}")).items():
            if inspect.isfunction(item) and item.__module__.endswith(f".{module}") and not name.startswith("_"):
                yield from signature(f"theory.{module}.{name}", item)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"loopbench {name} {option}" for each in command.params for option in each.opts if option.startswith("-")
        )
    yield from (f"quantity {name}" for name in NAMES)


def test_nothing_public_has_changed():
    now, pinned = set(public()), set(PINNED.read_text("utf-8").splitlines())
    assert sorted(pinned - now) == [], "This breaks programs that users have written."
    assert sorted(now - pinned) == [], "These are new promises. If they are meant, add them to public.txt."


def test_the_manual_names_all_of_it():
    page = (PINNED.parents[1] / "docs" / "python.md").read_text("utf-8")
    assert [name for name in loopbench.__all__ if f"`{name}" not in page] == []
