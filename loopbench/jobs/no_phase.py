"""The part of `characterize` that takes sweeps and readings with no phase."""

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.scalar.cable import require_no_phase_needed
from loopbench.analysis.scalar.result import require_fed_reflection, result_of_dip
from loopbench.analysis.scalar.sweep import fit_sweep
from loopbench.analysis.scalar.typed import SOURCE, TypedReadings, fit_readings
from loopbench.correction.options import Correction
from loopbench.errors import InputError, about
from loopbench.formats.magnitudes import Magnitudes, Phaseless
from loopbench.results.result import Result


def analyse_dip(
    given: Phaseless | TypedReadings, conditions: Conditions, correction: Correction, *, alone: bool
) -> Result:
    """`alone` is False where the request joins this sweep to others, which takes their phase."""
    with about(given.name if isinstance(given, Phaseless) else SOURCE):
        if not alone:
            message = "--same-cable and second experiments need the phase, and these readings have none."
            raise InputError("no-phase", f"{message} Leave them out, or export each sweep as Touchstone (.s1p).")
        if not isinstance(given, Magnitudes | TypedReadings):
            raise InputError("no-phase", "volts alone are not a reflection. Add the drive's volts and the phase.")
        require_no_phase_needed(correction)
        require_fed_reflection(conditions)
        dip = fit_sweep(given, correction) if isinstance(given, Magnitudes) else fit_readings(given, correction)
        return result_of_dip(dip, conditions, correction)
