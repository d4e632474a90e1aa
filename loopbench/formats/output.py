"""Writing a file so that it is complete or untouched. A name that a user gave goes through a `Destination`."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from loopbench.errors import InputError


def write_file(path: str | os.PathLike[str], data: str | bytes, *, overwrite: bool = True) -> None:
    """Write `data` (text as UTF-8) beside `path`, then rename it into place. A link is followed, not replaced."""
    content = data.encode("utf-8", errors="replace") if isinstance(data, str) else data
    file = Path(path)
    try:
        if file.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if not file.parent.is_dir():
            raise FileNotFoundError(0, f"the folder {file.parent} does not exist")
        if file.exists() and not file.is_file():
            file.write_bytes(content)  # a pipe or a device, such as standard output
        else:
            _replace(file.resolve(), content, overwrite)
    except FileExistsError:
        raise InputError("file-exists", f"{path} already exists. Choose another name, or remove it first.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            "cannot-write", f"{path}: cannot be written ({cause}). Choose another name or folder."
        ) from None


def _replace(target: Path, content: bytes, overwrite: bool) -> None:
    if target.exists() and not overwrite:
        raise FileExistsError
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "it is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(target, draft)
        if overwrite or not _linked(draft, target):
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _linked(draft: Path, target: Path) -> bool:
    """Take a name that must be free. Of several programs, all but one get `FileExistsError`."""
    try:
        os.link(draft, target)
    except FileExistsError:
        raise
    except OSError:  # The file system has no hard links, so an empty file holds the name for a moment.
        target.touch(exist_ok=False)
        return False
    return True
