"""Results and sweeps as files. A format's libraries are loaded only when it is asked for."""

import os
from collections.abc import Callable, Sequence
from typing import cast

from loopbench.errors import InputError, require_type
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import (
    NEC,
    PLOT,
    REPORT,
    RESULTS,
    ROWS,
    SHEET,
    SPICE,
    TOUCHSTONE,
    Kind,
    ending,
    image_format,
)
from loopbench.formats.sweeps import Sweep
from loopbench.recording.results_file import to_json
from loopbench.report.given import Outcomes, Swept, outcomes_in, sweep_in
from loopbench.report.rows import to_csv
from loopbench.report.spice import to_spice
from loopbench.report.summary import Outcome, only_results

_OF_RESULTS = {end: kind for kind in (RESULTS, REPORT, ROWS, PLOT, SPICE, NEC) for end in kind.endings}
_OF_SWEEPS = {".s1p": TOUCHSTONE, ".s2p": TOUCHSTONE} | dict.fromkeys(PLOT.endings, PLOT)


def save(
    results: Outcomes | Swept,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    sheet: bool = False,
    title: str | None = None,
) -> None:
    """Write results or a sweep in the format that the name's ending asks for.

    Results go to .json, .html, .csv, an image (.png, .svg, .pdf), SPICE (.cir, .lib, .sp, .spice, .sub, .subckt)
    or a NEC-2 deck (.nec). A sweep goes to .s1p, .s2p or an image. It replaces only an empty file or one of the same
    kind, and Touchstone only with `overwrite`.

    With `sheet`, a loop's results or its `history` make one page to print or post, as .png or .pdf. `title` is the
    loop's name at the top of it.
    """
    require_type("path", path, str | os.PathLike, "the name of a file, after the results")
    require_type("sheet", sheet, bool, "True or False. The loop's name goes in title=")
    if sheet:
        from loopbench.report.sheet import sheet_bytes

        as_format = image_format(path, SHEET)
        return Destination(path, SHEET).write(sheet_bytes(cast(Outcomes, results), as_format, title=title))
    if title is not None:
        raise InputError("bad-option", "Only a sheet has a title. Pass sheet=True too, or leave the title out.")
    sweep = sweep_in(results)
    what, kinds = ("a sweep", _OF_SWEEPS) if sweep else ("results", _OF_RESULTS)
    outcomes = [] if sweep else outcomes_in(results)
    if (kind := kinds.get(ending(path))) is None:
        raise InputError("bad-output", f"{path}: to save {what}, end the name with one of {', '.join(kinds)}.")
    if not sweep and not outcomes:
        raise InputError("no-data", f"{path} was not written: there is no result.")
    if sweep and kind is TOUCHSTONE:
        from loopbench.jobs.convert import convert

        convert(sweep.network, path, overwrite=overwrite)
    else:
        Destination(path, kind).write(image(sweep, path) if sweep else content(outcomes, kind, path))


def content(
    outcomes: Sequence[Outcome], kind: Kind, path: str | os.PathLike[str], advance: Callable[[], None] = lambda: None
) -> str | bytes:
    """What a file of this kind and name holds. A web page calls `advance` after each outcome."""
    results = only_results(outcomes)
    if kind is RESULTS:
        return to_json(outcomes) + "\n"
    if kind is ROWS:
        return to_csv(results)
    if kind is PLOT:
        return image(results, path)
    if kind is SPICE:
        if not any(result.circuit for result in results):
            raise InputError("bad-output", "SPICE needs a fitted circuit. Use characterize or verify_cap for that.")
        return to_spice(results)
    if kind is NEC:
        from loopbench.report.nec import to_nec

        return to_nec(results)
    from loopbench.report.page import to_html

    return to_html(outcomes, advance)


def image(drawn: Outcomes | Sweep, path: str | os.PathLike[str]) -> bytes:
    from loopbench.report.figure import render
    from loopbench.report.plots import plot

    return render(plot(drawn), image_format(path))
