"""Reading a loop in the field of another, with a generator and a receiver or with an analyser."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from skrf import Network

from loopbench.analysis.field.setup import ProbeSetup
from loopbench.arrays import Floats
from loopbench.bands import Frequencies, parse_frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.pair import LEVELS
from loopbench.bench.scanner import OPEN_END_RATIO, Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError, InstrumentError
from loopbench.formats.readings import Readings
from loopbench.loop.description import Loop
from loopbench.options.measuring import means_high_z
from loopbench.units import format_value, parse_value

_CORED, _AIR = (20e3, 1e6), (300e3, 10e6)  # Hz. The usual ranges, which lie below such a loop's self-resonance.
_POINTS = 25  # Few are enough, since the response is smooth and each reading is slow.
_SEGMENT_RATIO = 1.6  # Short segments space an analyser's points almost evenly in log f.
_ANALYSER_STARTS = (100e3, 300e3)  # Hz. The ranges of many analysers begin at one of these.
_THRU_LEVEL = -20.0  # dBm. With the cables joined the receiver gets all of the power, and more could overload it.
_SECOND_LEVEL = -10.0  # dB. A second reading this much weaker shows whether the response is linear.
_JOIN = "Join the two cables, with neither loop, and press Enter."
_PROBE = "Put channel 2's probe on the generator's cable, with neither loop, and press Enter."
_WIRE = "Connect {} to the transmitting loop and {} to the loop under test, step away, and press Enter."


def take_readings(
    bench: Bench, usual: tuple[float, float], frequency: "Frequencies | None", level: float | str | None
) -> Readings:
    """The thru, the noise floor, and the loop at two levels. The generator is off whenever hands are on the cables."""
    f = _frequencies(bench, usual, frequency)
    drive = _level(bench, float(f[0]), level)

    def read(dbm: float) -> tuple[Floats, Floats]:
        try:
            pairs = [(bench.emit(each, dbm).level, bench.level(each)) for each in f.tolist()]
        finally:
            bench.silence()
        return np.array([pair[0] for pair in pairs]), np.array([pair[1] for pair in pairs])

    probed = bench.voltmeter is not None
    bench.ask(_PROBE if probed else _JOIN, "thru")
    thru = read(min(drive, _THRU_LEVEL))
    bench.ask(_WIRE.format("the generator", "channel 2's probe" if probed else "the receiver"), "field")
    bench.say(f"Reading {len(f)} frequencies with the generator off, and at two levels up to {drive:g} dBm")
    floor = np.array([bench.level(each) for each in f.tolist()])
    first, second = read(drive), read(drive + _SECOND_LEVEL)
    name = str(bench.generator or bench.receiver or bench.scope)
    return Readings(f, *first, floor, *second, *thru, name=name, simulated=bench.workshop is not None)


def take_sweeps(
    bench: Bench, usual: tuple[float, float], correction: Correction
) -> tuple[Network, Network | None, Network | None]:
    """S21 from loop to loop. With no calibration file, the thru and the crosstalk that follow it stand in for one."""
    scanner = Scanner(bench, correction, "probes", usual)
    low, high = scanner.range
    if bench.limits == (None, None) and low <= usual[0] < usual[1] <= high:
        low, high = usual
    scanner.range = (low if bench.limits[0] else _lowest(scanner, low, high), high)

    def sweep(message: str, action: str) -> Network:
        bench.ask(message, action)
        return scanner.survey(_SEGMENT_RATIO)

    thru = isolation = None
    if correction.calibration is None:
        thru, isolation = sweep(_JOIN, "thru"), sweep("Part the two cables, and press Enter.", "isolation")
    return sweep(_WIRE.format("port 1", "port 2"), "field"), thru, isolation


def _lowest(scanner: Scanner, low: float, high: float) -> float:
    """The lowest frequency to sweep, found by trial: some analysers show their limit only by refusing a sweep."""
    for start in (each for each in _ANALYSER_STARTS if low < each < high):
        try:
            scanner.take(low, start, _POINTS)
            break
        except InstrumentError as error:
            if error.code != "out-of-range":
                raise
            low = start
    return low


def usual_range(bench: Bench, loop: Loop) -> tuple[float, float]:
    low, high = bench.workshop.description.field_range if bench.workshop else (None, None)
    usual = _CORED if loop.core else _AIR
    return low or usual[0], high or usual[1]


def _frequencies(bench: Bench, usual: tuple[float, float], typed: "Frequencies | None") -> Floats:
    both = [bench.instrument("generator"), bench.instrument(bench.receiving)]
    least, most = max(each.lowest for each in both), min(each.highest for each in both)
    if typed is None:
        start, stop = bench.limits
        low = start or max(min(usual[0], (stop or np.inf) / OPEN_END_RATIO), least)
        f = np.geomspace(low, stop or min(usual[1] if usual[1] > low else OPEN_END_RATIO * low, most), _POINTS).round()
    else:
        f = np.array([target.frequency for target in parse_frequencies(typed)])
    if f.min() < least or f.max() > most:
        span = " to ".join(format_value(each, "Hz") for each in (least, most))
        raise InputError(
            "out-of-range", f"The generator and the receiver share {span}. Keep the frequencies inside that."
        )
    return np.unique(f)


def _level(bench: Bench, frequency: float, typed: float | str | None) -> float:
    """The level to drive at. It and the weaker second level are first set with the output off, to check them."""

    def tried(dbm: float) -> float:
        for each in (dbm, dbm + _SECOND_LEVEL):
            bench.emit(frequency, each, on=False)
        return dbm

    if typed is not None:
        return tried(parse_value(typed, "dBm", "--level").value)
    *higher, lowest = (min(each, bench.highest_level) for each in LEVELS)
    for each in higher:
        with suppress(InputError):
            return tried(each)
    return tried(lowest)


def with_receivers_load(bench: Bench, setup: ProbeSetup) -> ProbeSetup:
    """An oscilloscope loads the loop with its probe, unless the user knows better, as of a terminator."""
    if (meter := bench.voltmeter) is None:
        if setup.high_z:
            message = "--load high-z is for a CSV of readings or an oscilloscope. Leave it out with this receiver."
            raise InputError("bad-option", message)
        return setup
    if setup.load is not None and not means_high_z(setup.load):
        return setup
    return replace(setup, load=format_value(meter.load, "ohm"))


def with_simulated_probe(bench: Bench, setup: ProbeSetup) -> ProbeSetup:
    if bench.workshop is None:
        return setup
    if not (brought := bench.workshop.description.probe):
        raise InputError(
            "bad-option", "This simulated device has no transmitting loop. Add [field], or try sim:ferrite."
        )
    return replace(setup, **{key: typed for key, typed in brought.items() if getattr(setup, key) is None})
