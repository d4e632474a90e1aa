"""What is said about results, in words and rounded numbers. The terminal and the web page both show this."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from loopbench.analysis.advice import needs_no_match, receives_only
from loopbench.formats.rounding import finite, format_number
from loopbench.results.glossary import (
    FOR_A_MATCH,
    ON_TRANSMIT,
    ORIGINS,
    PLUS_MINUS,
    PLUS_MINUS_AT_BEST,
    PREDICTED,
    grouped,
    term,
)
from loopbench.results.result import WITHOUT_PHASE, Failure, Quantity, Result, frequency_name

Outcome = Result | Failure

COMPARISON = ("Against theory", "This loop", "Ideal loop of this size")

IN_FREE_SPACE = "Efficiency is in free space."

HAZARD = (
    "A transmitting loop carries a voltage that can burn or kill, and its field can exceed exposure limits metres away."
)

MOST_COLUMNS = 8
"""How many columns of `across_bands` fit across a web page."""

_NEGLIGIBLE = 0.03  # A part of a budget below this share of u adds under 0.1 % to the variance, and is not listed.
_SHARP = 5e-5  # A frequency's relative uncertainty below this is beyond the five digits that name its row.
_RECEIVING = {"noise_margin_db": "Noise margin", "antenna_factor_db": "Antenna factor"}
_ACROSS_BANDS = {
    "keep_public": "Public, keep",
    "keep_strictest": "Strictest, keep",
    "keep_occupational": "Occupational, keep",
    "C": "C",
    "Q": "Q",
    "ESR": "ESR",
    "Q_L": "Q_L",
    "Q_0": "Q_0",
    **_RECEIVING,
    "efficiency": "Efficiency",
    "sky_efficiency": "Into the sky",
    "gain_dbi": "Peak gain",
    "power_max": "Most power",
    "R_l": "Loss R_l",
    "swr_min": "SWR",
    "V_c": "V_c, peak",
    "bandwidth": "Bandwidth",
    "L_A": "L_A",
    "C_r": "C_r",
    "efficiency_predicted": "Ideal efficiency",
}
_PREDICTIONS = {
    "C_tune": "C_tune",
    **_RECEIVING,
    "stub_length": "Stub length",
    "power_max": "Most power",
    "V_c": "V_c, peak",
    "efficiency": "Efficiency",
    "sky_efficiency": "Into the sky",
    "gain_dbi": "Peak gain",
    "bandwidth": "Bandwidth",
    "Q_0": "Q_0",
    "R_in": "R_in",
    "X_in": "X_in",
    "directivity": "Directivity",
}
_AT_THE_POINT = {
    "E": "E, RMS",
    "H": "H, RMS",
    "ratio_public": "Field / public limit",
    "ratio_occupational": "/ occupational",
}
_AS_BUILT = {"efficiency_built": "Efficiency", "Q_built": "Q", "bandwidth_built": "Bandwidth"}
_AT_THE_BEST_Q = (FOR_A_MATCH, "Loss", "Over ground", ON_TRANSMIT)  # The groups whose values follow the loop's Q.


@dataclass(frozen=True)
class Row:
    """`budget` holds each part's name, size and share of the variance, largest first."""

    name: str
    label: str
    value: str
    origin: str
    budget: tuple[tuple[str, str, float], ...]


def _title(circuit: str, connection: str | None) -> str:
    """A saved result has only its circuit's name. The circuits are slow to load, and a prediction needs none."""
    if circuit == WITHOUT_PHASE:
        return "tuned loop, from readings without phase"
    from loopbench.fit.circuits import named

    known = named(circuit, connection)
    return known.title if known else circuit


def description(result: Result) -> str:
    circuit = result.title or (result.circuit and _title(result.circuit, result.connection))
    way = "two loose probes" if result.connection == "probes" else result.connection
    parts = (
        "predicted for free space" if result.kind == "prediction" else circuit,
        "and over ground" if result.kind == "prediction" and result.shown("sky_efficiency") else None,
        way and f"by {way}",
        result.verdict and f"verdict: {result.verdict}",
    )
    return ", ".join(filter(None, parts)) or (
        "exposure estimate" if result.kind == "exposure" else "measured in a known field"
    )


def heading(result: Result) -> str:
    text = description(result)
    return text[0].upper() + text[1:]


def is_simulated(results: Sequence[Result]) -> bool:
    return any(warning.code == "simulated" for result in results for warning in result.warnings)


def rows(result: Result, *, details: bool) -> dict[str, list[Row]]:
    """The known quantities under their headings."""
    names = [name for name in _wanted(result, details) if result[name].known]
    names = [name for name in names if not name.endswith(PREDICTED)]
    if not {"V_c", "I_loop", "power_mean"} & set(names):  # The power is there only to say where these hold.
        names = [name for name in names if name != "power"]
    ending = ", at the best Q" * result.is_best_possible
    return {
        heading + ending * (heading in _AT_THE_BEST_Q): [_row(result, name) for name in members]
        for heading, members in grouped(names).items()
    }


