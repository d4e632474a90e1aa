"""What every command does with a live bench: leave it safe, and keep the sweeps if it fails."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from loopbench.cli.options import Asked
from loopbench.cli.paths import expand
from loopbench.cli.rescue import rescue
from loopbench.errors import InputError, InstrumentError
from loopbench.options.shared import PAIR

if TYPE_CHECKING:
    from loopbench.bench.bench import Bench

_UNIT = re.compile(r"[pnuµmck]?(m|Hz|F|H|W|V|A|ohm)|in|ft|AWG|dBm|%", re.IGNORECASE)
_ANALYSER = re.compile(r"sim:.+|COM\d+|/dev/(tty|cu\.)[\w.-]+", re.IGNORECASE)


def files_or_bench(files: list[str] | None, asked: Asked, simulator: str) -> list[str]:
    for name in files or ():
        if _UNIT.fullmatch(name) and not Path(name).exists():
            raise InputError(
                "bad-option", f"{name} stands alone. Put a unit right after its number, as in 22mm or 7.1MHz."
            )
    if files and asked.live:
        named = next((name for name in PAIR if name in asked), "vna")
        message = f"Give saved sweeps or an analyser, not both. Leave out {files[0]} or --{named}."
        raise InputError("bad-option", message)
    if not files and not asked.live:
        raise InputError("bad-option", f"Give a saved sweep, or an analyser: --vna COM3. To try it: --vna {simulator}")
    if files and len(files) == 1 and _is_analyser(files[0]):
        raise InputError("no-such-file", f"{files[0]} is an analyser, not a saved sweep. Write --vna {files[0]}")
    if files:
        asked.refuse_bench_options("is for a live analyser. Leave it out with files.")
    return expand(files or [])


def _is_analyser(name: str) -> bool:
    return bool(_ANALYSER.fullmatch(name)) and not (Path(name).is_file() or Path(name).is_dir())


@contextmanager
def working(bench: "Bench", record: str | None) -> Iterator["Bench"]:
    """After a fault, say where the sweeps are: in the recording `record`, or else in a folder made to rescue them."""
    from loopbench.bench.endings import ending_by

    try:
        # Leaving by an exception, as at Ctrl-C, also finishes the recording and restores the screen.
        with ending_by(lambda number, _: sys.exit(128 + number)):
            yield bench
    except (InstrumentError, InputError) as error:
        if bench.sweeps and (isinstance(error, InstrumentError) or not bench.workshop):
            kept = _rescue(bench) if record is None else f"The sweeps taken so far are in {record}."
            raise type(error)(error.code, f"{error.message} {kept}") from None
        raise


def _rescue(bench: "Bench") -> str:
    folder = rescue({f"{number:03}": sweep for number, sweep in enumerate(bench.sweeps, 1)})
    return f"The sweeps taken so far {f'are in {folder}' if folder else 'could not be written'}."
