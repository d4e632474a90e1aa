"""From a peak, a notch or a ring-down to a result: what loads its Q, and whether that can be taken out.

The set-up puts a resistance in series with a series circuit, or a conductance across a tank. Its share of the whole
damping is 1 − ρ at a notch, and the gain at a peak, so Q_0 = Q_L / (1 − share). The size of that load then gives the
loop's reactance. Where the volts do not show the share, a known inductance does.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from GTC import uncertainty, value

from loopbench.analysis.characterize import FREQUENCY_UNUSED
from loopbench.analysis.conditions import Conditions
from loopbench.analysis.volts.response import ROUGHEST_Q, Response
from loopbench.correction import gains
from loopbench.correction.divider import LINES, Divider
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.loop import antenna
from loopbench.results.result import WITHOUT_PHASE, Basis, Quantity, Result
from loopbench.results.uncertain import DISAGREE, ONE_SIDED_95, Uncertain, quantity, rectangular, source, unknown
from loopbench.units import Given, format_value

THROUGH = {"shunt-through": 25.0, "series-through": 100.0}
"""The resistance that a 50 Ω source and a 50 Ω load show to a part across their line, or in it."""

_GENERATOR = 50.0  # In ohms. It adds to the sense resistor unless the drive was read after it.
_MATCH = 0.02  # The limit on the error of those 50 Ω.
_FOR_A_TANK = "both channels' volts across a resistor near the tank's own resistance, with --sense"
_NEEDS = {
    "peak": _FOR_A_TANK,
    "ring-down": f"a sweep of {_FOR_A_TANK}",
    "notch": "the wiring: --connection shunt-through or --sense for a series trap, or series-through for a tank",
}


class _Load(NamedTuple):
    """`size` is a conductance across a `tank`, or else a resistance in series. `share` is its part of the damping."""

    tank: bool
    size: Uncertain | None
    share: Uncertain | None
    words: str
    capacitance: Uncertain = 0.0


class _Unloaded(NamedTuple):
    """`own` is the loop's share of the damping. `inductance` is None unless the volts gave it."""

    frequency: Uncertain
    own: Uncertain | None
    inductance: Uncertain | None


def require_wiring_of_volts(conditions: Conditions, correction: Correction) -> None:
    given = {name: each for name, each in correction.given.items() if each != "none"}
    if conditions.connection == "reflection":
        message = "it holds volts, which are never a reflection. Leave out --connection, or give the wiring."
        raise InputError("wrong-connection", message)
    if other := next((name for name in given if name not in gains.OPTIONS), None):
        message = f"--{other.replace('_', '-')} needs the phase, and these volts have none. Leave it out."
        raise InputError("no-phase", message)
    if given and conditions.connection in (*THROUGH, "probes"):
        flag = next(iter(given)).replace("_", "-")
        message = f"--{flag} and --connection {conditions.connection} describe different wirings. Give one of them."
        raise InputError("bad-option", message)


def result_of_response(found: Response, conditions: Conditions, correction: Correction) -> Result:
    load = _load(found, conditions.connection, correction)
    frequency, own, inductance = _unloaded(found, load, conditions)
    q0, least = None, value(found.q) - ONE_SIDED_95 * uncertainty(found.q)
    needs = _NEEDS[found.form]
    if own is not None and uncertainty(own) < ROUGHEST_Q * value(own):
        # The probe lowers the resonance, and Q may rise or fall about as fast as the frequency does.
        q0 = found.q / own * (1 + rectangular(value(frequency / found.frequency) - 1, "loss law"))
    elif own is not None:
        least /= min(max(value(own), 0.0) + 2 * uncertainty(own), 1.0)
        needs = _lighter(found, load)
    described, notices = antenna.describe(
        conditions.loop,
        frequency,
        q0,
        q0_at_least=None if q0 is not None else least,
        inductance=inductance,
        power=conditions.watts,
        voltage_rating=conditions.rating,
    )
    described = {
        name: replace(q, needs=needs) if q.needs == antenna.RESOLVE_LOSS else q for name, q in described.items()
    }
    port = {
        "f_0": quantity(frequency, "Hz", "measured"),
        "Q_0": replace(unknown("", needs), at_least=least, basis="measured"),
        "Q_L": quantity(found.q, "", "measured"),
    }
    if q0 is not None and own is not None:
        port |= _from_q(frequency, q0, own, inductance if load.tank else None, measured=inductance is not None)
    warnings = [*found.warnings, _what_loads(found, load, frequency, None if q0 is not None else needs)]
    return Result(
        found.source,
        WITHOUT_PHASE,
        port | described,
        (*warnings, *_unused(conditions), *notices),
        connection=conditions.connection,
        title=found.title,
        kind="loop",
        loop=conditions.loop.as_typed,
        volt_curves=found.curves,
    )


