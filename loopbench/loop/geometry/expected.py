"""What theory expects of a loop at one frequency."""

from dataclasses import dataclass

from loopbench.errors import Notice
from loopbench.results.result import Quantity
from loopbench.results.uncertain import Uncertain

LEADS = 0.03
"""The limit on the share of one turn's inductance that its leads, and its gap or crossing, add or take away."""


@dataclass(frozen=True)
class Expected:
    """Uncertain numbers in SI units. Any that is None would follow from what `needs` names, or does not apply.

    Both resistances are in series with `inductance`, so that ωL/R is the Q that each alone would leave.
    `conductance` and `susceptance` are those of the untuned loop at its terminals, losses included.
    `effective_area` is N·µ_eff·A. The three ratios turn the lumped circuit's voltage and current into the capacitor's
    voltage, the mean current and the highest current. `flux_density` is the greatest B in a core for one ampere, and
    `permeability` is a rod's µ′ where it was worked out from a given inductance. `conductor_length` is all the
    tube or wire that it takes, along the centre line.
    """

    inductance: Uncertain | None = None
    radiation_q: Uncertain | None = None
    conductor_resistance: Uncertain | None = None
    core_resistance: Uncertain | None = None
    self_capacitance: Uncertain | None = None
    conductance: Uncertain | None = None
    susceptance: Uncertain | None = None
    directivity: Uncertain | None = None
    proximity_ratio: Uncertain | None = None
    mu_eff: Uncertain | None = None
    effective_area: Uncertain | None = None
    voltage_ratio: Uncertain = 1.0
    mean_current_ratio: Uncertain = 1.0
    peak_current_ratio: Uncertain | None = None
    flux_density: Uncertain | None = None
    permeability: Quantity | None = None
    conductor_length: Uncertain | None = None
    needs: str = ""
    notices: tuple[Notice, ...] = ()
