"""A sweep as it was found, before it is tidied."""

from dataclasses import dataclass, field

from loopbench.arrays import Complexes, Floats
from loopbench.errors import Notice

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


@dataclass(frozen=True)
class Samples:
    """Frequencies in Hz, S as (points, ports, ports), and a reference impedance that broadcasts to (points, ports)."""

    f: Floats
    s: Complexes
    z0: Floats | Complexes
    comments: str = ""
    warnings: list[Notice] = field(default_factory=list)
    line_numbers: list[int] | None = None
    waves: str = "power"  # scikit-rf's s_def, which matters only where z0 is complex
