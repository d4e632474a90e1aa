"""A logbook as JSON, as rows and as one picture."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from loopbench.analysis.history.entry import Entry, LeftOut
from loopbench.analysis.history.logbook import Logbook, Step
from loopbench.errors import InputError
from loopbench.recording.results_file import document_of, json_text
from loopbench.report.history import change_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BANDS = 6  # With more bands over time than this, the picture grows too tall to read.


def to_json(logbook: Logbook) -> str:
    """A file of results like any other, in which each also has its date. `history` holds the rest."""
    document = document_of(logbook)
    places = {entry: place for place, entry in enumerate(logbook.entries)}
    for said, entry in zip(document["results"], logbook.entries, strict=True):
        said |= _facts(entry)

    def step(step: Step | None) -> dict[str, Any] | None:
        return None if step is None else {"before": places[step.before], **asdict(step.change), "caution": step.caution}

    bands = [
        {"loop": band.loop, "band": band.name, "results": [places[each] for each in band.entries]}
        | {"since_last": step(band.since_last), "since_first": step(band.since_first)}
        for band in logbook.bands
    ]
    document["history"] = {
        "bands": bands,
        "together": document_of(logbook.together)["results"],
        "left_out": [asdict(each) for each in logbook.left_out],
        "passed_over": [asdict(each) for each in logbook.passed_over],
    }
    return json_text(document)


def to_csv(logbook: Logbook) -> str:
    """The usual rows, each with its result's date, band, note and path at the end."""
    from loopbench.report import rows

    return rows.to_csv(logbook, [_facts(each) for each in logbook.entries])


def figure(logbook: Logbook) -> "tuple[Figure, list[LeftOut]]":
    """The first loop across its bands, then its latest bands over time. Any sweep that is damaged is named."""
    from loopbench.report.chart import INK
    from loopbench.report.history_charts import across_bands, over_time, overlaid
    from loopbench.report.plots import drawable, stacked

    bands = logbook.main_bands
    repeated = sorted((band for band in bands if len(band.entries) > 1), key=lambda band: band.newest.date)
    drawn, faults = [], list[LeftOut]()
    if picture := across_bands(logbook.newest):
        which = "fitted through one cable" if logbook.together else "as last measured"
        drawn.append((f"{drawable(bands[0].loop, 70)}: each band {which}", picture))
    for band in (band for band in bands if band in repeated[-_MOST_BANDS:] or len(bands) == 1):
        sweeps, damaged = overlaid(band)
        faults += damaged
        if charts := [each for each in (sweeps, band.since_last and over_time(band)) if each]:
            drawn.append((f"{band.name}: {change_text(band.since_last) or 'measured once'}", charts))
    if not drawn:
        raise InputError("nothing-to-plot", "The logbook holds no measured Q of a loop, so there is nothing to draw.")
    made = stacked(drawn)
    if bands[0].newest.simulated:
        made.supxlabel("Simulated: no instrument measured this", color=INK, size=10)
    return made, faults


def _facts(entry: Entry) -> dict[str, str | None]:
    date = entry.date.date().isoformat() if entry.date_from == "analysis" else entry.date.isoformat(timespec="seconds")
    return {"date": date, "date_from": entry.date_from, "band": entry.band, "note": entry.note, "path": entry.path}
