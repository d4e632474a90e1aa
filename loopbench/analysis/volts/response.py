"""A resonance as volts alone show it, with whatever drives and reads it still loading it."""

from dataclasses import dataclass
from typing import Literal

from loopbench.errors import Notice
from loopbench.results.curves import VoltCurves
from loopbench.results.uncertain import Uncertain

ROUGHEST_Q = 0.25
"""The largest relative uncertainty of Q_L for which a straight-line budget holds."""

Form = Literal["peak", "notch", "ring-down"]


@dataclass(frozen=True)
class Response:
    """`q` is the loaded Q. `extreme` is a peak's height, or a notch's floor over the `level` beside it.

    A height and a level are gains if the response is `relative` to its drive, and otherwise tell nothing.
    """

    source: str
    form: Form
    title: str
    frequency: Uncertain
    q: Uncertain
    curves: VoltCurves
    warnings: tuple[Notice, ...] = ()
    extreme: Uncertain = 0.0
    level: float = 0.0
    relative: bool = False
