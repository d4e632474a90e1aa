"""What theory expects of a winding on a ferrite rod or toroid, with the uncertainty of the core and the winding."""

import math
from typing import NamedTuple

from GTC import value

from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.conductor import conductivity_of, conductor_notices, lift_complex
from loopbench.loop.geometry.expected import Expected
from loopbench.loop.geometry.ferrite import PERMITTIVITY, Ferrite, Lacking, ferrite_of
from loopbench.loop.geometry.layers import WOUND_IN_LAYERS, layered_capacitance
from loopbench.loop.geometry.rod import SOLVER_ERROR, Rod
from loopbench.loop.geometry.uneven import near_self_resonance, peak_current_on_a_core
from loopbench.loop.geometry.wire_loss import wire_in_field
from loopbench.loop.layers import CLOSE_WOUND
from loopbench.results.uncertain import Uncertain, lift, rectangular, source
from loopbench.theory.constants import C_0, EPSILON_0, MU_0
from loopbench.theory.proximity import winding_factor
from loopbench.theory.skin import wire_impedance
from loopbench.theory.small_loop import radiation_resistance
from loopbench.theory.toroid import toroid_inductance
from loopbench.units import format_value

_CLOSEST = 1.02  # Pitch over the bare wire's diameter, for turns that touch and have the thinnest enamel.
LEADS = 20e-9  # Limit on the inductance of a few centimetres of lead, H.
_LEAD_CAPACITANCE = 1e-12
_LONG = 0.1  # Wavelengths of wire or rod up to which the current and the field are even.
_FIELD_ERROR = 0.4  # Limit on the relative error of |H|² at the wire, which is that of a smooth sheet of current.
# The relative u of what a real rod adds to a winding. It is sized to reach five builders' rods, all at or below the
# ideal. A measured inductance takes up part of the shortfall, and the pick-up is then allowed half as much.
_REAL_ROD = 0.11


class _Winding(NamedTuple):
    """A winding on its core. `inductance` and `loss` are L′ and L″, and `flux_density` is the core's, in T/A."""

    inductance: Uncertain
    loss: Uncertain
    mu_eff: Uncertain
    flux_density: Uncertain
    effective_area: Uncertain | None = None


class Wire(NamedTuple):
    """How the wire lies on a core. `gap` is from the core to the wire's centre."""

    turn_length: Uncertain
    pitch: Uncertain
    gap: float
    rod: Rod | None = None


def expect_cored(loop: Loop, frequency: Uncertain) -> Expected:
    """Evaluate the theory at `frequency` for a loop on a core, none of whose dimensions is missing."""
    f, omega, conductor = float(value(frequency)), 2 * math.pi * frequency, loop.given("conductor")
    laid = wire_of(loop)
    rod, wire = laid.rod, loop.turns * laid.turn_length
    extra = rectangular(LEADS, "capacitor leads") + (rod.round_wire if rod else 0.0)
    resistance = proximity = None
    if conductor is not None:
        per_metre, internal, proximity = wound_wire(loop, frequency, laid)
        resistance, extra = per_metre * wire, extra + internal * wire
    ferrite = ferrite_of(loop, f, rod, extra)
    if isinstance(ferrite, Lacking):
        return Expected(needs=ferrite.needs, notices=(ferrite.notice,), conductor_length=wire)

    winding = _on_rod(rod, ferrite) if rod else on_toroid(loop, laid, ferrite.real, ferrite.imaginary)
    inductance, area = winding.inductance + extra, winding.effective_area
    core = None if loop.table is None else omega * winding.loss
    radiation = None if area is None else lift(radiation_resistance, frequency, area)

    capacitance = _self_capacitance(loop, laid, ferrite.may_conduct)
    nearness = value(omega) ** 2 * value(inductance) * value(capacitance)
    notices = [*ferrite.notices, *conductor_notices(loop), *[WOUND_IN_LAYERS] * (loop.layers > 1)]
    notices += near_self_resonance("winding", f, nearness)
    if (longest := max(value(wire), value(loop.given("rod_length") or 0.0))) > _LONG * C_0 / f:
        notices.append(_too_long(longest, f))

    conductance = susceptance = None
    if resistance is not None:
        series = sum(part for part in (resistance, core, radiation) if part is not None)
        squared = series**2 + (omega * inductance) ** 2
        conductance, susceptance = series / squared, omega * (capacitance - inductance / squared)
    needs = ["the conductor's diameter (--conductor)"] * (conductor is None)
    needs += ["a rod or an open loop: a toroid's radiation is negligible"] * (area is None)
    return Expected(
        inductance,
        radiation_q=None if radiation is None else omega * inductance / radiation,
        conductor_resistance=resistance,
        core_resistance=core,
        self_capacitance=capacitance,
        conductance=conductance,
        susceptance=susceptance,
        directivity=None if area is None else 1.5 + source(0.0, "formula"),
        proximity_ratio=proximity,
        mu_eff=winding.mu_eff,
        effective_area=area,
        peak_current_ratio=peak_current_on_a_core(nearness),
        flux_density=winding.flux_density,
        permeability=ferrite.solved,
        conductor_length=wire,
        needs="; for radiation, ".join(needs),
        notices=tuple(notices),
    )


