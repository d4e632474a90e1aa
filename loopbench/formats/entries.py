"""From the traces that a file holds to a sweep. What the file lacks is zero at every point, and is never made up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from loopbench.arrays import Complexes, Floats, Mask
from loopbench.errors import InputError, Notice
from loopbench.formats.samples import RawSweep

Trace = Floats | Complexes
"""One S parameter. Real numbers are its magnitude, where the file gives no phase."""

_TURNED = {"s22": "s11", "s12": "s21"}
_LEAST_DIP, _FEWEST_POINTS = 0.01, 5  # With a shallower dip in |S11|, or fewer points, a phase of zero may be true.


def matrix_of(traces: Mapping[str, Trace]) -> Complexes:
    """A sweep that was driven from port 2 alone is turned round."""
    if traces.keys() <= _TURNED.keys():
        traces = {_TURNED[entry]: trace for entry, trace in traces.items()}
    ports = 1 if set(traces) == {"s11"} else 2
    s = np.zeros((len(next(iter(traces.values()))), ports, ports), complex)
    for entry, trace in traces.items():
        s[:, int(entry[1]) - 1, int(entry[2]) - 1] = trace
    return s


def sweep_of(path: str, f: Floats, traces: Mapping[str, Trace], comments: str, z0: float = 50.0) -> RawSweep:
    """A sweep of the traces that have a phase. If none has, it holds the magnitude of a reflection."""
    whole = {entry: trace for entry, trace in traces.items() if np.iscomplexobj(trace)}
    if whole:
        lacking = " and ".join(sorted(traces.keys() - whole.keys())).upper()
        left_out = Notice("trace-left-out", f"Without a phase, {lacking} was left out. Export Touchstone to keep it.")
        return RawSweep(f, matrix_of(whole), np.array(z0), comments, [left_out] if lacking else [])
    reflection = traces.get("s11", traces.get("s22"))
    if reflection is None:
        message = "holds a transmission with no phase. Export Touchstone (.s2p), or real and imaginary parts."
        raise InputError("no-phase", f"{path}: {message}")
    return RawSweep(f, matrix_of({"s11": reflection}), np.array(z0), comments, has_phase=False)


def without_false_phase(samples: RawSweep) -> RawSweep:
    """Scalar instruments fill the phase with zeros. No circuit has a dip through which its phase stays at zero."""
    s11 = samples.s[:, 0, 0].real
    if len(s11) < _FEWEST_POINTS or samples.s.imag.any() or not 0 <= s11.min() < min(s11[0], s11[-1]) - _LEAST_DIP:
        return samples
    return replace(samples, s=samples.s[:, :1, :1], has_phase=False)


def measured(s: Complexes) -> Mask:
    """For each entry of S, whether the sweep holds it. The zeros of an ideal load or an ideal line are true."""
    ideal = s.shape[1] == 1 or (s[:, 1, 0].any() and np.array_equal(s[:, 1, 0], s[:, 0, 1]) and not s[:, 0, 0].any())
    return np.asarray(s.any(axis=0) | ideal)


def unmeasured_names(s: Complexes) -> list[str]:
    return [f"S{row + 1}{column + 1}" for row, column in np.argwhere(~measured(s))]
