"""The options that describe a loop, and where it stands."""

from loopbench.options.kinds import (
    CAPACITANCE,
    COUNT,
    FEED,
    FILE,
    INDUCTANCE,
    MEDIUM,
    NAME,
    OUTLINE,
    SHEET,
    SMALL,
    WIRE,
)
from loopbench.options.option import Kind, Option, group

# fmt: off
LOOP_FILE = group(
    "Loop",
    Option("loop", FILE, "The loop's options in a TOML file", 'diameter = "1m"'),
)
SIZE = group(
    "Loop",
    Option("shape", NAME, "Its shape", label="Shape", default="circle",
           choices=("circle", "square", "rectangle", "triangle", "hexagon", "octagon", "polygon", "ellipse", "spiral")),
    Option("diameter", OUTLINE, "Across a circle, a coil or a polygon's flats, centre to centre", "1m, 3ft, 1m+-5mm",
           "Diameter", range=(1e-4, 1e4), tolerance=0.01, line="diameter", guessed="size radius"),
    Option("side", OUTLINE, "One side of a square or another regular polygon", "80cm", "Side",
           range=(1e-4, 1e4), tolerance=0.01, line="side"),
    Option("sides", COUNT, "How many sides a polygon has", "5", "Number of sides", range=(3, 100)),
    Option("width", OUTLINE, "Of a rectangle, or an ellipse's full axis", "1m", "Width",
           range=(1e-4, 1e4), tolerance=0.01, line="width"),
    Option("height", OUTLINE, "Of a rectangle, or an ellipse's full axis", "60cm", "Height",
           range=(1e-4, 1e4), tolerance=0.01, line="height"),
    Option("conductor", WIRE, "Outer diameter (also as 0.875in or 12AWG), a coax, or litz as strands/AWG or 100x0.05mm",
           "22mm, RG213, 100/44", "Conductor", range=(1e-6, 10), tolerance=0.05, line="conductor diameter",
           guessed="tube tubing pipe wire coax"),
    Option("material", Kind("METAL"), "The conductor's metal", label="Metal", default="copper", guessed="metal",
           choices=("copper", "aluminium", "silver", "gold", "brass")),
)
WINDING = group(
    "Turns and conductor",
    Option("turns", COUNT, "How many turns it has in all", label="Turns", default=1, range=(1, 2000)),
    Option("pitch", SMALL, "From one turn to the next, centre to centre", "3cm", "Pitch of the turns",
           range=(1e-6, 10), tolerance=0.05, line="pitch"),
    Option("coil_length", MEDIUM, "Turns in a layer times pitch, instead of --pitch", "20mm", "Coil length",
           range=(1e-5, 10), tolerance=0.05, line="coil length"),
    Option("layers", COUNT, "How many layers share the turns", label="Layers", default=1, range=(1, 200)),
    Option("coil_depth", SMALL, "A bundle's depth across its layers, instead of --layers", "6mm", "Coil depth",
           range=(1e-5, 10), tolerance=0.1, line="coil depth"),
    Option("layer_spacing", SMALL, "Between layers, centre to centre, or a board's thickness", "1.6mm", "Layer spacing",
           range=(1e-6, 10), tolerance=0.1, line="layer spacing"),
    Option("circumference", OUTLINE._replace(usual=(0, 30)), "Round one turn, instead of --diameter or --side", "10ft",
           "Circumference", range=(1e-3, 3e4), tolerance=0.01, line="circumference"),
    Option("parallel", COUNT, "How many equal loops are joined in parallel", label="Loops in parallel",
           default=1, range=(1, 20)),
    Option("spacing", FEED._replace(usual=(0, 0.9)), "Between loops in parallel, centre to centre", "10cm", "Spacing",
           range=(1e-5, 10), tolerance=0.05, line="spacing"),
    Option("strap_width", SMALL, "Of a strap or a spiral's track, instead of --conductor", "50mm", "Strap width",
           range=(1e-5, 10), tolerance=0.02, line="strap width"),
    Option("strap_thickness", SHEET, "Of a flat conductor", "1mm", "Strap thickness",
           range=(1e-7, 0.1), tolerance=0.2, line="strap thickness"),
    Option("wall", SHEET, "A tube's wall, which matters only at low frequency", "1mm", "Tube wall",
           range=(1e-7, 0.1), tolerance=0.2, line="wall thickness"),
    Option("conductivity", Kind("VALUE", "S/m", "MS/m", (1e5, 1e8)), "Instead of --material", "35MS/m", "Conductivity",
           range=(1e3, 1e20), tolerance=0.05, line="conductivity"),
)
COUPLING = group(
    "Feed",
    Option("feed_diameter", FEED, "Across the coupling loop, centre to centre", "20cm", "Feed diameter",
           range=(1e-3, 1e3), tolerance=0.02, line="feed diameter"),
    Option("feed_conductor", WIRE, "Outer diameter of the coupling loop's wire or tube", "6mm", "Feed conductor",
           range=(1e-5, 1), tolerance=0.1, line="feed conductor"),
    Option("feed_offset", FEED, "From the loop's centre to its centre, away from the gap", "38cm", "Feed offset",
           range=(0, 1e3), tolerance=0.01, line="feed offset"),
    Option("feed_axial", FEED, "How far it stands out of the loop's plane", label="Out of the plane", otherwise="0cm",
           range=(0, 1e3), tolerance=0.05, line="feed offset"),
    Option("feed_turns", COUNT, "The present turns of a feed on a toroid round the conductor", "5", "Turns on a toroid",
           range=(1, 500)),
    Option("matching_capacitor", CAPACITANCE, "The capacitor of a capacitive match", "20pF", "Matching capacitor",
           range=(1e-16, 1e-2), tolerance=0.05, line="matching capacitor"),
)
CORE = group(
    "Ferrite core",
    Option("rod_length", MEDIUM, "Of a ferrite rod", "200mm", "Rod length",
           range=(1e-4, 5), tolerance=0.01, line="rod length"),
    Option("rod_diameter", SMALL, "Of a ferrite rod", "10mm", "Rod diameter",
           range=(1e-4, 1), tolerance=0.02, line="rod diameter"),
    Option("rod_bore", SMALL, "The inner diameter of a hollow rod or a sleeve", "20mm", "Rod bore",
           range=(0, 1), tolerance=0.02, line="rod bore"),
    Option("coil_offset", MEDIUM, "From the middle of the rod to that of the coil", "40mm", "Coil offset",
           range=(0, 2.5), tolerance=0.03, line="coil offset"),
    Option("mix", Kind("NUMBER"), "Fair-Rite's mix, instead of --permeability", "61, 43, 77, unknown", "Mix",
           choices=("33", "43", "52", "61", "67", "77", "78", "unknown")),
    Option("permeability", Kind("VALUE|FILE", ""), "The maker's table of complex permeability, or a number", "125",
           "Permeability", range=(1, 1e6), tolerance=0.2, line="permeability"),
    Option("toroid_outer", SMALL, "A toroid's outer diameter", "61mm", "Toroid, outer",
           range=(1e-4, 1), tolerance=0.02, line="toroid size"),
    Option("toroid_inner", SMALL, "A toroid's inner diameter", "36mm", "Toroid, inner",
           range=(1e-4, 1), tolerance=0.02, line="toroid size"),
    Option("toroid_height", SMALL, "A toroid's height", "13mm", "Toroid height",
           range=(1e-4, 1), tolerance=0.03, line="toroid size"),
)
KNOWN = group(
    "Known values",
    Option("inductance", INDUCTANCE, "The loop's own, if known. It can replace a rod's --mix", "2.4uH", "Inductance",
           range=(1e-12, 1), tolerance=0.02, line="given inductance"),
    Option("capacitance", CAPACITANCE, "The capacitance that tunes it, if known", "100pF+-5%", "Capacitance",
           range=(1e-16, 1e-2), tolerance=0.05, line="given capacitance"),
)
GROUND = group(
    "Ground",
    Option("above_ground", OUTLINE._replace(usual=(0, 40)), "The height of the loop's centre", "2m",
           "Centre above ground", otherwise="free space"),
    Option("soil", Kind("KIND"), "Its permittivity and S/m, as in 13,0.005, or its kind", label="Soil",
           otherwise="poor to good", choices=("poor", "average", "good")),
    Option("mounting", Kind("WAY"), "How the loop stands", label="Mounting",
           otherwise="vertical", choices=("vertical", "horizontal")),
    Option("gap", Kind("PLACE"), "Where a vertical loop's capacitor is", label="Capacitor at the",
           otherwise="top", choices=("top", "bottom")),
)
# fmt: on

DETAILS = (WINDING, COUPLING, CORE, KNOWN)
DESCRIPTION = SIZE | WINDING | COUPLING | CORE | KNOWN
"""The arguments of `Loop`."""

LOOP = LOOP_FILE | DESCRIPTION
