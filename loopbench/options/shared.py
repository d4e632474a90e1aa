"""The options that several jobs share: the bench, the corrections and the outputs."""

import math
from dataclasses import replace

from loopbench.options.kinds import CAPACITANCE, FILE, FLAG, FREQUENCY, NAME, RESISTANCE, RESOURCE, SHARE
from loopbench.options.option import Kind, Option, group

# fmt: off
# A command puts these in a group of its own, with whatever differs there.
POWER = Option("power", Kind("VALUE", "W"), "Transmit power, for voltage and current", label="Power", default="100W",
               guessed="watts pep")
RATING = Option("voltage_rating", Kind("VALUE", "V", "kV", (45, math.inf), shown="V"),
                "The capacitor's peak rating, for the most power", "5kV", "Peak voltage rating", range=(1e-3, 1e7))
CAPACITOR_RANGE = (1e-14, 1e-3)

BENCH = group(
    "Bench",
    Option("vna", RESOURCE, "The analyser", "COM3, /dev/ttyACM0, HOST:PORT, a VISA resource, or sim:magloop",
           "Instrument", guessed="port device serial analyser analyzer nanovna"),
    Option("bench", FILE, "A TOML file that names the instruments. Options override it"),
    Option("start", FREQUENCY, "The lowest frequency to look at", "3MHz", "From"),
    Option("stop", FREQUENCY, "The highest", "30MHz", "To"),
    Option("bandwidth", Kind("VALUE", "Hz"), "The analyser's IF bandwidth", otherwise="as it is"),
    Option("visa_library", NAME, "@py for pyvisa-py, @ivi for a vendor's, or a path", default="@py"),
)
PAIR = group(
    "Bench",
    Option("generator", RESOURCE, "The signal generator"),
    Option("scope", RESOURCE, "The oscilloscope that reads it"),
)
GENERATOR_AND_RECEIVER = PAIR | group(
    "Bench",
    Option("receiver", RESOURCE, "The receiver"),
)
CORRECTION = group(
    "Correction",
    Option("cal", FILE, "From `loopbench calibrate`, or from NanoVNA-Saver", label="Calibration"),
    Option("cable_open", FILE, "The cable with its far end open"),
    Option("cable_short", FILE, "The cable with its far end shorted"),
    Option("cable", Kind("CABLE"), "Take out the feed line",
           "RG58:30m, a round-trip delay such as 300ns, auto (fitted; the default for a matched loop) or none",
           "Cable"),
    Option("cable_table", FILE, "A TOML file of further cable types"),
    Option("deembed", Kind("FILE.s2p"), "A two-port after the cable, port 1 towards the analyser"),
    Option("fixture_open", FILE, "The fixture, empty. verify-cap also takes live"),
    Option("fixture_short", FILE, "The fixture, shorted. verify-cap also takes live"),
    Option("analyser_error", SHARE._replace(placeholder="VALUE"), "Error in S after calibration",
           otherwise="0.004, or what --cal says", range=(0, 0.5)),
    Option("sense", RESISTANCE._replace(shown="kohm"),
           "For an oscilloscope, the resistor between generator and loop", "100kohm",
           "Sense resistor", range=(0.1, 1e8), tolerance=0.01, line="sense resistor"),
    Option("probe_capacitance", CAPACITANCE, "That of the probe across the loop", label="Probe capacitance",
           otherwise="15pF, or 100pF at 1x", range=(0, 1e-8), tolerance=0.15, line="probe capacitance"),
    Option("probe_resistance", RESISTANCE._replace(shown="Mohm"),
           "Its resistance, which is 1Mohm at 1x", label="Probe resistance",
           otherwise="10Mohm", range=(10, 1e12), tolerance=0.02, line="probe loading"),
)
RECORD = group(
    "Output",
    Option("record", Kind("DIR"), "Keep sweeps, traffic and result in a new folder, for replay"),
    Option("note", Kind("TEXT"), "A few words to keep with the recording, which `loopbench history` shows"),
)
SAVING = RECORD | group(
    "Output",
    Option("force", FLAG, "Replace the output if it exists"),
)
OUTPUT = RECORD | group(
    "Output",
    Option("json", FLAG, "Print JSON instead of the table"),
    Option("report", Kind("FILE.html", written=True), "Write one web page: circuit, plots, budget, warnings"),
    Option("plot", Kind("FILE.png", written=True), "Draw the result: .png, .svg or .pdf"),
    Option("csv", Kind("FILE.csv", written=True), "Write every quantity and curve as rows"),
    Option("spice", Kind("FILE", written=True), "Write the fitted circuit as a SPICE subcircuit"),
    Option("limits", FILE, "A TOML file of limits, for a verdict and exit status"),
    Option("compare", Kind("DIR|FILE"), "An earlier recording or result, to see whether it has got worse"),
)
SHEET = group(
    "Output",
    Option("sheet", Kind("FILE.png", written=True), "Draw one page to print or post: .png or .pdf"),
    Option("title", Kind("TEXT"), "The loop's name on that page", otherwise="that of its file, or its size"),
)
DECK = group(
    "Output",
    Option("nec", Kind("FILE.nec", written=True), "Write the loop as a NEC-2 deck, with its feed and ground"),
)
# fmt: on

OUTPUT_WITHOUT_SPICE = OUTPUT | {"spice": replace(OUTPUT["spice"], hidden=True)}
"""For a command that fits no circuit. It still parses --spice, so that it can say why it refuses it."""
