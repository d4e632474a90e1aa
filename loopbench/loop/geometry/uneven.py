"""How a tuned loop's voltage and current differ from the lumped circuit's, because its current is not even.

At a given power and Q the loop stores a known energy. The lumped circuit keeps all of it in L_A, and so has
I = √(P/R_total) and a peak voltage of √2 ωL_A I. A real winding also carries the current that charges its own
capacitance, which is greatest halfway along the wire.

For one turn, the highest current is 2 % above the mean at 0.1 λ round, 7 % at 0.2 λ and 16 % at 0.3 λ. Two close turns
reach 60 % at 0.22 λ of wire. The peak voltage of several turns is up to 2 % below the lumped circuit's.
"""

from dataclasses import replace
from typing import Final

from GTC import value

from loopbench.errors import Notice
from loopbench.loop.geometry.air_core import AirCore
from loopbench.loop.geometry.expected import Expected
from loopbench.loop.geometry.windings import Winding
from loopbench.results.uncertain import Uncertain, source
from loopbench.units import format_value

_LINE: Final = "uneven current"
_ONE_TURN_ERROR = 0.05  # The relative error of I_max − I_loop, found by comparison with NEC-2.
_TURNS_ERROR = 0.15  # The same for several turns, where insulation adds capacitance between them.
_NEAR_RESONANCE = 0.25  # ω²LC_self, which is a quarter at half the self-resonant frequency.
_MOST_ERROR = 0.5  # A wider relative uncertainty would say no more than that the value is a guess.


def with_uneven_current(air: AirCore, expected: Expected) -> Expected:
    """Add the ratios to the lumped circuit. Past self-resonance, only their uncertainty is known.

    I_loop stays the current to which R_total refers. NEC-2's mean current lies below it by about the cube of the size,
    and its voltage below the lumped one by about the fourth power. Several turns are corrected for the latter.
    """
    f, model, size = value(air.frequency), air.model, air.size
    expected = replace(expected, voltage_ratio=1 + _error(size**4), mean_current_ratio=1 + _error(size**3 / 2))
    if expected.radiation_q is None:
        return expected
    highest = air.lift(lambda each: each.peak_current(f))
    if air.turns == 1 or not isinstance(model, Winding):
        return replace(expected, peak_current_ratio=highest + _error(_ONE_TURN_ERROR * (value(highest) - 1)))
    return replace(
        expected,
        voltage_ratio=model.tuned(f).energy ** -0.5 + _error(size**4 / 2),
        peak_current_ratio=highest + _error(_TURNS_ERROR * (value(highest) - 1)),
    )


def peak_current_on_a_core(nearness: float) -> Uncertain | None:
    """The highest current over the mean, from `nearness` = ω²LC_self. It is None past self-resonance.

    Capacitance across the ends leaves the current even. Spread along the winding, it makes the current a parabola
    whose top is `nearness`/2 above the mean. A real winding lies between the two, and its C_self is an estimate.
    """
    return 1 + nearness / 4 + _error(nearness / 4) if nearness < 1 else None


def near_self_resonance(coil: str, frequency: float, nearness: float) -> list[Notice]:
    """A warning where `nearness` = ω²LC_self is too large for a lumped circuit. `coil` is the word for it."""
    if not nearness > _NEAR_RESONANCE:
        return []
    message = (
        f"The {coil} may resonate by itself near {format_value(frequency / nearness**0.5, 'Hz', 2)}, so its impedance "
        f"and the capacitor that tunes it are only a guide. Use fewer turns, or measure the bare {coil}."
    )
    return [Notice("near-self-resonance", message)]


def _error(u: float) -> Uncertain:
    return source(min(abs(u), _MOST_ERROR), _LINE)
