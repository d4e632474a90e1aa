"""A plain delay, as an analyser's port extension takes it out: a line with no loss and no mismatch."""

import re
from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.coax import remove_line
from loopbench.correction.inputs import Defined, Input
from loopbench.correction.steps import Z0, Step
from loopbench.errors import InputError
from loopbench.units import Given, parse_value

_LONGEST = 25e-6  # There and back along 2 km of coax. A longer delay has the wrong unit.
_TYPED = re.compile(r"[-+−]?[0-9.,]+(?:e[-+]?[0-9]+)? *(?:\w?s|\w?sec)? *(?:(?:±|\+/?-).*)?", re.IGNORECASE)
_EXAMPLE = "Give the delay there and back, as in --cable 300ns"


def looks_like_delay(typed: str) -> bool:
    """Whether it is a time, or a number that may be meant for one."""
    return bool(_TYPED.fullmatch(typed.strip()))


def read_delay(typed: str) -> Given:
    """The round trip in seconds. A bare number is refused, since it could as well be a length."""
    if "s" not in typed.lower():
        message = f"--cable {typed} has no unit. {_EXAMPLE}, or a type and a length, as in RG58:30m."
        raise InputError("unknown-cable", message)
    delay = parse_value(typed, "s", "--cable")
    if delay.value < 0:
        raise InputError("out-of-range", f"--cable {typed}: a cable's delay cannot be negative. {_EXAMPLE}.")
    if max(delay.value, delay.tolerance or 0.0) > _LONGEST:
        raise InputError("out-of-range", f"--cable {typed}: no feed line is that long. {_EXAMPLE}.")
    return delay


def delay_step(delay: Given, impedance: float = Z0) -> Step:
    """Take out the round trip `delay` of a line of this `impedance`. It is exact unless it has a tolerance."""
    inputs: dict[str, Input] = {"trip": _OneWay(delay), "impedance": Defined(impedance / Z0)}
    return Step("cable", f"a delay of {delay.value * 1e9:.9g} ns", inputs, remove_line)


@dataclass(frozen=True)
class _OneWay:
    """The line's propagation constant times its length."""

    delay: Given

    def at(self, f: Floats) -> Complexes:
        return np.asarray(1j * np.pi * f * self.delay.value)

    def errors(self, f: Floats) -> Complexes:
        return np.array([1j * np.pi * f * (self.delay.tolerance or 0.0) / np.sqrt(3)])
