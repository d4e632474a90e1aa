"""SCPI's headers and the kinds of value that follow them."""

import re
from collections.abc import Callable
from functools import cache
from typing import Generic, NamedTuple, TypeVar

from loopbench.simulation.instrument import Reply

_ERRORS = {
    0: "No error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -221: "Settings conflict",
    -224: "Illegal parameter value",
}
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)")
HERTZ = {"HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}

T = TypeVar("T")


class ScpiError(Exception):
    """Goes to the error queue, never to the caller."""

    def __init__(self, code: int) -> None:
        super().__init__(f'{code:+d},"{_ERRORS[code]}"')
        self.code = code


class Kind(NamedTuple, Generic[T]):
    """How a setting is read from a command, and written in a reply."""

    parse: Callable[[str], T]
    show: Callable[[T], str] = str


def short(keyword: str) -> str:
    return re.sub("[a-z]", "", keyword)


@cache
def header(pattern: str) -> re.Pattern[str]:
    """Compiles the notation of programming manuals, such as `[SENSe#]:BANDwidth|BWIDth`, where # is a suffix."""
    nodes = []
    for node in pattern.removesuffix("?").split(":"):
        words = node.strip("[]#").split("|")
        forms = "|".join(re.escape(form) for word in words for form in (word.upper(), short(word)))
        suffix = r"(\d{1,3})?" * ("#" in node)
        nodes.append(f"(?::(?:{forms}){suffix}){'?' * node.startswith('[')}")
    return re.compile("".join(nodes) + r"\?" * pattern.endswith("?"))


def split(text: str, separator: str) -> list[str]:
    """Splits outside quotes, and drops empty parts."""
    parts = re.findall(rf"""(?:"[^"]*"|'[^']*'|[^{separator}])+""", text)
    return [part.strip() for part in parts if part.strip()]


def unquote(text: str) -> str:
    return text.strip("'\"")


def number(low: float, high: float, units: dict[str, float] | None = None, form: str = "+.11E") -> Kind[float]:
    """Clamps without complaint."""
    scales = {"": 1.0, **(units or {})}

    def parse(text: str) -> float:
        text = text.upper()
        if text in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
            return low if text.startswith("MIN") else high
        if not (match := _NUMBER.fullmatch(text)):
            raise ScpiError(-104)
        if match[2] not in scales:
            raise ScpiError(-131)
        return min(max(float(match[1]) * scales[match[2]], low), high)

    return Kind(parse, lambda value: format(value, form))


def count(low: int, high: int, form: str = "d") -> Kind[int]:
    return Kind(lambda text: round(number(low, high).parse(text)), lambda value: format(value, form))


def choice(*keywords: str) -> Kind[str]:
    def parse(text: str) -> str:
        for keyword in keywords:
            if unquote(text).upper() in (keyword.upper(), short(keyword)):
                return short(keyword)
        raise ScpiError(-224)

    return Kind(parse)


def switch(off: str = "0", on: str = "1") -> Kind[bool]:
    words = choice(on, off, "ON", "OFF", "1", "0")
    return Kind(lambda text: words.parse(text) in (on, "ON", "1"), lambda value: on if value else off)


WORD = Kind(str.upper)


def reading(text: str, after: str = "") -> Reply:
    """Text that carries data. When garbled, the first number that follows `after` has a second decimal point."""
    at = text.index(after) + len(after)
    spoilt = text[:at] + re.sub(r"(?=\d)", "0.0.", text[at:], count=1)
    return Reply(text.encode(), spoilt.encode())


def block(payload: bytes, digits: int = 0) -> Reply:
    """A definite-length block. When garbled, its header is one byte short."""
    sizes = (f"{size:0{digits}d}" for size in (len(payload), len(payload) - 1))
    return Reply(*(f"#{len(size)}{size}".encode() + payload for size in sizes))
