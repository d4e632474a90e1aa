"""A sense resistor before the device, and an oscilloscope's two channels on either side of it.

With every admittance times the resistor's marked value, the gain of channel 2 over channel 1 is

    G = m · y_sense / (y_sense + y_probe + y_device),

where m is the channels' mismatch. Only the probe on channel 2 loads the device: the other is across the generator.
The terms are Gaussian, and a calibration correlates them, so each is its mean plus a mix of independent unit errors.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.codes.names import BudgetLine
from loopbench.correction.inputs import Defined, Input
from loopbench.correction.steps import Step, Values
from loopbench.errors import InputError
from loopbench.options.shared import CORRECTION
from loopbench.units import Given, format_value

LINES: Final[Mapping[str, BudgetLine]] = {
    "gain": "channel gain",
    "delay": "channel phase",
    "compensation": "channel phase",
    "resistor": "sense resistor",
    "stray": "resistor's capacitance",
    "capacitance": "probe capacitance",
    "conductance": "probe loading",
    "tangent": "probe loading",
    "series": "probe loading",
}
"""The terms, in their order, with the budget line of each."""

LOSSES: Final = ("tangent", "series")
"""The terms of a probe's loss at radio frequencies, which are zero until they are measured."""

RANGE_ERROR = 0.004
"""The share by which a channel's gain differs from one range to another, which no calibration here takes out."""

FINEST = 0.02
"""The gain below which an oscilloscope's ranges have usually run out, so that its noise falls no further."""

# Each channel's gain is specified to ±3 %, and each probe's attenuation to ±2 %. Its trimmer is set by eye, to about
# the same. These are the usual limits of eight-bit oscilloscopes and passive probes, and each counts as rectangular.
_COMPENSATION = math.sqrt(2 * 0.02**2 / 3)
_GAIN = math.hypot(math.sqrt(2 * (0.03**2 + 0.02**2) / 3), _COMPENSATION)
_TRIMMED_ABOVE = 1.5e3  # In hertz. Above this, a 10x probe divides by its capacitors: 9 MΩ has about 12 pF across it.
_STRAY = (0.3e-12, 0.4e-12)  # An axial resistor has about the first across it. The spread allows for its wiring.
_TANGENT = 0.005  # An estimate of the RMS loss tangent of a probe's capacitance.
_TOGETHER = 0.7  # The correlation about zero of a probe's two losses, which are both positive. It is about 2/π or more.
_ATTENUATING = 2e6  # A probe with more resistance than this divides, and so hides its cable.


class _Probe(NamedTuple):
    """What is usual for a kind of probe.

    `delay` is the uncertainty of one channel's against the other's, and `series` the RMS resistance in series with the
    capacitance, which its lossy cable gives it. Both are estimates.
    """

    capacitance: Given
    delay: float
    series: float


_TEN_TIMES = _Probe(Given(15e-12, 7e-12), 1e-9, 60.0)
_ONE_TIMES = _Probe(Given(100e-12, 60e-12), 15e-9, 150.0)


