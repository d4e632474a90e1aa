"""The units in which RF instruments state a level into 50 Ω: DBM, DBUV and V."""

import math

_DBUV_AT_0_DBM = 120 + 10 * math.log10(50e-3)
_LEAST_VOLTS = 1e-12


def in_unit(dbm: float, unit: str) -> float:
    dbuv = dbm + _DBUV_AT_0_DBM
    return {"DBM": dbm, "DBUV": dbuv, "V": 1e-6 * 10 ** (dbuv / 20)}[unit]


def dbm_of(value: float, unit: str) -> float:
    if unit == "V":
        return dbm_of(120 + 20 * math.log10(max(value, _LEAST_VOLTS)), "DBUV")
    return value - _DBUV_AT_0_DBM if unit == "DBUV" else value
