"""The options of the jobs that measure: `characterize`, `verify-cap` and `field`."""

from dataclasses import replace

from loopbench.options import kinds
from loopbench.options.kinds import CAPACITANCE, FILE, FILE_OR_LIVE, FLAG, FREQUENCY, NAME, RESISTANCE, SHARE, SWR, Q
from loopbench.options.option import Kind, Option, group
from loopbench.options.shared import CAPACITOR_RANGE, POWER, RATING

_WIRINGS = ("reflection", "series-through", "shunt-through")

# fmt: off
CIRCUIT = group(
    "Circuit",
    POWER,
    RATING,
    Option("frequency", FREQUENCY, "Where to state the loop's values", "7.1MHz if untuned", "Frequency", several=True,
           guessed="band bands f"),
    Option("circuit", NAME, "The circuit to fit", label="Circuit", default="auto",
           choices=("auto", "coupled", "capacitive", "bare", "series", "parallel", "filtered")),
    Option("connection", NAME, "How it is wired", label="Wiring", otherwise="as the file shows",
           choices=(*_WIRINGS, "probes")),
    Option("through_level", Kind("LEVEL", ""), "For probes, |S21| with their cables joined", "0.9"),
)
READINGS = group(
    "SWR only",
    Option("dip", FREQUENCY, "Where the SWR is lowest, in place of a sweep", "7.1MHz", "Frequency of the dip"),
    Option("dip_swr", SWR, "The SWR there", "1.3", "SWR at the dip"),
    Option("edges", FREQUENCY._replace(placeholder="LOW,HIGH"), "Where it has risen to --edge-swr", "7.09MHz,7.11MHz",
           "Edges", several=True),
    Option("edge_swr", SWR, "The SWR at the edges", label="SWR at the edges", otherwise="2"),
    Option("coupled", Kind("SIDE"), "How the loop is coupled", label="Coupled, if SWR only",
           otherwise="the intervals span both", choices=("over", "under")),
)
EXPERIMENTS = group(
    "Second experiment",
    Option("added", CAPACITANCE._replace(placeholder="VALUE=FILE", parsed_as=list),
           "A known capacitor added. Repeatable", "100pF+-1%=FILE, or with --vna 100pF", "Added capacitor",
           default=(), range=(1e-15, 1e-3)),
    Option("added_leads", Kind("VALUE", "H", "nH", (0, 1e-4)), "Its lead inductance", label="Its leads",
           otherwise="up to 200nH", range=(0, 1e-4)),
    Option("same_cable", FLAG, "Fit several bands through one cable"),
    Option("capped", FILE_OR_LIVE, "The sweep inside a Wheeler cap"),
    Option("cap_walls", Kind("METAL|mesh|N"), "The cap's material, or its surface resistance as N times copper's"),
    Option("without_core", FILE_OR_LIVE, "The sweep with the core taken out"),
)
REPEATS = group(
    "Bench",
    Option("precision", SHARE, "Repeat sweeps until noise moves Q by less than this", default=0.003, otherwise="0.3%"),
)

MARKED = group(
    "Requirements",
    Option("nominal", CAPACITANCE, "The marked value, or a variable part's greatest", "100pF", "Marked value",
           range=CAPACITOR_RANGE, guessed="value marked"),
    Option("tolerance", SHARE, "How far it may be off", label="Tolerance", otherwise="10%"),
)
DEMANDS = group(
    "Requirements",
    Option("min_q", Q, "The least Q, which takes --resonance above about 100", "1000", "Least Q"),
    Option("range", kinds.CAPACITANCES, "What a variable part must cover", "10pF-250pF", "Range to cover",
           range=CAPACITOR_RANGE, several=True),
    replace(RATING, text="Its peak rating, to compare with the loop's"),
    Option("current_rating", Kind("VALUE", "A"), "Its RMS rating", "30A", "RMS current rating"),
)
SERVICE = group(
    "Measurement",
    replace(CIRCUIT["frequency"], kind=kinds.BANDS, text="Where to state Q. With a loop, where to tune it",
            example="40m,20m, or 7.1MHz"),
    POWER,
)
PART = group(
    "Measurement",
    replace(CIRCUIT["connection"], choices=_WIRINGS),
    Option("variable", FLAG, "The sweeps are one variable part, in order"),
    Option("dial", Kind("LIST"), "Its dial position or turns for each sweep", "0,25,50", "Dial position",
           default=False),
)
RESONANCE = group(
    "Loss by resonance",
    Option("resonance", FILE_OR_LIVE, "A coil or the loop, tuned by the part"),
    Option("reference", FILE_OR_LIVE, "The same, tuned by a reference capacitor"),
    Option("reference_q", Q, "The reference's Q", otherwise="5000 or more"),
    Option("coil_q", Q, "The coil's own Q, instead of a reference", "300+-2%"),
)

