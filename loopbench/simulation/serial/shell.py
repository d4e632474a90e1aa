"""The text shell that the NanoVNA and the tinySA share: echo, line editing, the prompt, and lenient numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

from loopbench.simulation.instrument import Instrument, Reply
from loopbench.simulation.scene import Scene

PROMPT = b"ch> "
_MAX_ARGUMENTS = 4
_BASES = {"0x": 16, "0o": 8, "0b": 2}

Command = Callable[[list[str]], str | Reply | None]


class RefusalError(Exception):
    """The line that the firmware prints instead of carrying out a command."""


class Shell(Instrument):
    """Each of `commands` takes the arguments, and returns nothing, lines of text, or a reply with measured data."""

    serial = True
    banner: ClassVar[bytes] = b"NanoVNA Shell"
    line_length: ClassVar[int] = 47
    line_ends: ClassVar[bytes] = b"\r"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._line = bytearray()
        self.commands: dict[str, Command] = {"help": lambda _: " ".join(["Commands:", *self.commands])}

    def connected(self) -> bytes:
        self._line.clear()
        return b"\r\n" + self.banner + b"\r\n" + PROMPT

    def receive(self, data: bytes) -> Iterable[Reply]:
        replies, echo = [], bytearray()
        for byte in data:
            if byte in self.line_ends:
                replies += [Reply(bytes(echo) + b"\r\n"), self._run(self._line.decode("latin-1"))]
                self._line.clear()
                echo.clear()
            elif byte in b"\x08\x7f":
                if self._line:
                    self._line.pop()
                    echo += b"\x08 \x08"
            elif byte >= ord(" ") and len(self._line) < self.line_length:
                self._line.append(byte)
                echo.append(byte)
        return [*replies, Reply(bytes(echo))] if echo else replies

    def _run(self, line: str) -> Reply:
        words = [word for word in line.split(" ") if word]
        try:
            if len(words) > 1 + _MAX_ARGUMENTS:
                raise RefusalError(f"too many arguments, max {_MAX_ARGUMENTS}")
            if words and words[0] not in self.commands:
                raise RefusalError(f"{words[0]}?")
            answer = self.commands[words[0]](words[1:]) if words else None
        except RefusalError as refusal:
            answer = str(refusal)
        if isinstance(answer, Reply):
            return Reply(answer.data + PROMPT, answer.garbled and answer.garbled + PROMPT)
        return Reply(PROMPT if answer is None else _lines(answer.split("\n")) + PROMPT)


def integer(word: str) -> int:
    """Stops at the first character that is no digit, so that `1e6` is 1. Wraps at 32 bits."""
    sign, word = -1 if word.startswith("-") else 1, word.lstrip("+-")
    base = _BASES.get(word[:2], 10)
    digits = re.match(f"[{'0123456789abcdef'[:base]}]*", word[2 * (base != 10) :].lower())
    return sign * (int(digits[0], base) % 2**32) if digits and digits[0] else 0


def unsigned(word: str) -> int:
    return integer(word) % 2**32


def decimal(word: str) -> float:
    """The number that a word starts with, scaled by k, M or G. There is no exponent."""
    match = re.match(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))([kMG]?)", word)
    return float(match[1]) * {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}[match[2]] if match else 0.0


def argument(arguments: list[str], usage: str, choices: Sequence[str] = ()) -> str:
    """The first argument, which must be there, and be among the choices if there are any."""
    if not arguments or (choices and arguments[0] not in choices):
        raise RefusalError(f"usage: {usage}")
    return arguments[0]


def check_scan(start: int, stop: int, points: int, allowed: range) -> None:
    if not 0 < start <= stop:
        raise RefusalError("frequency range is invalid")
    if points not in allowed:
        raise RefusalError(f"sweep points exceeds range {allowed[-1]}")


def grid(start: int, stop: int, points: int) -> list[int]:
    steps = max(points - 1, 1)
    return [start + (i * (stop - start) + steps // 2) // steps for i in range(points)]


def table(rows: list[str]) -> Reply:
    """Rows of readings. Garbled, a number in the middle row has two decimal points."""
    middle = len(rows) // 2
    spoilt = rows[middle].replace(".", ".0.", 1) if "." in rows[middle] else "0.0." + rows[middle]
    return Reply(_lines(rows), _lines([*rows[:middle], spoilt, *rows[middle + 1 :]]))


def _lines(lines: list[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")
