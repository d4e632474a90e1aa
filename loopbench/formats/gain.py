"""A divider's gain, which is channel 2 over channel 1, held as a one-port sweep.

With the sense resistor R before the loop Z, the gain is Z / (Z + R), so S = 2·gain − 1 is the loop's reflection against
R. A tag marks such a sweep as raw, and its `z0` means nothing until a correction has referred it to the resistor.
"""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike
from skrf import Frequency, Network

from loopbench.formats.writing import tagged, tags

HOLDS: Final = "holds"
RAW_GAIN: Final = "a divider's gain, as S = 2 * gain - 1"
DEVICE: Final = "a reflection, from a divider's gain"
"""What `HOLDS` says before the divider is taken out, and after."""

MAYBE_GAIN: Final = "one trace with no name"
"""What `HOLDS` says of a table of dB and phase, which is an analyser's unless a sense resistor is given."""

SENSE: Final = "sense"
PROBE_CAPACITANCE: Final = "probe-capacitance"
PROBE_RESISTANCE: Final = "probe-resistance"
"""Tags that hold what was typed for the options of the same names."""


def gain_comments(comments: str | None = "") -> str:
    """`comments` with the tag that marks a raw gain."""
    return tagged(comments, {HOLDS: RAW_GAIN})


def gain_sweep(f: ArrayLike, gain: ArrayLike, comments: str | None = "") -> Network:
    """The complex `gain` at the frequencies `f`, in hertz."""
    frequency = Frequency.from_f(np.asarray(f, dtype=float), unit="Hz")
    s = 2 * np.asarray(gain, dtype=complex) - 1
    return Network(frequency=frequency, s=s.reshape(-1, 1, 1), z0=50.0, comments=gain_comments(comments))


def as_gain(network: Network) -> Network:
    """For a sweep that was given with a sense resistor: its one trace as a gain, if its file left that open."""
    if tags(network).get(HOLDS) != MAYBE_GAIN:
        return network
    found = gain_sweep(network.f, network.s[:, -1, 0], network.comments)
    found.name = network.name
    return found


def is_gain(network: Network) -> bool:
    return tags(network).get(HOLDS) == RAW_GAIN
