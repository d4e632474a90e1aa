"""Going back to the sweep behind an entry of a logbook, to draw it or to fit it again.

This is where the whole of its recording is checked.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from skrf import Network

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Band
from loopbench.analysis.sweeps.measurement import read_measurement
from loopbench.analysis.sweeps.repeats import OwnCalibration, RepeatedSweep
from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.magnitudes import NoPhaseError
from loopbench.jobs.characterize import CharacterizeRequest, as_one, recorded_requests
from loopbench.jobs.experiments import Experiments
from loopbench.results.result import Result, Results


def swept(entry: Entry) -> tuple[Floats, Complexes] | None:
    """The frequencies and the corrected S of an entry's sweep, or None if no sweep with a phase was kept.

    Raises `InputError` if its recording is damaged.
    """
    if (request := _request(entry)) is None:
        return None
    try:
        measured = read_measurement(
            _network(request.sweeps[0]), request.conditions.connection, request.correction, errors=False
        )
    except NoPhaseError:
        return None
    return measured.trace.f, measured.trace.s


def through_one_cable(bands: Sequence[Band]) -> list[Result]:
    """Each band's newest sweep, fitted with the others. A band that has none to give keeps its result, and says so."""
    named, apart = list[tuple[str, CharacterizeRequest]](), list[Result]()
    for band in bands:
        try:
            request, cause = _request(band.newest), f"{band.newest.path} holds no sweep with a phase."
        except InputError as error:
            request, cause = None, error.message
        if request is None:
            notice = Notice("cable-not-shared", f"{band.name} is left out of the joint fit: {cause}")
            apart.append(replace(band.newest.result, warnings=(notice, *band.newest.result.warnings)))
        else:
            today = CharacterizeRequest(
                source=(), same_cable=True, conditions=Conditions(power=request.conditions.power)
            )
            named.append((band.newest.path, today.with_recorded([request])))
    if len(named) < 2:
        cause = f" {apart[0].warnings[0].message}" if apart else ""
        raise InputError(
            "no-data", f"A fit through one cable takes recordings of two bands or more of one loop.{cause}"
        )
    return Results(sorted([*as_one(named).run(), *apart], key=lambda each: each.frequency or 0.0))


def _request(entry: Entry) -> CharacterizeRequest | None:
    """The recorded request with only the sweep that gave this entry, which is known by its name and its range."""
    if entry.job is None or entry.result.kind not in ("loop", "coil"):
        return None
    request = recorded_requests(entry.path, entry.job)[entry.job]

    def remoteness(sweep: Any) -> tuple[bool, bool, float]:
        network, at = _network(sweep), entry.frequency
        off_centre = abs(float(np.median(network.f)) - at)
        return not network.f[0] <= at <= network.f[-1], network.name != entry.result.source, off_centre

    usable = [each for each in request.sweeps if isinstance(each, Network | RepeatedSweep | OwnCalibration)]
    if not usable:
        return None
    sweep: Any = min(usable, key=remoteness)
    if isinstance(sweep, OwnCalibration):
        request, sweep = replace(request, correction=replace(request.correction, cal=sweep.cal)), sweep.sweep
    return replace(request, source=[sweep], experiments=Experiments())


def _network(sweep: Any) -> Network:
    """Of repeats, the last is taken, since an average of a resonance that moved would be too broad."""
    if isinstance(sweep, OwnCalibration):
        return _network(sweep.sweep)
    return sweep.sweeps[-1] if isinstance(sweep, RepeatedSweep) else sweep
