"""Complex traces from the named columns of an export."""

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError
from loopbench.formats.entries import Trace
from loopbench.formats.headers import Column, Header, entries_named
from loopbench.formats.table import Table

# No passive load reflects more than 1. Uncalibrated sweeps go a little over, but not this far.
LARGEST_REFLECTION = 2.0
_BULK = 0.98  # The largest values of a column are judged at this quantile, so that a few wild points do not count.
_NEARLY_ALL = 0.9  # A reflection in dB that is positive at this share of its points is probably a return loss.
_MOST_RADIANS = 6.3  # A phase with a larger value than 2π is in degrees.
_SIZES = ("magnitude", "db", "loss", "swr")
_PLAIN_IMPEDANCE = {"impedance", "ohm", "kohm", "o"}

Parts = dict[str, Column]


def read_traces(table: Table, header: Header, z0: float) -> dict[str, Trace]:
    """The S parameters that the columns give, by name: complex, or as a magnitude where they have no phase."""
    groups = _group(table, header)
    impedance = groups.get("z11", {})
    traces: dict[str, Trace] = {}
    for entry in ("s11", "s21", "s12", "s22"):
        parts = groups.get(entry, {})
        trace = _cartesian(table, parts)
        # R and X are free of the sign conventions of return loss and phase, so they come before those.
        if trace is None and entry == "s11" and (z := _cartesian(table, impedance)) is not None:
            trace = (z - z0) / (z + z0)
        if trace is None:
            trace = _polar(table, header, parts, reflection=entry in ("s11", "s22"))
        if trace is None and entry == "s11" and (z := _polar(table, header, impedance, reflection=False)) is not None:
            trace = (z - z0) / (z + z0)
        if trace is not None:
            traces[entry] = trace
            if entry in ("s11", "s22") and np.median(abs(trace)) > LARGEST_REFLECTION:
                raise _ambiguous(
                    table, header, "the values are too large for S11. If they are ohms, name them R and X."
                )
    for entry in ("s11", "s21", "s12", "s22"):
        size = _size(groups.get(entry, {}))
        if size and entry not in traces and (not traces or entry in entries_named(size.name)):
            traces[entry] = _linear(table, header, size, reflection=not traces and entry in ("s11", "s22"))
    if traces:
        return traces
    if any(part in _SIZES for parts in groups.values() for part in parts):
        raise table.lines.error(
            "no-phase",
            header.line.number,
            "these columns give a magnitude but no phase. Export the sweep as Touchstone (.s1p), or as CSV with "
            "real and imaginary parts, dB and phase, or R and X.",
        )
    raise _ambiguous(
        table,
        header,
        "the columns do not say what they hold. Name them, as in 'Freq (Hz), S11 real, S11 imag' or "
        "'Freq (Hz), Level (V)', or export Touchstone (.s1p).",
    )


def _group(table: Table, header: Header) -> dict[str, Parts]:
    """The columns of each parameter. An unnamed phase or imaginary part belongs to the column that it follows."""
    columns = _meaningful([column for column in header.columns if column.part != "frequency"])
    groups: dict[str, Parts] = {}
    for position, column in enumerate(columns):
        entry = column.entry
        if entry is None and column.part in ("phase", "imaginary"):
            partners = _SIZES if column.part == "phase" else ("real",)
            owners = [c.entry for c in columns[:position] if c.part in partners] or [
                c.entry for c in columns if c.part in partners
            ][:1]
            kinds = {(c.entry or "s")[0] for c in columns if c.part in partners}
            if (
                len(kinds) > 1
                and column.part == "phase"
                and not any(c.part == "imaginary" or "theta" in c.words for c in columns)
            ):
                raise _ambiguous(
                    table, header, f"{column.name!r} could belong to S11 or to Z. Name it 'S11 phase' or 'Z phase'."
                )
            entry = owners[-1] if owners else None
        parts = groups.setdefault(entry or _default_entry(table, header), {})
        if (twin := parts.setdefault(column.part, column)) is not column and not _same(table, twin, column):
            raise _ambiguous(table, header, f"{twin.name!r} and {column.name!r} both fit. Export one trace at a time.")
    return groups


