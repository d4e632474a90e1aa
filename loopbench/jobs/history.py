"""A loop over time, from its recordings and saved results."""

import os
from collections.abc import Iterable
from typing import TypeAlias

from loopbench.analysis.history.logbook import Logbook
from loopbench.errors import InputError, require_type
from loopbench.recording.entries import Parts, Shelf
from loopbench.results.result import Result
from loopbench.slips import refuse_empty

Place: TypeAlias = str | os.PathLike[str]

_WANTED = "recordings, saved results or folders of them"


def history(*paths: Place | Iterable[Place], same_cable: bool = False, one_loop: bool = False) -> Logbook:
    """Read recordings, saved results and folders of them, and give their results in order of date.

    The list that comes back is a `Logbook`. Its `bands` say whether each band has got better or worse, by the rule of
    `compare`. An entry that is damaged costs only itself, and is named in `left_out`. Raises `InputError` for a path
    that does not exist, and if there is no result at all.

    Args:
        same_cable: Fit each band's newest recording again, all through one cable. `newest` then gives those results.
        one_loop: All of it is of one loop, so compare results whose descriptions differ, as the browser page does.
    """
    places = [each for path in paths for each in (path if _is_several(path) else [path])]  # type: ignore[union-attr]
    for place in places:
        require_type("A path", place, str | os.PathLike, _WANTED)
        refuse_empty({"path": place})
        if not os.path.lexists(place):  # type: ignore[arg-type]
            raise InputError("no-such-file", f"{place}: no such file or folder. Give {_WANTED}.")
    require_type("same_cable", same_cable, bool, "True or False")
    require_type("one_loop", one_loop, bool, "True or False")
    logbook = open_logbook(places, one_loop=one_loop)  # type: ignore[arg-type]
    if not logbook:
        raise _nothing(logbook, ", ".join(map(str, places[:3])))
    if same_cable:
        logbook.together = fit_together(logbook)
    return logbook


def open_logbook(paths: Iterable[Place], *, one_loop: bool = False, parts: Parts | None = None) -> Logbook:
    """Like `history`, but it refuses nothing, and may be empty.

    `one_loop` says that all of it is of one loop. What is in `parts`, and has not changed, is not read again.
    """
    shelf = Shelf()
    for path in paths:
        shelf.add(path, parts)
    shelf.check_latest()
    return Logbook(shelf.entries, shelf.left_out, shelf.passed_over, one_loop=one_loop)


def fit_together(logbook: Logbook) -> list[Result]:
    """The newest bands of the first loop, fitted through one cable. Raises `InputError` where that cannot be done."""
    from loopbench.jobs.logged_sweeps import through_one_cable  # It loads the fit, which a logbook does without.

    return through_one_cable(logbook.main_bands)


def _is_several(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Result)


def _nothing(logbook: Logbook, where: str) -> InputError:
    if not where:
        return InputError("bad-option", f"Give {_WANTED}.")
    if first := next(iter((*logbook.left_out, *logbook.passed_over)), None):
        more = len(logbook.left_out) + len(logbook.passed_over) - 1
        code = first.code if logbook.left_out else "no-data"
        return InputError(
            code, f"There is no result to show. {first.message}" + f" ({more} more gave none.)" * (more > 0)
        )
    return InputError("no-data", f"{where}: holds no recording or saved result. Make one with --record or --json.")