@dataclass(frozen=True, eq=False)
class Divider:
    """`sense` is the resistor's marked value. The terms of `LINES` are `mean` + `root` · (independent unit errors).

    `root` is lower triangular, so the k-th error is what the k-th term adds to those before it. They are
    `measured` if they come from a calibration.
    """

    sense: float
    mean: Floats
    root: Floats
    measured: bool = False

    @classmethod
    def typical(cls, sense: Given, capacitance: Given | None = None, resistance: Given | None = None) -> "Divider":
        """From what was typed, and from what is usual for the rest.

        The probe's loss at radio frequencies differs too much between probes to be taken out unmeasured, so its mean
        is zero and all of it is in the budget. Its two parts have the same sign, so they are correlated.
        """
        resistance = resistance or CORRECTION["probe_resistance"].read(CORRECTION["probe_resistance"].otherwise)
        probe = _TEN_TIMES if resistance.value > _ATTENUATING else _ONE_TIMES
        capacitance = capacitance or probe.capacitance
        terms = {
            "gain": (0.0, _GAIN),
            "delay": (0.0, probe.delay),
            "compensation": (0.0, _COMPENSATION),
            "resistor": (0.0, _u(sense, "sense") / sense.value),
            "stray": _STRAY,
            "capacitance": (capacitance.value, _u(capacitance, "probe_capacitance")),
            "conductance": (1 / resistance.value, _u(resistance, "probe_resistance") / resistance.value**2),
            "tangent": (0.0, _TANGENT),
            "series": (0.0, probe.series),
        }
        mean, u = np.array([terms[name] for name in LINES]).T
        root, (tangent, series) = np.diag(u), map(list(LINES).index, LOSSES)
        root[series, [tangent, series]] = u[series] * np.array([_TOGETHER, math.sqrt(1 - _TOGETHER**2)])
        return cls(sense.value, mean, root)

    @classmethod
    def from_tags(cls, said: Mapping[str, str]) -> "Divider":
        """The one that was taken out of a corrected sweep."""
        try:
            rows = np.array([said[f"divider-{name}"].split() for name in LINES], dtype=float)
            sense = float(said["divider-sense"])
            if rows.shape[1] == len(LINES) + 1 and np.isfinite(rows).all() and 0 < sense < np.inf:
                return cls(sense, rows[:, 0], rows[:, 1:], "calibrated" in said)
        except (KeyError, ValueError):
            pass
        raise InputError("damaged", "its comments no longer say which divider was taken out. Use the raw gain.")

    @property
    def tags(self) -> dict[str, str]:
        """Each term's mean and its row of `root`, so that a corrected sweep keeps its errors."""
        rows = np.column_stack([self.mean, self.root]).tolist()
        terms = {f"divider-{name}": " ".join(map(repr, row)) for name, row in zip(LINES, rows, strict=True)}
        return {"divider-sense": repr(self.sense), **terms}

    @property
    def name(self) -> str:
        return f"a sense resistor of {format_value(self.sense, 'ohm')} and the probe"

    @property
    def shunt(self) -> float:
        """The capacitance that the device sees across it, which lowers a tank's resonance."""
        return self.term("capacitance")[0] + self.term("stray")[0]

    def term(self, name: str) -> tuple[float, float]:
        """Its value and its standard uncertainty."""
        row = list(LINES).index(name)
        return float(self.mean[row]), float(np.linalg.norm(self.root[row]))

    def gain(self, f: Floats, ideal: Complexes, errors: Mapping[str, Any] | None = None) -> Complexes:
        """What is read where a perfect divider has the gain `ideal`. `errors` are the unit errors, by their terms."""
        a, b = self.coefficients(f, errors)
        return np.asarray(a * ideal / (1 + b * ideal))

    def ideal(self, f: Floats, gain: Complexes, errors: Mapping[str, Any] | None = None) -> Complexes:
        """The inverse of `gain`: Z / (Z + `sense`) for the device alone."""
        a, b = self.coefficients(f, errors)
        return np.asarray(gain / (a - b * gain))

    def mismatch(self, f: Floats, errors: Mapping[str, Any] | None = None) -> Complexes:
        """The gain that is read with both probes on one point."""
        return _mismatch(f, self._terms(errors))

    def coefficients(self, f: Floats, errors: Mapping[str, Any] | None = None) -> tuple[Complexes, Complexes]:
        """(a, b), where a·g / (1 + b·g) is read for an ideal gain g."""
        t, omega = self._terms(errors), 2 * np.pi * f
        sense = np.exp(-t["resistor"]) + 1j * omega * self.sense * t["stray"]
        susceptance = omega * t["capacitance"]
        probe = t["conductance"] + susceptance * (t["tangent"] + 1j / (1 + 1j * susceptance * t["series"]))
        return np.asarray(_mismatch(f, t) * sense), np.asarray(sense + self.sense * probe - 1)

    def step(self) -> Step:
        """From S = 2·gain − 1 to the device's reflection against `sense`."""

        def remove(v: Values, s: Complexes) -> Complexes:
            return np.asarray(2 * self.ideal(v["f"].real, (s[:, 0, 0] + 1) / 2, v) - 1)[:, None, None]

        inputs: dict[str, Input] = {"f": Defined(lambda f: f.astype(complex)), **dict.fromkeys(LINES, _UnitError())}
        return Step("sense resistor", self.name, inputs, remove, lines=LINES)

    def _terms(self, errors: Mapping[str, Any] | None) -> dict[str, Any]:
        terms: dict[str, Any] = dict(zip(LINES, self.mean.tolist(), strict=True))
        if errors is not None:
            names = list(LINES)
            for row, column in zip(*np.nonzero(self.root), strict=True):
                terms[names[row]] = terms[names[row]] + self.root[row, column] * errors[names[column]]
        return terms


class _UnitError:
    """A real error with a standard deviation of one, which is the same at every frequency."""

    def at(self, f: Floats) -> Complexes:
        return np.zeros(len(f), dtype=complex)

    def errors(self, f: Floats) -> Complexes:
        return np.ones((1, len(f)), dtype=complex)


def _mismatch(f: Floats, t: Mapping[str, Any]) -> Complexes:
    trimmed = t["compensation"] / (1 + 1j * f / _TRIMMED_ABOVE)
    return np.asarray(np.exp(t["gain"] - 2j * np.pi * f * t["delay"] + trimmed))


def _u(typed: Given, option: str) -> float:
    limit = CORRECTION[option].tolerance * typed.value if typed.tolerance is None else typed.tolerance
    return limit / math.sqrt(3)
