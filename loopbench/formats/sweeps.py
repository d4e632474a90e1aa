"""From a user's file, Network or arrays to a sweep that the rest of the package can trust.

scikit-rf's own reader is not used: it unpickles paths, misreads version 1 Y files, and cannot name a faulty line.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Number
from pathlib import Path
from typing import TypeAlias, TypeGuard, TypeVar, cast

import numpy as np
import skrf
from numpy.typing import ArrayLike

from loopbench.codes.names import ErrorCode
from loopbench.errors import InputError, Notice
from loopbench.formats.antscope import is_antscope, read_antscope
from loopbench.formats.carried import carried
from loopbench.formats.citi import is_citi, read_citi
from loopbench.formats.entries import without_false_phase
from loopbench.formats.exports import read_export
from loopbench.formats.foreign import read_known
from loopbench.formats.hp4294a import is_4294a, read_4294a
from loopbench.formats.lines import MAX_POINTS, sort_lines, too_many_points
from loopbench.formats.magnitudes import Phaseless, phaseless
from loopbench.formats.samples import RawSweep
from loopbench.formats.siglent import is_siglent, read_siglent
from loopbench.formats.tidy import tidy
from loopbench.formats.touchstone import is_touchstone, read_touchstone
from loopbench.formats.waveform import Waveform, read_waveform

Arrays: TypeAlias = tuple[ArrayLike, ArrayLike]
"""Frequencies in hertz, and the complex S at each of them, referred to 50 Ω."""

Source: TypeAlias = "str | os.PathLike[str] | skrf.Network | Arrays"

_Other = TypeVar("_Other")

_ARRAYS = "arrays"
_LOWEST_TOP = 1e3  # A sweep that ends below this many hertz was given in kHz, MHz or GHz.

_STATED_POINTS = re.compile(r"\b(?:points|nXvals) *[:=] *([0-9]{1,9})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Sweep:
    """A tidy sweep, and what was doubtful about it.

    Its `network` has one or two ports, finite S, strictly ascending positive frequencies, and one real reference.
    """

    network: skrf.Network
    warnings: tuple[Notice, ...] = ()


def read_source(source: Source) -> Sweep:
    if isinstance(source, str | os.PathLike):
        return read_sweep(source)
    return _tidy_arrays(source) if is_arrays(source) else tidy_network(source)


def is_arrays(given: object) -> TypeGuard[Arrays]:
    """Whether this is one sweep as a pair of arrays. A list of two sweeps does not start with an array of numbers."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        return False
    first = given[0]
    if isinstance(first, list | tuple | range):
        return not first or isinstance(first[0], Number)
    return hasattr(first, "__array__")


def each_sweep(given: _Other | Sequence[_Other]) -> tuple[_Other, ...]:
    """The sweeps in an argument that takes one or a list of them. A pair of arrays is one."""
    return tuple(given) if isinstance(given, list | tuple) and not is_arrays(given) else (cast("_Other", given),)


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return _ARRAYS if is_arrays(source) else str(getattr(source, "name", "") or "network")


