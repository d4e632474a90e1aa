"""A loop and its receiver as one circuit, in plain numbers.

The noise margin compares 4kT₀F_a R_r with 4kT₀R_total and the receiver's noise, all at the load. The antenna factor of
a 1 m ring, tuned or not, is within 1.5 % of NEC-2 with a plane wave, up to 0.15 λ round.
"""

import math
from typing import NamedTuple

from loopbench.theory import noise, receiving
from loopbench.theory.small_loop import radiation_resistance


class Circuit(NamedTuple):
    """The induced voltage is in series with `inductance` and `resistance`. The load lies across both.

    So does the loop's own `capacitance`, or if it is `tuned`, whatever capacitance gives the most signal.
    """

    tuned: bool
    frequency: float
    area: float
    inductance: float
    resistance: float
    capacitance: float
    load: float
    noise_figure_db: float
    band_db: float

    @property
    def impedance(self) -> complex:
        return complex(self.resistance, 2 * math.pi * self.frequency * self.inductance)

    @property
    def susceptance(self) -> float:
        return -(1 / self.impedance).imag if self.tuned else 2 * math.pi * self.frequency * self.capacitance

    @property
    def loaded_q(self) -> float:
        own = 1 / self.impedance
        return -own.imag / (own.real + 1 / self.load)

    @property
    def antenna_factor(self) -> float:
        across = 1 / complex(1 / self.load, self.susceptance)
        return float(receiving.antenna_factor(self.frequency, self.area, self.impedance, across))

    @property
    def best_margin_db(self) -> float:
        """The band's noise over the loop's own thermal noise, which is F_a times the efficiency."""
        return self.band_db + 10 * math.log10(float(radiation_resistance(self.frequency, self.area)) / self.resistance)

    @property
    def margin_db(self) -> float:
        """The band's noise over that of the loop and the receiver together."""
        gain = 1 / (self.antenna_factor * float(receiving.effective_height(self.frequency, self.area)))
        thermal = 4 * noise.KT_0 * self.resistance * gain**2
        added = noise.receiver_noise(self.noise_figure_db, self.load, 1 / self.impedance + 1j * self.susceptance)
        return self.best_margin_db - 10 * math.log10(1 + added / thermal)