def wire_of(loop: Loop) -> Wire:
    if loop.core == "rod":
        rod = Rod(loop)
        return Wire(math.pi * rod.diameter, rod.pitch, rod.gap, rod)
    (outer, inner, height), wire, pitch = _toroid(loop), loop.given("conductor") or 0.0, loop.turn_pitch()
    turn_length = (outer - inner + 2 * height + math.pi * wire) * (1.1 + rectangular(0.1, "slack in the turns"))
    if pitch is None:  # Spread evenly, and taken half way across the face.
        pitch = math.pi * (outer + inner) / 2 / loop.turns
    return Wire(turn_length, pitch, value(wire) / 2)


def _on_rod(rod: Rod, ferrite: Ferrite) -> _Winding:
    """The values are an ideal rod's, and what the ferrite adds to each carries the allowance for a real one."""
    mu, short = (ferrite.real, ferrite.imaginary), source(_REAL_ROD, "real rod")
    in_inductance, in_pick_up = (short, short) if ferrite.solved is None else (0.0, short / 2)
    sheet = rod.scale * rod.lift(lambda response: float(response.inductance.real), *mu)
    loss = rod.scale * rod.lift(lambda response: -float(response.inductance.imag), *mu)
    mu_eff = rod.lift(lambda response: abs(complex(response.mu_eff)), *mu) * (1 + source(SOLVER_ERROR, "formula"))
    mu_eff += (value(mu_eff) - 1) * in_pick_up
    return _Winding(
        sheet + value(sheet - rod.in_air()) * in_inductance,
        loss * (1 + in_inductance),
        mu_eff,
        rod.flux_density(*mu) * (1 + in_inductance),
        rod.loop.turns * mu_eff * math.pi * rod.diameter**2 / 4,
    )


def on_toroid(loop: Loop, laid: Wire, real: Uncertain, imaginary: Uncertain) -> _Winding:
    (outer, inner, height), turns = _toroid(loop), loop.turns
    air = lift(lambda *x: toroid_inductance(*x).real, 1.0, outer, inner, height, turns)
    air = air * (1 + rectangular(0.05, "rounded edges"))
    # Flux that misses the core: round each wire, and from turns that are bunched rather than spread.
    round_each = 0.15 * MU_0 * turns * value(laid.turn_length)
    bunched = 0.25 * MU_0 * turns**2 * math.sqrt(value((outer - inner) / 2 * height))
    leakage = round_each + rectangular(round_each, "round wire") + rectangular(bunched, "spread of the turns")
    flux_density = MU_0 * (real**2 + imaginary**2) ** 0.5 * turns / (math.pi * inner)  # It is greatest at the hole.
    return _Winding(air * real + leakage, air * imaginary, real, flux_density)


