"""A logbook as tables and sentences. Its pictures are in `history_charts.py`, and its files in `history_files.py`.

A table is its columns by their headings. Notes and paths are the user's own text, and must be shown only as text.
"""

from collections.abc import Sequence
from pathlib import Path

from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Band, Logbook, Step
from loopbench.formats.rounding import format_interval, format_number
from loopbench.results.result import Result

Columns = dict[str, list[str]]

LEGEND = (
    "A change is in the power that the matched loop radiates or receives at one frequency, with one standard "
    "uncertainty. It is clear beyond twice that. Efficiency is in free space."
)

_MOST_NAMES = 3
_ORIGINS = {
    "analysis": ("†", "† The result has no date of its measurement. This is the day on which it was analysed."),
    "file": ("*", "* The result has no time of its own. This is when its file was last changed."),
}
_OTHERS = {"capacitor": "capacitor check", "prediction": "prediction", "exposure": "exposure estimate"}
_SHOWN = {"Q_0": "Q", "Q_L": "Loaded Q", "efficiency": "Efficiency", "swr_min": "SWR", "antenna_factor_db": "Factor"}


def date_text(entry: Entry) -> str:
    """In the computer's own time zone. A date that is not the measurement's has a mark, which `date_notes` explains."""
    mark = _ORIGINS.get(entry.date_from, ("", ""))[0]
    return (
        f"{entry.date:%Y-%m-%d}" if entry.date_from == "analysis" else f"{entry.date.astimezone():%Y-%m-%d %H:%M}"
    ) + mark


def date_notes(entries: Sequence[Entry]) -> list[str]:
    return [words for origin, (_, words) in _ORIGINS.items() if any(each.date_from == origin for each in entries)]


def change_text(step: Step | None) -> str:
    """Such as "worse, -1.52 ± 0.03 dB"."""
    if step is None:
        return ""
    return ", ".join(filter(None, [step.change.verdict, _decibels(step)]))


def step_sentence(step: Step, which: str = "the measurement before") -> str:
    """The verdict in full, with what would tell if it cannot."""
    change, against = step.change, f"{which} ({date_text(step.before)})"
    said = (
        f"Cannot tell from {against}"
        if change.verdict == "cannot tell"
        else f"{change.verdict.capitalize()} than {against}"
    )
    said += "." if change.db is None else f": {_decibels(step)} of {change.of} power."
    return " ".join(filter(None, [said, change.reason, step.caution]))


def band_sentences(band: Band) -> list[str]:
    """The newest measurement against the one before, and against the first if that is another."""
    if not (band.since_last and band.since_first):
        return ["This is the first measurement of this band. Measure again after a change, to see what it did."]
    first = step_sentence(band.since_first, "the first")
    for said in (band.since_last.change.reason, band.since_last.caution):
        first = first.replace(f" {said}", "") if said else first
    return [step_sentence(band.since_last), *[first] * (len(band.entries) > 2)]


def bands_table(bands: Sequence[Band]) -> Columns:
    """A row for each band, from its newest measurement."""
    return _filled(
        {
            "Band": [band.name for band in bands],
            "Times": [str(len(band.entries)) for band in bands],
            **_quantities([band.newest.result for band in bands]),
            "Since the one before": [change_text(band.since_last) for band in bands],
            "Since the first": [change_text(band.since_first) for band in bands],
        }
    )


def changes_table(bands: Sequence[Band]) -> Columns:
    """A row for each band that was measured more than once."""
    steps = [(band, band.since_last) for band in bands if band.since_last]
    return _filled(
        {
            "Band": [band.name for band, _ in steps],
            "Power": [step.change.of for _, step in steps],
            "Since the one before": [change_text(step) for _, step in steps],
            "Since the first": [change_text(band.since_first) for band, _ in steps],
        }
    )


def remarks(bands: Sequence[Band]) -> list[str]:
    """What would tell, and each caution, said once after the names of the bands that it is about."""
    about: dict[str, dict[str, None]] = {}
    for band in bands:
        for step in filter(None, (band.since_last, band.since_first)):
            for words in filter(None, (step.change.reason, step.caution)):
                about.setdefault(words, {})[band.name] = None
    return [f"{', '.join(names)}: {words}" for words, names in about.items()]


def results_table(results: Sequence[Result]) -> Columns:
    """A row for each result of a fit through one cable."""
    places = [format_number(each.frequency or 0.0, "Hz", 5) for each in results]
    return _filled(
        {"Resonance": places, **_quantities(results), "Cable delay": [each.shown("cable_delay") for each in results]}
    )


def band_text(entry: Entry) -> str:
    """What stands for the band of an entry in a list. A repeat has none, nor has what measures no loop."""
    return entry.band or _OTHERS.get(entry.result.kind or "", "not compared")


def others_sentence(logbook: Logbook) -> str:
    """What the logbook holds besides the measurements of its bands."""
    counts: dict[str, int] = {}
    for entry in logbook.entries:
        if entry.band is None:
            kind = _OTHERS.get(entry.result.kind or "", "repeated or further result")
            counts[kind] = counts.get(kind, 0) + 1
    said = [f"Not compared: {', '.join(counted(count, kind) for kind, count in counts.items())}."] if counts else []
    for words, refused in (("A sweep was refused in", True), ("There is no result in", False)):
        if names := [Path(each.path).name for each in logbook.passed_over if (each.code != "no-data") == refused]:
            more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
            said.append(f"{words} {', '.join(names[:_MOST_NAMES])}{more}.")
    return " ".join(said)


def loops_sentence(logbook: Logbook) -> str:
    if len(logbook.loops) < 2:
        return ""
    return "Each heading is another loop, or another way of measuring one. Nothing is compared between them."


def together_sentence(logbook: Logbook) -> str:
    """What a fit through one cable assumes."""
    entries = sorted((band.newest for band in logbook.main_bands), key=lambda each: each.date)
    dates = " to ".join(dict.fromkeys(date_text(each) for each in (entries[0], entries[-1])))
    return f"This takes the cable and the loop to have stayed the same while the bands were measured: {dates}."


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _decibels(step: Step) -> str:
    db, u = step.change.db, step.change.u_db
    if db is None:
        return ""
    text = format_interval(db, u, "dB") if u else f"{db:.2f} dB"
    return "+" * (text[0].isdigit() and db > 0) + text


def _quantities(results: Sequence[Result]) -> Columns:
    wanted = [name for name in _SHOWN if name != "Q_L" or any(each.is_only_loaded for each in results)]
    return {_SHOWN[name]: [each.shown(name) for each in results] for name in wanted}


def _filled(columns: Columns) -> Columns:
    return {heading: cells for heading, cells in columns.items() if any(cells)}
