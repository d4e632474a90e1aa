"""The words and the numbers on a sheet. Lists come with the most telling first, since a full page cuts them short."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from loopbench.analysis.advice import receives_only
from loopbench.analysis.history.entry import Entry
from loopbench.codes.names import WarningCode
from loopbench.formats.rounding import finite, format_number
from loopbench.report import history, summary
from loopbench.report.drawn_sizes import DrawnSizes
from loopbench.report.sheet_subject import Subject, file_name
from loopbench.results.glossary import ON_TRANSMIT, PREDICTED, grouped
from loopbench.results.result import Result


class Column(NamedTuple):
    """Where the page is too narrow for all, the columns of the highest `rank` are left out."""

    heading: str
    cells: list[str]
    rank: int


BAND = "Band"

# The quantities in the order of their columns, each with its rank for a tuned loop, an untuned coil and a prediction.
_RANKS = {
    "swr_min": (1, 9, 9),
    "Q_built": (None, None, 1),
    "efficiency_built": (None, None, 1),
    "Q_0": (0, 1, 2),
    "Q_L": (8, 8, None),
    "Q_0" + PREDICTED: (7, 5, None),
    "efficiency": (1, 6, 2),
    "efficiency" + PREDICTED: (4, None, None),
    "sky_efficiency": (3, 7, 3),
    "antenna_factor": (None, 1, None),
    "antenna_factor_db": (1, 1, 1),
    "noise_margin_db": (1, 1, 1),
    "effective_area": (1, 1, None),
    "bandwidth": (3, 8, 4),
    "L_A": (7, 0, 6),
    "L_A" + PREDICTED: (None, 3, None),
    "mu_eff": (7, 4, 6),
    "f_self": (None, 2, 8),
    "C_tune": (6, 3, 0),
    "R_total": (8, 2, 7),
    "R_r": (9, 9, 8),
    "R_l": (6, 9, 9),
    "V_c": (2, 7, 1),
    "I_loop": (5, 8, 3),
}
_NAMES = {
    "Q_0" + PREDICTED: "Best possible Q",
    "efficiency" + PREDICTED: "Best possible efficiency",
    "L_A" + PREDICTED: "Inductance from the size",
    "swr_min": "Lowest SWR",
    "I_loop": "Loop current, RMS",
}
_BUDGETS = {
    "effective_area": "area",
    "Q_0": "Q",
    "Q_L": "loaded Q",
    "efficiency": "efficiency",
    "L_A": "inductance",
    "C_tune": "capacitance",
}
_MOST_BUDGETS, _MOST_CAUSES, _MINOR_SHARE = 2, 2, 0.1

_SAID_ELSEWHERE: tuple[WarningCode, ...] = ("simulated", "cable-in-data")
_FIRST: tuple[WarningCode, ...] = (
    *("over-rating", "plates-may-arc", "core-saturates"),
    *("efficiency-above-one", "loss-below-conductor", "non-passive", "poor-fit"),
    *("uncalibrated", "stale-calibration", "set-up-unclear", "coupling-ambiguous", "loaded-q", "cannot-tune"),
)
"""The warnings of a danger, or that a number may be far from what it seems. The rest follow, and `_LAST` after them."""
_LAST: tuple[WarningCode, ...] = (
    *("circuit-ambiguous", "approximate-theory", "outliers", "jitter", "step", "frequencies-restored"),
    *("frequencies-merged", "text-after-data", "option-unused", "litz-choice"),
)
_CALIBRATION = {
    "Calibration": "{}",
    "Calibrated earlier": "{}",
    "Instrument's own calibration": "the instrument's own, {}",
}
_FOLDER = re.compile(r"(?<!\S)(?:[A-Za-z]:)?[~.]*[/\\][^,]*[/\\]|(?<!\S)[^\s\d,][^\s,]*[/\\](?=[^\s,]+\.\w)")
_FILE = re.compile(r"\.[A-Za-z]\w{1,3}$")
_NOT_DRAWN = ("inductance", "conductivity", "capacitance")
_USUAL = re.compile("circuit auto|power |frequency ")  # These options go without saying, or stand elsewhere.
_MOST_NAMED = 4


def name_of(subject: Subject) -> str:
    """For a loop that was given no name."""
    sizes = DrawnSizes(subject.described)
    if sizes.core:
        size = sizes.text("rod_length" if sizes.core == "rod" else "toroid_outer")
        return f"Coil on a {size} {sizes.core}".replace("  ", " ")
    if not sizes.known:
        return "Untuned coil" if all(each.kind == "coil" for each in subject.results) else "Loop antenna"
    size = sizes.text("diameter") or " × ".join(filter(None, map(sizes.text, ("side", "width", "height"))))
    side = "side" in sizes or ("circumference" in sizes and sizes.shape != "circle")
    if side and sizes.shape not in ("square", "spiral"):
        return f"{sizes.shape.capitalize()} with {size} sides"
    return f"{size} {'round' if sizes.shape == 'circle' else sizes.shape} loop"


def without_a_drawing(subject: Subject) -> str:
    """What is known of a loop that cannot be drawn to scale."""
    if said := ", ".join(f"{name.replace('_', ' ')} {text}" for name, text in subject.described.items()):
        return _FOLDER.sub("", f"too little was given for a drawing: {said}")
    return "not recorded, so there is no drawing"


def stamp(subject: Subject) -> str:
    """What must be said first of numbers that no instrument measured."""
    if subject.predicted:
        return "PREDICTION: calculated from the loop's description. This is not a measurement."
    if subject.partly_simulated:
        return "PARTLY SIMULATED: no instrument measured the results that are marked so."
    return "SIMULATED: no instrument measured this." * subject.simulated


def columns(subject: Subject) -> list[Column]:
    results = [row.result for row in subject.rows]
    kind = 2 if subject.predicted else int(all(each.kind != "loop" for each in results))
    made = [
        Column(BAND, ["" if row.name.endswith("Hz") else row.name for row in subject.rows], -1),
        Column("Frequency" if kind else "Tuned to", [summary.frequency_cell(each) for each in results], -1),
    ]
    for name, ranks in _RANKS.items():
        rank = 0 if name == "Q_L" and any(each.is_only_loaded for each in results) else ranks[kind]
        cells = [_cell(each, name) for each in results]
        if rank is not None and any(cells):
            owner = next(each for each, cell in zip(results, cells, strict=True) if cell)
            made.append(Column(_NAMES.get(name) or owner.label(name), cells, rank))
    if bands := [row.band for row in subject.rows if row.band]:
        made.append(Column("Since the one before", [history.change_text(band.since_last) for band in bands], 1))
        days = [_day(band.newest) for band in bands]
        made += [Column("Measured", days, 3)] * (len(set(days)) > 1)
    return [each for each in made if any(each.cells)]


def _cell(result: Result, name: str) -> str:
    if receives_only(result) and ON_TRANSMIT in grouped([name]):
        return ""
    return result.shown(summary.readable(result, name))


def method(subject: Subject) -> list[tuple[str, str]]:
    """How it was measured, as labels and their texts. What was not recorded is said to be so."""
    results = subject.results
    said = {"Method": _listed(summary.heading(replace(each, verdict=None)) for each in results)}
    if not subject.predicted:
        said["Files"] = _listed((file_name(each.source) for each in results if _FILE.search(each.source)), ", ")
        said["Instrument"] = _stated(results, "Instrument") or "not recorded"
        said["Calibration"] = _listed(map(_calibration, results))
        said["Cable"] = _cable(results)
        said["Removed"] = _stated(results, "Removed earlier")
        said["Corrections"] = "" if (given := _stated(results, "Corrections")) == "none" else given
    options = (part for each in results for part in each.inputs.get("Options", "").split(", "))
    typed = (f"{name} {subject.described[name]}" for name in _NOT_DRAWN if name in subject.described)
    stated = (each.partition(" ") for each in (*typed, *options) if each and not _USUAL.match(each))
    said["Given"] = ", ".join(dict.fromkeys(name.replace("_", " ") + gap + text for name, gap, text in stated))
    said["Dates" if subject.logbook else "Date"] = _dates(subject)
    if any(_cell(each, "V_c") for each in results):
        said["Power"] = f"{_listed(each.shown('power') for each in results)}, for the voltage and the current"
    said["Software"] = _stated(results, "Software") or "loopbench, version not recorded"
    return [(label, _FOLDER.sub("", text)) for label, text in said.items() if text]


def _stated(results: Sequence[Result], label: str) -> str:
    said = [each.inputs.get(label, "") for each in results]
    return _listed(each or "not recorded for some" for each in said) if any(said) else ""


def _listed(texts: Iterable[str], joint: str = "; ") -> str:
    said = list(dict.fromkeys(filter(None, texts)))
    return joint.join(
        said if len(said) <= _MOST_NAMED + 1 else [*said[:_MOST_NAMED], f"and {len(said) - _MOST_NAMED} more"]
    )


def _calibration(result: Result) -> str:
    if any(each.code == "uncalibrated" for each in result.warnings):
        return "none"
    return next(
        (words.format(result.inputs[key]) for key, words in _CALIBRATION.items() if key in result.inputs),
        "not recorded",
    )


def _cable(results: Sequence[Result]) -> str:
    found = [each["cable_delay"] for each in results if "cable_delay" in each]
    delays = sorted(each.value for each in found if finite(each.value) and each.value > 2 * (each.u or 0))
    if not delays:
        if any("cable" in each.inputs.get("Corrections", "") or "Removed earlier" in each.inputs for each in results):
            return "as below"
        return "none was taken out" if all("Corrections" in each.inputs for each in results) else "not recorded"
    span = " to ".join(dict.fromkeys(format_number(each, "s", 3) for each in (delays[0], delays[-1])))
    some = f" of {len(delays)} of the {len(results)} sweeps" * (len(delays) < len(results))
    return f"{span} round trip, taken out{some}"


def _day(entry: Entry) -> str:
    return re.sub(r" \d\d:\d\d", "", history.date_text(entry))


def _dates(subject: Subject) -> str:
    if subject.logbook:
        entries = sorted((each for band in subject.logbook.main_bands for each in band.entries), key=lambda e: e.date)
        span = " to ".join(dict.fromkeys(_day(each) for each in (entries[0], entries[-1])))
        return f"{span}, {history.counted(len(entries), 'measurement')}"
    for label, words in (("Measured", "{}"), ("Date", "{}" if subject.predicted else "not recorded; analysed {}")):
        if days := sorted(each.inputs[label][:10] for each in subject.results if label in each.inputs):
            some = " (not recorded for some)" * (len(days) < len(subject.results))
            return words.format(" to ".join(dict.fromkeys((days[0], days[-1])))) + some
    return "not recorded"


def warnings(subject: Subject) -> list[str]:
    """One for each kind. What the page leaves out or mixes comes first."""
    kinds: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for row in subject.every:
        for each in row.result.warnings:
            if each.code not in _SAID_ELSEWHERE:
                kinds[each.code].append((row.name, each.message))
    said = list(_left_out(subject))
    for code in sorted(kinds, key=lambda code: (code in _LAST) - (code in _FIRST)):
        (first, message), names = kinds[code][0], list(dict.fromkeys(name for name, _ in kinds[code]))
        if len({message for _, message in kinds[code]}) > 1 and len(names) > 1:
            said.append(f"{first} (and likewise {_listed(names[1:], ', ')}): {message}")
        else:
            everywhere = set(names) == {row.name for row in subject.every}
            said.append(message if everywhere else f"{_listed(names, ', ')}: {message}")
    return [_FOLDER.sub("", each) for each in said]


def _left_out(subject: Subject) -> Iterator[str]:
    if subject.of_several_loops:
        yield "These results describe the loop in different ways. The drawing shows the last description."
    for row in subject.every:
        if row.result.verdict not in (None, "pass"):
            faults = " ".join(each.message for each in row.result.checks if each.verdict != "pass")
            yield f"{row.name}: the verdict is {row.result.verdict}. {faults}"
    if failed := subject.failures:
        yield f"No result from {_listed((file_name(each.source) for each in failed), ', ')}. {failed[0].message}"
    if len(subject.rows) < len(subject.every):
        yield f"The table shows {len(subject.rows)} of {len(subject.every)} results, spread evenly from first to last."
    if subject.others:
        yield f"Not shown: {history.counted(subject.others, 'result')} of another kind."
    if logbook := subject.logbook:
        if len(logbook.loops) > 1:
            yield f"Not shown: {history.counted(len(logbook.loops) - 1, 'other set')} of results."
        if logbook.left_out:
            yield f"Left out as damaged or incomplete: {history.counted(len(logbook.left_out), 'measurement')}."
        yield from dict.fromkeys(
            b.since_last.caution for b in logbook.main_bands if b.since_last and b.since_last.caution
        )


def notes(subject: Subject) -> list[str]:
    """The builder's own, the newest first."""
    entries = [each for row in subject.every if row.band for each in row.band.entries if each.note.strip()]
    dated = sorted(entries, key=lambda each: each.date, reverse=True)
    order = [row.name for row in subject.every]
    bands: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for each in dated:
        bands[_day(each), each.note].append(each.band or "")
    return [f"{day}, {_listed(sorted(names, key=order.index), ', ')}: {note}" for (day, note), names in bands.items()]