def _load(found: Response, connection: str | None, correction: Correction) -> _Load:
    known, notch = gains.described(correction.given), found.form == "notch"
    divider = Divider.typical(known.get("sense", Given(1.0)), *(known.get(name) for name in gains.OPTIONS[1:]))
    term = {name: divider.term(name)[0] + source(divider.term(name)[1], line) for name, line in LINES.items()}
    gain = found.extreme * (1 + term["gain"]) if found.relative else None
    if connection in THROUGH:
        if found.form == "ring-down":
            raise InputError("wrong-connection", f"--connection {connection} is for a sweep, and this is a ring-down.")
        ohms = THROUGH[connection] * (1 + rectangular(_MATCH, "source resistance"))
        tank = notch == (connection == "series-through")
        words = f"the {THROUGH[connection]:g} Ω that a 50 Ω generator and a 50 Ω load make"
        return _Load(tank, 1 / ohms if tank else ohms, 1 - found.extreme if notch else _passive(gain), words)
    if "sense" not in known:
        words = "the generator, its coupling and the probe" if found.form != "ring-down" else "the probe and any drive"
        return _Load(True, None, None, words, term["capacitance"] if known and not notch else 0.0)

    omega, words = 2 * math.pi * found.frequency, f"the {format_value(divider.sense, 'ohm')} resistor and the probe"
    through = 1 / (divider.sense * (1 + term["resistor"]) + (0.0 if found.relative else _GENERATOR))
    probe, capacitance = omega * term["capacitance"], term["capacitance"] + term["stray"]
    conductance = through + term["conductance"] + probe * (term["tangent"] + probe * term["series"])
    if notch:
        _passive(None if gain is None else gain * found.level)
        return _Load(False, conductance / (conductance**2 + (omega * capacitance) ** 2), 1 - found.extreme, words)
    fed = (through**2 + (omega * term["stray"]) ** 2) ** 0.5
    share = None if (gain := _passive(gain)) is None else gain * conductance / fed
    return _Load(True, conductance, share, words, capacitance)


def _passive(gain: Uncertain | None) -> Uncertain | None:
    if gain is not None and value(gain) > 1 + DISAGREE * uncertainty(gain):
        raise InputError(
            "wrong-connection",
            f"the gain at resonance is {value(gain):.3g}, and this wiring cannot give more than 1. Check that "
            "channel 1 is at the generator, and each probe's 1x or 10x. With no wiring given, you get Q_L.",
        )
    return gain


def _unloaded(found: Response, load: _Load, conditions: Conditions) -> _Unloaded:
    omega, share, measured = 2 * math.pi * found.frequency, load.share, None
    if share is not None and load.size is not None:
        stored = found.q * load.size / share
        inductance = measured = (1 / stored if load.tank else stored) / omega
    elif (expected := antenna.expected_inductance(conditions.loop, value(found.frequency))) is None:
        return _Unloaded(found.frequency, None, None)
    else:
        inductance = expected
        if load.size is not None:
            share = found.q * load.size * (omega * inductance) ** (1 if load.tank else -1)
    left = 1 - omega**2 * inductance * load.capacitance
    if value(left) <= 2 * uncertainty(left):
        raise InputError(
            "too-weak",
            f"the probe's {format_value(value(load.capacitance), 'F', 2)} is about all that tunes the loop, so its own "
            "resonance is not known. Check --probe-capacitance and the loop's size, or add the tuning capacitor.",
        )
    return _Unloaded(found.frequency / left**0.5, None if share is None else 1 - share, measured)


def _from_q(
    frequency: Uncertain, q0: Uncertain, own: Uncertain, tank: Uncertain | None, *, measured: bool
) -> dict[str, Quantity]:
    """`tank` is the measured inductance of a parallel circuit."""
    basis: Basis = "measured" if measured else "mixed"
    found = {
        "Q_0": quantity(q0, "", basis),
        "bandwidth": quantity(frequency / q0, "Hz", basis),
        "coupling": quantity(1 / own - 1, "", basis),
    }
    if tank is not None:
        found["R_parallel"] = quantity(2 * math.pi * frequency * tank * q0, "ohm", basis)
    return found


def _lighter(found: Response, load: _Load) -> str:
    if found.form == "notch":
        return "more readings at the bottom of the notch, on a more sensitive range"
    return f"a lighter load than {load.words}, so that the gain at the peak is about a half or less"


def _what_loads(found: Response, load: _Load, frequency: Uncertain, needs: str | None) -> Notice:
    message = f"Q_L is loaded by {load.words}."
    message += f" Q_0 is higher, and needs {needs}." if needs else " That load was taken out of Q_0."
    if value(frequency) != value(found.frequency):
        seen, probe = format_value(value(found.frequency), "Hz", 5), format_value(value(load.capacitance), "F", 2)
        message += f" The resonance was at {seen}, with {probe} of probe and wiring that f_0 is without."
    elif load.tank and found.form != "notch":
        message += " A probe across the loop also lowers f_0, which --probe-capacitance and the loop's size take out."
    return Notice("loaded-q", message)


def _unused(conditions: Conditions) -> list[Notice]:
    asked = {
        "--coupled": conditions.coupled,
        "--through-level": conditions.level,
        "--circuit": conditions.circuit != "auto",
    }
    notices = [Notice("option-unused", f"{flag} does not apply to volts alone.") for flag, x in asked.items() if x]
    return notices + [FREQUENCY_UNUSED] * (conditions.frequency is not None)
