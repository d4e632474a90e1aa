"""The options of the jobs that need no sweep: `predict` and `exposure`."""

from dataclasses import replace

from loopbench.options.kinds import BANDS, CAPACITANCE, CAPACITANCES, GAP, NAME, NUMBER, PLATE, Q
from loopbench.options.measuring import CIRCUIT
from loopbench.options.option import Kind, Option, group
from loopbench.options.shared import CAPACITOR_RANGE, POWER, RATING

_FREQUENCIES = replace(CIRCUIT["frequency"], kind=BANDS._replace(parsed_as=list), example="40m,20m, 7.1MHz, 3.5-30MHz")
_PART_SIZE = (1e-5, 10.0)

# fmt: off
USE = group(
    "Use",
    replace(_FREQUENCIES, text="Bands, a frequency, a list or a range"),
    POWER,
    Option("tuning_range", CAPACITANCES, "Find the bands that this capacitor tunes", "10pF-250pF", "Capacitor's range",
           range=CAPACITOR_RANGE, several=True),
    RATING,
    Option("capacitor_q", Q, "The capacitor's Q", "2000", "Capacitor's Q", otherwise="lossless"),
    Option("extra_loss", Kind("VALUE", "ohm", "mohm", (0, 4)), "Series loss of joints and surroundings", "20mohm",
           "Loss in joints", otherwise="none"),
    Option("measured", Kind("Q@FREQ|FILE", shown="MHz"), "Predict from the built loop's Q on one band",
           "465@7.1MHz, or a saved result", "Measured Q on one band"),
)
CAPACITOR = group(
    "A fixed or home-made capacitor",
    Option("tune_with", CAPACITANCE, "Find the turns for it, or with no --frequency the resonance", "365pF",
           "Fixed capacitor", range=CAPACITOR_RANGE),
    Option("stub", Kind("COAX"), "Find the length of open coax that tunes the loop", "RG213", "Coax stub"),
    Option("plates", PLATE, "Find how many plates, for this overlap", "100mmx80mm", "Plates' overlap",
           range=_PART_SIZE),
    Option("butterfly", PLATE, "The same for a butterfly, by its rotor's diameter", "120mm", "Butterfly's rotor",
           range=_PART_SIZE),
    Option("plate_gap", GAP, "The air between plates", "3mm", "Air gap",
           otherwise="what the voltage needs", range=_PART_SIZE),
    Option("plate_thickness", GAP, "Of each plate", label="Plate thickness", otherwise="1mm+-0.5mm", range=_PART_SIZE),
)

TRANSMITTER = group(
    "Exposure",
    replace(_FREQUENCIES, text="Bands, a frequency or a list", example="40m,20m, 7.1MHz", otherwise="the result's"),
    replace(POWER, text="Peak envelope power", otherwise=f"{POWER.default}, or the result's if more", range=(0, 1e6)),
)
STATION = group(
    "Exposure",
    Option("standard", NAME, "Whose limits apply", label="Limits",
           otherwise="fcc, beside the strictest", choices=("fcc", "icnirp-2020", "icnirp-1998")),
    Option("mode", NAME, "The mean power as a share of the peak, such as 30%, or a mode", label="Mode",
           default="carrier", choices=("carrier", "fm", "rtty", "afsk", "ft8", "ssb-processed", "cw", "ssb")),
    Option("duty", Kind("SHARE", "", shown="%"), "Time on air in the busiest 6 minutes",
           label="Time on air", default="100%"),
    Option("q", NUMBER, "The measured unloaded Q", "800", "Measured Q", otherwise="the result's, or the highest"),
    Option("ground_factor", NUMBER, "Multiplies the field: 1 in free space, 1.6 over soil, 2 over metal",
           label="Ground factor", default=1.6, range=(1, 10)),
    Option("at", Kind("X,Y,Z", "m"), "A point for E and H, where the axis is y and the gap is at +z", "0,2m,0"),
)
# fmt: on
