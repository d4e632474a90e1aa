"""What `tune` shows."""

from dataclasses import replace

import numpy as np
from rich.table import Table
from rich.text import Text

from loopbench.formats.rounding import format_number, scale
from loopbench.jobs.tune import Tuning
from loopbench.report.chart import BLUE, INK, ORANGE, Chart, Marks
from loopbench.report.panels import swr_of
from loopbench.report.text import printable

LOOKING = "Looking for the resonance"
LOST = "No resonance shows just now. Still looking."
_HIGHEST_SWR = 5.0
_WIDTHS = 4  # How many bandwidths a response is drawn to each side.
_TURNS = {
    "more": "MORE capacitance (mesh the plates)",
    "less": "LESS capacitance (open the plates)",
    "stop": "On target",
}
_MATCHES = {
    "over": "over-coupled: loosen the coupling",
    "under": "under-coupled: tighten the coupling",
    "matched": "matched",
    "": "",
}


def readings(tuning: Tuning) -> dict[str, str]:
    """Labels and their texts, beginning with which way to turn."""
    result = tuning.result

    def brief(name: str, digits: int) -> str:
        known = result.quantities.get(name)
        return "" if known is None or known.value is None else format_number(known.value, known.unit, digits)

    hertz, add = result["f_offset"].value, result["C_add"]
    offset = "" if hertz is None else format_number(round(hertz), "Hz", 3)
    rows = {
        "Turn": _TURNS[tuning.turn],
        "Change C by": "" if add.value is None else _picofarads(add.value * 1e12, (add.u or 0) * 1e12),
        "Resonance": brief("f_match", 6) or brief("f_0", 6),
        "Offset": offset if offset.startswith("-") else f"+{offset}",
        "SWR": brief("swr_min", 3),
        "SWR at target": brief("swr_target", 3),
        "Q_0": result.shown("Q_0"),
        "Coupling": f"{brief('coupling', 3)} {_MATCHES[tuning.match]}".strip(),
    }
    return {label: text for label, text in rows.items() if text}


def _picofarads(value: float, u: float) -> str:
    """To two figures of the uncertainty, and no finer than a femtofarad."""
    places = sum(u < limit for limit in (10, 1, 0.1))
    return f"{value:+.{places}f} ± {u:.{places}f} pF"


def line(tuning: Tuning | None) -> str:
    return LOST if tuning is None else "; ".join(f"{label}: {text}" for label, text in readings(tuning).items())


def charts(tuning: Tuning) -> list[Chart]:
    """The SWR, on a scale that holds still, and the Smith chart. Each marks the target once the sweep reaches it.

    Through a sense resistor there is no SWR, so the one chart is the loop's response.
    """
    curves, target = tuning.result.curves, tuning.target
    assert curves is not None
    if not tuning.match:
        return _response(tuning)
    power, unit = scale(target, "Hz")
    x, swr = curves.frequency / 10.0**power, swr_of(curves.measured)
    top = max(_HIGHEST_SWR, float(np.ceil(2 * swr.min())))
    level = Chart("SWR", [Marks("line", x, swr, BLUE, 3)], f"Frequency ({unit.strip()})", ylim=(1, top))
    smith = Chart(
        "Smith chart (Ω)", [Marks("line", curves.measured.real, curves.measured.imag, BLUE, 3)], smith=curves.z0
    )
    if not curves.frequency[0] <= target <= curves.frequency[-1]:
        side = "left" if target < curves.frequency[0] else "right"
        return [replace(level, title=f"SWR: the target is off to the {side}"), smith]
    there = np.interp([target], curves.frequency, curves.fitted)
    # The scale is centred on the target, so that it is the dip that moves. A line at SWR 2 spans all of it.
    centre, reach = target / 10.0**power, float(f"{0.7 * (x[-1] - x[0]):.1g}")
    near = np.abs(x - centre) <= reach
    level.marks = [
        Marks("line", centre + reach * np.array([-1, 1]), np.full(2, 2.0), INK, 0.5),
        Marks("line", np.full(2, centre), np.array([1, top]), ORANGE, 3),
        Marks("line", x[near], swr[near], BLUE, 3),
    ]
    smith.marks.append(Marks("dots", there.real, there.imag, ORANGE, 12))
    return [replace(level, title="SWR, with the target in orange"), smith]


def _response(tuning: Tuning) -> list[Chart]:
    """The readings peak where the probe pulls the loop. What is tuned is the loop without it, so that is drawn."""
    if (q := tuning.result["Q_0"].value or tuning.result["Q_0"].at_least) is None:
        return []
    own, target = float(tuning.result["f_0"]), tuning.target
    power, unit = scale(target, "Hz")
    reach = float(f"{min(_WIDTHS / q, 0.4) * own:.1g}")
    near = abs(own - target) < reach
    f = (target if near else own) + reach * np.linspace(-1, 1, 201)
    marks = [Marks("line", f / 10.0**power, 1 / np.hypot(1, q * (f / own - own / f)), BLUE, 3)]
    if near:
        marks.append(Marks("line", np.full(2, target / 10.0**power), np.array([0, 1.0]), ORANGE, 3))
    where = (
        ", with the target in orange" if near else f": the target is off to the {'left' if target < own else 'right'}"
    )
    return [Chart(f"The loop's fitted response{where}", marks, f"Frequency ({unit.strip()})", ylim=(0, 1.05))]


def panel(tuning: Tuning | None, encoding: str) -> Table:
    grid = Table.grid(padding=(0, 2))
    for label, text in (readings(tuning) if tuning else {"": LOST}).items():
        style = "" if label != "Turn" else "bold green" if tuning and tuning.turn == "stop" else "bold yellow"
        grid.add_row(Text(label, "dim"), Text(printable(text, encoding), style))
    grid.add_row("", Text("Ctrl-C ends it.", "dim"))
    return grid
