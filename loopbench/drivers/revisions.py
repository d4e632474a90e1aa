"""The revision of each driver, which says whether recorded traffic must still play back exactly.

Raise a driver's number whenever it sends other bytes or makes something else of the replies. A change to shared code
raises the number of every driver that it reaches.
"""

from collections.abc import Mapping

FIRST = 1
"""The revision of a driver that a transcript does not name, as none of release 1's transcripts does."""

OWN_DIALECT = "own dialect"
"""Stands for the SCPI driver as it runs any dialect file of a user's."""

SERIAL = {"nanovna": 1, "nanovna-v2": 1, "rigexpert": 1, "tinysa": 1}
SCPI = {
    "33500": 1,
    "cmt": 1,
    "dg1000z": 1,
    "ena": 1,
    "fieldfox": 1,
    "librevna": 1,
    "pna": 1,
    "rf-source": 1,
    "sdg": 1,
    "smb": 1,
    "znb": 1,
    OWN_DIALECT: 1,
}


def revisions(serial: bool) -> Mapping[str, int]:
    """Those of all the drivers that may answer on a link of this kind."""
    return SERIAL if serial else SCPI


def revised_since(recorded: Mapping[str, int], serial: bool, driver: str | None) -> bool:
    """Whether `driver` has a later revision than was `recorded`. Where it is not known, any on such a link counts."""
    now = revisions(serial)
    names = list(now) if driver is None else [driver if driver in now else OWN_DIALECT]
    return any(now.get(name, FIRST) > recorded.get(name, FIRST) for name in names)
