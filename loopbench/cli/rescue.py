"""Keeping what was measured when it cannot go where it should."""

import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from loopbench.errors import LoopbenchError
from loopbench.formats.output import write_file

if TYPE_CHECKING:
    from skrf import Network


def rescue(sweeps: "Mapping[str, Network]", texts: Mapping[str, str] | None = None) -> Path | None:
    """Write them by their names into a new folder: here, or else among the temporary files. Returns that folder."""
    from loopbench.formats.writing import touchstone_text

    files = {f"{name}.s{sweep.nports}p": touchstone_text(sweep) for name, sweep in sweeps.items()} | dict(texts or {})
    for parent in (".", None):
        with suppress(OSError, LoopbenchError):
            folder = Path(tempfile.mkdtemp(prefix=time.strftime("loopbench-%Y%m%d-%H%M%S-"), dir=parent))
            for name, text in files.items():
                write_file(folder / name, text)
            return folder
    return None
