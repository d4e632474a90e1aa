"""Results and sweeps as files. A format's libraries are loaded only when it is asked for."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from loopbench.errors import InputError, require_type
from loopbench.formats.output import write_file
from loopbench.formats.sweeps import Sweep
from loopbench.recording.results_file import to_json
from loopbench.report.given import Outcomes, Swept, outcomes_in, sweep_in
from loopbench.report.rows import is_our_csv, to_csv
from loopbench.report.spice import to_spice
from loopbench.report.summary import Outcome, only_results

_IMAGES = ("png", "svg", "pdf")
_SPICE = ("cir", "lib", "sp", "spice", "sub", "subckt")
_OF_RESULTS = ("json", "html", "htm", "csv", *_IMAGES, *_SPICE)
_OF_SWEEPS = ("s1p", "s2p", *_IMAGES)


def save(results: Outcomes | Swept, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write results or a sweep in the format that the name's ending asks for.

    Results go to .json, .html, .csv, an image (.png, .svg, .pdf) or SPICE (.cir, .lib, .sp, .spice, .sub, .subckt).
    A sweep goes to .s1p, .s2p or an image. An existing file is replaced, unless it may hold a measurement, as
    Touchstone and another program's CSV do. That needs `overwrite`.
    """
    require_type("path", path, str | os.PathLike, "the name of a file, after the results")
    sweep, kind = sweep_in(results), Path(path).suffix.lower()[1:]
    what, kinds = ("a sweep", _OF_SWEEPS) if sweep else ("results", _OF_RESULTS)
    outcomes = [] if sweep else outcomes_in(results)
    if kind not in kinds:
        raise InputError("bad-output", f"{path}: to save {what}, end the name with one of .{', .'.join(kinds)}.")
    if not sweep and not outcomes:
        raise InputError("no-data", f"{path} was not written: there is no result.")
    precious = kind in ("s1p", "s2p") or (kind == "csv" and not is_our_csv(path))
    with suppress(OSError):  # Writing names the cause.
        if precious and not overwrite and Path(path).is_file():
            message = f"{path} exists, and may hold a measurement. Choose another name, or pass overwrite=True."
            raise InputError("file-exists", message)
    if sweep and kind not in _IMAGES:
        from loopbench.jobs.convert import convert

        convert(sweep.network, path, overwrite=overwrite)
    else:
        write_file(path, _image(sweep, kind) if sweep else content(outcomes, kind))


def content(outcomes: Sequence[Outcome], kind: str, advance: Callable[[], None] = lambda: None) -> str | bytes:
    """What a file with the ending `kind` holds. A web page calls `advance` after each outcome."""
    results = only_results(outcomes)
    if kind == "json":
        return to_json(outcomes) + "\n"
    if kind == "csv":
        return to_csv(results)
    if kind in _IMAGES:
        return _image(results, kind)
    if kind in _SPICE:
        if not any(result.circuit for result in results):
            raise InputError("bad-output", "SPICE needs a fitted circuit. Use characterize or verify_cap for that.")
        return to_spice(results)
    from loopbench.report.page import to_html

    return to_html(outcomes, advance)


def _image(drawn: Outcomes | Sweep, kind: str) -> bytes:
    from loopbench.report.figure import render
    from loopbench.report.plots import plot

    return render(plot(drawn), kind)
