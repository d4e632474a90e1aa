"""What a loop's dimensions alone say about it, with the uncertainty of both the dimensions and the theory."""

import math

from GTC import value

from loopbench.analysis.expected import Expected
from loopbench.analysis.loop import Loop
from loopbench.analysis.uncertain import Uncertain, lift, source
from loopbench.errors import Notice
from loopbench.theory import fourier
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.metals import METALS
from loopbench.theory.skin import tube_impedance, wire_impedance
from loopbench.theory.small_loop import electrical_size

_SMALL = 1 / 3  # C/λ up to which the loop is a lumped circuit.
_TUNABLE = 0.5  # C/λ by which every loop has passed its self-resonance.
_THIN = 0.1  # d/D up to which the thin-conductor formulas hold to a few percent.
_SERIES_ERROR = 0.005  # The Fourier series against NEC-2.
_LEADS = 0.03  # Limit on the share of the inductance that the capacitor's leads and the gap add or take away.
_MOUNTING = 0.25  # Limit on the share of C_self that the capacitor's body and the supports add or take away.
_THINNEST_WALL = 0.5e-3
_RECTANGULAR = 1 / math.sqrt(3)


def expect(loop: Loop, frequency: Uncertain) -> Expected:
    """Evaluate the theory for `loop`, in free space and tuned to `frequency`."""
    diameter, conductor = loop.given("diameter"), loop.given("conductor")
    if diameter is None or conductor is None:
        return _incomplete(loop)

    metal = METALS[loop.material]
    conductivity = metal.conductivity * (1 + _within(metal.tolerance, "conductivity"))
    thickness = value(conductor) / value(diameter)
    logarithm = math.log(8 / thickness)
    notices = [_too_thick(thickness)] if thickness > _THIN else []

    # Inductance that encloses no area stores energy and does not radiate, so it raises L_A and Q_rad alike.
    skin = (frequency, conductor, conductivity)
    internal = lift(lambda *x: wire_impedance(*x).imag, *skin) * diameter / (2 * frequency)
    external = lift(circle_inductance, diameter, conductor)
    stored = 1 + internal / external + _within(_LEADS, "capacitor leads") + source(thickness**2 * logarithm, "formula")
    inductance = external * stored

    size = float(electrical_size(value(frequency), value(diameter)))
    if size > _SMALL:
        notices.append(_too_large(size, value(frequency)))
    if size > _TUNABLE:
        needs = f"a frequency below {value(frequency) * _SMALL / size / 1e6:.3g} MHz, where this loop is small"
        return Expected(inductance, needs=needs, notices=tuple(notices))

    point = (frequency, diameter, conductor)
    # Towards self-resonance the gap's field, which the series only sketches, holds ever more of the energy.
    series = 1 + source(_SERIES_ERROR + max(size - _SMALL, 0) / 2, "formula")
    resistance = lift(lambda *x: wire_impedance(*x).real, *skin) * math.pi * diameter
    crowding = source((thickness * logarithm) ** 2, "formula")  # Current favours the inside of the bend.
    hollow = _within(_hollow_effect(value(frequency), value(conductor), metal.conductivity), "wall thickness")
    return Expected(
        inductance,
        radiation_q=lift(fourier.radiation_q, *point) * stored * series,
        conductor_resistance=resistance * float(fourier.loss_weight(*map(value, point))) * (1 + crowding + hollow),
        self_capacitance=_self_capacitance(*point),
        notices=tuple(notices),
    )


def _within(limit: float, label: str) -> Uncertain:
    return source(limit * _RECTANGULAR, label)


def _hollow_effect(frequency: float, conductor: float, conductivity: float) -> float:
    """The fraction by which the resistance would differ if the conductor were thin-walled tube rather than solid."""
    if conductor < 6 * _THINNEST_WALL:
        return 0.0
    tube = tube_impedance(frequency, conductor, _THINNEST_WALL, conductivity)
    return float(abs(tube.real / wire_impedance(frequency, conductor, conductivity).real - 1))


def _self_capacitance(frequency: Uncertain, diameter: Uncertain, conductor: Uncertain) -> Uncertain:
    """The middle of the range from a gap of half the conductor's diameter to one of a fifth of the loop's."""
    f, across, thick = value(frequency), value(diameter), value(conductor)
    narrow, wide = fourier.self_capacitance(f, across, thick, [thick / 2, max(across / 5, thick)])
    middle = float(narrow + wide) / 2
    # C_self scales with the loop's size. The conductor's tolerance is lost beside the unknown gap.
    return middle * (diameter / across + _within(_MOUNTING, "mounting")) + _within(float(narrow - wide) / 2, "gap")


def _incomplete(loop: Loop) -> Expected:
    if loop.diameter is None and loop.conductor is None:
        return Expected(needs="the loop's size (--diameter and --conductor)")
    if loop.diameter is None:
        have, needs = "--conductor", "the loop's diameter (--diameter)"
    else:
        have, needs = "--diameter", "the conductor's outer diameter (--conductor)"
    message = f"{have} alone is not enough to calculate the inductance and the radiation. Also give {needs}."
    return Expected(needs=needs, notices=(Notice("incomplete-geometry", message),))


def _too_thick(thickness: float) -> Notice:
    return Notice(
        "thick-conductor",
        f"The conductor is {thickness:.0%} of the loop's diameter, and the formulas are for thin ones, so calculated "
        "values have wide intervals. Check --diameter and --conductor.",
    )


def _too_large(size: float, frequency: float) -> Notice:
    effect = (
        "It is past its self-resonance and no capacitor tunes it, so Q_rad and C_self are not calculated"
        if size > _TUNABLE
        else "The current is far from even, so the equivalent circuit, its voltage and its current are only a guide"
    )
    return Notice(
        "loop-too-large",
        f"The loop is {size:.2f} wavelengths round. {effect}. Check --diameter, or measure below "
        f"{frequency * _SMALL / size / 1e6:.3g} MHz.",
    )
