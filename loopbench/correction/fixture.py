"""What sits at the loop's end of the cable: any measured two-port, and a fixture known by its open and its short."""

from functools import partial

import numpy as np
from skrf import Network

from loopbench.arrays import Complexes, Floats
from loopbench.correction.inputs import Defined, Input, Measured, find_phase
from loopbench.correction.standards import judge_reflections
from loopbench.correction.steps import Step, Values, behind, two_port
from loopbench.errors import InputError, Notice

_FILE_ERROR = 0.002  # In each S parameter of a two-port that was measured elsewhere.
_REPEATABILITY = 2e-4  # In S, of the fixture's open and short.
_LEAST_CHANGE = 0.05  # If shorting the fixture changes |S21| by less, it is wired to one port.
_ENDS = {"reflection": (0, 0.0, 1.0), "series": (1, 0.5, -0.5), "shunt": (1, 0.5, 0.5)}
"""For each wiring, the row of S that shows the part, and the offset and gain with which it shows its reflection."""


def two_port_step(box: Network) -> tuple[Step, list[Notice]]:
    """Port 1 of `box` faces the analyser."""
    if box.nports != 2 or not box.s[:, 1, 0].all():
        raise InputError("port-count", f"--deembed {box.name}: has no S21. Give a two-port file with S21 in it.")
    f, s, notices = box.f, box.s, []
    delay = find_phase(f, s[:, 1, 0]).delay
    if not s[:, 0, 1].all():
        s = two_port(s[:, 0, 0], s[:, 1, 0], s[:, 1, 0], s[:, 0, 0])
        message = f"{box.name} was measured one way only, so it is taken to be the same both ways. For a transformer"
        notices.append(Notice("assumed-symmetric", f"{message} that is wrong: measure all four S parameters."))
    inputs = {
        f"{i}{j}": Measured(
            f, s[:, i, j], delay * (1 + (i == j)), _FILE_ERROR * (1.0 if i == j else np.abs(s[:, i, j]).mean())
        )
        for i in (0, 1)
        for j in (0, 1)
    }
    return Step("de-embedding", str(box.name), inputs, _remove_two_port), notices


def _remove_two_port(v: Values, s: Complexes) -> Complexes:
    return behind(two_port(v["00"], v["10"], v["01"], v["11"]), s)


def fixture_step(opened: Network, shorted: Network) -> tuple[Step, list[Notice]]:
    """The standards show how the fixture is wired: to one port, in series between two, or across a through line."""
    f, wiring = opened.f, _wiring(opened, shorted)
    ends = {"open": _reflection(opened.s, wiring), "short": _reflection(shorted.s, wiring)}
    notices = [each for each in judge_reflections(f, ends, " of the fixture") if each.code == "standards-alike"]
    if (ends["open"].real < ends["short"].real).all():
        raise InputError("standards-swapped", "The fixture's open reads like a short. Check which file is which.")
    if np.median(np.abs(ends["open"] - 1)) > 1 and np.median(np.abs(ends["short"] + 1)) > 1:
        message = "The fixture is electrically long, and this correction is uncertain for long ones. Give its sweeps as"
        notices.append(Notice("long-fixture", f"{message} --cable-open and --cable-short."))
    inputs: dict[str, Input] = {name: Measured(f, s, u=_REPEATABILITY) for name, s in ends.items()}
    return Step("fixture", "the fixture", inputs | {"order": _Order(0)}, partial(_remove_fixture, wiring)), notices


class _Order(Defined):
    """Whether the fixture's stray capacitance lies before its leads (1), along them (0) or behind them (−1)."""

    def errors(self, f: Floats) -> Complexes:
        return np.full((1, len(f)), 1 / np.sqrt(3), dtype=complex)


def _wiring(opened: Network, shorted: Network) -> str:
    if opened.nports == 1 or shorted.nports == 1:
        return "reflection"
    change = float(np.median(np.abs(opened.s[:, 1, 0]) - np.abs(shorted.s[:, 1, 0])))
    return "reflection" if abs(change) < _LEAST_CHANGE else "shunt" if change > 0 else "series"


def _reflection(s: Complexes, wiring: str) -> Complexes:
    row, offset, gain = _ENDS[wiring]
    return np.asarray((s[:, row, 0] - offset) / gain)


def _remove_fixture(wiring: str, v: Values, s: Complexes) -> Complexes:
    if wiring != "reflection" and s.shape[1] == 1:
        message = "the fixture was measured by transmission, and this sweep has no S21. Measure both the same way."
        raise InputError("port-count", message)
    # If the fixture is the same from either end, as any line is, the part is Z_open (Z − Z_short) / (Z_open − Z).
    # If its capacitance is all at one end, that is divided or multiplied by 1 − Z_short / Z_open. The formulas are
    # written with reflections, which stay finite for a perfect open.
    opened, shorted, part = v["open"], v["short"], _reflection(s, wiring)
    lopsided = 1 - (1 + shorted) * (1 - opened) / ((1 - shorted) * (1 + opened))
    voltage, current = (1 + opened) * (part - shorted) * lopsided ** -v["order"], (1 - shorted) * (opened - part)
    row, offset, gain = _ENDS[wiring]
    seen = offset + gain * (voltage - current) / (voltage + current)
    if row == 0:
        corrected = s.copy()
        corrected[:, 0, 0] = seen
        return corrected
    back = (1 - seen) if wiring == "series" else (seen - 1)
    return two_port(back, seen, seen, back)
