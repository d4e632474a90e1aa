"""Making a calibration from sweeps of standards, and verifying it with a known part."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np
from skrf import Network

from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, roughness
from loopbench.bench.bench import Bench
from loopbench.bench.instruction import Instruction
from loopbench.bench.standards import USUAL_POINTS, guide, take
from loopbench.correction import gains
from loopbench.correction.calibration import Calibration, from_a_simulator, names_a_simulator
from loopbench.correction.divider_terms import GAIN_STANDARDS, relative_miss
from loopbench.correction.inputs import Measured
from loopbench.correction.kit import Kit, read_kit
from loopbench.correction.options import Correction
from loopbench.correction.standards import Verification
from loopbench.correction.steps import Z0
from loopbench.correction.sweeps import load
from loopbench.errors import InputError, about, require_type
from loopbench.formats.gain import as_gain, is_gain
from loopbench.formats.sweeps import Source, read_source, source_name
from loopbench.formats.writing import tags
from loopbench.jobs.given import read_pairs
from loopbench.jobs.request import Request
from loopbench.options import OPTIONS
from loopbench.options.tools import STANDARDS
from loopbench.recording.fingerprint import fingerprint
from loopbench.recording.recorder import Record, recording
from loopbench.units import Given


def calibrate(
    bench: Bench | None = None,
    *,
    short: "Source | None" = None,
    open: "Source | None" = None,
    load: "Source | None" = None,
    thru: "Source | None" = None,
    isolation: "Source | None" = None,
    based_on: Calibration | str | os.PathLike[str] | None = None,
    kit: str | os.PathLike[str] | None = None,
    verify: "Iterable[tuple[Source | float, Source | None]]" = (),
    instrument: str | None = None,
    points: int = USUAL_POINTS,
    two_port: bool = False,
    sense: float | str | None = None,
    probe_capacitance: float | str | None = None,
    probe_resistance: float | str | None = None,
    record: Record = None,
) -> Calibration:
    """Make a calibration from raw sweeps of standards, each a path or an `skrf.Network`. `.save(path)` keeps it.

    A short, an open and a load correct reflections, a thru corrects transmission, and all four correct both fully.
    `isolation` is S21 with both ports loaded. `kit` is a TOML file, without which the standards are taken as ideal.
    `based_on` is an earlier calibration, ours or NanoVNA-Saver's, that supplies whatever is not given here.
    `verify` pairs known parts, as a resistance such as "100ohm" or a reference sweep, with raw sweeps of them.

    With `sense`, it is an oscilloscope's, and its standards are gains: `thru` has both probes on the generator, and
    `open` has the resistor and the probe with no loop. `probe_capacitance` and `probe_resistance` are what to expect.

    A `bench` asks for the standards and sweeps them itself, with so many `points` and with `two_port` a thru as well.
    It also sweeps each part in `verify` that is paired with None. `record` is a new folder for all of it.
    """
    given = locals()
    standards = {name: given[name] for name in STANDARDS}
    return CalibrateRequest.from_options(given, standards=standards, verify=read_pairs("verify", verify)).run(record)


@dataclass(frozen=True, kw_only=True, eq=False)
class CalibrateRequest(Request[Calibration]):
    """A calibration holds its own standards and kit, so a recording keeps only that, as `based_on`."""

    name = "calibrate"

    bench: Bench | None = None
    standards: "Mapping[str, Source | None]" = field(default_factory=dict)
    based_on: Calibration | str | os.PathLike[str] | None = None
    kit: str | os.PathLike[str] | None = None
    verify: "tuple[tuple[Source | float, Source | None], ...]" = ()
    instrument: str | None = None
    points: int = USUAL_POINTS
    two_port: bool = False
    sense: float | str | None = None
    probe_capacitance: float | str | None = None
    probe_resistance: float | str | None = None

    def __post_init__(self) -> None:
        require_type("bench", self.bench, Bench | None, "a Bench, and the standards by name, as in short=FILE")
        require_type("instrument", self.instrument, str | None, "its name")
        if self.bench and any(source is not None for source in self.standards.values()):
            raise InputError(
                "bad-option", "The standards come either from files or from the bench. Give one of the two."
            )
        gains.described(self._typed)

    @property
    def _typed(self) -> dict[str, object]:
        return {name: typed for name in gains.OPTIONS if (typed := getattr(self, name)) is not None}

    def run(self, record: Record = None) -> Calibration:
        kit = None if self.kit is None else read_kit(self.kit)
        standards, parts = self.standards, list(self.verify)
        with recording(record, self.name, self.bench) as recorder:
            if bench := self.bench:
                bench.hook_up(self.sense, self.probe_capacitance)
                with bench:
                    self._require_suited(bench)
                    standards = {} if self.based_on else guide(bench, self.points, self.two_port)
                    parts = [
                        (part, _ask_for(bench, part, self.points) if sweep is None else sweep) for part, sweep in parts
                    ]
            calibration = _solve(standards, self.based_on, kit, self.instrument, self._typed)
            verified = (*calibration.verifications, *(_verify(calibration, *pair) for pair in parts))
            calibration = replace(calibration, verifications=verified)
            if recorder:
                recorder.begin(self.name, {"based_on": calibration})
                recorder.end([fingerprint(calibration)])
        return calibration

    def _require_suited(self, bench: Bench) -> None:
        """Refuse an option for the other kind of analyser, before anyone has connected a standard."""
        if not bench.paired:
            _refuse_for_a_vna(self._typed)
        elif self.kit is not None or self.two_port:
            raise InputError("bad-option", "--kit and --two-port are for a network analyser. Leave them out.")
        else:
            bench.pair.require_sense()


def _solve(
    given: "Mapping[str, Source | None]",
    based_on: Calibration | str | os.PathLike[str] | None,
    kit: Kit | None,
    instrument: str | None,
    typed: Mapping[str, object],
) -> Calibration:
    earlier = based_on if based_on is None or isinstance(based_on, Calibration) else Calibration.load(based_on)
    probed = bool(typed or (earlier and earlier.divider))
    standards = _read({name: source for name, source in given.items() if source is not None}, probed)
    hook_up = _hook_up(standards, earlier, kit, typed)
    defined = kit or (earlier.kit if earlier else Kit())
    if (source := given.get("load")) is not None:
        _require_known_load(source, defined)
    said = [tags(each) for each in standards.values()]
    states = {each.get("device-correction") for each in said} | {earlier.device_correction if earlier else None}
    if {"on", "off"} <= states:
        message = "The analyser's own calibration was on for some standards and off for others. Sweep them all alike."
        raise InputError("device-correction", message)

    def first(key: str, otherwise: str) -> str:
        return next((each[key] for each in said if key in each), otherwise)

    named = instrument or first("instrument", earlier.instrument if earlier else "unknown")
    # A file keeps no tags of its standards, so the instrument's name must say that they were simulated.
    simulated = any(map(from_a_simulator, standards.values())) or (earlier and names_a_simulator(earlier.instrument))
    return Calibration(
        {**(earlier.standards if earlier else {}), **standards},
        defined,
        first("date", earlier.date if earlier and not standards else datetime.now(UTC).isoformat(timespec="seconds")),
        f"{named} (simulated)" if simulated and not names_a_simulator(named) else named,
        next((state for state in ("on", "off") if state in states), "unknown"),
        earlier.verifications if earlier and not standards and kit is None else (),
        hook_up,
    )


def _hook_up(
    standards: Mapping[str, Network], earlier: Calibration | None, kit: Kit | None, typed: Mapping[str, object]
) -> dict[str, Given]:
    """The resistor and the probe, if the standards are an oscilloscope's gains. A network analyser's have none."""
    kinds = {is_gain(each) for each in standards.values()} | ({bool(earlier.divider)} if earlier else set())
    if kinds == {False} or not (kinds or typed):
        _refuse_for_a_vna(typed)
        return {}
    if False in kinds:
        raise InputError("wrong-calibration", "Gains and a network analyser's sweeps cannot make one calibration.")
    if not kinds or kit or standards.keys() - set(GAIN_STANDARDS):
        raise InputError(
            "missing-standard",
            "An oscilloscope's calibration takes --thru, with both probes on the generator, and --open, with the "
            "resistor and no loop. It takes no other standard, and no --kit.",
        )
    known = dict(earlier.hook_up if earlier else {})
    for sweep in standards.values():
        known |= gains.described({}, sweep)
    known |= gains.described(typed)
    if earlier and earlier.divider and "open" in earlier.standards and "open" not in standards:
        gains.require_same(earlier.divider, known)
    if "sense" not in known:
        raise InputError("no-sense", "These standards are gains. Name their resistor, as in --sense 100kohm.")
    return known


def _refuse_for_a_vna(typed: Mapping[str, object]) -> None:
    if typed:
        message = f"{OPTIONS[next(iter(typed))].flag} is for an oscilloscope, and not for a network analyser."
        raise InputError("bad-option", f"{message} Leave it out.")


def _raw(source: Source, probed: bool) -> Network:
    """Where a file may hold either a gain or S21, `probed` says that it is a gain."""
    network = read_source(source).network
    network = as_gain(network) if probed else network
    return network if gains.from_divider(network) else load(source, raw=True)


def _read(sources: Mapping[str, Source], probed: bool) -> dict[str, Network]:
    standards = {name: _raw(source, probed) for name, source in sources.items()}
    for name, network in standards.items():
        if {"calibrated", "removed"} & tags(network).keys():
            message = f"{network.name}: the {name} has been corrected already. A calibration needs the raw sweep."
            raise InputError("already-corrected", message)
    return standards


def _require_known_load(source: Source, kit: Kit) -> None:
    """Every corrected impedance is in proportion to the load's, so 50 Ω is not assumed against the file's word."""
    z0, standard = read_source(source).network.z0[0, 0].real, kit.standards["load"]
    if z0 != Z0 and standard.data is None and "resistance" not in standard.values:
        raise InputError(
            "missing-standard",
            f"{source_name(source)}: the sweep refers to {z0:g} Ω, so the load may not be 50 Ω. Say what it is in a "
            f"--kit file, as in [load] resistance = {z0:g}.",
        )


def _ask_for(bench: Bench, part: "Source | float", points: int) -> Network:
    task = f"Connect the known part, {part if not isinstance(part, float) else f'{part:g} ohm'}"
    bench.ask(f"{task}, and press Enter.", f"resistor {part}", Instruction(f"{task}.", "resistor"))
    sweep = take(bench, points, transmission=False)
    bench.reset()
    return sweep


def _verify(calibration: Calibration, part: "Source | float", source: "Source | None") -> Verification:
    if source is None:
        raise InputError("bad-option", f"--verify {part} needs its sweep, as in --verify 100ohm=resistor.s1p.")
    raw = _raw(source, bool(calibration.divider))
    with about(source_name(source)):
        corrected = Correction(cal=calibration).apply(raw)
        if corrected.raw == "S11":
            raise InputError(
                "missing-standard", "a verification compares S11, which needs a short, an open and a load."
            )
    name, inside, expected = _known(part, raw.f, float(corrected.network.z0[0, 0].real))
    f = raw.f[inside]
    error: Complexes = corrected.network.s[inside, 0, 0] - expected
    if divider := calibration.divider:  # Where the probe shunts the part, a small error in the gain is large in S.
        error = relative_miss(divider, f, (raw.s[inside, 0, 0] + 1) / 2, (expected + 1) / 2)
    noise = float(np.median(roughness(f, error))) / RAYLEIGH_MEDIAN if len(f) > 4 else 0.0
    residual = np.sqrt(max(float(np.mean(np.abs(error) ** 2)) - 2 * noise**2, 0.0))
    return Verification(name, float(residual), float(np.abs(error).max()))


def _known(part: "Source | float", f: Floats, z0: float) -> tuple[str, slice | np.ndarray, Complexes]:
    """The part's name, the points at which it is known, and its reflection there against `z0`."""
    if isinstance(part, int | float) or (isinstance(part, str) and not os.path.lexists(part) and part[:1].isdigit()):
        resistance = OPTIONS["verify"].read(part).value
        return f"{resistance:g} ohm", slice(None), np.array((resistance - z0) / (resistance + z0), dtype=complex)
    reference = load(part)
    if z0 != Z0:
        reference = reference.copy()
        reference.renormalize(z0)
    known = Measured(reference.f, reference.s[:, 0, 0])
    if not (inside := known.covers(f)).any():
        raise InputError("outside-calibration", f"--verify {reference.name}: it shares no frequencies with its sweep.")
    return str(reference.name), inside, known.at(f[inside])
