"""The outer conductors of coaxial cables, which carry the current of a loop that is made of one.

The braid is taken as a smooth tube (see `skin.tube_impedance`), which is the least that it can lose. That has not been
checked against a real braid.
"""

import re
from typing import NamedTuple


class Braid(NamedTuple):
    """`dielectric` is the published diameter under the braid, and `thickness` is an estimate. Both are in metres."""

    dielectric: float
    thickness: float

    @property
    def diameter(self) -> float:
        """Over the braid, in metres. It is an estimate, which is taken as known within 5 %."""
        return self.dielectric + 2 * self.thickness


BRAIDS = {
    "RG8": Braid(7.24e-3, 0.4e-3),
    "RG11": Braid(7.24e-3, 0.4e-3),
    "RG58": Braid(2.95e-3, 0.28e-3),
    "RG59": Braid(3.71e-3, 0.35e-3),
    "RG174": Braid(1.52e-3, 0.22e-3),
    "RG213": Braid(7.24e-3, 0.4e-3),
    "RG214": Braid(7.24e-3, 0.7e-3),
    "RG223": Braid(2.95e-3, 0.55e-3),
    "LMR400": Braid(7.24e-3, 0.45e-3),
}


def cable_name(text: str) -> str:
    """The name as `BRAIDS` spells it: "rg-58c/u" is RG58. Revisions A to C of a cable have the same sizes.

    It only changes the spelling, so it gives a name for any text, whether or not `BRAIDS` has that cable.
    """
    return re.sub(r"(?<=\d)[ABC]?U?$", "", re.sub(r"[-\s]|/U$", "", text.strip().upper()))
