"""Reading the text of replies. Whatever is not as it should be is a `Glitch`."""

import re

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.link import Glitch

_NUMBER = r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[Ee][+-]?0?[0-9]{1,2})?"
_QUANTITY = re.compile(rf"({_NUMBER})(?:HZ|VPP|V|DBM)?", re.IGNORECASE)
_PLAIN = re.compile(rf"\s*{_NUMBER}\s*")
_HEADER = re.compile(r"^(?:\w+:\w+ |[A-Z_]+ (?=[A-Z]))")  # With a channel, as in `C1:OUTP OFF`, or without one.
_ECHO = re.compile(r"^[A-Z][\w:]* ")
_MEASURE = re.compile(rf"({_NUMBER}) ?([pnumkKMG]?|[PNU](?=S))(V|[sS]|Sa|Sa/s|pts)?")
_POWERS = {"p": -12, "n": -9, "u": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_TRUTHS = {"ON": True, "TRUE": True, "1": True, "+1": True, "OFF": False, "FALSE": False, "0": False, "+0": False}


def unexpected(reply: str | bytes, due: str) -> Glitch:
    return Glitch(f"it sent {reply[:40]!a} in place of {due}")


def text(line: bytes) -> str:
    line = line.strip()
    if re.search(rb"[^ -~]", line):
        raise unexpected(line, "text")
    return line.decode("ascii")


def number(reply: str) -> float:
    if not _PLAIN.fullmatch(reply):
        raise unexpected(reply, "a number")
    return float(reply)


def numbers(reply: str) -> Floats:
    return np.array([number(each) for each in reply.split(",")])


def truth(reply: str) -> bool:
    if reply.upper() not in _TRUTHS:
        raise unexpected(reply, "on or off")
    return _TRUTHS[reply.upper()]


def part(reply: str, which: int | str) -> str:
    """From a list with commas, the item at a position (from 1) or after a key, without any header, quotes or unit."""
    items = [item.strip() for item in _HEADER.sub("", reply).strip("\"'").split(",")]
    index = which - 1 if isinstance(which, int) else [*items, which].index(which) + 1
    if index >= len(items):
        raise unexpected(reply, f"a list with item {which}")
    quantity = _QUANTITY.fullmatch(items[index])
    return quantity[1] if quantity else items[index]


def bare(reply: str, numeric: bool = False) -> str:
    """A reply without the header that echoes its query, and with a quantity such as `3.5ns` as a plain number.

    A prefix with no unit counts only if the reply is known to be `numeric`, since `20M` can be the name of a choice.
    """
    reply = _ECHO.sub("", reply)
    measure = _MEASURE.fullmatch(reply)
    if not measure or not (measure[3] or numeric):
        return reply
    prefix = measure[2].lower() if measure[3] in ("s", "S") else measure[2]
    return f"{float(measure[1]) * 10.0 ** _POWERS[prefix]:.6E}" if prefix else measure[1]


def agree(one: str, other: str) -> bool:
    """Whether two values mean the same: `REAL,+64` and `REAL,64`, `ON` and `1`, or `SIN` and `SINUSOID`."""
    ones, others = ([item.strip(" \"'").upper() for item in each.split(",")] for each in (one, other))
    return len(ones) == len(others) and all(map(_same, ones, others))


def comparable(reply: str, value: str) -> bool:
    """Whether a reply has as many items as a value, with a number or a switch wherever that has one."""
    ones, others = ([item.strip(" \"'").upper() for item in each.split(",")] for each in (reply, value))
    kinds = [[item in _TRUTHS or bool(_PLAIN.fullmatch(item)) for item in items] for items in (ones, others)]
    return kinds[0] == kinds[1]


def same_label(one: str, other: str) -> bool:
    """Whether two texts are the same but for quotes and case."""
    return one.strip(" \"'").upper() == other.strip(" \"'").upper()


def _same(one: str, other: str) -> bool:
    if one in _TRUTHS and other in _TRUTHS:
        return _TRUTHS[one] == _TRUTHS[other]
    if _PLAIN.fullmatch(one) and _PLAIN.fullmatch(other):
        return float(one) == float(other)
    short, long = sorted((one, other), key=len)
    return short == long or (len(short) >= 3 and long.isalpha() and long.startswith(short))
