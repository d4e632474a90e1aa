"""What each quantity is called in plain words, and where it stands in a table."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final


@dataclass(frozen=True)
class Term:
    """A `detail` is left out of the short table. A `percent` is a fraction that people say in per cent."""

    label: str
    detail: bool = False
    percent: bool = False

    @property
    def measure(self) -> str:
        """Whether an alternating quantity is "peak" or "RMS", as its label says. For any other it is empty."""
        return next((word for word in ("peak", "RMS") if f", {word}" in self.label), "")


ON_TRANSMIT = "On transmit"
FOR_A_MATCH = "For a match"

AS_BUILT: Final = "as-built"
"""The code of the advice that says what the usual values of a prediction rest on."""

_GROUPS = {
    "As built, with 90 % ranges": {
        "Q_built": Term("Usual Q"),
        "Q_built_low": Term("Q, low end", detail=True),
        "Q_built_high": Term("Q, high end", detail=True),
        "efficiency_built": Term("Usual efficiency", percent=True),
        "efficiency_built_low": Term("Efficiency, low end", detail=True, percent=True),
        "efficiency_built_high": Term("Efficiency, high end", detail=True, percent=True),
        "bandwidth_built": Term("Usual SWR 2.6 width"),
        "bandwidth_built_low": Term("Width, low end", detail=True),
        "bandwidth_built_high": Term("Width, high end", detail=True),
        "feed_diameter_built": Term("Usual coupling loop"),
    },
    "Resonance": {
        "frequency": Term("Values are stated at"),
        "f_match": Term("Best match at"),
        "swr_min": Term("Lowest SWR, as swept"),
        "f_0": Term("Resonance of loop alone"),
        "f_drift": Term("Moved between repeats", detail=True),
        "swr2_low": Term("SWR is below 2 from"),
        "swr2_high": Term("SWR is below 2 up to"),
        "swr2_width": Term("Width at SWR 2, as it is"),
        "bandwidth": Term("SWR 2.6 width when matched"),
        "bandwidth_swr2": Term("SWR 2 width when matched"),
        "Q_0": Term("Unloaded Q"),
        "Q_L": Term("Loaded Q"),
        "coupling": Term("Coupling (1 is matched)"),
    },
    "Exposure": {
        "keep_public": Term("Public, to keep"),
        "keep_occupational": Term("Occupational, to keep"),
        "keep_strictest": Term("Strictest public, to keep"),
        "distance_public": Term("Public limit is at"),
        "distance_occupational": Term("Occupational is at"),
        "distance_strictest": Term("Strictest public is at"),
        "E": Term("E at the point, RMS"),
        "H": Term("H at the point, RMS"),
        "ratio_public": Term("Field / public limit"),
        "ratio_occupational": Term("Field / occupational"),
        "ground_factor": Term("Factor for ground"),
    },
    FOR_A_MATCH: {
        "mutual_factor": Term("Multiply feed's M by"),
        "feed_diameter_matched": Term("Coupling loop's diameter"),
        "feed_offset_resized": Term("Its offset at that size"),
        "feed_offset_matched": Term("Or move the present one to"),
        "C_match_needed": Term("Capacitor that will match"),
        "feed_turns": Term("Turns on a toroid feed"),
        "feed_diameter_compromise": Term("Best diameter for all bands"),
        "swr_compromise": Term("SWR with the compromise"),
    },
    "To build": {
        "f_min": Term("Tunes down to"),
        "f_max": Term("Tunes up to"),
        "turns": Term("Turns to wind"),
        "coil_offset": Term("Coil from the rod's middle"),
        "conductor_length": Term("Length of tube or wire"),
        "side_length": Term("Each side"),
        "stub_length": Term("Length of coax stub"),
        "Q_stub": Term("Stub's Q"),
        "plates": Term("Number of plates"),
        "plate_gap": Term("Gap between plates"),
        "plate_gap_min": Term("Gap that the voltage needs"),
        "C_plates": Term("Plates, fully meshed"),
    },
    "Capacitor": {
        "C": Term("Capacitance"),
        "C_min": Term("Least capacitance"),
        "C_max": Term("Greatest capacitance"),
        "ESR": Term("Series resistance"),
        "Q": Term("Q"),
        "ESL": Term("Lead inductance"),
    },
    "Circuit": {
        "L_A": Term("Loop inductance"),
        "L_series": Term("Winding's inductance"),
        "L_air": Term("Inductance without core"),
        "inductance_ratio": Term("Inductance ratio"),
        "mu_eff": Term("Effective permeability"),
        "mu_real": Term("Core's permeability µ′"),
        "mu_imag": Term("Core's loss part µ″"),
        "C_r": Term("Total capacitance"),
        "C_self": Term("Loop's own capacitance"),
        "C_tune": Term("Tuning capacitor"),
        "C_tune_min": Term("Least that the loop needs"),
        "C_tune_max": Term("Most that the loop needs"),
        "C_per_bandwidth": Term("Change for one bandwidth"),
        "f_self": Term("Self-resonance"),
        "C_match": Term("Matching capacitor"),
    },
    "Loss": {
        "R_total": Term("Total resistance"),
        "R_r": Term("Radiation R in free space"),
        "R_l": Term("Loss resistance"),
        "R_conductor": Term("Loss in the conductor", detail=True),
        "proximity_ratio": Term("Added by nearby turns", detail=True, percent=True),
        "R_core": Term("Loss in the core"),
        "core_share": Term("Core's share of loss", percent=True),
        "R_series": Term("Winding's resistance"),
        "R_capacitor": Term("Loss in the capacitor"),
        "R_extra": Term("Extra loss"),
        "R_excess": Term("Loss elsewhere", detail=True),
        "R_capacitor_like": Term("Capacitor-like loss"),
        "R_unexplained": Term("Unexplained loss"),
        "R_r_fitted": Term("R_r by fit, a cross-check", detail=True),
        "conductor_share": Term("Conductor's share of loss", detail=True, percent=True),
        "R_parallel": Term("Loss as parallel resistance"),
        "G_m": Term("Shunt conductance", detail=True),
        "Q_rad": Term("Q if it only radiated", detail=True),
        "efficiency_cost": Term("Share of power lost in it", percent=True),
        "Q_capped": Term("Unloaded Q in the cap"),
        "efficiency_capped": Term("Efficiency by the cap", percent=True),
        "efficiency": Term("Efficiency in free space", percent=True),
        "efficiency_db": Term("Efficiency in free space, dB", detail=True),
    },
    "Over ground": {
        "sky_efficiency": Term("Efficiency into the sky", percent=True),
        "ground_share": Term("Share lost in the soil", percent=True),
        "gain_dbi": Term("Peak gain"),
        "R_ground": Term("Change in resistance"),
    },
    ON_TRANSMIT: {
        "power": Term("Power into the loop"),
        "power_mean": Term("Averaged over time"),
        "power_radiated": Term("Radiated in free space"),
        "power_sky": Term("Reaches the sky"),
        "power_ground": Term("Heats the soil"),
        "power_conductor": Term("Heats the conductor"),
        "power_core": Term("Heats the core"),
        "power_capacitor": Term("Heats the capacitor"),
        "power_other": Term("Lost elsewhere"),
        "power_max": Term("Most power for the rating"),
        "V_c": Term("Capacitor voltage, peak"),
        "I_loop": Term("Loop current, RMS (mean)"),
        "B_peak": Term("Flux density in the core, peak"),
        "power_saturation": Term("Power that saturates the core"),
        "I_max": Term("Highest current, RMS"),
    },
    "Without a capacitor": {
        "R_in": Term("Input resistance"),
        "X_in": Term("Input reactance"),
        "G_in": Term("Input conductance", detail=True),
        "B_in": Term("Input susceptance", detail=True),
        "directivity": Term("Directivity"),
        "effective_height": Term("Effective height"),
    },
    "Receiving": {
        "antenna_factor": Term("Antenna factor"),
        "antenna_factor_db": Term("Antenna factor in decibels"),
        "antenna_factor_magnetic": Term("Magnetic antenna factor"),
        "effective_area": Term("Effective area"),
        "noise_margin_db": Term("Noise margin"),
    },
    "Cable and leads": {
        "cable_length": Term("Cable length"),
        "cable_electrical_length": Term("Cable's electrical length"),
        "cable_impedance": Term("Cable impedance"),
        "cable_delay": Term("Cable delay, round trip", detail=True),
        "cable_loss": Term("Cable loss, round trip", detail=True),
        "L_lead": Term("Lead inductance", detail=True),
        "R_lead": Term("Lead resistance", detail=True),
    },
}
_TERMS = {name: entry for group in _GROUPS.values() for name, entry in group.items()}
NAMES = tuple(_TERMS)

HEADLINES = (
    *("keep_public", "keep_occupational", "E", "H"),
    *("C", "C_min", "C_max", "Q", "ESR", "antenna_factor", "effective_area"),
    *("Q_built", "efficiency_built"),
    *("f_match", "swr_min", "Q_0", "efficiency", "sky_efficiency", "L_A", "f_0", "R_total", "f_self"),
)
"""The quantities that sum a result up, the most telling first."""

LEAD = {
    "Values are at": ("frequency",),
    "Public, from the centre": ("keep_public",),
    "By the strictest standard": ("keep_strictest",),
    "Occupational": ("keep_occupational",),
    "Resonance": ("f_match", "f_0"),
    "Lowest SWR": ("swr_min",),
    "Tuning capacitor": ("C_tune",),
    "Usual Q": ("Q_built",),
    "Usual efficiency in free space": ("efficiency_built",),
    "Usual SWR 2.6 width": ("bandwidth_built",),
    "Unloaded Q": ("Q_0",),
    "Efficiency in free space": ("efficiency",),
    "Efficiency into the sky": ("sky_efficiency",),
    "Peak gain": ("gain_dbi",),
    "Antenna factor": ("antenna_factor_db",),
    "Noise margin": ("noise_margin_db",),
}
"""What a loop's builder reads first. Each label takes the first of its quantities that is known."""

