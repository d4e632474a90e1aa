"""A transmitting loop makes a known field, and the loop under test is read in it."""

import os
from contextlib import suppress
from dataclasses import fields, replace
from typing import TYPE_CHECKING

import numpy as np
from skrf import Network

from loopbench.analysis.field.levels import from_readings, from_sweep
from loopbench.analysis.field.result import field_result
from loopbench.analysis.field.setup import ProbeSetup
from loopbench.analysis.loop import Loop, Typed
from loopbench.analysis.results import Result
from loopbench.analysis.traces import SIMULATED, UNCALIBRATED, load_trace
from loopbench.arrays import Floats
from loopbench.bands import Frequencies, parse_frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.live import with_simulated_loop
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError, InstrumentError, about, require_type
from loopbench.formats.carried import carried
from loopbench.formats.readings import Readings, holds_readings, read_readings
from loopbench.formats.sweeps import read_source
from loopbench.jobs.procedure import Call, Earlier, LimitsGiven, Procedure
from loopbench.recording.recorder import Record
from loopbench.units import format_value, parse_value

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source

_CORED, _AIR = (20e3, 1e6), (300e3, 10e6)
_POINTS = 25
_SEGMENT_RATIO = 1.6
_ANALYSER_STARTS = (100e3, 300e3)
_LEVELS = (0.0, -10.0, -20.0)  # dBm. The first that the generator can give is used.
_THRU_LEVEL = -20.0
_SECOND_LEVEL = -10.0  # dB
_JOIN = "Join the two cables, with neither loop, and press Enter."
_WIRE = "Connect {} to the transmitting loop and {} to the loop under test, step away, and press Enter."


def field(
    source: "Source | Bench",
    loop: Loop | None = None,
    *,
    probe_diameter: Typed = None,
    probe_conductor: Typed = None,
    probe_turns: int | str | None = None,
    probe_resistor: Typed = None,
    probe_inductance: Typed = None,
    distance: Typed = None,
    arrangement: str = "coaxial",
    load: Typed = None,
    load_capacitance: Typed = None,
    level_error: Typed = None,
    level: float | str | None = None,
    frequency: "Frequencies | None" = None,
    drive_into: str | None = None,
    volts: str | None = None,
    thru: "Source | None" = None,
    isolation: "Source | None" = None,
    correction: Correction | None = None,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: Record = None,
) -> list[Result]:
    """Measure a loop's antenna factor and effective area, and from that µ_eff and R_r.

    `source` is a `Bench` with a generator and a receiver or else an analyser, an S21 sweep (a path or an
    `skrf.Network`), or a CSV file of frequency, drive and reading.

    Args:
        loop: What is known of the loop under test.
        probe_diameter, probe_conductor, probe_turns: The circular transmitting loop.
        probe_resistor, probe_inductance: A resistor in series with it, and its inductance where that was measured.
        distance, arrangement: From centre to centre, coaxial or coplanar.
        load, load_capacitance: The receiver's input: 50 Ω, "high-z" or a resistance, and what lies across it.
        level_error: The limit on the error of reading over drive, in dB.
        level, frequency: For a generator: its level in dBm, and the frequencies to read.
        drive_into, volts: For a CSV file: whether the generator was set for "50ohm" or "high-z", and whether a plain V
            or mV is "rms", "pp" or "peak".
        thru, isolation, correction: For a sweep: S21 with the two cables joined and apart, and what else corrects it.
        limits, compare, record: As for `characterize`.
    """
    return _FIELD.run(locals())


def _setup(call: Call) -> ProbeSetup:
    return ProbeSetup(**{each.name: getattr(call, each.name) for each in fields(ProbeSetup)})


def _gather(call: Call) -> None:
    require_type("loop", call.loop, Loop | None, "a Loop")
    source, setup, call.loop = call.source, _setup(call), call.loop or Loop()
    if isinstance(source, Bench):
        kind = "a generator" if source.has("generator") or source.has("receiver") else "an analyser"
        call.loop, setup = with_simulated_loop(source, call.loop), _with_simulated_probe(source, setup)
        vars(call).update(vars(setup))
    else:
        table = isinstance(source, Readings) or (isinstance(source, str | os.PathLike) and holds_readings(source))
        kind = "a CSV of readings" if table else "a sweep"
    for name, used, kinds in (
        ("--level", call.level is not None, ("a generator",)),
        ("--frequency", call.frequency is not None, ("a generator",)),
        ("--drive-into", call.drive_into is not None, ("a CSV of readings",)),
        ("--volts", call.volts is not None, ("a CSV of readings",)),
        ("--thru", call.thru is not None or call.isolation is not None, ("a sweep",)),
        ("--load high-z", setup.high_z, ("a CSV of readings",)),
        ("A correction", call.correction is not None, ("a sweep", "an analyser")),
    ):
        if used and kind not in kinds:
            raise InputError("bad-option", f"{name} is for {' or '.join(kinds)}. Leave it out with {kind}.")
    setup.check(call.loop)

    if isinstance(source, Bench):
        with source:
            usual = _usual_range(source, call.loop)
            if kind == "a generator":
                call.source = take_readings(source, usual, call.frequency, call.level)
            else:
                call.source, call.thru, call.isolation = take_sweeps(source, usual, call.correction or Correction())
            source.reset()
    elif kind != "a sweep" and not isinstance(source, Readings):
        into = _word("--drive-into", call.drive_into, ("50ohm", "high-z"))
        call.source = read_readings(str(source), into, _word("--volts", call.volts, ("rms", "pp", "peak")))
    call.level = call.frequency = call.drive_into = call.volts = None


