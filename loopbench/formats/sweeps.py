"""From a user's file or Network to a sweep that the rest of the package can trust.

scikit-rf's own reader is not used: it unpickles paths, misreads version 1 Y files, and cannot name a faulty line.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import skrf

from loopbench.errors import InputError, Notice
from loopbench.formats.carried import carried
from loopbench.formats.exports import read_export
from loopbench.formats.lines import MAX_POINTS, sort_lines, too_many_points
from loopbench.formats.samples import RawSweep
from loopbench.formats.text import read_text
from loopbench.formats.tidy import tidy
from loopbench.formats.touchstone import is_touchstone, read_touchstone

Source: TypeAlias = "str | os.PathLike[str] | skrf.Network"

_STATED_POINTS = re.compile(r"\b(?:points|nXvals) *[:=] *([0-9]{1,9})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Sweep:
    """A tidy sweep, and what was doubtful about it.

    Its `network` has one or two ports, finite S, strictly ascending positive frequencies, and one real reference.
    """

    network: skrf.Network
    warnings: tuple[Notice, ...] = ()


def read_source(source: Source) -> Sweep:
    return read_sweep(source) if isinstance(source, str | os.PathLike) else tidy_network(source)


def source_name(source: Source) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "") or "network")


def read_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Read a Touchstone file, or a CSV or text export. The content decides which it is."""
    lines = sort_lines(read_text(path), str(path))
    with np.errstate(all="ignore"):  # what overflows is dropped, with a warning, when the sweep is tidied
        samples = read_touchstone(lines) if is_touchstone(lines) else read_export(lines)
        stated = _STATED_POINTS.search(samples.comments)
        if stated and int(stated[1]) > len(samples.f):
            message = (
                f"A comment speaks of {stated[1]} points, but there are {len(samples.f)}. Check that the file is whole."
            )
            samples.warnings.append(Notice("maybe-cut-off", message))
        return _sweep(tidy(samples, str(path)), Path(path).name)


def tidy_network(network: skrf.Network) -> Sweep:
    """Check and clean a copy of `network` as if it had come from a file."""
    if not isinstance(network, skrf.Network):
        raise InputError("not-a-sweep", f"Expected a path or an skrf.Network, not {type(network).__name__}.")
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


def _sweep(samples: RawSweep, name: str | None) -> Sweep:
    frequency = skrf.Frequency.from_f(samples.f, unit="Hz")
    network = skrf.Network(frequency=frequency, s=samples.s, z0=float(samples.z0), name=name, comments=samples.comments)
    return Sweep(network, (*samples.warnings, *carried(samples.comments)))
