"""Any readable sweep as plain Touchstone, with the corrections asked for."""

import os
from pathlib import Path

from skrf import Network

from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about, require_type
from loopbench.formats.carried import carrying
from loopbench.formats.output import write_file
from loopbench.formats.sweeps import Source, Sweep, read_source, source_name
from loopbench.formats.writing import touchstone_text
from loopbench.recording.fingerprint import fingerprint
from loopbench.recording.recorder import Record, recording


def convert(
    source: Source,
    target: str | os.PathLike[str] | None = None,
    correction: Correction | None = None,
    *,
    overwrite: bool = False,
    record: Record = None,
) -> Sweep:
    """Read and correct a sweep, and return its `network` and `warnings`. With `target`, write it there as well.

    A target that ends in .s1p keeps only S11. `record` is a new folder in which to keep all of it.
    """
    require_type("correction", correction, Correction | None, "a Correction")
    reading, correction = read_source(source), correction or Correction()
    if correction.fit_cable:
        raise InputError("bad-option", "--cable auto needs a circuit to fit. Give the cable's type, or its two sweeps.")
    with about(source_name(source)):
        corrected = correction.apply(reading.network)
    network = corrected.network if target is None else with_ports_of(corrected.network, target)
    warnings = [*reading.warnings, *corrected.warnings]
    if corrected.raw and network.nports == 2:
        warnings.append(Notice("partly-corrected", f"{corrected.raw} is still raw: the calibration cannot correct it."))
        network.comments = carrying(network.comments, warnings[-1:])
    with recording(record, "convert") as recorder:
        if recorder:
            recorder.begin("convert", {"source": reading.network, "correction": correction})
            recorder.end([fingerprint(Sweep(corrected.network))])
    if target is not None:
        write_file(target, touchstone_text(network), overwrite=overwrite)
    return Sweep(network, tuple(dict.fromkeys(warnings)))


def ports_of(target: str | os.PathLike[str]) -> int:
    """Other programs go by the name's ending, so it must be right."""
    ports = {".s1p": 1, ".s2p": 2}.get(Path(target).suffix.lower())
    if ports is None:
        raise InputError("bad-output", f"{target}: end the name with .s1p, or with .s2p to keep S21.")
    return ports


def with_ports_of(network: Network, target: str | os.PathLike[str]) -> Network:
    ports = ports_of(target)
    if ports > network.nports or (ports < network.nports and not network.s[:, 0, 0].any()):
        raise InputError("bad-output", f"{target}: end the name with .s{network.nports}p, as the sweep's ports are.")
    s, z0 = network.s[:, :ports, :ports], network.z0[0, 0].real
    return Network(frequency=network.frequency, s=s, z0=z0, name=network.name, comments=network.comments)