UNTUNED_LEAD = {"Inductance": ("L_A",), **LEAD, "Self-resonance": ("f_self",)}
"""The same for a coil or an untuned loop, which is swept for its inductance."""

AT_BEST = {
    "swr_min": "SWR at the best Q",
    "Q_0": "Best possible Q",
    "efficiency": "Best possible efficiency",
    "sky_efficiency": "Best possible into the sky",
    "gain_dbi": "Best possible gain",
    "bandwidth": "Narrowest SWR 2.6 width",
    "bandwidth_swr2": "Narrowest SWR 2 width",
}
"""The labels that change in a prediction which leaves losses out."""

UNMATCHED = {"bandwidth": "Unloaded width at −3 dB", "Q_L": "Q with resistor and probe"}
"""The labels that change for a loop that was measured through a sense resistor, where there is no match."""

LOSS_MODEL_LINE: Final = "loss model"
"""The line of a budget that holds the doubt about how the unexplained loss varies with frequency."""

PREDICTED = "_predicted"
"""The ending of a quantity that holds what the loop's size alone predicts for another."""

ORIGINS = {
    "measured": "from the sweep",
    "calculated": "from the loop's size",
    "given": "as typed, or a default",
    "mixed": "from more than one of sweep, size and typed values",
}

PLUS_MINUS = "± is one standard uncertainty: the truth lies within twice that about 95 times in 100."

