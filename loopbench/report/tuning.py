"""What `tune` shows."""

from rich.table import Table
from rich.text import Text

from loopbench.formats.rounding import format_number
from loopbench.jobs.tune import Tuning
from loopbench.report.text import printable

_LOST = "No resonance shows just now. Still looking."
_TURNS = {
    "more": "MORE capacitance (mesh the plates)",
    "less": "LESS capacitance (open the plates)",
    "stop": "On target",
}
_MATCHES = {
    "over": "over-coupled: loosen the coupling",
    "under": "under-coupled: tighten the coupling",
    "matched": "matched",
}


def _rows(tuning: Tuning) -> dict[str, str]:
    result = tuning.result

    def brief(name: str, digits: int) -> str:
        known = result.quantities.get(name)
        return "" if known is None or known.value is None else format_number(known.value, known.unit, digits)

    hertz, add = result["f_offset"].value, result["C_add"]
    offset = "" if hertz is None else format_number(round(hertz), "Hz", 3)
    rows = {
        "Turn": _TURNS[tuning.turn],
        "Change C by": "" if add.value is None else f"{add.value * 1e12:+.3f} ± {(add.u or 0) * 1e12:.3f} pF",
        "Resonance": brief("f_match", 6),
        "Offset": offset if offset.startswith("-") else f"+{offset}",
        "SWR": brief("swr_min", 3),
        "SWR at target": brief("swr_target", 3),
        "Q_0": result.shown("Q_0"),
        "Coupling": f"{brief('coupling', 3)} {_MATCHES[tuning.match]}".strip(),
    }
    return {label: text for label, text in rows.items() if text}


def line(tuning: Tuning | None) -> str:
    return _LOST if tuning is None else "; ".join(f"{label}: {text}" for label, text in _rows(tuning).items())


def panel(tuning: Tuning | None, encoding: str) -> Table:
    grid = Table.grid(padding=(0, 2))
    for label, text in (_rows(tuning) if tuning else {"": _LOST}).items():
        style = "" if label != "Turn" else "bold green" if tuning and tuning.turn == "stop" else "bold yellow"
        grid.add_row(Text(label, "dim"), Text(printable(text, encoding), style))
    grid.add_row("", Text("Ctrl-C ends it.", "dim"))
    return grid
