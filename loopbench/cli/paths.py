"""The files that a command reads and writes, checked before the work starts."""

import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from loopbench.errors import InputError

_IMAGES = (".png", ".svg", ".pdf")
_SWEEPS = (".s1p", ".s2p", ".ts", ".csv")


def expand(patterns: Iterable[str]) -> list[str]:
    """Expand the wildcards that the shell left, as those of Windows do. A name that matches nothing is kept."""
    return [name for pattern in patterns for name in _matches(pattern) or [pattern]]


def _matches(pattern: str) -> list[str]:
    if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
        return []
    return sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 (Path.glob takes no absolute pattern)


def image_format(name: str) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in _IMAGES:
        raise InputError("bad-output", f"--plot {name}: end the name with one of {', '.join(_IMAGES)}.")
    return suffix[1:]


def check_outputs(outputs: Mapping[str, str], inputs: Sequence[str]) -> None:
    """Refuse, by option, a file that cannot be written or that would replace an input or another output."""
    claimed: dict[str, str] = {}
    for option, name in outputs.items():
        try:
            fault = _fault(Path(name), inputs)
        except OSError as error:
            fault = f"{error.strerror}. Choose another name"
        if not fault and Path(name).suffix.lower() in _SWEEPS and not (option == "--csv" and _may_be_rows(Path(name))):
            # `--report *.s1p` makes the first sweep the output, and so takes it out of the inputs.
            fault = "that is the name of a sweep. Put a name for the output straight after the option"
        other = claimed.setdefault(os.path.normcase(os.path.realpath(name)), option)
        if other != option:
            fault = f"{other} writes the same file. Give each its own name"
        if fault:
            raise InputError("bad-output", f"{option} {name}: {fault}.")


def _may_be_rows(path: Path) -> bool:
    """Whether the name is free for --csv, or holds what --csv wrote before."""
    if path.suffix.lower() != ".csv" or not path.exists():
        return path.suffix.lower() == ".csv"
    with suppress(OSError), path.open("rb") as stream:
        return stream.readline(100).startswith(b"source,quantity,")
    return False


def check_keepsake(name: str, inputs: Sequence[str | None], force: bool) -> None:
    """Refuse an unusable name for a sweep or a calibration. Only --force replaces one: it cannot be made again."""
    try:
        fault = _fault(Path(name), [each for each in inputs if each is not None])
        if not fault and Path(name).is_file() and not force:
            fault = "it exists already. Choose another name, or add --force to replace it"
    except (OSError, ValueError) as error:
        fault = f"{getattr(error, 'strerror', error)}. Choose another name"
    if fault:
        raise InputError("bad-output", f"{name}: {fault}.")


def _fault(path: Path, inputs: Sequence[str]) -> str | None:
    if path.is_dir():
        return "that is a folder. Give the name of a file"
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}. Create it, or choose another"
    if path.exists() and any(os.access(name, os.F_OK) and path.samefile(name) for name in inputs):
        return "that would overwrite an input. Choose another name"
    if path.exists() and any(_is_recorded(path, Path(name)) for name in inputs):
        return "that would overwrite a file of a recording. Choose another name"
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        return "you may not write there. Choose another place"
    return None


def _is_recorded(path: Path, source: Path) -> bool:
    """Whether `source` is a recording that holds this file. A report that was put beside its files may be replaced."""
    folder = source.parent if source.name == "recording.json" else source
    return path.suffix in (".json", ".jsonl", *_SWEEPS) and folder.resolve() in path.resolve().parents
