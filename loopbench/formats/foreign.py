"""Files of other programs that loopbench does not read, so that a refusal can name one and say what to export."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from loopbench.errors import InputError
from loopbench.formats.saver import SAVER_MARK
from loopbench.formats.text import read_text

_Read = TypeVar("_Read")

_SWEEP = "Open it in the program or instrument that saved it, and export the sweep as Touchstone (.s1p or .s2p)."
_STANDARDS = (
    "Export the corrected sweep as Touchstone, which needs no --cal. Or export a raw sweep of each standard, and "
    "give those to `loopbench calibrate`."
)
_KIT = "Write its values in a TOML file for `loopbench calibrate --kit`."
_AS_CAL = "Give it with --cal, beside a raw sweep."


class _Kind(NamedTuple):
    """A text is of this kind if it has all of the patterns in `marks`."""

    name: str
    advice: str
    marks: tuple[str, ...] = ()


_JSON = r"\A\s*\{"
_CALIBRATIONS = (
    _Kind("a loopbench calibration", _AS_CAL, (_JSON, r'"loopbench": *"calibration"')),
    _Kind("a NanoVNA-Saver calibration", _AS_CAL, (SAVER_MARK,)),
)
_RESULT = _Kind(
    "a saved result",
    "Give it to `loopbench history` or --compare. To fit its sweep again, give that file, or the recording's folder.",
    (_JSON, r'"results": *\[', r'"quantities" *:'),
)
_TEXTS = (
    _Kind("a LibreVNA set-up", _SWEEP, (_JSON, r'"(?:Modes|activeMode)" *:')),
    _Kind("a LibreVNA calibration", _STANDARDS, (_JSON, r'"(?:calkit|port1StandardMale)" *:')),
    _Kind("a LibreVNA calibration kit", _KIT, (_JSON, r'"Manufacturer" *:', r'"(?:standards|SOLT)" *:')),
    _Kind("a libvna calibration", _STANDARDS, (r"\A#VNAC[Aa][Ll]",)),
    _Kind("libvna's network parameter data", _SWEEP, (r"\A#NPD",)),
    _Kind("a CITIfile of a calibration", _STANDARDS, (r"^CITIFILE", r"^NAME +CAL_SET")),
    _Kind("an MDIF file", _SWEEP, (r"^BEGIN +ACDATA",)),
    _Kind("a Keysight calibration kit", _KIT, (r"\A\s*<", r"<CalKit\b")),
    _Kind("a NEC model", "Run it, and export the feed's impedance as Touchstone or as CSV.", (r"^GE\b", r"^G[WAH]\b")),
    _Kind("NEC's output", "Export the feed's impedance as Touchstone or as CSV.", ("NUMERICAL ELECTROMAGNETICS CODE",)),
    _Kind("a web page", "Download the raw file, and not the page that shows it.", (r"(?i)\A\s*<(?:!doctype )?html",)),
    _Kind("an XML file", _SWEEP, (r"\A\s*<\?xml",)),
)
_BINARIES = {
    (".cal", ".cst", ".pcs", ".calset"): _Kind("an analyser's own calibration", _STANDARDS),
    (".sta", ".csa", ".state"): _Kind("an analyser's saved state", _SWEEP),
    (".znx", ".znxml", ".zvx", ".set"): _Kind("a Rohde & Schwarz set-up or data set", _SWEEP),
    (".trc",): _Kind("an analyser's binary trace", _SWEEP),
    (".antdata",): _Kind("a file of the first AntScope", _SWEEP),
    (".ntwk", ".ns"): _Kind("pickled by scikit-rf", "Save it with Network.write_touchstone."),
    (".mat", ".h5", ".hdf5", ".npy", ".npz"): _Kind("a binary array", "Save it as CSV, with names for the columns."),
    (".ez",): _Kind("an EZNEC model", "Run an SWR sweep, and export the impedance as Touchstone or as CSV."),
}
_SEARCHED = 1_000_000


def read_known(path: str | os.PathLike[str], read: Callable[[str], _Read], *, calibration: bool = False) -> _Read:
    """Give a file's text to `read`. If that refuses a kind of file that is known here, say what the file is.

    The refusal keeps its code. `calibration` says that a calibration is wanted, and not a sweep.
    """
    text = ""
    try:
        return read(text := read_text(path))
    except InputError as error:
        if error.code == "binary-file":
            suffix = Path(path).suffix.lower()
            kind = next((kind for suffixes, kind in _BINARIES.items() if suffix in suffixes), None)
        else:
            kind = _kind_of(text[:_SEARCHED], calibration)
        if kind is None:
            raise
        wanted = "not a calibration" if calibration else "not a sweep"
        lack = wanted if kind in (*_CALIBRATIONS, _RESULT) else "which loopbench does not read"
        raise InputError(error.code, f"{path}: this is {kind.name}, {lack}. {kind.advice}") from None


def _kind_of(text: str, calibration: bool) -> _Kind | None:
    kinds = (*_CALIBRATIONS, _RESULT, *_TEXTS)
    kind = next((each for each in kinds if all(re.search(mark, text, re.MULTILINE) for mark in each.marks)), None)
    return None if calibration and kind in _CALIBRATIONS else kind
