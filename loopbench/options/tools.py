"""The options of the commands that give no results."""

import math
from dataclasses import replace

from loopbench.options.kinds import FILE, FLAG, FREQUENCY, INTEGER, NAME
from loopbench.options.measuring import CIRCUIT, EXPERIMENTS
from loopbench.options.option import Kind, Option, group
from loopbench.options.shared import CORRECTION, OUTPUT

# fmt: off
STANDARDS = group(
    "Standards",
    Option("short", FILE, "The raw sweep of the short"),
    Option("open", FILE, "The raw sweep of the open. With --sense, the gain with no loop"),
    Option("load", FILE, "The raw sweep of the load"),
    Option("thru", FILE, "The ports' cables joined, for transmission. With --sense, both probes on one point"),
    Option("isolation", FILE, "S21 with both ports loaded. Optional"),
)
CALIBRATE = group(
    "Calibration",
    Option("output", Kind("CAL"), "The file to write", spelt=("--output", "-o")),
    Option("based_on", FILE, "An earlier or NanoVNA-Saver calibration, for what is not given", spelt=("--from",)),
    Option("kit", FILE, "What the standards are, in TOML", otherwise="ideal"),
    Option("verify", Kind("PART=FILE", "ohm", parsed_as=list), "A known part and its raw sweep. Repeatable",
           "100ohm=FILE, REFERENCE.s1p=FILE, or with --vna 100ohm", "Check with a resistor",
           default=(), range=(0, 1e12)),
    Option("instrument", NAME, "The analyser, for the record"),
    Option("points", INTEGER, "Points in each sweep of a VNA", label="Points", default=201),
    Option("two_port", FLAG, "Ask for a thru as well"),
)
DIVIDER = group("Calibration", *(CORRECTION[name] for name in ("sense", "probe_capacitance", "probe_resistance")))
SWEEP = group(
    "Sweep",
    replace(CALIBRATE["output"], kind=Kind("OUT"), text="The file: .s1p, or .s2p with S21", required=True),
    replace(CALIBRATE["points"], text="A long sweep is taken in segments", default=101),
    Option("raw", FLAG, "Leave out the analyser's own calibration"),
    replace(OUTPUT["plot"], text="Draw the sweep: .png, .svg or .pdf"),
)
TUNE = group(
    "Tuning",
    Option("target", FREQUENCY, "The frequency to tune to", "7.1MHz", "Target frequency", required=True),
    CIRCUIT["circuit"],
    Option("count", INTEGER, "Stop after so many sweeps", range=(1, math.inf)),
)
REPLAY = group(
    "Options",
    Option("tolerance", Kind("N", parsed_as=float), "How many of its standard uncertainties a value may move",
           default=0.5),
    Option("accept", FLAG, "Keep today's values in place of those that moved"),
    replace(OUTPUT["json"], text="Print today's results and what moved as JSON"),
    replace(OUTPUT["report"], text="Write today's results as one web page"),
)
HISTORY = group(
    "Options",
    replace(EXPERIMENTS["same_cable"], text="Fit each band's newest recording again, all through one cable", label=""),
    Option("one_loop", FLAG, "All of it is of one loop, so compare results whose descriptions differ"),
    replace(OUTPUT["note"], text="Change the note of the one recording that is named"),
    replace(OUTPUT["json"], text="Print every result, with its date and each band's verdict, as JSON"),
    replace(OUTPUT["plot"], text="Draw the bands, and each one's sweeps and Q over time: .png, .svg or .pdf"),
    replace(OUTPUT["csv"], text="Write every quantity of every result as rows, with its date"),
)
IDENTIFY = group(
    "Output",
    Option("transcript", Kind("FILE", written=True), "Save every byte, to send with a report"),
)
SIMULATE = group(
    "Options",
    Option("model", Kind("NAME", parsed_as=list), "An instrument to serve. Repeatable", otherwise="nanovna-h"),
    Option("port", INTEGER, "The first TCP port", otherwise="a pty, or any free port"),
)
PAGE = group(
    "Options",
    Option("port", INTEGER, "The port to listen on", otherwise="any free one", range=(0, 65535)),
    Option("no_browser", FLAG, "Only print the address"),
)
# fmt: on