PLUS_MINUS_AT_BEST = (
    "± is one standard uncertainty of the best possible loop, and does not cover the losses that were left out. A "
    "built loop has a lower Q, efficiency, voltage and current."
)


def term(name: str) -> Term:
    return _TERMS.get(name.removesuffix(PREDICTED), Term(name))


def label(name: str) -> str:
    return term(name).label + (", predicted" if name.endswith(PREDICTED) else "")


def measured(name: str, text: str, joint: str = " ") -> str:
    """A quantity's value or its name as text, with "peak" or "RMS" after it if it is either."""
    return joint.join(filter(None, (text, term(name).measure)))


def nearest_name(typed: str, names: Iterable[str]) -> str | None:
    """The name that was most likely meant, whatever the case of its letters."""
    lowered = {name.lower(): name for name in names}
    return next((lowered[near] for near in difflib.get_close_matches(typed.lower(), lowered, 1)), None)


def grouped(names: list[str]) -> dict[str, list[str]]:
    """Sort names under their headings, in reading order. Those that the glossary lacks come last."""
    groups = {heading: [name for name in group if name in names] for heading, group in _GROUPS.items()}
    if groups["Resonance"] == ["frequency"]:
        groups = {"Frequency": groups.pop("Resonance")} | groups
    if groups["Capacitor"] and groups["Circuit"] == ["f_self"]:
        groups["Capacitor"] += groups.pop("Circuit")
    groups["Other"] = [name for name in names if name not in _TERMS]
    return {heading: members for heading, members in groups.items() if members}
