"""The kinds of file that loopbench writes, and how each is known by its content."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from loopbench.errors import InputError

_LOOKED_AT = 1 << 16
MANIFEST = "recording.json"
"""The file that makes a folder a recording."""

_RECORDED = re.compile(r"recording\.json|result(-\d+)?\.json|(sweeps|inputs)/\d{3,}[.-][^/]+|traffic/[^/]+\.jsonl")


@dataclass(frozen=True)
class Kind:
    """A file of this kind starts with `mark`. One that is `measured` cannot be made again, so it takes force."""

    name: str
    endings: tuple[str, ...]
    mark: bytes
    measured: bool = False

    def holds(self, path: Path) -> bool:
        """Both ends of the file are looked at, because a PDF names its maker last."""
        with path.open("rb") as stream:
            ends = stream.read(_LOOKED_AT)
            stream.seek(max(len(ends), path.stat().st_size - _LOOKED_AT))
            ends += stream.read(_LOOKED_AT)
        return bool(re.match(self.mark, ends.removeprefix(b"\xef\xbb\xbf"), re.DOTALL | re.IGNORECASE))


RESULTS = Kind("a saved result", (".json",), rb'\s*\{\s*"format":\s*\d+,\s*"results":')
REPORT = Kind("a loopbench report", (".html", ".htm"), rb'<!DOCTYPE html>.{0,2000}"generator" content="loopbench ')
ROWS = Kind("a loopbench table of results", (".csv",), rb'"?source"?,"?quantity"?,')
PLOT = Kind(
    "a plot",
    (".png", ".svg", ".pdf"),
    rb"\x89PNG.{0,200}Software\x00Matplotlib|<\?xml.{0,2000}<dc:title>Matplotlib|%PDF-.*/Creator \(Matplotlib",
)
SHEET = Kind(
    "a loopbench sheet",
    (".png", ".pdf"),
    rb"\x89PNG.{0,200}Software\x00loopbench \S+ sheet|%PDF-.*/Creator \(loopbench \S+ sheet",
)
SPICE = Kind(
    "a loopbench subcircuit", (".cir", ".lib", ".sp", ".spice", ".sub", ".subckt"), rb"\* loopbench \S+ subcircuits"
)
NEC = Kind("a loopbench NEC-2 deck", (".nec",), rb"CM loopbench \S+ NEC-2 deck")
TOUCHSTONE = Kind(
    "a Touchstone sweep",
    (".s1p", ".s2p", ".ts"),
    rb"(?:\s*+(?:!|\[version\])[^\r\n]*+)*+"
    rb"\s*+#(?:[ \t]*+(?:[kmg]?hz|ri|ma|db|[syzgh]|r[ \t]*[\d.e+]+))++[ \t]*[!\r\n]",
    measured=True,
)
CALIBRATION = Kind("a loopbench calibration", (), rb'\s*\{\s*"loopbench":\s*"calibration"', measured=True)
TRANSCRIPT = Kind("a loopbench transcript", (), rb'\{"loopbench": "traffic"', measured=True)


def ending(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower()


def image_format(path: str | os.PathLike[str], kind: Kind = PLOT) -> str:
    if ending(path) not in kind.endings:
        option = "--sheet" if kind is SHEET else "--plot"
        raise InputError("bad-output", f"{option} {path}: end the name with one of {', '.join(kind.endings)}.")
    return ending(path)[1:]


def is_recorded_name(path: Path, folder: Path) -> bool:
    """Whether a recording in `folder` gives this name to a file of its own. A report may lie beside those."""
    return path.is_relative_to(folder) and bool(_RECORDED.fullmatch(path.relative_to(folder).as_posix().lower()))
