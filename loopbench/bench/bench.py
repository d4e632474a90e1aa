"""The instruments on the bench, real or simulated, and the person at it."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from skrf import Network

from loopbench.arrays import Floats
from loopbench.bench.instruction import Instruction
from loopbench.bench.pair import FINE, Pair
from loopbench.bench.rack import OPTIONS, Rack, Watcher
from loopbench.bench.reconnect import Reconnector
from loopbench.bench.tones import Voltmeter
from loopbench.drivers.instruments import Analyser, Drive, Instrument, Role, Setup
from loopbench.drivers.oscilloscope import Oscilloscope
from loopbench.drivers.visa import visa_name
from loopbench.errors import InputError, about, require_type
from loopbench.formats.gain import PROBE_CAPACITANCE, SENSE
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.toml import read_toml
from loopbench.formats.writing import tagged
from loopbench.simulation.workshop import Workshop, is_simulated, split
from loopbench.units import parse_count, parse_positive, parse_value

if TYPE_CHECKING:
    from types import TracebackType

LOWEST_FREQUENCY = 1e3
"""Hz. No sweep goes lower, and a lower --start or --stop is nearly always one that was typed without its unit."""

_HIGHEST_START = 1e12  # Hz. No analyser reaches it.
_LONGEST_TIMEOUT = 3600.0  # Seconds. An hour is as good as for ever, and far larger values overflow VISA's timer.
_NOT_IN_FILES = ("prompt", "say")


def _at_the_keyboard(message: str) -> str:
    print(message, end=" ", file=sys.stderr, flush=True)
    if not sys.stdin or not (line := sys.stdin.readline()):
        raise InputError(
            "no-operator", "This step needs someone at the bench, and the input has ended. Run it in a terminal."
        )
    return line


@dataclass(kw_only=True, eq=False)
class Bench:
    """Instruments are opened when first needed. They are closed, and left as they were, when the outermost `with` ends.

    They are also closed if the program ends first, by a signal or with the bench still open.
    A resource is a serial port, HOST:PORT, a VISA resource, or "sim:DEVICE" with an optional "@MODEL".

    Attributes:
        vna, generator, receiver: Their resources. One simulated instrument brings the others with it.
        scope: An oscilloscope's resource. With the generator, it is the analyser.
        sense, probe_capacitance: The resistor through which the generator feeds the loop, and the probe across that.
        start, stop: The range to search or to sweep.
        bandwidth, source_power: The analyser's IF bandwidth, and its level in dBm. By default they stay as they are.
            Where a generator and an oscilloscope are the analyser, the level is the generator's, 0 dBm by default.
        max_level: The most that the generator may make available to 50 Ω, in dBm.
        timeout: Seconds to wait for a reply, on top of the time that a sweep should take.
        visa_library: "@py" for pyvisa-py, "@ivi" for a vendor's library, or its path.
        dialects: Files that describe further SCPI instruments.
        prompt: Asks the person at the bench to do something, and returns what they typed.
        say: Tells them how the work goes.
        sweeps: Every sweep taken so far, also after a fault.
    """

    vna: str | None = None
    generator: str | None = None
    receiver: str | None = None
    scope: str | None = None
    sense: float | str | None = None
    probe_capacitance: float | str | None = None
    start: float | str | None = None
    stop: float | str | None = None
    bandwidth: float | str | None = None
    source_power: float | str | None = None
    max_level: float | str = "0dBm"
    timeout: float | str = 3.0
    visa_library: str = "@py"
    dialects: Sequence[str | os.PathLike[str]] = ()
    prompt: Callable[[str], str] = field(default=_at_the_keyboard, repr=False)
    say: Callable[[str], None] = field(default=lambda _: None, repr=False)
    sweeps: list[Network] = field(default_factory=list, init=False, repr=False)

    def __post_init__(self) -> None:
        for key in OPTIONS.values():
            require_type(key, getattr(self, key), str | None, 'a resource, such as "COM3" or "sim:magloop"')
        require_type("dialects", self.dialects, list | tuple, "a list of files")
        typed = {"start": self.start, "stop": self.stop, "bandwidth": self.bandwidth}
        low, high, bandwidth = (
            x if x is None else parse_positive(x, "Hz", f"--{key}").value for key, x in typed.items()
        )
        if any(each is not None and each < LOWEST_FREQUENCY for each in (low, high)):
            message = "--start or --stop is too low for any analyser. Give each with its unit"
            raise InputError("bad-option", f"{message}: --start 3MHz --stop 30MHz.")
        if (low or 0) >= (high or _HIGHEST_START):
            raise InputError("bad-option", "--start must lie below --stop, as in --start 3MHz --stop 30MHz.")
        self.limits = (low, high)
        self._setup = Setup(
            min(parse_positive(self.timeout, "s", "timeout").value, _LONGEST_TIMEOUT),
            bandwidth,
            None if self.source_power is None else parse_value(self.source_power, "dBm", "source_power").value,
            parse_value(self.max_level, "dBm", "max_level").value,
            tuple(self._dialect(path) for path in self.dialects),
        )
        named = [resource for key in OPTIONS.values() if (resource := getattr(self, key)) is not None]
        devices = {split(resource)[0] for resource in named if is_simulated(resource)}
        if devices and (len(devices) > 1 or not all(map(is_simulated, named))):
            raise InputError(
                "bad-resource", "A bench is either real, or simulated with one device. Name only one sim:."
            )
        for resource in () if devices else named:
            visa_name(resource)
        self.workshop = Workshop(min(devices)) if devices else None
        self.cautions: list[str] = []  # What was said that still matters when the work is over.
        self._attendant: Callable[[Instruction], str] | None = None
        self.rack = rack = Rack(
            resource=lambda role: getattr(self, OPTIONS[role]),
            library=lambda: self.visa_library,
            setup=self._setup,
            workshop=self.workshop,
            warn=self._warn,
        )
        self.transcripts = rack.transcripts
        self._reconnector = Reconnector(
            may_return=partial(rack.may_return, "analyser"),
            release=partial(rack.opened.pop, "analyser"),
            connect=partial(rack.connect, "analyser"),
            timeout=self._setup.timeout,
            say=lambda message: self.say(message),  # `say` may be replaced later.
            caution=self.cautions.append,
        )
        self._pair: Pair | None = None
        self._meter: Voltmeter | None = None
        self._typed: dict[str, str] = {}
        self._depth = 0
        self.hook_up(self.sense, self.probe_capacitance)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **overrides: Any) -> Self:
        """Read a bench file, whose keys are the attributes. Dialects are looked for beside it."""
        keys: dict[str, Any] = {each.name: None for each in fields(cls) if each.init and each.name not in _NOT_IN_FILES}
        values = read_toml(
            path, keys | dict.fromkeys([*OPTIONS.values(), "visa_library"], str) | {"dialects": list[str]}
        )
        values["dialects"] = [Path(path).parent / name for name in values.get("dialects", ())]
        with about(path):
            return cls(**values | overrides)

    def __enter__(self) -> Self:
        self.rack.guard.arm()
        self._depth += 1
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: "TracebackType | None") -> None:
        self._depth -= 1
        if self._depth:
            return
        self._pair = self._meter = None
        self.rack.close(error)

    @property
    def highest_level(self) -> float:
        return self._setup.max_level

    @contextmanager
    def watched_by(self, watcher: Watcher) -> Iterator[None]:
        """Traffic replays only from its start, so the watcher first hears all that open instruments have said."""
        for role in self.rack.opened:
            for line in self.transcripts[role]:
                watcher.heard(role, line)
        self.rack.watchers.append(watcher)
        try:
            yield
        finally:
            self.rack.watchers.remove(watcher)

    @contextmanager
    def attended_by(self, attendant: Callable[[Instruction], str]) -> Iterator[None]:
        """The attendant takes the steps of a guided job in place of `prompt`. A simulated bench waits for it too."""
        self._attendant = attendant
        try:
            yield
        finally:
            self._attendant = None

    def has(self, role: Role) -> bool:
        return getattr(self, OPTIONS[role]) is not None

    @property
    def paired(self) -> bool:
        """Whether the generator and the oscilloscope are the analyser. Beside a VNA, a sense resistor says so."""
        if SENSE in self._typed:
            return self.has("scope") or (self.has("generator") and not self.has("analyser"))
        return self.has("scope") and not self.has("analyser")

    def hook_up(self, sense: float | str | None, probe_capacitance: float | str | None) -> None:
        """Note the resistor and the probe, where they are given. A simulated bench then uses such parts."""
        for tag, typed, unit in ((SENSE, sense, "ohm"), (PROBE_CAPACITANCE, probe_capacitance, "F")):
            if typed is None:
                continue
            value = (parse_positive if tag == SENSE else parse_value)(typed, unit, f"--{tag}").value
            text = typed if isinstance(typed, str) else f"{value!r}{unit}"
            if self._typed.get(tag) != text and self.workshop:
                self.workshop.fit(**{tag.replace("-", "_"): value})
            self._typed[tag] = text

    def instrument(self, role: Role) -> Instrument:
        if role == "analyser" and role not in self.rack.opened:
            self._reconnector.start_afresh()
        return self.rack.instrument(role)

    @property
    def analyser(self) -> Analyser:
        return self.pair if self.paired else cast(Analyser, self.instrument("analyser"))

    @property
    def pair(self) -> Pair:
        if self._pair is None:
            if self._setup.bandwidth is not None:
                raise InputError("bad-option", "--bandwidth is a VNA's. Leave it out with a generator and a scope.")
            self._pair = Pair.of(self.rack, self._typed)
        return self._pair

    @property
    def receiving(self) -> Role:
        """The role of the instrument that reads levels. An oscilloscope does so where no receiver is named."""
        return "scope" if self.has("scope") and not self.has("receiver") else "receiver"

    @property
    def voltmeter(self) -> Voltmeter | None:
        """The instrument that reads levels, if it is an oscilloscope."""
        if self._meter is None and isinstance(self.instrument(self.receiving), Oscilloscope):
            self._meter = Voltmeter(self.rack, self.receiving)
        return self._meter

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """A fresh sweep: S11, or S11 and S21. `raw` leaves out the analyser's own calibration where it can."""
        with self:
            asked: dict[str, Any] = {
                "start": parse_positive(start, "Hz", "--start").value,
                "stop": parse_positive(stop, "Hz", "--stop").value,
                "points": parse_count(points, "--points", 2, MAX_POINTS),
                "transmission": transmission,
                "raw": raw,
            }
            if self.paired:
                return self._kept(partial(self.pair.sweep, **asked))
            take = partial(self._kept, partial(self.rack.call, "analyser", "sweep", **asked))
            return self._reconnector.sweep(self.analyser, take, raw)

    def sweep_at(self, frequencies: Floats, bound: float | None = None, enough: float = FINE) -> Network:
        """A fresh sweep of freely placed points, as `Pair.at` takes it."""
        with self:
            return self._kept(partial(self.pair.at, frequencies, bound, enough))

    def emit(self, frequency: float, level: float, *, on: bool = True) -> Drive:
        """Set the generator to a sine that makes `level` dBm available to 50 Ω. It stays on until the `with` ends."""
        with self:
            return cast(
                Drive, self.rack.call("generator", "emit", frequency=float(frequency), level=float(level), on=on)
            )

    def silence(self) -> None:
        with self:
            self.rack.call("generator", "silence")

    def level(self, frequency: float) -> float:
        """What the receiver reads, in dBm. An oscilloscope gives channel 2's voltage as if it were across 50 Ω."""
        with self:
            if meter := self.voltmeter:
                return meter.level(float(frequency))
            return cast(float, self.rack.call("receiver", "level", frequency=float(frequency)))

    def ask(self, message: str, action: str | None = None, instruction: Instruction | None = None) -> str:
        """Have something done, and return what was typed. On a simulated bench, `action` does it."""
        if self._attendant and instruction:
            answer = self._attendant(instruction).strip().lower()
            if self.workshop and action is not None and not answer:
                self.workshop.do(action)
            return answer
        if self.workshop is None:
            return self.prompt(message).strip().lower()
        if action is not None:
            self.say(f"{message} (Done by the simulator.)")
            self.workshop.do(action)
        return ""

    def remind(self, instruction: Instruction) -> None:
        """Show a step to the attendant, if there is one. At a terminal, it was done before the command was typed."""
        if self._attendant:
            self._attendant(instruction)

    def reset(self) -> None:
        """On a simulated bench, connect the device again as it was built."""
        if self.workshop:
            self.workshop.do("device")

    def _kept(self, take: Callable[[], Network]) -> Network:
        """After a fault, the part of the sweep that was finished is still kept."""
        analyser = self.analyser
        try:
            return self._keep(take())
        finally:
            if analyser.unfinished is not None:
                self._keep(analyser.unfinished)
                analyser.unfinished = None

    def _keep(self, sweep: Network) -> Network:
        sweep.name = self.rack.name("scope" if self.paired else "analyser")
        if self.workshop:
            sweep.comments = tagged(sweep.comments, {"simulated": "yes, no instrument measured this"})
        self.sweeps.append(sweep)
        for watcher in self.rack.watchers:
            watcher.swept(sweep)
        return sweep

    def _warn(self, message: str) -> None:
        self.say(message)
        self.cautions.append(message)

    @staticmethod
    def _dialect(path: str | os.PathLike[str]) -> Any:
        from loopbench.drivers.scpi import read_dialect

        return read_dialect(path)