def read_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Read a Touchstone file, or a CSV or text export. The content decides which it is."""
    if isinstance(sweep := read_file(path), Phaseless):
        raise sweep.refusal()
    return sweep


def read_file(path: str | os.PathLike[str]) -> Sweep | Phaseless:
    """As `read_sweep`, for a job that can do without the phase."""
    with np.errstate(all="ignore"):  # what overflows is dropped, with a warning, when the sweep is tidied
        samples = read_known(path, lambda text: _samples(text, str(path)))
        if isinstance(samples, Waveform):
            return samples
        stated = _STATED_POINTS.search(samples.comments)
        if stated and int(stated[1]) > len(samples.f):
            message = (
                f"A comment speaks of {stated[1]} points, but there are {len(samples.f)}. Check that the file is whole."
            )
            samples.warnings.append(Notice("maybe-cut-off", message))
        samples = without_false_phase(tidy(samples, str(path)))
        if not samples.has_phase:
            warnings = (*samples.warnings, *carried(samples.comments))
            return phaseless(str(path), samples.f, abs(samples.s[:, 0, 0]), warnings, samples.comments)
        return _sweep(samples, Path(path).name)


def _samples(text: str, path: str) -> RawSweep | Waveform:
    if is_antscope(text):
        return read_antscope(text, path)
    if is_citi(text):
        return read_citi(text, path)
    if waveform := read_waveform(text, path):
        return waveform
    lines = sort_lines(text, path)
    for is_one, read in ((is_touchstone, read_touchstone), (is_4294a, read_4294a), (is_siglent, read_siglent)):
        if is_one(lines):
            return read(lines)
    return read_export(lines)


def tidy_network(network: object) -> Sweep:
    """Check and clean a copy of `network` as if it had come from a file."""
    if isinstance(network, Phaseless):
        raise network.refusal()
    if not isinstance(network, skrf.Network):
        wanted = "a path, an skrf.Network or a pair of arrays (frequencies in Hz, complex S)"
        advice = " Give its `network`." if isinstance(network, Sweep) else ""
        raise InputError("not-a-sweep", f"Expected {wanted}, not {type(network).__name__}.{advice}")
    source = source_name(network)
    if len(network.f) == 0:
        raise InputError("no-data", f"{source}: the network has no points. Give it frequencies and S parameters.")
    if len(network.f) > MAX_POINTS:
        raise too_many_points(source)
    if len(network.s) != len(network.f):
        raise InputError(
            "no-data", f"{source}: {len(network.f)} frequencies for {len(network.s)} points. Give one each."
        )
    if network.nports not in (1, 2):
        message = f"{source}: has {network.nports} ports. Pass one or two of them, as in network.subnetwork([0])."
        raise InputError("port-count", message)
    samples = RawSweep(network.f, network.s, network.z0, network.comments or "", waves=network.s_def)
    with np.errstate(all="ignore"):
        return _sweep(tidy(samples, source), network.name)


def _tidy_arrays(arrays: Arrays) -> Sweep:
    def refusal(message: str, code: ErrorCode = "not-a-sweep") -> InputError:
        return InputError(code, f"{_ARRAYS}: {message}")

    try:
        f, s = np.ma.MaskedArray(arrays[0]), np.ma.MaskedArray(arrays[1])
    except (TypeError, ValueError):
        raise refusal("their rows differ in length. Give one S, or one 2 × 2 matrix, for each frequency.") from None
    if not f.size:
        raise refusal("they have no points. Give frequencies in Hz, and the complex S at each.", "no-data")
    if f.dtype.kind not in "iuf" or f.ndim != 1:
        raise refusal("the first must be one row of real numbers. Give the frequencies in Hz first, and then S.")
    if s.dtype.kind != "c":
        raise refusal("S must be complex numbers, as its phase is needed. Give real + 1j * imaginary.")
    if s.shape not in ((len(f),), (len(f), 1, 1), (len(f), 2, 2)):
        message = f"{len(f)} frequencies, but S has the shape {s.shape}. Give one S, or one 2 × 2 matrix, for each."
        raise refusal(message, "no-data")
    if len(f) > MAX_POINTS:
        raise too_many_points(_ARRAYS)
    hertz = np.array(np.ma.filled(f.astype(float), np.nan))
    if 0 < hertz.max() < _LOWEST_TOP:
        raise refusal(f"the frequencies end at {hertz.max():g} Hz. Give them in Hz, as 7.1e6.", "bad-frequency")
    ports = s.shape[-1] if s.ndim > 1 else 1
    samples = RawSweep(hertz, np.array(s.filled(np.nan)).reshape(-1, ports, ports), np.array(50.0), "")
    with np.errstate(all="ignore"):
        return _sweep(tidy(samples, _ARRAYS), _ARRAYS)


def _sweep(samples: RawSweep, name: str | None) -> Sweep:
    frequency = skrf.Frequency.from_f(samples.f, unit="Hz")
    network = skrf.Network(frequency=frequency, s=samples.s, z0=float(samples.z0), name=name, comments=samples.comments)
    return Sweep(network, (*samples.warnings, *carried(samples.comments)))