def _wanted(result: Result, details: bool) -> list[str]:
    """The names to show. What a transmitter would do to a receiving loop is left to the JSON."""
    unwanted = grouped(list(result)).get(ON_TRANSMIT, []) if receives_only(result) else []
    unwanted += grouped(list(result)).get(FOR_A_MATCH, []) if needs_no_match(result) else []
    names = [name for name in result if name not in unwanted and (details or not term(name).detail)]
    return list(dict.fromkeys(readable(result, name) for name in names))


def readable(result: Result, name: str) -> str:
    """An efficiency whose per cent would need an exponent, as a ferrite rod's does, is shown in decibels instead."""
    in_decibels = name.replace("efficiency", "efficiency_db")
    return in_decibels if "e-" in result.shown(name) and result.shown(in_decibels) else name


def _row(result: Result, name: str) -> Row:
    quantity = result[name]
    unit, factor = ("%", 100) if term(name).percent else (quantity.unit, 1)
    parts = sorted(((u, part) for part, u in quantity.budget.items() if finite(u) and u > 0), reverse=True)
    variance = sum(u * u for u, _ in parts) or 1.0
    parts = [(u, part) for u, part in parts if u * u >= _NEGLIGIBLE**2 * variance]
    budget = tuple((part, format_number(u * factor, unit, 2), u * u / variance) for u, part in parts)
    return Row(name, result.label(name), result.shown(name), quantity.basis or "", budget)


def beside_predicted(result: Result, *, details: bool) -> list[tuple[str, str, str]]:
    """Label, what was found, and what the size predicts for a loop with no loss but its conductor's and core's."""
    names = [name.removesuffix(PREDICTED) for name in result.quantities if name.endswith(PREDICTED)]
    names = [name for name in names if details or not term(name).detail]
    names = list(dict.fromkeys(readable(result, name) for name in names))
    labels = {name: result.label(name) if result.connection == "divider" else term(name).label for name in names}
    return [(labels[name], result.shown(name) or "-", result.shown(name + PREDICTED)) for name in names]


def is_prediction(outcomes: Sequence[Outcome]) -> bool:
    return all(isinstance(outcome, Result) and outcome.kind == "prediction" for outcome in outcomes)


def is_exposure(outcomes: Sequence[Outcome]) -> bool:
    return all(isinstance(outcome, Result) and outcome.kind == "exposure" for outcome in outcomes)


def hazard(results: Sequence[Result]) -> str:
    """The one warning that a report of a transmitting loop carries, or nothing."""
    if results and is_exposure(results):
        return f"{HAZARD} Keep it out of reach."
    transmits = any(result.shown("V_c") and "Q_0" in result and not receives_only(result) for result in results)
    return f"{HAZARD} Keep it out of reach, and see `loopbench exposure`." if transmits else ""


