"""What the page calls the options of the command line, on its fields and in the messages that name them."""

import re

from loopbench.report.text import printable

# Each field's label and an example, by its name in `Loop`.
OUTLINE = {
    "diameter": ("Diameter", "1m"),
    "side": ("Side", "80cm"),
    "sides": ("Number of sides", "5"),
    "width": ("Width", "1m"),
    "height": ("Height", "60cm"),
}
MAIN = {"conductor": ("Conductor", "22mm or RG213")}
MORE = {
    "Turns and conductor": {
        "turns": ("Turns", "1"),
        "pitch": ("Pitch of the turns", "3cm"),
        "coil_length": ("Coil length", "20mm"),
        "circumference": ("Circumference", "10ft"),
        "parallel": ("Loops in parallel", "1"),
        "spacing": ("Spacing", "10cm"),
        "strap_width": ("Strap width", "50mm"),
        "strap_thickness": ("Strap thickness", "1mm"),
        "wall": ("Tube wall", "1mm"),
        "conductivity": ("Conductivity", "35MS/m"),
    },
    "Feed": {
        "feed_diameter": ("Feed diameter", "20cm"),
        "feed_conductor": ("Feed conductor", "6mm"),
        "feed_offset": ("Feed offset", "38cm"),
        "feed_axial": ("Out of the plane", "0cm"),
        "feed_turns": ("Turns on a toroid", "5"),
        "matching_capacitor": ("Matching capacitor", "20pF"),
    },
    "Ferrite core": {
        "rod_length": ("Rod length", "200mm"),
        "rod_diameter": ("Rod diameter", "10mm"),
        "mix": ("Mix", "61"),
        "permeability": ("Permeability", "125"),
        "toroid_outer": ("Toroid, outer", "61mm"),
        "toroid_inner": ("Toroid, inner", "36mm"),
        "toroid_height": ("Toroid height", "13mm"),
    },
    "Known values": {"inductance": ("Inductance", "2.4uH"), "capacitance": ("Capacitance", "100pF+-5%")},
}

LABELS = {name: label for group in (OUTLINE, MAIN, *MORE.values()) for name, (label, _) in group.items()} | {
    "above_ground": "Centre above ground",
    "butterfly": "Butterfly's rotor",
    "cable": "Cable",
    "cal": "Calibration",
    "capacitor_q": "Capacitor's Q",
    "circuit": "Circuit",
    "coupled": "Coupled, if SWR only",
    "current_rating": "Current rating",
    "dial": "Dial position",
    "duty": "Time on air",
    "extra_loss": "Loss in joints",
    "feed": "Feed",
    "frequency": "Frequency",
    "gap": "Capacitor at the",
    "ground_factor": "Ground factor",
    "material": "Metal",
    "min_q": "Least Q",
    "mode": "Mode",
    "mounting": "Mounting",
    "nominal": "Marked value",
    "plate_gap": "Air gap",
    "plate_thickness": "Plate thickness",
    "plates": "Plates' overlap",
    "points": "Points",
    "power": "Power",
    "q": "Measured Q",
    "range": "Range to cover",
    "shape": "Shape",
    "soil": "Soil",
    "standard": "Limits",
    "start": "From",
    "stop": "To",
    "stub": "Coax stub",
    "target": "Target frequency",
    "tolerance": "Tolerance",
    "tune_with": "Fixed capacitor",
    "tuning_range": "Capacitor's range",
    "verify": "Check with a resistor",
    "vna": "Instrument",
    "voltage_rating": "Peak voltage rating",
}
"""The label of each option's field, by the option's name in Python. It is the same in every tab."""

TICK_FIXTURE = "Take out the clips or the pigtail"
TICK_RESONANCE = "Measure a high Q, with a coil and a reference capacitor"

_TICKS = {
    **dict.fromkeys(["--fixture-open", "--fixture-short"], TICK_FIXTURE),
    **dict.fromkeys(["--resonance", "--reference"], TICK_RESONANCE),
}
_TABS = {
    "`loopbench calibrate --vna`": "the Calibrate tab",
    "`loopbench exposure`": "“Safe distance” in the Design tab",
    "`loopbench tune`": "“Tune”",
}
# A command between backticks, or else an option. What merely looks like one in a file's name is passed over.
_NAMED = re.compile(r"`loopbench [^`]*`|(?<![\w/-])--[a-z][a-z-]*(?![\w-]|\.\w)")


def on_the_page(message: str) -> str:
    """A message that was written for the command line, as the page shows it.

    An option that has a field is called by its label. For the others, a last sentence says what to tick instead, or
    that they need the command line.
    """
    lacking: list[str] = []

    def rename(found: re.Match[str]) -> str:
        if (name := found[0]).startswith("`"):
            return _TABS.get(name, f"“{name.strip('`')}”")
        if label := LABELS.get(name.removeprefix("--").replace("-", "_")):
            return f"“{label}”"
        lacking.append(name)
        return name

    said = [_NAMED.sub(rename, message)]
    said += dict.fromkeys(f"On this page, tick “{_TICKS[name]}”." for name in lacking if name in _TICKS)
    if elsewhere := list(dict.fromkeys(name for name in lacking if name not in _TICKS)):
        said.append(f"Only the command line has {' and '.join(elsewhere)}.")
    return printable(" ".join(said))
