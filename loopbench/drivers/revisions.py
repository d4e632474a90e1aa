"""The revision of each driver, which says whether recorded traffic must still play back exactly.

Raise a driver's number whenever it sends other bytes or makes something else of the replies. A change to shared code
raises the number of every driver that it reaches.
"""

from collections.abc import Mapping

FIRST = 1
"""The revision of a driver that a transcript does not name, as none of release 1's transcripts does."""

OWN_DIALECT = "own dialect"
"""Stands for the SCPI driver as it runs any dialect file of a user's."""

SERIAL = {"fy6900": 1, "jds6600": 1, "nanovna": 3, "nanovna-v2": 2, "rigexpert": 2, "tinysa": 3}
SCPI = {
    "33500": 2,
    "cmt": 3,
    "dg1000z": 2,
    "dg800": 1,
    "dho4000": 1,
    "dho800": 1,
    "ds1000z": 1,
    "dsa800": 2,
    "ena": 3,
    "fieldfox": 3,
    "infiniivision": 1,
    "librevna": 3,
    "pna": 3,
    "rf-source": 3,
    "sdg": 2,
    "sdg1000": 1,
    "sdg800": 2,
    "sds1000x-e": 1,
    "sds2000x-plus": 1,
    "smb": 3,
    "ssa3000x": 2,
    "sna5000a": 2,
    "znb": 3,
    OWN_DIALECT: 2,
}


def revisions(serial: bool) -> Mapping[str, int]:
    """Those of all the drivers that may answer on a link of this kind."""
    return SERIAL if serial else SCPI


def revised_since(recorded: Mapping[str, int], serial: bool, driver: str | None) -> bool:
    """Whether `driver` has a later revision than was `recorded`. Where it is not known, any on such a link counts."""
    now = revisions(serial)
    names = list(now) if driver is None else [driver if driver in now else OWN_DIALECT]
    return any(now.get(name, FIRST) > recorded.get(name, FIRST) for name in names)
