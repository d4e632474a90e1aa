"""What a loop's dimensions alone say about it, with the uncertainty of both the dimensions and the theory."""

import math
from dataclasses import replace

import numpy as np
from GTC import value
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry import cored
from loopbench.loop.geometry.air_core import AirCore
from loopbench.loop.geometry.bundle import expect_bundle
from loopbench.loop.geometry.conductor import conductor_notices, proximity_factor
from loopbench.loop.geometry.expected import LEADS, Expected
from loopbench.loop.geometry.parallel import Parallel
from loopbench.loop.geometry.spiral import expect_spiral
from loopbench.loop.geometry.terminals import SMALL, self_capacitance, untuned
from loopbench.loop.geometry.uneven import with_uneven_current
from loopbench.results.uncertain import Uncertain, rectangular, source
from loopbench.theory.constants import MU_0

_TUNABLE = 0.5  # C/λ by which every loop has passed its self-resonance.
_THIN = 0.1  # d/D up to which the thin-conductor formulas hold to a few percent.
_SERIES_ERROR = 0.005  # The relative error of the Fourier series, found by comparison with NEC-2.
_OUTLINE_ERROR = 0.01  # What the method of moments adds to that for one turn.
_TURNS_ERROR = 0.02  # What it adds for several turns.


def expect(loop: Loop, frequency: Uncertain, terminals: bool = False) -> Expected:
    """Evaluate the theory for `loop`, in free space and tuned to `frequency`.

    With `terminals`, add the admittance and the directivity of the loop as it is without a capacitor.
    """
    if loop.missing:
        return _incomplete(loop)
    if loop.core:
        return cored.expect_cored(loop, frequency)
    if loop.shape == "spiral":
        return expect_spiral(loop, frequency)
    if loop.layers > 1:
        return expect_bundle(loop, frequency)
    air = AirCore(loop, frequency)
    if loop.parallel == 1:
        return _expect_in_air(loop, air, terminals)
    together = Parallel(loop, air)
    air.conductor = together.conductor
    return together.scaled(_expect_in_air(loop, air, terminals))


def _expect_in_air(loop: Loop, air: AirCore, terminals: bool) -> Expected:
    frequency = air.frequency
    thickness = air.conductor.extent / min(air.outline.width, air.outline.height)
    logarithm = math.log(8 / thickness)
    length = air.lift(lambda model: model.length)
    crowded = proximity_factor(air.conductor, frequency, air.turns, air.pitch, air.outline)

    # Inductance that encloses no area stores energy and does not radiate, so it raises L_A and Q_rad alike.
    external = air.lift(lambda model: model.inductance)
    internal = air.conductor.reactance * length / (2 * math.pi * frequency)
    stored = (
        1 + internal / external + rectangular(LEADS, "capacitor leads") + source(thickness**2 * logarithm, "formula")
    )
    stored += _shape_error(loop, air, thickness)
    bend = source((thickness * logarithm) ** 2, "formula")  # Current favours the inside of the bend.
    per_metre = air.conductor.resistance * crowded * (1 + bend)

    notices = conductor_notices(loop) + [_too_thick(thickness)] * (thickness > _THIN)
    notices += [_too_large(air)] if air.size > SMALL else []
    notices += [_approximate(loop)] if loop.turns > 1 or loop.shape != "circle" else []
    expected = Expected(
        external * stored,
        proximity_ratio=crowded - 1 if loop.turns > 1 else source(0.0, "proximity"),
        effective_area=loop.turns * air.area(),
        conductor_length=length * loop.parallel,
        notices=tuple(notices),
    )
    if air.size > _TUNABLE:
        expected = replace(expected, needs=f"a frequency below {_small_below(air)}, where this loop is small")
    else:
        # The error grows towards self-resonance, where more energy is stored at the gap, which is modelled roughly.
        series = 1 + source(_SERIES_ERROR + max(air.size - SMALL, 0) / 2, "formula") + _size_error(loop, air)
        expected = replace(
            expected,
            radiation_q=air.lift(lambda model, f: model.radiation_q(f), frequency) * stored * series,
            conductor_resistance=per_metre * length * air.model.loss_weight(value(frequency)),
            self_capacitance=self_capacitance(air, value(frequency)),
        )
    expected = with_uneven_current(air, expected)
    return untuned(air, expected, per_metre, stored) if terminals else expected