def small_print(subject: Subject) -> str:
    """What the ± means, what leads it, and the danger."""
    results, entries = subject.results, [each for row in subject.every if row.band for each in row.band.entries]
    leading = [*filter(None, (_leading(results, *each) for each in _BUDGETS.items()))][:_MOST_BUDGETS]
    said = [
        summary.plus_minus(results),
        "A range in brackets holds 9 in 10 built loops like this one." * any(each.shown("Q_built") for each in results),
        f"The largest causes, as shares of the variance: {'; '.join(leading)}." * bool(leading),
        "A change is in the power radiated or received, and is clear beyond twice its ±."
        * (len(entries) > len(results)),
        *history.date_notes(entries),
        f"{summary.HAZARD} Keep it out of reach." * bool(summary.hazard(results)),
    ]
    return " ".join(filter(None, said))


def _leading(results: Sequence[Result], name: str, words: str) -> str:
    """The lines of a quantity's budget that have the greatest mean share over the bands."""
    shares: Counter[str] = Counter()
    budgets = [each[name].budget for each in results if name in each and (name != "Q_L" or each.is_only_loaded)]
    budgets = [{line: u * u for line, u in each.items() if finite(u)} for each in budgets]
    budgets = [each for each in budgets if sum(each.values())]
    for budget in budgets:
        shares.update({line: part / sum(budget.values()) / len(budgets) for line, part in budget.items()})
    top = [each for place, each in enumerate(shares.most_common(_MOST_CAUSES)) if not place or each[1] > _MINOR_SHARE]
    return f"for {words}, " + " and ".join(f"{line} ({100 * share:.0f} %)" for line, share in top) if top else ""