def warnings(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Those of one kind stand together, so that the advice which they share is given once, after the last."""
    kinds: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, outcome in zip(short_names(outcomes), outcomes, strict=True):
        for warning in outcome.warnings if isinstance(outcome, Result) else ():
            kinds[warning.code][warning.message].append(name)
    for warned in kinds.values():
        *_, last = warned
        for message, names in warned.items():
            fact, _, advice = message.partition(". ")
            said = f"{fact}." if message != last and advice and last.endswith(f". {advice}") else message
            yield said if len(names) == len(outcomes) else f"{', '.join(dict.fromkeys(names))}: {said}"


def notes(results: Sequence[Result], headings: Sequence[str]) -> list[str]:
    """What stands under a table of several results, whose columns have these headings."""
    said = [f"V_c is at {max(result.shown('power') for result in results)}."] if "V_c, peak" in headings else []
    said += [IN_FREE_SPACE] if any(result.shown("efficiency") for result in results) else []
    return [*said, plus_minus(results)]


def plus_minus(results: Sequence[Result]) -> str:
    """The truth lies within a prediction's interval only if the loop has the losses that were counted."""
    if any(result.is_best_possible for result in results):
        return PLUS_MINUS_AT_BEST
    return PLUS_MINUS + " That holds if the loop has just the losses that were given." * is_prediction(results)


def unknowns(results: Sequence[Result], *, details: bool) -> list[str]:
    """One sentence for each thing that would give more numbers."""
    wanted: defaultdict[str, list[str]] = defaultdict(list)
    for result in results:
        for name in _wanted(result, details):
            if not finite(result[name].value):
                wanted[result[name].needs or "a better sweep"].append(name)
    return [
        f"{', '.join(name for group in grouped(list(dict.fromkeys(names))).values() for name in group)}: "
        f"needs {needs.rstrip('.')}."
        for needs, names in wanted.items()
    ]


def loss_sentence(result: Result) -> str:
    """How much of R_l the conductor explains, since the rest is what a builder can fix."""
    conductor, share, excess = (result.shown(name) for name in ("R_conductor", "conductor_share", "R_excess"))
    if not conductor:
        return ""
    sentence = f"The conductor explains {conductor} of the loss" + (f", which is {share} of R_l." if share else ".")
    rest = result["R_excess"] if excess else None
    if rest is None:
        return sentence
    if not finite(rest.value):
        return f"{sentence} Any other loss is {excess}."
    if rest.value <= 2 * (rest.u or 0):
        return f"{sentence} The remainder, {excess}, shows no other loss."
    return f"{sentence} The other {excess} is in the capacitor, the joints and the surroundings, which you can improve."


def legend(results: Sequence[Result]) -> str:
    used = {quantity.basis for result in results for quantity in result.quantities.values()}
    origins = (f"{basis.title()}: {says}." for basis, says in ORIGINS.items() if basis in used)
    return " ".join([plus_minus(results), *origins])


def frequency_of(result: Result) -> Quantity | None:
    """What places a result among the bands: its own frequency, or its match where that is better known than f_0."""
    own = frequency_name(result.quantities)
    known = (result.quantities.get(name) for name in (("f_match", own) if own == "f_0" else (own,)))
    return min((each for each in known if each and finite(each.value)), key=lambda each: each.u or 0.0, default=None)


def short_names(outcomes: Sequence[Outcome]) -> list[str]:
    """Each source without the folder that all of them share."""
    first = outcomes[0].source if outcomes else ""
    folders = (first[: at + 1] for at, character in enumerate(first) if character in ("/", os.sep))
    start = max((len(folder) for folder in folders if all(o.source.startswith(folder) for o in outcomes)), default=0)
    return [outcome.source[start:] or outcome.source for outcome in outcomes]


def band_tables(outcomes: Sequence[Outcome]) -> dict[str, dict[str, list[str]]]:
    """The tables of several outcomes by their titles, which may be empty."""
    tables = {}
    built = {heading: [_cell(each, name) or "-" for each in outcomes] for name, heading in _AS_BUILT.items()}
    if any(each.shown("Q_built") for each in only_results(outcomes)):
        tables["Usual as built, with 90 % ranges"] = {"Frequency": short_names(outcomes), **built}
    at_best = any(each.is_best_possible for each in only_results(outcomes))
    with_losses = any("R_extra" in each or "R_capacitor" in each for each in only_results(outcomes))
    title = "At best, with your losses" if with_losses else "The best possible"
    tables[title * at_best] = across_bands(outcomes)
    if any(each.kind == "exposure" and "E" in each for each in only_results(outcomes)):
        there = {heading: [_cell(each, name) or "-" for each in outcomes] for name, heading in _AT_THE_POINT.items()}
        tables["At the chosen point"] = {"Frequency": short_names(outcomes), **there}
    return tables


def across_bands(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """Columns by heading, the most telling first, with a cell for each outcome. Empty columns are left out."""
    columns = {"File": short_names(outcomes), "Frequency": [frequency_cell(outcome) for outcome in outcomes]}
    if is_prediction(outcomes) or is_exposure(outcomes):
        columns = {"Frequency": columns["File"]}
    columns["Verdict"] = [(o.verdict or "") if isinstance(o, Result) else "" for o in outcomes]
    wanted = _PREDICTIONS if is_prediction(outcomes) else _ACROSS_BANDS
    if any(each.kind == "coil" for each in only_results(outcomes)):
        wanted = {"L_A": wanted["L_A"]} | wanted
    for name, heading in wanted.items():
        columns[heading] = [_cell(outcome, name) for outcome in outcomes]
    return {heading: [cell or "-" for cell in cells] for heading, cells in columns.items() if any(cells)}


def _cell(outcome: Outcome, name: str) -> str:
    if isinstance(outcome, Failure) or (name == "V_c" and receives_only(outcome)):
        return ""
    if name == "Q_L" and not outcome.is_only_loaded:
        return ""
    return outcome.shown(readable(outcome, name))


def frequency_cell(outcome: Outcome) -> str:
    if isinstance(outcome, Failure):
        return "no result"
    frequency = frequency_of(outcome)
    if frequency is None or frequency.value is None:
        return ""
    sharp = (frequency.u or 0) < _SHARP * frequency.value
    return format_number(frequency.value, frequency.unit, 5) if sharp else frequency.text()


def only_results(outcomes: Sequence[Outcome]) -> list[Result]:
    return [outcome for outcome in outcomes if isinstance(outcome, Result)]