def pattern(loop: Loop, frequency: float, theta: ArrayLike, phi: ArrayLike) -> Floats:
    """Directivity at `theta` from the loop's axis and `phi` from its gap, wherever `expect` gives a directivity."""
    if loop.missing:
        raise InputError("incomplete-geometry", f"A pattern needs the loop's size. Give {' and '.join(loop.missing)}.")
    if loop.core or loop.shape == "spiral" or loop.layers > 1:
        return np.asarray(1.5 * np.sin(np.broadcast_arrays(theta, phi)[0]) ** 2)
    return AirCore(loop, frequency).model.directivity(frequency, theta, phi)


def _shape_error(loop: Loop, air: AirCore, thickness: float) -> Uncertain:
    """The relative error of the inductance that corners and several turns bring."""
    error = 0.0 if loop.shape == "circle" else source(_OUTLINE_ERROR / 2 + thickness / 4, "shape")
    if loop.turns == 1:
        return error
    # The ends lie a coil's length apart, and the lead between them is not in the sum of mutual inductances.
    span, diameter = loop.turns * value(air.pitch), value(air.conductor.diameter)
    lead = MU_0 / (2 * math.pi) * span * math.log(4 * span / diameter)
    # Close turns push each other's current aside, which takes up to about µ₀/8 from each metre.
    close = MU_0 / 8 * air.model.length * (air.conductor.extent / value(air.pitch)) ** 2
    return error + (source(lead, "capacitor leads") + rectangular(close, "proximity")) / air.model.inductance


def _size_error(loop: Loop, air: AirCore) -> Uncertain:
    """The relative error of Q_rad that comes with the finite-size correction of any loop but one circular turn."""
    if loop.turns > 1:
        return source(_TURNS_ERROR + air.size**2 / 2, "several turns")
    return 0.0 if loop.shape == "circle" else source(_OUTLINE_ERROR, "shape")


def _incomplete(loop: Loop) -> Expected:
    options = " and ".join(loop.missing)
    if not loop.sized:
        return Expected(needs=f"the loop's size ({options})")
    known = {"--diameter": "the loop's diameter", "--conductor": "the conductor's outer diameter"}
    needs = f"{known.get(options, 'the rest of the dimensions')} ({options})"
    message = f"The sizes given are not enough to calculate the inductance and the radiation. Also give {needs}."
    return Expected(needs=needs, notices=(Notice("incomplete-geometry", message),))


def _approximate(loop: Loop) -> Notice:
    if loop.turns > 1:
        assumed = "several turns takes a bare helix whose ends are joined by a straight lead"
    elif loop.shape in ("rectangle", "ellipse"):
        assumed = f"this {loop.shape} takes the gap at the middle of a side that runs along --width"
    else:
        assumed = f"this {loop.shape} takes sharp corners and the gap at the middle of a side"
    return Notice("approximate-theory", f"The theory for {assumed}. It is approximate, and the intervals are wider.")


def _too_thick(thickness: float) -> Notice:
    return Notice(
        "thick-conductor",
        f"The conductor is {thickness:.0%} of the loop's diameter, and the formulas are for thin ones, so calculated "
        "values have wide intervals. Check the sizes of the loop and its conductor.",
    )


def _too_large(air: AirCore) -> Notice:
    effect = (
        "It is past its self-resonance and no capacitor tunes it, so Q_rad and C_self are not calculated"
        if air.size > _TUNABLE
        else "The current is far from even, so the equivalent circuit, its voltage and its current are only a guide"
    )
    size = "The loop is" if air.turns == 1 else "The winding acts like one turn that is"
    return Notice(
        "loop-too-large",
        f"{size} {air.size:.2f} wavelengths round. {effect}. Check its size (a bare number is in metres), or measure "
        f"below {_small_below(air)}.",
    )


def _small_below(air: AirCore) -> str:
    return f"{value(air.frequency) * SMALL / air.size / 1e6:.3g} MHz"
