"""Simulated benches as files describe them. The built-in ones are in `devices/`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loopbench.errors import InputError, about
from loopbench.formats.toml import ANY_KEY, TomlTable, read_toml
from loopbench.simulation.circuits import Z0, Cable, Device, Fixture
from loopbench.simulation.induction import Induction
from loopbench.simulation.scene import Scene
from loopbench.units import parse_value

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("devices").glob("*.toml"))}

_UNITS = {
    "device": {
        "frequency": "Hz",
        "inductance": "H",
        "capacitance": "F",
        "q": "",
        "radiation_resistance": "ohm",
        "core_resistance": "ohm",
        "air_inductance": "H",
        "coupling": "",
        "feed_inductance": "H",
    },
    "cable": {"length": "m", "velocity_factor": "", "impedance": "ohm", "loss": "dB"},
    "fixture": {"length": "m", "capacitance": "F", "inductance": "H"},
    "analyser": {"noise": "", "residual": ""},
    "field": {
        **dict.fromkeys(["probe_diameter", "probe_conductor", "distance", "diameter", "spread"], "m"),
        **dict.fromkeys(["probe_turns", "turns", "mu_eff"], ""),
        **dict.fromkeys(["start", "stop"], "Hz"),
        "probe_resistor": "ohm",
        "winding_capacitance": "F",
    },
}
_WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "device": {
        "circuit": ("coupled", "parallel", "series", "bare", "capacitor"),
        "connection": ("reflection", "series-through", "shunt-through"),
    },
    "analyser": {"calibrated_at": ("port", "feed")},
    "field": {"terminals": ("feed", "winding")},
}
_MAY_BE_ZERO = ("radiation_resistance", "feed_inductance", "length", "loss", "noise", "residual")
_TOLD = ("probe_diameter", "probe_conductor", "probe_turns", "probe_resistor", "distance")
_MOST_PROBE_TURNS = 100
_LEAST, _MOST = 1e-18, 1e12  # Between these, in SI units, the arithmetic stays finite.
_KEYS = {
    **{table: dict.fromkeys([*units, *_WORDS.get(table, ())]) for table, units in _UNITS.items()},
    "loop": {ANY_KEY: None},
    "seed": int,
}


@dataclass(frozen=True)
class Description:
    """`loop` is the geometry that the device brings, with the keys of a loop file.

    `probe` is what its user would know of the transmitting loop, and `field_range` the frequencies that suit it.
    """

    scene: Scene
    loop: Mapping[str, Any]
    probe: Mapping[str, Any]
    field_range: tuple[float | None, float | None]


def describe(name: str) -> Description:
    """`name` is a built-in device, or the path of a file."""
    if name not in BUILT_IN and not name.lower().endswith(".toml"):
        raise InputError(
            "bad-resource", f"sim:{name} is not known. Choose from {', '.join(BUILT_IN)}, or give FILE.toml."
        )
    file = read_toml(BUILT_IN.get(name, name), _KEYS)
    with about(name):
        device, cable, analyser = (_values(table, file.get(table, {})) for table in ("device", "cable", "analyser"))
        connection = device.pop("connection", "reflection")
        scene = Scene(_device(**device), Cable(**cable), connection, seed=abs(file.get("seed", 0)), **analyser)
        fixture = _values("fixture", file.get("fixture", {}))
        scene.fixture = Fixture(**fixture) if fixture else None
        field = _values("field", file.get("field", {}))
        span = field.pop("start", None), field.pop("stop", None)
        scene.induction = _induction(**field) if field else None
    probe = {key: typed for key, typed in file.get("field", {}).items() if key in _TOLD}
    return Description(scene, file.get("loop", {}), probe, span)


def _induction(turns: float = 1, mu_eff: float = 1, probe_turns: float = 1, **rest: Any) -> Induction:
    if lacking := [key for key in ("probe_diameter", "probe_conductor", "distance", "diameter") if key not in rest]:
        raise InputError("bad-key", f"[field] needs {' and '.join(lacking)}. Add what is missing.")
    if probe_turns not in range(1, _MOST_PROBE_TURNS + 1):
        raise InputError("out-of-range", f"Give field.probe_turns as a whole number, 1 to {_MOST_PROBE_TURNS}.")
    area = turns * mu_eff * math.pi * rest["diameter"] ** 2 / 4
    return Induction(effective_area=area, probe_turns=int(probe_turns), **rest)


def _values(table: str, typed: TomlTable) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, each in typed.items():
        if key in _UNITS[table]:
            values[key] = parse_value(each, _UNITS[table][key], f"{table}.{key}").value
            if not (_LEAST < values[key] < _MOST or (values[key] == 0 and key in _MAY_BE_ZERO)):
                raise InputError(
                    "out-of-range", f"{table}.{key} cannot be {each}. Give a value above zero, with its unit."
                )
        elif (word := str(each).strip().lower()) in _WORDS[table][key]:
            values[key] = word
        else:
            raise InputError(
                "bad-key", f"{table}.{key} {each!r} is not known. Choose from {', '.join(_WORDS[table][key])}."
            )
    return values


def _device(
    circuit: str = "coupled",
    frequency: float | None = None,
    inductance: float = 0.0,
    capacitance: float | None = None,
    q: float = 1000.0,
    radiation_resistance: float = 0.0,
    core_resistance: float = 0.0,
    air_inductance: float = 0.0,
    coupling: float = 1.0,
    feed_inductance: float = 0.0,
) -> Device:
    """`q` holds at `frequency`. A tuned circuit resonates there, unless it is given a capacitance."""
    if frequency is None or not (capacitance if circuit == "capacitor" else inductance):
        part = "capacitance" if circuit == "capacitor" else "inductance"
        raise InputError("bad-key", f"A {circuit} device needs device.frequency and device.{part}. Add them.")
    omega = 2 * math.pi * frequency
    if capacitance is None:
        capacitance = 0.0 if circuit == "bare" else 1 / (omega**2 * inductance)
    total = (1 / (omega * capacitance) if circuit == "capacitor" else omega * inductance) / q
    if radiation_resistance + core_resistance > total:
        raise InputError("out-of-range", "The device's resistances are more than device.q allows. Lower them, or q.")
    mutual = math.sqrt(coupling * total * (Z0 + (omega * feed_inductance) ** 2 / Z0)) / omega
    losses = (radiation_resistance, total - radiation_resistance - core_resistance)
    return Device(
        circuit, frequency, inductance, capacitance, *losses, feed_inductance, mutual, core_resistance, air_inductance
    )