def _analyse(call: Call) -> list[Result]:
    if isinstance(data := call.source, Readings):
        name, warnings = data.name, [*[SIMULATED] * data.simulated, *data.warnings]
        with about(name):
            transfer = from_readings(data)
    else:
        loaded = load_trace(data, "probes", call.correction or Correction())
        thru, isolation = (
            None if each is None else load_trace(each, "probes", Correction()).trace
            for each in (call.thru, call.isolation)
        )
        references = [read_source(each).network for each in (call.thru, call.isolation) if each is not None]
        inherited = [notice for each in references for notice in carried(each.comments)]
        name, warnings = loaded.name, list(dict.fromkeys([*loaded.warnings, *inherited]))
        with about(name):
            transfer = from_sweep(loaded.trace, thru, isolation, UNCALIBRATED in warnings)
    result = field_result(name, transfer, call.loop, _setup(call))
    return [replace(result, warnings=(*warnings, *result.warnings))]


def take_readings(
    bench: Bench, usual: tuple[float, float], frequency: "Frequencies | None", level: float | str | None
) -> Readings:
    """The thru, the noise floor, and the loop at two levels. The generator is off whenever hands are on the cables."""
    f = _frequencies(bench, usual, frequency)
    drive = _level(bench, float(f[0]), level)

    def read(dbm: float) -> tuple[Floats, Floats]:
        pairs = [(bench.emit(each, dbm).level, bench.level(each)) for each in f.tolist()]
        bench.silence()
        return np.array([pair[0] for pair in pairs]), np.array([pair[1] for pair in pairs])

    bench.ask(_JOIN, "thru")
    thru = read(min(drive, _THRU_LEVEL))
    bench.ask(_WIRE.format("the generator", "the receiver"), "field")
    bench.say(f"Reading {len(f)} frequencies with the generator off, and at two levels up to {drive:g} dBm")
    floor = np.array([bench.level(each) for each in f.tolist()])
    first, second = read(drive), read(drive + _SECOND_LEVEL)
    name = str(bench.generator or bench.receiver)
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
    """Some analysers show where their range begins only by refusing a sweep."""
    for start in (each for each in _ANALYSER_STARTS if low < each < high):
        try:
            scanner.take(low, start, _POINTS)
            break
        except InstrumentError as error:
            if error.code != "out-of-range":
                raise
            low = start
    return low


def _usual_range(bench: Bench, loop: Loop) -> tuple[float, float]:
    low, high = bench.workshop.description.field_range if bench.workshop else (None, None)
    usual = _CORED if loop.core else _AIR
    return low or usual[0], high or usual[1]


def _frequencies(bench: Bench, usual: tuple[float, float], typed: "Frequencies | None") -> Floats:
    both = [bench.instrument("generator"), bench.instrument("receiver")]
    least, most = max(each.lowest for each in both), min(each.highest for each in both)
    if typed is None:
        start, stop = bench.limits
        low = start or max(min(usual[0], (stop or np.inf) / 3) if stop else usual[0], least)
        f = np.geomspace(low, stop or min(usual[1] if usual[1] > low else 3 * low, most), _POINTS).round()
    else:
        f = np.array([target.frequency for target in parse_frequencies(typed)])
    if f.min() < least or f.max() > most:
        span = " to ".join(format_value(each, "Hz") for each in (least, most))
        raise InputError(
            "out-of-range", f"The generator and the receiver share {span}. Keep the frequencies inside that."
        )
    return np.unique(f)


def _level(bench: Bench, frequency: float, typed: float | str | None) -> float:
    """Levels are tried with the output off, the weaker of the two as well."""

    def tried(dbm: float) -> float:
        for each in (dbm, dbm + _SECOND_LEVEL):
            bench.emit(frequency, each, on=False)
        return dbm

    if typed is not None:
        return tried(parse_value(typed, "dBm", "--level").value)
    *higher, lowest = (min(each, bench.highest_level) for each in _LEVELS)
    for each in higher:
        with suppress(InputError):
            return tried(each)
    return tried(lowest)


def _with_simulated_probe(bench: Bench, setup: ProbeSetup) -> ProbeSetup:
    if bench.workshop is None:
        return setup
    if not (brought := bench.workshop.description.probe):
        raise InputError(
            "bad-option", "This simulated device has no transmitting loop. Add [field], or try sim:ferrite."
        )
    return replace(setup, **{key: typed for key, typed in brought.items() if getattr(setup, key) is None})


def _word(name: str, typed: str | None, choices: tuple[str, ...]) -> str | None:
    if typed is not None and (typed := str(typed).lower()) not in choices:
        raise InputError("bad-option", f"{name} {typed!r} is not known. Give {' or '.join(choices)}.")
    return typed


_FIELD = Procedure("field", _gather, _analyse, ("source", "thru", "isolation"))
