"""The declared names as types. docs/make_codes.py writes this file."""

from typing import Literal

WarningCode = Literal[
    "added-disagree", "added-leads-assumed", "analyser-overloaded", "analyser-unlocked", "approximate-theory",
    "area-disagrees", "assumed-columns", "assumed-hertz", "assumed-options", "assumed-symmetric", "butterfly-layers",
    "cable-borrowed", "cable-disagrees", "cable-in-data", "cable-mismatch", "cable-not-shared", "cable-or-loop",
    "cable-unknown", "cannot-tune", "cap-counts-ground", "cap-detunes", "cap-retuned", "cap-unresolved",
    "circuit-ambiguous", "coarse-grid", "connection-assumed", "core-disagrees", "core-dispersion", "core-saturates",
    "core-too-large", "coupling-ambiguous", "delay-removed", "device-additions", "device-calibration",
    "device-correction", "different-cable", "drift", "drive-assumed", "efficiency-above-one", "estimate",
    "extrapolated", "feed-disagrees", "fixture-included", "frequencies-merged", "frequencies-restored",
    "ground-lowers-resistance", "ground-not-covered", "higher-resonance", "incomplete-geometry", "inductance-disagrees",
    "interference", "jitter", "likely-slip", "line-fitted", "linearity-unchecked", "litz-choice", "litz-unchecked",
    "loaded-feed", "long-fixture", "loop-too-large", "lopsided", "loss-below-conductor", "loss-below-ground",
    "loss-unresolved", "lossy-path", "lower-power", "maybe-cut-off", "narrow", "near-noise-floor",
    "near-self-resonance", "nearly-small", "no-core-loss", "no-extra-loss", "no-noise-floor", "no-reference",
    "no-resonance", "no-result", "noise-extrapolated", "non-linear", "non-passive", "not-measured", "not-small",
    "not-untuned", "open-stub", "option-unused", "other-dips", "outliers", "outside-tuning-range", "over-range",
    "overlapping", "own-capacitance-unknown", "partly-corrected", "partly-fitted", "permeability-range", "phase-turned",
    "plane-misplaced", "plates-may-arc", "plates-unchecked", "points-dropped", "poor-connection", "poor-fit",
    "poor-verification", "port-impedance-ignored", "predicted-q", "probe-too-large", "q-above-ideal", "q-in-doubt",
    "q-of-another-loop", "radiation-disagrees", "rating-not-tested", "reference-differs", "repeats-differ",
    "resonance-left-out", "set-up-unclear", "simulated", "size-unknown", "smooth-braid", "smoothed", "sparse",
    "stale-calibration", "standards-alike", "standards-swapped", "step", "stub-unchecked", "sway", "sweep-cropped",
    "text-after-data", "thick-conductor", "too-close", "too-narrow", "too-sparse", "trace-assumed", "trace-left-out",
    "typical-ferrite", "uncalibrated", "uneven-current", "untuned-assumed", "winding-capacitance", "winding-too-long",
    "wiring-mistake",
]  # fmt: skip

AdviceCode = Literal[
    "as-built", "assumed", "compared", "ground", "hearing", "improve", "match", "plates", "power", "receiver",
    "standard", "stub", "tuning", "winding",
]  # fmt: skip

ErrorCode = Literal[
    "already-corrected", "ambiguous-columns", "ambiguous-number", "ambiguous-unit", "bad-dialect", "bad-frequency",
    "bad-header", "bad-key", "bad-keyword", "bad-limits", "bad-number", "bad-option", "bad-option-line", "bad-output",
    "bad-reference", "bad-resource", "bad-row", "bad-table", "bad-thru", "bad-toml", "bad-value", "below-noise",
    "binary-file", "cannot-open", "cannot-tune", "cannot-write", "command-refused", "connection-refused",
    "connection-unknown", "cut-off", "damaged", "device-correction", "different-cable", "disconnected", "edited",
    "empty-file", "file-exists", "glitch", "grids-differ", "ground-not-covered", "impossible-geometry",
    "incomplete-geometry", "internal-error", "level-too-high", "merge-conflict", "missing-extra", "missing-standard",
    "newer-format", "no-answer", "no-data", "no-header", "no-instrument", "no-limit", "no-operator", "no-phase",
    "no-recording", "no-resonance", "no-such-file", "no-thru", "no-unit", "no-value", "no-visa", "not-a-capacitor",
    "not-a-file", "not-a-pair", "not-a-sweep", "not-covered", "not-restored", "nothing-to-plot", "old-firmware",
    "open-circuit", "out-of-range", "outside-calibration", "outside-recording", "outside-table", "overlapping-turns",
    "phase-reversed", "poor-fit", "port-busy", "port-count", "port-forbidden", "rounded-frequencies", "self-test",
    "settings-changed", "several-sweeps", "short-circuit", "singular-correction", "stale-data", "standards-alike",
    "standards-swapped", "too-large", "too-many-points", "too-narrow", "too-sparse", "too-weak", "unknown-band",
    "unknown-cable", "unknown-instrument", "unknown-material", "unknown-mix", "unknown-quantity", "unknown-shape",
    "unreadable-file", "unsteady", "unsupported-parameter", "wrong-connection", "wrong-file", "wrong-instrument",
    "wrong-trace",
]  # fmt: skip

BudgetLine = Literal[
    "Q", "added capacitor", "added capacitors disagree", "added leads", "alignment", "analyser", "band's noise",
    "board or insulation", "braid", "built loops", "cable", "cable impedance", "cable loss", "calibration",
    "calibration plane", "cap walls", "capacitance", "capacitor Q", "capacitor leads", "capacitor loss", "circuit",
    "circumference", "coil Q", "coil depth", "coil length", "coil offset", "conductivity", "conductor diameter",
    "copper loss", "core loss", "core model", "core roll-off", "core size", "coupling side", "crosstalk",
    "de-embedding", "detuning", "diameter", "dielectric loss", "distance", "divider", "drift", "extra loss",
    "feed conductor", "feed core", "feed diameter", "feed leads", "feed loss", "feed model", "feed offset",
    "feed reactance", "field along the rod", "field at the wire", "fixture", "flatness", "formula",
    "frequency rounding", "fringing", "gap", "given capacitance", "given inductance", "ground model", "height",
    "joining straps", "joints", "layer spacing", "leads", "leakage", "level", "linearity", "litz", "loop's C_self",
    "loop's L_A", "loop's R_r", "loop's R_total", "loop's f_0", "loop's frequency", "loop's inductance",
    "loop's own capacitance", "loop's resistance", "loops in parallel", "loss law", "loss model", "matching capacitor",
    "misfit", "mounting", "near-field model", "noise", "overlap", "part's leads", "permeability", "pick-up", "pitch",
    "plate gap", "plate size", "plate thickness", "power", "probe balance", "probe current", "probe diameter",
    "probe inductance", "probe loss", "probe resistor", "proximity", "reading", "real rod", "receiver's load",
    "receiver's noise", "reference Q", "rod bore", "rod diameter", "rod length", "round wire", "rounded edges",
    "second port", "self-capacitance", "self-resonance", "several turns", "shape", "shared cable", "short arc",
    "short rod", "side", "size", "slack in the turns", "smoothing", "soil", "source resistance", "spacing",
    "spread of the turns", "steps", "strap thickness", "strap width", "stray capacitance", "sway", "through level",
    "toroid size", "tuning capacitor", "uneven current", "unexplained inductance", "velocity factor", "voltage rating",
    "wall thickness", "width", "winding capacitance", "winding diameter", "wing's overlap",
]  # fmt: skip
