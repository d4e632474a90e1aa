"""Whether the loop will hear, what would help, and what that rests on."""

import math

from loopbench.analysis.hearing.circuit import Circuit
from loopbench.errors import Notice
from loopbench.options.measuring import HIGH_Z
from loopbench.results.result import Result
from loopbench.results.verdicts import COVERAGE
from loopbench.theory.noise import GALACTIC, band_noise_db
from loopbench.units import format_value

_AMPLE_DB = 10.0  # With this margin, the loop and the receiver cost 0.4 dB of signal-to-noise ratio.
_WORTHWHILE_DB = 3.0  # The least rise in the margin for which a change is advised.
_GOOD_FIGURE_DB = 2.0  # A good amplifier's noise figure.


def rests_on_measured_q(result: Result) -> bool:
    """Whether it is a prediction that was given the built loop's Q."""
    return "Q_built" in result and result["Q_built"].basis == "mixed"


def verdict(result: Result, circuit: Circuit, *, several: bool, cored: bool) -> Notice:
    margin, doubt = circuit.margin_db, COVERAGE * (result["noise_margin_db"].u or 0.0)
    answer = (
        "It will hear the band's noise"
        if margin > doubt
        else "It will not hear the band's noise"
        if margin < -doubt
        else "It may just hear the band's noise"
    )
    where = f" at worst, at {format_value(circuit.frequency, 'Hz', 3)}" * several
    side = "above" if margin >= 0 else "below"
    said = [f"{answer}, which is {abs(margin):.0f} dB {side} that of the loop and receiver{where}."]
    bigger = "longer rod" if cored else "bigger loop"
    if margin >= _AMPLE_DB:
        cost = max(10 * math.log10(1 + 10 ** (-margin / 10)), 0.1)
        said.append(f"Neither a {bigger} nor an amplifier would help: they could gain {cost:.1f} dB at most.")
    else:
        said += _remedies(circuit, bigger)
    unloaded = circuit._replace(load=math.inf).loaded_q
    if circuit.tuned and circuit.loaded_q < unloaded / 2:
        said.append(f"The load lowers the Q from {unloaded:.0f} to {format_value(circuit.loaded_q, '', 2)}.")
    loss_matters = circuit.tuned or circuit.best_margin_db < margin + _AMPLE_DB
    if loss_matters and result.is_best_possible and not rests_on_measured_q(result):
        said.append("That is at the best possible Q.")
    return Notice("hearing", " ".join(said))


def _remedies(circuit: Circuit, bigger: str) -> list[str]:
    """Each change is tried on the circuit. An amplifier may keep the load or have a high input impedance."""
    quiet = circuit._replace(noise_figure_db=min(_GOOD_FIGURE_DB, circuit.noise_figure_db))
    amplified = max(quiet, quiet._replace(load=HIGH_Z), key=lambda each: each.margin_db)
    if amplified.margin_db >= circuit.margin_db + _WORTHWHILE_DB:
        kind = f"a noise figure of {quiet.noise_figure_db:g} dB" + " and a high-Z input" * (amplified is not quiet)
        said = [f"An amplifier with {kind} would help, for a margin of {amplified.margin_db:z.0f} dB."]
    elif circuit.best_margin_db < circuit.margin_db + _WORTHWHILE_DB:
        said = ["An amplifier would gain little, because the loop's own loss makes so much of the noise."]
    elif circuit.tuned:
        said = [
            f"An amplifier would help only by loading it less, for a margin up to {circuit.best_margin_db:z.0f} dB."
        ]
    else:
        said = ["An amplifier would gain little, because the receiver is quiet already."]
    tuned = circuit._replace(tuned=True, load=HIGH_Z)
    if not circuit.tuned and tuned.margin_db >= amplified.margin_db + _WORTHWHILE_DB:
        said.append(
            f"Tuning it, into a high-Z input, would give about {tuned.margin_db:z.0f} dB (--tuned --load high-z)."
        )
    return [*said, f"A {bigger} would help."]


def assumed(circuit: Circuit, place: str, *, measured_tuned: bool) -> Notice:
    across = "the tuning capacitor" if circuit.tuned else "the loop, with no tuning capacitor"
    said = (
        f"{format_value(circuit.load, 'ohm', 3)} across {across}, and a noise figure of {circuit.noise_figure_db:.3g} "
        f"dB as measured from 50 ohm. The band's noise is ITU-R P.372's median for a {place.replace('-', ' ')} site, "
        "and yours may differ by 10 dB. Atmospheric noise is left out."
    )
    if (galactic := band_noise_db(circuit.frequency, GALACTIC) - circuit.band_db) >= 1:
        said += f" So is galactic noise, which is {galactic:.0f} dB stronger when the ionosphere lets it through."
    if measured_tuned and not circuit.tuned:
        said += " The capacitor that it was measured with is taken to be removed. If it stays, give --tuned."
    return Notice("receiver", said)
