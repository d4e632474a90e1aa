"""Calibration files: our own, which are JSON, and NanoVNA-Saver's."""

import os
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from skrf import Frequency, Network

from loopbench.arrays import Complexes, Floats
from loopbench.correction.divider_terms import GAIN_STANDARDS
from loopbench.correction.gains import OPTIONS
from loopbench.correction.kit import KEYS, Kit, Standard, standard
from loopbench.correction.standards import REFLECTS, STANDARDS, Verification
from loopbench.correction.steps import Z0, two_port
from loopbench.errors import InputError
from loopbench.formats import stored
from loopbench.formats.foreign import read_known
from loopbench.formats.samples import HIGHEST_HZ, LOWEST_HZ, OVERFLOW
from loopbench.formats.saver import is_saver, read_saver
from loopbench.options.shared import CORRECTION
from loopbench.units import Given

FORMAT = 2
"""The newest. Only an oscilloscope's calibration needs it, so a network analyser's still opens in older releases."""

_KIND = "calibration"


class CalibrationFile(NamedTuple):
    """What a file holds, in the order in which a `Calibration` takes it."""

    standards: Mapping[str, Network]
    kit: Kit
    date: str
    instrument: str
    device_correction: str
    verifications: tuple[Verification, ...]
    hook_up: Mapping[str, Given]


def calibration_text(calibration: CalibrationFile) -> str:
    content = {
        "date": calibration.date,
        "instrument": calibration.instrument,
        "device_correction": calibration.device_correction,
        "kit": {"name": calibration.kit.name} | {each.kind: _standard_table(each) for each in calibration.kit.listed},
        "verifications": [each._asdict() for each in calibration.verifications],
        "standards": {name: _rows(network) for name, network in calibration.standards.items()},
    }
    if calibration.hook_up:
        hook_up = {name: [each.value, each.tolerance] for name, each in calibration.hook_up.items()}
        return stored.to_text(_KIND, FORMAT, {"hook_up": hook_up, **content})
    return stored.to_text(_KIND, 1, content)


def read_calibration(path: str | os.PathLike[str]) -> CalibrationFile:
    return read_known(path, partial(_from_text, name=os.fspath(path)), calibration=True)


def _from_text(text: str, name: str) -> CalibrationFile:
    if text.lstrip().startswith("{"):
        return _own(stored.from_text(text, name, _KIND, FORMAT, tables=STANDARDS), name)
    if is_saver(text):
        return _from_saver(text, name)
    message = f"{name}: neither a loopbench nor a NanoVNA-Saver calibration. Make one with `loopbench calibrate`."
    raise InputError("wrong-file", message)


def _own(content: dict[str, Any], path: str) -> CalibrationFile:
    reading = partial(stored.reading, path=path, kind=_KIND)
    with reading("the file"):
        kit, rows, verified = dict(content["kit"]), dict(content.pop("standards")), content["verifications"]
        date, instrument, correction = (str(content[key]) for key in ("date", "instrument", "device_correction"))
        if unknown := (rows.keys() - set(STANDARDS)) | (kit.keys() - {"name", *KEYS}):
            raise InputError("bad-key", f"there is no standard {min(unknown)!r}")
    with reading("a verification"):
        verifications = [Verification(str(v["part"]), float(v["residual"]), float(v["largest"])) for v in verified]
        if not all(0 <= each.residual < OVERFLOW and 0 <= each.largest < OVERFLOW for each in verifications):
            raise InputError("out-of-range", "it is out of range")
    with reading("the kit"):
        known = Kit(str(kit["name"]), tuple(_standard(kind, kit[kind]) for kind in KEYS if kind in kit))
    with reading("the hook-up"):
        hook_up = {name: _part(name, *pair) for name, pair in dict(content.get("hook_up", {})).items()}
        if hook_up and not ("sense" in hook_up and rows and rows.keys() <= set(GAIN_STANDARDS)):
            raise InputError("bad-key", "it needs the sense resistor, and a thru or an open")
    standards = {}
    for name in list(rows):
        with reading(f"the {name}"):
            standards[name] = _from_rows(rows.pop(name), name)  # Each table's memory is freed as it goes.
    return CalibrationFile(standards, known, date, instrument, correction, tuple(verifications), hook_up)


def _part(name: str, value: float, tolerance: float | None) -> Given:
    if name not in OPTIONS or not (tolerance is None or 0 <= tolerance < OVERFLOW):
        raise InputError("bad-key", f"{name!r} is unknown, or its tolerance is out of range")
    return Given(CORRECTION[name].read(float(value)).value, tolerance)


def _from_saver(text: str, path: str) -> CalibrationFile:
    f, traces, notes = read_saver(text, path)
    none = np.zeros(len(f), dtype=complex)
    standards = {name: _network(f, traces[name][:, None, None], name) for name in REFLECTS}
    if traces.get("thru", none).any():
        standards["thru"] = _network(
            f, two_port(traces.get("thru reflection", none), traces["thru"], none, none), "thru"
        )
        if traces.get("isolation", none).any():
            standards["isolation"] = _network(f, two_port(none, traces["isolation"], none, none), "isolation")
    instrument = f"by NanoVNA-Saver ({notes})" if notes else "by NanoVNA-Saver"
    return CalibrationFile(standards, Kit(), "unknown", instrument, "unknown", (), {})


def _standard_table(each: Standard) -> dict[str, object]:
    table: dict[str, object] = dict(sorted(each.values.items()))
    if each.tolerance is not None:
        table["tolerance"] = each.tolerance
    return table if each.data is None else table | {"data": _rows(each.data)}


def _standard(kind: str, table: dict[str, Any]) -> Standard:
    if "tolerance" in table:
        table["resistance"] = Given(float(table["resistance"]), float(table.pop("tolerance")))
    if "data" in table:
        table["data"] = _from_rows(table["data"], kind)
    return standard(kind, table)


def _rows(network: Network) -> list[list[float]]:
    """Hertz, then real and imaginary parts of S11, or of S11, S12, S21 and S22."""
    parts = np.ascontiguousarray(network.s).reshape(len(network.f), -1).view(float)
    return list(np.column_stack([network.f, parts]).tolist())


def _from_rows(rows: object, name: str) -> Network:
    table = np.asarray(rows, dtype=float)
    if table.ndim != 2 or table.shape[1] not in (3, 9) or len(table) < 2 or not (np.abs(table[:, 1:]) < OVERFLOW).all():
        raise InputError("not-a-sweep", "it is not a sweep")
    if not (table[:, 0] <= HIGHEST_HZ).all() or table[:, 0].min() < LOWEST_HZ or (np.diff(table[:, 0]) <= 0).any():
        raise InputError("bad-frequency", "its frequencies are out of order or out of range")
    ports = 1 if table.shape[1] == 3 else 2
    return _network(table[:, 0], np.ascontiguousarray(table[:, 1:]).view(complex).reshape(-1, ports, ports), name)


def _network(f: Floats, s: Complexes, name: str) -> Network:
    return Network(frequency=Frequency.from_f(f, unit="Hz"), s=s, z0=Z0, name=name)
