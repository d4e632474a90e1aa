"""The part of `characterize` that takes sweeps, readings and records with no phase."""

from dataclasses import replace

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.scalar.cable import require_no_phase_needed
from loopbench.analysis.scalar.loading import THROUGH, require_wiring_of_volts, result_of_response
from loopbench.analysis.scalar.result import require_fed_reflection, result_of_dip
from loopbench.analysis.scalar.sweep import fit_sweep
from loopbench.analysis.scalar.typed import SOURCE, TypedReadings, fit_readings
from loopbench.analysis.volts.levels import fit_levels
from loopbench.analysis.volts.ring_down import fit_ring_down
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about
from loopbench.formats.magnitudes import Levels, Magnitudes, Phaseless
from loopbench.formats.waveform import Waveform
from loopbench.results.result import Result

_FALLEN = 0.7
_TAKEN_AS_REFLECTION = Notice(
    "trace-assumed",
    "The column does not say what it holds, and was taken as |S11|. If it is volts, put (V) in its name, or give the "
    "wiring with --sense or --connection.",
)


def analyse_dip(
    given: Phaseless | TypedReadings, conditions: Conditions, correction: Correction, *, alone: bool
) -> Result:
    """`alone` is False where the request joins this sweep to others, which takes their phase."""
    with about(given.name if isinstance(given, Phaseless) else SOURCE):
        if not alone:
            message = "--same-cable and second experiments need the phase, and these readings have none."
            raise InputError("no-phase", f"{message} Leave them out, or export each sweep as Touchstone (.s1p).")
        wired = conditions.connection in THROUGH or correction.sense is not None
        if isinstance(given, Magnitudes) and given.unnamed and (wired or _has_peak(given)):
            # Nothing says that its unit is a gain, so only its shape is used.
            given = Levels(given.name, given.f, given.size, given.warnings, given.rounding)
        if isinstance(given, Levels | Waveform):
            require_wiring_of_volts(conditions, correction)
            found = fit_levels(given) if isinstance(given, Levels) else fit_ring_down(given)
            return result_of_response(found, conditions, correction)
        assert isinstance(given, Magnitudes | TypedReadings)
        require_no_phase_needed(correction)
        require_fed_reflection(conditions)
        dip = fit_sweep(given, correction) if isinstance(given, Magnitudes) else fit_readings(given, correction)
        if isinstance(given, Magnitudes) and given.unnamed:
            dip = replace(dip, warnings=(*dip.warnings, _TAKEN_AS_REFLECTION))
        return result_of_dip(dip, conditions, correction)


def _has_peak(sweep: Magnitudes) -> bool:
    """Whether it falls to both ends from a peak, as no loop's reflection does."""
    return bool(max(sweep.size[0], sweep.size[-1]) < _FALLEN * sweep.size.max())
