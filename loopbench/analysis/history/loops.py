"""Which results are of one loop, as far as their descriptions show it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from loopbench.analysis.history.entry import Entry
from loopbench.errors import InputError
from loopbench.options.loop import LOOP
from loopbench.results.result import Result

Build = frozenset[tuple[str, float | str]]

# These make the radiator. A loop whose feed, capacitor or joints have changed is the same loop, improved.
_RADIATOR = frozenset(
    {"shape", "sides", "diameter", "circumference", "side", "width", "height", "turns", "parallel", "layers"}
    | {"conductor", "strap_width", "material", "rod_length", "rod_diameter", "mix", "permeability"}
)
_SIZES = ("diameter", "side", "width", "circumference")
_KINDS = {"coil": "untuned", "field": "in a known field"}
_SAME_INDUCTANCE = 0.1  # Releases differ by less than this share in the inductance that they calculate for one loop.


def build_of(loop: Mapping[str, str]) -> Build:
    """The radiator's description in SI units, so that 1m and 100cm are alike. It is empty if there is none."""
    return frozenset((name, _value(name, text)) for name, text in loop.items() if name in _RADIATOR)


def may_be_one(one: Result, other: Result) -> bool:
    """For results with no description. An inductance that was calculated from the size still tells loops apart."""
    known = [each.quantities.get("L_A") for each in (one, other)]
    values = [each.value for each in known if each and each.basis == "calculated" and (each.value or 0) > 0]
    return len(values) < 2 or abs(math.log((values[0] or 1) / (values[1] or 1))) < _SAME_INDUCTANCE


def title_of(entry: Entry) -> str:
    """A few words for the loop, such as "1m circle of 22mm copper, simulated"."""
    loop = entry.result.loop
    size = next((loop[name] + " round" * (name == "circumference") for name in _SIZES if name in loop), "")
    words = f"{size} {loop.get('shape', 'loop')}" if size else "Loop of unstated size"
    if conductor := loop.get("conductor") or loop.get("strap_width"):
        words += f" of {conductor} {loop.get('material', '')}".rstrip()
    parts = [words, f"{loop.get('turns')} turns" * ("turns" in loop), "on a rod" * ("rod_length" in loop)]
    return ", ".join(filter(None, [*parts, _KINDS.get(entry.result.kind or ""), "simulated" * entry.simulated]))


def caution(before: Result, result: Result) -> str:
    """What to say of comparing two results whose descriptions do not show that they are of one loop."""
    builds = build_of(before.loop), build_of(result.loop)
    if not all(builds):
        which = "One of the two does not say" if any(builds) else "Neither result says"
        return f"{which} which loop it is of, so they are taken to be of the same one."
    if not (names := sorted({name for name, _ in builds[0] ^ builds[1]})):
        return ""
    went = ", ".join(
        f"{name.replace('_', ' ')} from {_said(before.loop, name)} to {_said(result.loop, name)}" for name in names
    )
    return f"The description changed: {went}. If the loop itself changed, compare the efficiencies instead."


def _said(loop: Mapping[str, str], name: str) -> str:
    return loop.get(name) or LOOP[name].assumed or "none"


@lru_cache(maxsize=1024)
def _value(name: str, text: str) -> float | str:
    if name in LOOP and LOOP[name].kind.unit is not None:
        with suppress(InputError):
            return float(f"{LOOP[name].read(text).value:.6g}")
    return text.lower()