PROBE = group(
    "Transmitting loop",
    Option("probe_diameter", kinds.MEDIUM, "Across the transmitting loop, centre to centre", "10cm",
           range=(1e-3, 10), tolerance=0.01, line="probe diameter"),
    Option("probe_conductor", kinds.WIRE, "Its wire's diameter", "1mm",
           range=(1e-5, 0.2), tolerance=0.05, line="probe inductance"),
    Option("probe_turns", kinds.COUNT, "Its turns", otherwise="1", range=(1, 100)),
    Option("probe_resistor", RESISTANCE, "A resistor in series with it", "47ohm", otherwise="none",
           range=(0, 1e6), tolerance=0.01, line="probe resistor"),
    Option("probe_inductance", kinds.INDUCTANCE, "Its inductance, if measured", otherwise="from its size",
           range=(1e-10, 0.1), tolerance=0.02, line="probe inductance"),
    Option("distance", Kind("SIZE", "m", "cm mm", (0, 9)), "From its centre to that of the loop under test",
           "50cm+-2mm", range=(1e-3, 100), tolerance=0.01, line="distance"),
    Option("arrangement", NAME, "How the two stand", default="coaxial", choices=("coaxial", "coplanar")),
)
LEVELS = group(
    "Levels",
    Option("level", Kind("LEVEL", "dBm"), "The generator's", "-10dBm", otherwise="0dBm, or what the bench allows"),
    replace(CIRCUIT["frequency"], kind=FREQUENCY._replace(placeholder="VALUES"), text="Where a generator is read",
            example="1MHz,2MHz or 0.1-1MHz:21"),
    Option("load", RESISTANCE, "The receiver's input, as high-z or a resistance", otherwise="50ohm",
           range=(1, 1e9), tolerance=0.05, line="receiver's load"),
    Option("load_capacitance", CAPACITANCE, "Across a high-Z input, with its cable", otherwise="up to 300pF",
           range=(0, 1e-6), tolerance=0.2, line="capacitance"),
    Option("drive_into", NAME, "What a CSV's generator was set for", otherwise="50ohm", choices=("50ohm", "high-z")),
    Option("volts", NAME, "What a plain V or mV in a CSV means", choices=("rms", "pp", "peak")),
    Option("level_error", Kind("LEVEL", "dB"), "Limit on reading over drive", otherwise="0.2dB to 2dB, by source",
           range=(0, 10)),  # Beyond this, a straight-line budget means nothing.
    Option("thru", FILE, "For a sweep, S21 with the two cables joined"),
    Option("isolation", FILE, "For a sweep, S21 with them apart"),
    replace(POWER, hidden=True),  # The loop under test only receives, but scripts may still give it.
)
RECEIVING = group(
    "Receiving",
    replace(LEVELS["load"], label="Receiver's load", otherwise="50ohm, or high-z with --tuned"),
    Option("tuned", FLAG, "The load is across the tuning capacitor, and not the untuned loop"),
    Option("noise", NAME, "The site, for the band's noise", label="Noise at the site", otherwise="residential",
           choices=("city", "residential", "rural", "quiet-rural")),
    Option("noise_figure", Kind("LEVEL", "dB"), "The receiver's, as measured from 50 ohm", label="Noise figure",
           otherwise="10dB", range=(0, 100)),
)
# fmt: on

HIGH_Z = 1e6
"""What `--load high-z` means, in ohms."""

REQUIREMENTS = MARKED | DEMANDS
"""The arguments of `CapacitorRequirements`."""


def means_high_z(load: object) -> bool:
    return str(load).lower().replace("-", "") in ("highz", "hiz")
