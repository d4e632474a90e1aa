"""The one place where the bytes of a user's file become text."""

import codecs
import os
import re
import stat
from pathlib import Path

from loopbench.errors import InputError, require_type
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.ledger import will_read
from loopbench.formats.places import check_confinement

MAX_BYTES = 256_000_000
_CHUNK = 1 << 16

# UTF-32 LE starts with the mark of UTF-16 LE, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a spreadsheet or a zip archive. Save it as CSV, or unpack it",
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf"): "compressed. Unpack it first",
    (b"\x89PNG", b"\xff\xd8\xff", b"%PDF-"): "a picture or a PDF. Export the data itself as text",
    (b"\xac\xed\x00\x05",): "saved by a Java program, as vna/J's calibrations are. Export the sweep as CSV",
    (b"{\\rtf",): "rich text. Save it as plain text",
}
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_HARMLESS = bytes(byte for byte in range(256) if not _CONTROL.match(chr(byte)))


def read_text(path: str | os.PathLike[str]) -> str:
    """Read a text file, whatever its encoding, with "\\n" for every line end and no byte-order mark.

    Bytes that are not Unicode are read as Windows-1252. Digits and keywords are ASCII in every code page, so
    that choice can only change the letters of a comment.
    """
    require_type("A file", path, str | os.PathLike, "its path")
    will_read([path])
    data = _read_bytes(path)
    for signatures, what in _SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError("binary-file", f"{path}: this file is {what}.")
    text = _decode(data, path).replace("\ufeff", "").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if data.translate(None, _HARMLESS) and (control := _CONTROL.search(text)):  # The bytes are quicker to search.
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            "binary-file",
            f"{path}, line {line}: binary data where text should be. Copy the file again, or export it as text.",
        )
    return text


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    file = path if isinstance(path, Path) else Path(path)
    try:
        check_confinement(path)
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            recorded = (file / MANIFEST).exists() or any(file.glob(f"*/{MANIFEST}"))
            advice = " To open recordings, use `loopbench replay` or `loopbench history`." * recorded
            raise InputError("not-a-file", f"{path} is a folder. Name a file inside it.{advice}")
        size = status.st_size
        chunks: list[bytes] = []
        count = 0
        with file.open("rb", buffering=0) as stream:
            # A plain file comes in one chunk. A pipe has no size, so its bytes are counted as they come.
            while max(size, count) <= MAX_BYTES and (chunk := stream.read(max(size - count, _CHUNK))):
                chunks.append(chunk)
                count += len(chunk)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no-such-file", f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            "unreadable-file", f"{path}: cannot be read ({cause}). Check its name and permissions."
        ) from None
    if max(size, count) > MAX_BYTES:
        raise InputError("too-large", f"{path}: larger than {MAX_BYTES // 10**6} MB. Save a smaller part of the data.")
    return b"".join(chunks)


def _decode(data: bytes, path: str | os.PathLike[str]) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            # Byte by byte, so that one legacy letter in a comment does not spoil a µ or a ± that is in UTF-8.
            return data.decode("utf-8", errors="surrogateescape").translate(_LEGACY)
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            "cut-off", f"{path}, line {line}: the {encoding.upper()} text is cut off or damaged. Save the file again."
        ) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
