"""A correction as a chain of steps, each a function of its inputs at one frequency, and the errors that it leaves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from loopbench.arrays import Complexes, Floats, evenly_picked
from loopbench.codes.names import BudgetLine
from loopbench.correction.inputs import Input, Measured
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

Z0 = 50.0
"""The reference impedance of every correction but a divider's, which is referred to its resistor."""

_BLOCK = 20_000  # A long sweep is corrected so many points at a time, to bound the memory.
_NUDGE = 1e-6  # The change in S from which a derivative is taken.
# A grid is too coarse if the phase turns by more than this share of a cycle in a step, or if interpolation is out by
# more than this in S. So many points of a sweep are tested.
_MOST_TURNS, _MOST_DOUBT, _TESTED = 1 / 6, 2e-3, 512

Values = Mapping[str, Complexes]


@dataclass(frozen=True)
class Step:
    """`remove` takes the inputs' values and S, as (points, ports, ports), and returns the corrected S.

    It must treat each point alone, and be analytic in its inputs. `label` is the line in a budget, and `name` what
    messages call it. `scale` is the size of a full reflection in its measured inputs. `lines` has the inputs
    whose errors belong to other lines.
    """

    label: BudgetLine
    name: str
    inputs: Mapping[str, Input]
    remove: Callable[[Values, Complexes], Complexes]
    scale: float = 1.0
    lines: Mapping[str, BudgetLine] = field(default_factory=dict)

    @property
    def measured(self) -> list[Measured]:
        return [each for each in self.inputs.values() if isinstance(each, Measured)]


def two_port(s11: Complexes, s21: Complexes, s12: Complexes, s22: Complexes) -> Complexes:
    return np.stack(np.broadcast_arrays(s11, s12, s21, s22), axis=-1).reshape(-1, 2, 2)


def behind(box: Complexes, s: Complexes) -> Complexes:
    """What lies behind the two-port `box`, whose port 1 faces the analyser's."""
    (b11, b12), (b21, b22) = np.moveaxis(box, 0, -1)
    rest = s[:, 0, 0] - b11
    divisor = b12 * b21 + b22 * rest
    if s.shape[1] == 1:
        return np.asarray(rest / divisor)[:, None, None]
    s21, s12 = s[:, 1, 0] * b12 / divisor, s[:, 0, 1] * b21 / divisor
    return two_port(rest / divisor, s21, s12, s[:, 1, 1] - b22 * s[:, 1, 0] * s[:, 0, 1] / divisor)


def apply(steps: Sequence[Step], f: Floats, s: Complexes) -> Complexes:
    for step in steps:
        _refuse_to_extrapolate(step, f)
    parts = []
    for start in range(0, len(f), _BLOCK):
        part = slice(start, start + _BLOCK)
        parts.append(_run(steps, [_values(step, f[part]) for step in steps], s[part]))
    return np.concatenate(parts)


def error_modes(steps: Sequence[Step], label: BudgetLine, f: Floats, s: Complexes, row: int) -> Complexes:
    """Independent one-sigma changes in the corrected S11 (`row` 0) or S21 (1), from the steps with this label."""
    causes = [
        (k, name, each)
        for k, step in enumerate(steps)
        for name, each in step.inputs.items()
        if step.lines.get(name, step.label) == label
    ]
    # One pass serves all the derivatives: each copy of the points but the first has one input nudged.
    copies = len(causes) + 1
    values = [{name: np.tile(value, copies) for name, value in _values(step, f).items()} for step in steps]
    for copy, (k, name, _) in enumerate(causes, 1):
        values[k][name][copy * len(f) : (copy + 1) * len(f)] += _NUDGE
    results = _run(steps, values, np.tile(s, (copies, 1, 1)))[:, row, 0].reshape(copies, -1)
    slopes = (results[1:] - results[0]) / _NUDGE
    return np.concatenate([slope * each.errors(f) for slope, (*_, each) in zip(slopes, causes, strict=True)])


def slope(steps: Sequence[Step], f: Floats, s: Complexes, row: int) -> Floats:
    """How far the corrected S11 (`row` 0) or S21 (1) moves with the raw one."""
    moved = s.copy()
    moved[:, row, 0] += _NUDGE
    return np.asarray(np.abs(apply(steps, f, moved) - apply(steps, f, s))[:, row, 0] / _NUDGE)


def coarse_grids(steps: Sequence[Step], f: Floats) -> Iterator[Notice]:
    f = f[evenly_picked(len(f), _TESTED)]
    for step in steps:
        turns = max((float(each.turns(f).max()) for each in step.measured), default=0.0)
        doubts = (float(np.abs(each.doubt(f)).max()) - 2 * each.noise for each in step.measured)
        doubt = max(doubts, default=0.0) / step.scale
        if turns > _MOST_TURNS or doubt > _MOST_DOUBT:
            cause = (
                f"its phase turns {360 * turns:.0f}° a step"
                if turns > _MOST_TURNS
                else f"the error is {doubt:.1g} in S"
            )
            yield Notice(
                "coarse-grid",
                f"The points of {step.name} are too far apart to interpolate between: {cause}. Measure it again with "
                "more points, or over a narrower range.",
            )


def _values(step: Step, f: Floats) -> dict[str, Complexes]:
    return {name: each.at(f) for name, each in step.inputs.items()}


def _run(steps: Sequence[Step], values: Sequence[Values], s: Complexes) -> Complexes:
    with np.errstate(all="ignore"):
        for step, given in zip(steps, values, strict=True):
            s = step.remove(given, s)
            if not np.isfinite(s).all():
                message = (
                    f"{step.name} cannot be taken out: at some frequencies nothing gets through it. Measure it again."
                )
                raise InputError("singular-correction", message)
    return s


def _refuse_to_extrapolate(step: Step, f: Floats) -> None:
    for each in step.measured:
        if not each.covers(f).all():
            sweep, known = (" to ".join(format_value(x, "Hz", 7) for x in grid[[0, -1]]) for grid in (f, each.f))
            raise InputError(
                "outside-calibration",
                f"the sweep runs from {sweep}, but {step.name} covers only {known}. Sweep inside that range, or "
                "measure it again over a wider one.",
            )
