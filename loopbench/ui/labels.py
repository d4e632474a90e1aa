"""What the page calls the options of the command line."""

import re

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

_LABELS = {name: label for group in (OUTLINE, MAIN, *MORE.values()) for name, (label, _) in group.items()}
_LABELS |= {"shape": "Shape", "material": "Metal"}
_OPTION = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")


def on_the_page(sentence: str) -> str:
    """The sentence with each option that the loop's form has called by its label there."""

    def named(option: re.Match[str]) -> str:
        label = _LABELS.get(option[1].replace("-", "_"))
        return f"“{label}”" if label else option[0]

    return _OPTION.sub(named, sentence)
