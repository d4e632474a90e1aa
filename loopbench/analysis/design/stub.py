"""An open length of coax as the tuning capacitor."""

import math
from typing import NamedTuple

from GTC import value

from loopbench.codes.names import BudgetLine
from loopbench.correction.coax import Coax, coax_names, find_coax
from loopbench.errors import InputError, Notice
from loopbench.loop.antenna import known_inductance
from loopbench.loop.description import Loop
from loopbench.loop.geometry.expected import Expected
from loopbench.results.result import Quantity
from loopbench.results.uncertain import Uncertain, lift, quantity, rectangular, unknown
from loopbench.theory.capacitors import stub_impedance, stub_length
from loopbench.theory.constants import C_0, DB_PER_NEPER

_LOSS_TANGENT = 2e-4  # Of polyethylene and PTFE. A cable's published loss is too coarse to show it.

UNCHECKED = Notice(
    "stub-unchecked",
    "No measurement has checked the stub's length and Q. Cut it long and trim it. Its open end stands more than V_c "
    "and arcs first, so strip the braid back there and look up the cable's voltage rating.",
)


class Stub(NamedTuple):
    length: Uncertain
    q: Uncertain


def stub_for(cable: str, frequency: float, loop: Loop, expected: Expected) -> Stub | None:
    """The stub that tunes the loop, or None where no capacitor does."""
    coax, typed = _cable(cable), known_inductance(loop, frequency, None)
    inductance = expected.inductance if typed is None else typed
    if inductance is None or expected.self_capacitance is None:
        return None
    capacitance = 1 / ((2 * math.pi * frequency) ** 2 * inductance) - expected.self_capacitance
    return _cut(coax, frequency, capacitance) if value(capacitance) > 0 else None


def described(stub: Stub | None) -> dict[str, Quantity]:
    if stub is None:
        needs = "a frequency at which a capacitor tunes the loop"
        return {"stub_length": unknown("m", needs), "Q_stub": unknown("", needs)}
    return {"stub_length": quantity(stub.length, "m", "mixed"), "Q_stub": quantity(stub.q, "", "mixed")}


def _cable(name: str) -> Coax:
    if ":" in name:
        raise InputError("bad-option", "--stub finds the length. Give only the type of coax, such as RG213.")
    try:
        return find_coax(name)
    except InputError:
        raise InputError(
            "unknown-cable", f"--stub {name!r} is not a known type of coax. Choose from {', '.join(coax_names())}."
        ) from None


def _cut(coax: Coax, frequency: float, capacitance: Uncertain) -> Stub:
    """All of the cable's published loss that its dielectric does not explain is put in its conductors.

    That published loss is a typical one, and is taken as known within 25 %. The loss tangent lies between 0 and 0.0004.
    """

    def within(name: str, line: BudgetLine) -> Uncertain:
        return 1 + rectangular(coax.tolerances[name], line)

    impedance = coax.impedance * within("impedance", "cable impedance")
    speed = coax.velocity_factor * within("velocity_factor", "velocity factor")
    nepers = (coax.skin * math.sqrt(frequency) + coax.dielectric * frequency) / DB_PER_NEPER
    in_dielectric = math.pi * frequency / (coax.velocity_factor * C_0) * _LOSS_TANGENT
    resistance = 2 * coax.impedance * max(nepers - in_dielectric, 0.0) * within("loss", "cable loss")
    tangent = _LOSS_TANGENT + rectangular(_LOSS_TANGENT, "dielectric loss")
    length = lift(stub_length, frequency, capacitance, impedance, speed)
    return Stub(length, lift(_q, frequency, length, impedance, speed, resistance, tangent))


def _q(*line: float) -> float:
    impedance = stub_impedance(*line)
    return -impedance.imag / impedance.real
