"""What the bytes of an oscilloscope's record stand for, from each maker's description of it."""

import struct
from typing import NamedTuple

from loopbench.drivers.scpi import replies

_FIELDS = 10
_DESCRIPTOR_BYTES = 346
_MOST_CODES_PER_DIVISION = 128


class Preamble(NamedTuple):
    """A code stands for `(code - zero) * step` volts. `samples` and `interval` are those before any thinning."""

    samples: float
    interval: float
    step: float
    zero: float
    signed: bool


def listed(reply: str, origin_in_volts: bool) -> Preamble:
    """Ten numbers. Rigol and Keysight agree on them, except that Rigol's vertical origin is in codes."""
    values = replies.numbers(reply).tolist()
    if len(values) != _FIELDS or values[0] != 0 or values[7] <= 0:
        raise replies.unexpected(reply, "the description of a record in bytes")
    _, _, count, _, interval, _, _, step, origin, reference = values
    return Preamble(count, interval, step, reference + (-origin / step if origin_in_volts else origin), signed=False)


def described(block: bytes) -> Preamble:
    """Siglent's WAVEDESC, whose volts leave out the probe.

    A model with more than eight bits counts its codes in 16 bits even when it sends only the upper byte of each.
    """
    if len(block) < _DESCRIPTOR_BYTES or not block.startswith(b"WAVEDESC"):
        raise replies.unexpected(block, "the description of a record")
    (count,) = struct.unpack_from("<i", block, 116)
    scale, offset, codes = struct.unpack_from("<3f", block, 156)
    (interval,) = struct.unpack_from("<f", block, 176)
    (probe,) = struct.unpack_from("<f", block, 328)
    if not (codes > 0 and scale > 0):
        raise replies.unexpected(block, "the scale of a record")
    step = scale / (codes / 256 if codes > _MOST_CODES_PER_DIVISION else codes)
    return Preamble(count, interval, step * probe, offset / step if step else 0.0, signed=True)