def _meaningful(columns: list[Column]) -> list[Column]:
    """Without the columns that hold no measurement of their own."""
    reflections = [column for column in columns if column.entry in ("s11", "s22")]
    if any(column.entry == "s21" and column.part == "loss" for column in columns) and all(
        column.part == "swr" and not entries_named(column.name) for column in reflections
    ):
        # vna/J fills its columns of SWR and impedance in transmission mode too, where they mean nothing.
        return [column for column in columns if column.entry != "z11" and column not in reflections]
    # A plain "Impedance" gives way to any column that says more exactly what it is.
    plain = [c for c in columns if c.part == "magnitude" and c.words <= _PLAIN_IMPEDANCE and "impedance" in c.words]
    exact = any(column.part in _SIZES and column not in plain for column in columns)
    return [column for column in columns if not (exact and column in plain)]


def _size(parts: Parts) -> Column | None:
    return next((parts[part] for part in _SIZES if part in parts), None)


def _same(table: Table, first: Column, second: Column) -> bool:
    """Whether two columns are one quantity twice: equal, or a phase in both degrees and radians."""
    if first.part == "complex":
        return False
    a, b = table.real(first.index), table.real(second.index)
    return np.allclose(a, b) or (
        first.part == "phase" and (np.allclose(a, np.degrees(b), atol=0.1) or np.allclose(b, np.degrees(a), atol=0.1))
    )


def _default_entry(table: Table, header: Header) -> str:
    """What unnamed columns hold: the one S parameter that the lines above mention, or else S11."""
    preamble = table.lines.preamble
    above = [line.text for line in preamble if line.number < header.line.number]
    named = entries_named(above[-1] if above else "") or entries_named(" ".join(line.text for line in preamble))
    if len(named) > 1:
        raise _ambiguous(table, header, f"the columns could be {' or '.join(sorted(named)).upper()}. Name it in each.")
    return named.pop() if named else "s11"


def _cartesian(table: Table, parts: Parts) -> Complexes | None:
    if "complex" in parts:
        return table.complex(parts["complex"].index)
    if "real" in parts and "imaginary" in parts:
        return _values(table, parts["real"]) + 1j * _values(table, parts["imaginary"])
    return None


def _polar(table: Table, header: Header, parts: Parts, *, reflection: bool) -> Complexes | None:
    size = _size(parts)
    if size is None or "phase" not in parts:
        return None
    values = _linear(table, header, size, reflection=reflection)
    return np.asarray(values * np.exp(1j * radians(table, header, parts["phase"])))


def _linear(table: Table, header: Header, size: Column, *, reflection: bool) -> Floats:
    values = table.readings(size.index, ratio=size.part == "swr") * _scale(size)
    finite = values[np.isfinite(values)]
    if size.part == "loss":  # written with either sign; a passive load cannot gain
        values = 10 ** (values / (-20 if finite.sum() > 0 else 20))
    elif size.part == "swr":
        values = 1 - 2 / (values + 1)
    elif size.part == "db" or (finite < 0).any():  # a magnitude with negative values can only be in dB
        values = 10 ** (values / 20)
    if (
        reflection
        and len(read := values[~np.isnan(values)])
        and (np.mean(read > 1) > _NEARLY_ALL or size.part == "magnitude")
        and np.quantile(read, _BULK) > LARGEST_REFLECTION
    ):
        raise _ambiguous(
            table,
            header,
            f"{size.name!r} is too large for a reflection. If it is a return loss, name it 'Return loss (dB)'. "
            "If it is volts, add its unit, as in (mV).",
        )
    return values


def radians(table: Table, header: Header, column: Column) -> Floats:
    values = table.real(column.index)
    if column.words & {"rad", "radian", "radians"}:
        return values
    if values.any() and not column.words & {"deg", "degree", "degrees"} and not (abs(values) > _MOST_RADIANS).any():
        raise _ambiguous(
            table, header, f"{column.name!r} could be in degrees or radians. Add (deg) or (rad) to its name."
        )
    return np.radians(values)


def _values(table: Table, column: Column) -> Floats:
    return table.real(column.index) * _scale(column)


def _scale(column: Column) -> float:
    return 1e3 if "kohm" in column.words else 1.0


def _ambiguous(table: Table, header: Header, cause: str) -> InputError:
    return table.lines.error("ambiguous-columns", header.line.number, cause)
