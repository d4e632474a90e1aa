"""What the low end of a sweep says of a coil, before any circuit is fitted."""

from dataclasses import replace

import numpy as np

from loopbench.analysis.fit.connections import PROBES, REFLECTION, SERIES_THROUGH
from loopbench.analysis.fit.lumped import MOST_STRAY_CAPACITANCE
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.medians import running_median
from loopbench.arrays import Complexes, Floats
from loopbench.errors import Notice
from loopbench.units import format_value

_HIGHER = 1.2  # A winding's next resonance lies at least this many times above its first.
_OPEN = 5.0  # At its self-resonance, a winding's impedance is at least this many loads.
_INDUCTIVE = 10.0  # How many times its error a winding's susceptance must be, at the first point.
_PORT_MATCH = 0.02  # How far an analyser's second port may be from a perfect load, in S.
_NEAR_LOAD, _STILL_FLAT = 0.1, 0.2  # How near to the load the resistance must be at 0 Hz, and at the first point.

WIRING_MISTAKE = Notice(
    "wiring-mistake",
    "The coil has the analyser's own resistance in series with it, as if it were wired between the two ports and only "
    "S11 was saved. That resistance was taken out, which hides most of the coil's loss. Put the coil across port 1, or "
    "save S21 too.",
)


def through_port_2(trace: Trace) -> Trace | None:
    """The S21 that the trace implies, if it is the reflection of a coil that ends in the analyser's other port."""
    if trace.connection is not REFLECTION:
        return None
    low = trace[: max(len(trace) // 10, 6)]
    z, weight = low.connection.impedance(low.s, low.z0) / low.z0, np.abs(1 - low.s) ** 2
    shapes = np.column_stack([np.ones(len(low)), (low.f / low.f[-1]) ** 2])
    steady, rise = np.linalg.lstsq(shapes * weight[:, None], z.real * weight)[0]
    shows = 2 * (trace.tolerance + trace.noise) / weight[0] < _NEAR_LOAD
    inductive = z.imag[-1] > 1.2 * max(z.imag[0], 0) + 10 * (trace.tolerance + trace.noise) or z.imag.min() > _NEAR_LOAD
    if not (shows and inductive and abs(steady - 1) < _NEAR_LOAD and abs(rise * shapes[0, 1]) < _STILL_FLAT):
        return None

    def modes(f: Floats, s: Complexes) -> Complexes:
        sizes = np.array([np.full_like(s, trace.tolerance), _PORT_MATCH * s * s]) / np.sqrt(2)
        return np.concatenate([sizes, 1j * sizes])

    return replace(trace, s=1 - trace.s, connection=SERIES_THROUGH, errors={"second port": modes})


def winding_limit(trace: Trace) -> float:
    """The frequency above which any resonance is the winding's own, or infinity if the sweep shows no such winding.

    That takes a trace which starts as an inductor and resonates with no more than a stray capacitance. A coupling loop
    behind a cable resonates too, but with the cable's far larger one.
    """
    if trace.connection is PROBES or len(trace) < 12:
        return np.inf
    start = trace.connection.reflection(trace.s[0])
    if not 2 * start.imag > _INDUCTIVE * (trace.tolerance + trace.noise) * abs(1 + start) ** 2:
        return np.inf
    admittance = trace.load / trace.connection.impedance(trace.s, trace.z0)
    turned = np.flatnonzero(running_median(admittance.imag, 3, mirrored=False) > trace.tolerance + trace.noise)
    if not len(turned) or not turned[0]:
        return np.inf
    crossing = int(np.flatnonzero(admittance[: turned[0]].imag <= 0)[-1]) + 1
    first = float(trace.f[crossing])
    inductance = -trace.load / (2 * np.pi * trace.f[0] * admittance[0].imag)
    stray = 1 / ((2 * np.pi * trace.f[crossing - 1]) ** 2 * inductance)
    nearly_open = np.abs(admittance[crossing - 1 : crossing + 1]).min() < 1 / _OPEN
    return _HIGHER * first if nearly_open and (stray < MOST_STRAY_CAPACITANCE or crossing < 3) else np.inf


def higher_resonance(frequency: float) -> Notice:
    return Notice(
        "higher-resonance",
        f"The resonance near {format_value(frequency, 'Hz', 3)} lies above the coil's self-resonance, so it is taken "
        "as one of the winding's own. If it is a tuned loop that this coil feeds, give --circuit coupled.",
    )
