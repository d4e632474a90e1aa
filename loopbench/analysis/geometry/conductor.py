"""A loop's wire, tube or strap: how thick it acts, and what a metre of it adds to the impedance."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from GTC import value

from loopbench.analysis.loop import Loop
from loopbench.analysis.uncertain import Uncertain, lift, rectangular, source
from loopbench.arrays import Complexes
from loopbench.theory.metals import METALS
from loopbench.theory.skin import skin_depth, tube_impedance, wire_impedance
from loopbench.theory.strap import equivalent_diameter, strap_impedance

_THINNEST_WALL = 0.5e-3
_MOST_DEPTHS = 1e7  # Skin depths across a conductor, beyond which the Bessel functions lose their digits.
_STRAP_ERROR = 0.03  # The cells against finer ones and against the limit of a thin skin.


class Conductor(NamedTuple):
    """A straight conductor on its own. `diameter` is that of the round one it acts like, and `extent` its largest size.

    `resistance` and `reactance` are internal, in Ω/m.
    """

    diameter: Uncertain
    extent: float
    conductivity: Uncertain
    resistance: Uncertain
    reactance: Uncertain


def conductor_of(loop: Loop, frequency: Uncertain) -> Conductor:
    """The conductor of a loop that lacks no dimension."""
    conductivity = loop.given("conductivity")
    if conductivity is None:
        metal = METALS[loop.material]
        conductivity = metal.conductivity * (1 + rectangular(metal.tolerance, "conductivity"))

    diameter, wall = loop.given("conductor"), loop.given("wall")
    if diameter is None:
        width, thickness = loop.required("strap_width"), loop.required("strap_thickness")
        resistance, reactance = lift_complex(strap_impedance, frequency, width, thickness, conductivity)
        resistance *= 1 + source(_STRAP_ERROR, "formula")
        return Conductor(lift(equivalent_diameter, width, thickness), value(width), conductivity, resistance, reactance)

    # That far into the skin effect, a better metal only scales the impedance.
    excess = max(value(diameter) / float(skin_depth(value(frequency), value(conductivity))) / _MOST_DEPTHS, 1.0)
    conductivity /= excess**2
    if wall is not None and value(wall) < 0.49 * value(diameter):
        resistance, reactance = lift_complex(tube_impedance, frequency, diameter, wall, conductivity)
    else:
        resistance, reactance = lift_complex(wire_impedance, frequency, diameter, conductivity)
    if wall is None:
        resistance *= 1 + rectangular(
            _hollow_effect(*map(value, (frequency, diameter, conductivity))), "wall thickness"
        )
    return Conductor(diameter, value(diameter), conductivity, resistance / excess, reactance / excess)


def lift_complex(fn: Callable[..., complex | Complexes], *inputs: Uncertain) -> tuple[Uncertain, Uncertain]:
    """`lift` for the real and imaginary parts of one function."""
    once = cache(lambda *x: complex(fn(*x)))
    return lift(lambda *x: once(*x).real, *inputs), lift(lambda *x: once(*x).imag, *inputs)


def _hollow_effect(frequency: float, conductor: float, conductivity: float) -> float:
    """The fraction by which the resistance would differ if the conductor were thin-walled tube rather than solid."""
    if conductor < 6 * _THINNEST_WALL:
        return 0.0
    tube = tube_impedance(frequency, conductor, _THINNEST_WALL, conductivity)
    return float(abs(tube.real / wire_impedance(frequency, conductor, conductivity).real - 1))
