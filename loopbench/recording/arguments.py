"""The arguments of a request as plain data, with sweeps and the like in files of their own.

A number, text, a list or null stands for itself. Anything else is a table with one key, which names its kind.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, TypeVar, cast

import numpy as np
from skrf import Network

from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.analysis.sweeps.repeats import OwnCalibration, RepeatedSweep
from loopbench.correction.calibration import Calibration
from loopbench.correction.coax import Coax
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.formats.magnitudes import NoPhaseError, Phaseless
from loopbench.formats.readings import Readings, read_readings, readings_text
from loopbench.formats.sweeps import is_arrays, read_file, read_source, read_sweep, source_name
from loopbench.formats.writing import tags, touchstone_text
from loopbench.loop.description import Loop
from loopbench.loop.layers import WorkedOut
from loopbench.loop.litz import Litz
from loopbench.recording.folder import Folder
from loopbench.recording.results_file import read_results, to_json
from loopbench.results.result import Result
from loopbench.theory.permeability import PermeabilityTable
from loopbench.units import Given

_RECORDS: dict[str, type] = {
    "loop": Loop,
    "correction": Correction,
    "requirements": CapacitorRequirements,
    "repeats": RepeatedSweep,
    "calibrated": OwnCalibration,
    "value": Given,
    "cable": Coax,
    "permeability": PermeabilityTable,
}
_KINDS = {kind: name for name, kind in _RECORDS.items()}
_USED_UP = ("cable_table",)  # The cable that was chosen from the table is recorded, so the file is not needed.

_Sweep = TypeVar("_Sweep")


def in_memory(sweep: _Sweep) -> "_Sweep | Network":
    """A file or a pair of arrays becomes a network of the same name. Anything else stays as it is."""
    if not (isinstance(sweep, str | os.PathLike) or is_arrays(sweep)):
        return sweep
    try:
        network = read_source(sweep).network
    except NoPhaseError as lacking:
        return cast("_Sweep", lacking.sweep)  # Wherever a sweep is read, this one is refused as its file would be.
    network.name = source_name(sweep)
    return network


class Encoder:
    """`files` holds the sweeps that are in the folder already, by their `id`. `simulated` is true once any sweep is."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.files: dict[int, tuple[object, str]] = {}
        self.simulated = False
        self._count = 0

    def __call__(self, item: Any) -> Any:
        if isinstance(item, Litz | WorkedOut):  # Each is kept as it was typed, and the loop works it out again.
            return str(item) if isinstance(item, Litz) else Loop.layers
        if item is None or isinstance(item, str | bool | int):
            return item
        if isinstance(item, float | np.number):
            return item.item() if isinstance(item, np.number) else item
        if type(item) in _KINDS:
            given = {each.name: getattr(item, each.name) for each in fields(item) if each.init}
            return {
                _KINDS[type(item)]: {key: self(x) for key, x in given.items() if x is not None and key not in _USED_UP}
            }
        if isinstance(item, Network):
            self.simulated |= "simulated" in tags(item)
            return {"sweep": {"file": self._file(item, f"sweep.s{item.nports}p", touchstone_text), "name": item.name}}
        if isinstance(item, Phaseless):
            return {"magnitudes": {"file": self._file(item, "magnitudes.csv", type(item).text), "name": item.name}}
        if isinstance(item, Readings):
            return {"readings": {"file": self._file(item, "readings.csv", readings_text), "name": item.name}}
        if isinstance(item, Calibration):
            return {"calibration": self._file(item, "calibration.json", Calibration.text)}
        if isinstance(item, Result):
            return {"result": self._file(item, "result.json", lambda result: to_json([result]))}
        if isinstance(item, Mapping):
            return {"table": {str(key): self(each) for key, each in item.items()}}
        return os.fspath(item) if isinstance(item, os.PathLike) else [self(each) for each in item]

    def _file(self, item: Any, ending: str, text: Callable[[Any], str]) -> str:
        if id(item) not in self.files:
            self._count += 1
            self.files[id(item)] = (item, self.folder.put(f"inputs/{self._count:03}-{ending}", text(item)))
        return self.files[id(item)][1]


@contextmanager
def decoding() -> Iterator[None]:
    """Whatever Python makes of a job that no encoder wrote, the user is told that the recording is damaged."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        message = f"it cannot be run ({type(error).__name__}: {error}). Restore it, or report this."
        raise InputError("damaged", message) from None


def decode(item: Any, folder: Folder) -> Any:
    """Raises `KeyError`, `TypeError` or the like for what no encoder wrote."""
    if isinstance(item, list):
        return tuple(decode(each, folder) for each in item)
    if not isinstance(item, dict):
        return item
    ((kind, content),) = item.items()
    if kind == "sweep":
        network = read_sweep(folder.file(content["file"])).network
        network.name = content["name"]
        return network
    if kind == "magnitudes":
        if not isinstance(magnitudes := read_file(folder.file(content["file"])), Phaseless):
            raise TypeError("a sweep with a phase stands for one with none")
        return replace(magnitudes, name=str(content["name"]))
    if kind == "readings":
        return replace(read_readings(folder.file(content["file"])), name=str(content["name"]), warnings=())
    if kind == "calibration":
        return Calibration.load(folder.file(content))
    if kind == "result":
        return read_results(folder.file(content))[0]
    table = {key: decode(each, folder) for key, each in content.items()}
    return table if kind == "table" else _RECORDS[kind](**table)
