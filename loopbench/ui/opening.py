"""Opening what the page has saved: a result's JSON, or a zipped recording. Nothing is worked out again."""

import re
import zipfile
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from skrf import Network

from loopbench.analysis.sweeps.repeats import RepeatedSweep
from loopbench.correction.options import Correction
from loopbench.errors import InputError, about
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.magnitudes import Phaseless
from loopbench.formats.places import confined_to
from loopbench.formats.text import read_text
from loopbench.recording.arguments import decode, decoding
from loopbench.recording.folder import COMPLETE, Folder
from loopbench.recording.results_file import read_outcomes
from loopbench.report.summary import Outcome, only_results
from loopbench.results.result import Failure
from loopbench.ui.found import Found, Swept
from loopbench.ui.uploads import MOST_BYTES, Uploads

MOST_MEMBERS = 5000
MOST_UNPACKED = 5 * MOST_BYTES

_MOST_SWEEPS = 12  # More would only slow the page.
_MEMBER = re.compile(r"(?:[a-z]{1,30}/)?(?!(?:con|prn|aux|nul|com\d|lpt\d)\b)[a-z0-9][a-z0-9.-]{0,80}")
_LITTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_RESULTS = re.compile(r'\s*\{\s*(?:"format"\s*:\s*\d+\s*,\s*)?"results"\s*:')
_UNPACK = "Unpack it yourself, and give the folder to the command line."


def is_stored(path: Path) -> bool:
    """Whether an upload is for `open_stored`, and is no sweep."""
    if path.suffix.lower() == ".zip":
        return True
    with suppress(InputError):
        return bool(_RESULTS.match(read_text(path)))
    return False


def open_stored(uploads: Uploads, path: Path) -> Found:
    with uploads.confined():
        if path.suffix.lower() == ".zip":
            return _recording(unpacked(uploads, path), path.name)
        outcomes = read_outcomes(path)
    if not outcomes:
        raise InputError("no-data", f"{path.name}: it holds no result. Drop the JSON of a finished measurement.")
    day = next((each.inputs.get("Date") for each in only_results(outcomes)), None)
    return Found(outcomes, stored=path.name, date=_date(day))


def unpacked(uploads: Uploads, path: Path) -> Path:
    """The one recording in a zip archive, in a new folder. All names and sizes are checked before any is written."""
    folder = uploads.new_folder() / path.name
    try:
        with about(path.name), zipfile.ZipFile(path) as archive:
            members = _members(archive)
            uploads.reserve(sum(each.file_size for each in members.values()))
            for name, member in members.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, (folder / name).open("xb") as stream:
                    stream.write(packed.read(member.file_size))  # A size that lies fails the checksum.
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        message = f"{path.name}: this zip archive is damaged or locked, and cannot be unpacked. Save it again."
        raise InputError("damaged", message) from None
    return folder


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The recording's files, by their names inside it."""
    if len(archive.infolist()) > MOST_MEMBERS:
        raise InputError("too-large", f"it holds more than {MOST_MEMBERS} files. {_UNPACK}")
    files = [each for each in archive.infolist() if not (each.filename.endswith("/") or _LITTER.search(each.filename))]
    roots = [each.filename.removesuffix(MANIFEST) for each in files if each.filename.rpartition("/")[2] == MANIFEST]
    if len(roots) != 1:
        held = "several recordings" if roots else "no recording"
        raise InputError("no-recording", f"it holds {held}. Drop one that this page saved, or the sweeps themselves.")
    members = {each.filename.removeprefix(roots[0]): each for each in files}
    for name, member in members.items():
        if not (member.filename.startswith(roots[0]) and _MEMBER.fullmatch(name)):
            raise InputError("damaged", f"it holds {member.filename!r:.80}, which no recording does. Save it again.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Others unpack without a bound.
            raise InputError("damaged", f"it is not packed in the usual way. {_UNPACK}")
    sizes = [each.file_size for each in members.values()]
    if max(sizes) > MOST_BYTES or sum(sizes) > MOST_UNPACKED:
        most = f"{MOST_BYTES // 10**6} MB in one file, or {MOST_UNPACKED // 10**6} MB in all"
        raise InputError("too-large", f"it unpacks to more than {most}. {_UNPACK}")
    return members


def _recording(path: Path, name: str) -> Found:
    folder = Folder.open(path)
    manifest, outcomes, sweeps = folder.manifest, list[Outcome](), list[Swept]()
    with confined_to(folder.path), about(name), decoding():
        for job in manifest["jobs"]:
            if job["function"] in ("calibrate", "convert"):  # Their results only stand for a sweep.
                own: list[Outcome] = []
            else:
                outcomes += (own := read_outcomes(folder.file(job["result"])) if job.get("result") else [])
            if len(sweeps) < _MOST_SWEEPS:
                sweeps += _sweeps(job["arguments"], folder, refused=bool(own) and not only_results(own))
    if manifest["state"] != COMPLETE:
        outcomes.append(Failure(name, "damaged", f"{name}: the recording is {manifest['state']}"))
    if not (outcomes or sweeps):
        raise InputError("no-data", f"{name}: the recording holds no result. Drop one of a finished measurement.")
    return Found(outcomes, sweeps[:_MOST_SWEEPS], folder.path, stored=name, date=_date(manifest.get("date")))


def _sweeps(arguments: dict[str, object], folder: Folder, *, refused: bool) -> list[Swept]:
    source = decode(arguments.get("source"), folder)
    correction = decode(arguments.get("correction"), folder) or Correction()
    return [
        Swept.of(each, correction, refused=refused)
        for each in (source if isinstance(source, tuple) else (source,))[:_MOST_SWEEPS]
        if isinstance(each, Network | Phaseless | RepeatedSweep)
    ]


def _date(text: object) -> datetime:
    """When it was made, or else now."""
    with suppress(ValueError, OverflowError, OSError):
        return datetime.fromisoformat(str(text)).astimezone()
    return datetime.now(UTC)
