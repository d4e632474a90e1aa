"""Which errors two results have in common, so that they cancel in the difference between the two.

A diameter that was mismeasured by 5 mm is equally wrong both times, so only a change in that error's size still counts.
"""

import math

from loopbench.results.result import Quantity, Result
from loopbench.results.verdicts import COVERAGE

# A budget line that is not named here, such as noise, a misfit or a rival circuit, is never shared.
OF_THE_LOOP = frozenset(
    {"diameter", "side", "width", "height", "shape", "gap", "mounting", "pitch", "coil length", "winding diameter"}
    | {"given inductance", "given capacitance", "strap width", "strap thickness", "toroid size", "wall thickness"}
    | {"conductor diameter", "conductivity", "round wire", "rounded edges", "proximity", "joints", "formula"}
    | {"several turns", "slack in the turns", "spread of the turns", "uneven current", "capacitor leads", "leads"}
    | {"winding capacitance", "stray capacitance", "self-capacitance", "loss law"}
    | {"permeability", "core size", "core loss", "core model", "core roll-off", "rod diameter", "rod length"}
    | {"circumference", "spacing", "braid", "litz", "joining straps", "loops in parallel", "board or insulation"}
    | {"real rod", "short rod", "field along the rod", "field at the wire"}
    | {"coil depth", "layer spacing", "coil offset", "rod bore"}
)
_OF_THE_FEED = frozenset({"cable", "cable impedance", "feed loss", "feed reactance", "de-embedding", "fixture"})
_OF_THE_ANALYSER = frozenset({"analyser", "calibration"})

_REMEDIES = {
    frozenset({"noise"}): "measure with more points or more repeats",
    _OF_THE_ANALYSER: "calibrate with loopbench, and use that one calibration before and after",
    _OF_THE_FEED: "calibrate at the loop's end of the cable, and keep the set-up the same before and after",
    OF_THE_LOOP: "describe the loop in the same way before and after",
}
_ANOTHER_SWEEP = "measure live with a calibrated network analyser, before and after"

_CALIBRATIONS = ("Calibration", "Calibrated earlier")
_INSTRUMENT = ("Instrument", "Instrument's own calibration")
_MOST_TURN = 0.3  # Radians. An analyser's error has another effect on a reflection that the cable has turned further.


def shared_lines(old: Result, new: Result) -> frozenset[str]:
    """The budget lines that have the same cause in both, as far as their `inputs` show it."""
    if not (old.inputs and new.inputs) or (old.circuit, old.connection) != (new.circuit, new.connection):
        return frozenset()

    def same(*labels: str) -> bool:
        return all(old.inputs.get(label, "none") == new.inputs.get(label, "none") for label in labels)

    shared = OF_THE_LOOP if same("Loop") else frozenset()
    if same("Corrections", "Removed earlier") and _same_cable(old, new):
        if same("Loop"):
            shared |= _OF_THE_FEED
        # A calibration that is kept in the instrument has no date, and may have been made again.
        dated = any(label in old.inputs for label in _CALIBRATIONS)
        if dated and same(*_CALIBRATIONS, *_INSTRUMENT) and _turn(old, new) < _MOST_TURN:
            shared |= _OF_THE_ANALYSER
    return shared


def u_of_change(old: Quantity, new: Quantity, shared: frozenset[str]) -> float:
    """The standard uncertainty of their difference. Of a shared error, only the change in its size is left."""
    common = sum(old.budget.get(line, 0.0) * new.budget.get(line, 0.0) for line in shared)
    noise = math.hypot(old.budget.get("noise", 0.0), new.budget.get("noise", 0.0))
    return max(math.sqrt(max((old.u or 0.0) ** 2 + (new.u or 0.0) ** 2 - 2 * common, 0.0)), noise if shared else 0.0)


def what_would_tell(old: Quantity, new: Quantity, shared: frozenset[str]) -> str:
    """How to see a smaller change, going by the causes that leave most in the uncertainty of the difference."""
    left = dict.fromkeys(_REMEDIES.values(), 0.0)
    for line in old.budget.keys() | new.budget.keys():
        one, other = old.budget.get(line, 0.0), new.budget.get(line, 0.0)
        remedy = next((words for lines, words in _REMEDIES.items() if line in lines), _ANOTHER_SWEEP)
        left[remedy] = left.get(remedy, 0.0) + ((one - other) ** 2 if line in shared else one**2 + other**2)
    return f"To see a smaller change, {max(left, key=left.__getitem__) if any(left.values()) else _ANOTHER_SWEEP}."


def _delay(result: Result) -> tuple[float, float]:
    delay = result.quantities.get("cable_delay")
    return (delay.value or 0.0, delay.u or 0.0) if delay else (0.0, 0.0)


def _same_cable(old: Result, new: Result) -> bool:
    """A cable that was fitted is in no input, so its length has to show that it is the same."""
    (before, u_before), (now, u_now) = _delay(old), _delay(new)
    return abs(now - before) <= COVERAGE * math.hypot(u_before, u_now)


def _turn(old: Result, new: Result) -> float:
    return 2 * math.pi * abs(_delay(new)[0] * ((new.frequency or 0.0) - (old.frequency or 0.0)))