def wound_wire(loop: Loop, frequency: Uncertain, laid: Wire) -> tuple[Uncertain, Uncertain, Uncertain]:
    """Resistance and internal inductance per metre of wound wire, and the proximity ratio R_p/R_0.

    One layer of solid wire is worked out as a row of straight wires in air, while litz and layers get the rod's own
    field. The former probably has too little loss, by up to 2.6 times for close turns. Neither has been measured.
    """
    if loop.litz or loop.layers > 1:
        # On a toroid the wire lies between the core's field, of one ampere in each pitch, and none outside.
        field = laid.rod.field_squared(value(frequency)) if laid.rod else (2 * value(laid.pitch)) ** -2
        return wire_in_field(loop, frequency, field * (1 + rectangular(_FIELD_ERROR, "field at the wire")))

    # In one layer of solid wire, most of the crowding comes from the nearest turns, whose field is far from even.
    conductor, pitch = loop.required("conductor"), laid.pitch
    skin = (frequency, conductor, conductivity_of(loop))
    alone, reactance = lift_complex(wire_impedance, *skin)

    f, thick, sigma = map(value, skin)
    spacing = pitch / conductor
    spacing = spacing + max(_CLOSEST - value(spacing), 0)
    ratio = lift(lambda s: winding_factor(f, loop.turns, s * thick, thick, sigma), spacing) - 1
    # The ratio is for straight wires in air. The core reshapes the field at every turn, and crowds even a lone one.
    skin_effect = min(value(alone) * sigma * math.pi * thick**2 / 4 - 1, 1)
    ratio = ratio + rectangular(0.7 * value(ratio) + 0.3 * skin_effect, "field at the wire")
    return alone * (1 + ratio), reactance / (2 * math.pi * frequency), ratio


def _self_capacitance(loop: Loop, laid: Wire, may_conduct: bool) -> Uncertain:
    """The middle of the range from Medhurst's coil in air to one with a former, leads and a core, and any layers'.

    The most is twice Medhurst's value, plus 1 pF, plus a twelfth of the wire's capacitance to a conducting core. A
    nickel-zinc core adds only a dielectric's share of that. No measurement has checked this range.
    """
    turns, conductor = loop.turns_per_layer, loop.given("conductor")
    diameter, pitch = value(laid.turn_length) / math.pi, value(laid.pitch)
    shape = min(max(turns * pitch / diameter, 0.1), 50)
    least = diameter * (11.26 * shape + 8 + 27 / math.sqrt(shape)) * 1e-12
    radius = (min(pitch, diameter / 10) if conductor is None else value(conductor)) / 2
    height = max(laid.gap / radius, CLOSE_WOUND)
    per_metre = EPSILON_0 / max(math.acosh(height) / (2 * math.pi), (height - 1) * radius / pitch)
    # A floating core sits at the winding's middle voltage, so a twelfth of the capacitance to it shows at the ends.
    core = per_metre * turns * math.pi * diameter / 12
    if not may_conduct:
        # An insulating core is a dielectric, in series with that, which fills at most half of the coil's field.
        core = 1 / (1 / core + 2 / (least * (PERMITTIVITY["NiZn"] - 1)))
    most = 2 * least + core + _LEAD_CAPACITANCE
    outside = (least + most) / 2 + rectangular((most - least) / 2, "winding capacitance")
    if (step := loop.layer_pitch()) is None:
        return outside
    wire = min(pitch, value(step)) / CLOSE_WOUND if conductor is None else value(conductor)
    return outside + layered_capacitance(loop.turns, loop.layers, math.pi * diameter, wire, pitch, value(step))


def _toroid(loop: Loop) -> list[Uncertain]:
    return [loop.required(f"toroid_{name}") for name in ("outer", "inner", "height")]


def _too_long(length: float, frequency: float) -> Notice:
    return Notice(
        "winding-too-long",
        f"The wire or the core is {length * frequency / C_0:.2f} wavelengths long, so the current may not be even "
        f"along it. Use fewer turns or a shorter core, or stay below {format_value(_LONG * C_0 / length, 'Hz', 2)}.",
    )
