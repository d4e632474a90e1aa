"""Going back to the sweep behind an entry of a logbook, to draw it or to fit it again.

This is where the whole of its recording is checked.
"""

from collections.abc import Hashable, Sequence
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
from loopbench.results.changes import near_enough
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
    sweeps: dict[Hashable, tuple[str, CharacterizeRequest]] = {}
    joined, apart = list[Entry](), list[Result]()
    for entry in (band.newest for band in bands):
        try:
            request, cause = _request(entry), f"{entry.path} holds no sweep with a phase."
        except InputError as error:
            request, cause = None, error.message
        if request is None:
            notice = Notice("cable-not-shared", f"{entry.band} is left out of the joint fit: {cause}")
            apart.append(replace(entry.result, warnings=(notice, *entry.result.warnings)))
            continue
        today = CharacterizeRequest(source=(), same_cable=True, conditions=Conditions(power=request.conditions.power))
        # A wide sweep may show several bands, and its data must count only once.
        sweeps[entry.path, entry.job, _network(request.sweeps[0]).f[0]] = entry.path, today.with_recorded([request])
        joined.append(entry)
    if len(joined) < 2:
        message = "A fit through one cable takes recordings of two bands or more of one loop."
        raise InputError("no-data", f"{message} {apart[0].warnings[0].message}" if apart else message)
    found = as_one(list(sweeps.values())).run()
    return Results(sorted([*(_counterpart(each, found) for each in joined), *apart], key=lambda r: r.frequency or 0.0))


def _counterpart(entry: Entry, found: Sequence[Result]) -> Result:
    """The joint fit's result for an entry. If that band could not be fitted, it keeps the result that it had."""
    at = entry.result.frequency or entry.frequency
    near = [each for each in found if each.frequency and near_enough(each.frequency, at)]
    if near:
        return min(near, key=lambda each: (each.source != entry.result.source, abs((each.frequency or 0.0) - at)))
    notice = Notice("cable-not-shared", f"{entry.band} could not be fitted with the others, so it stands alone.")
    return replace(entry.result, warnings=(notice, *entry.result.warnings))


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
