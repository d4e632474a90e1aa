"""The instruments on the bench, real or simulated, and the person at it."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self, cast

from skrf import Network

from loopbench.bench.endings import Guard
from loopbench.bench.instruction import Instruction
from loopbench.bench.reconnect import Reconnector, may_be_usb
from loopbench.drivers.detect import attach
from loopbench.drivers.instruments import Analyser, Drive, Instrument, Role, Setup
from loopbench.drivers.traffic import Tap
from loopbench.drivers.visa import VisaLink, visa_name
from loopbench.errors import InputError, InstrumentError, LoopbenchError, about, require_type
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.toml import read_toml
from loopbench.formats.writing import tagged
from loopbench.simulation.workshop import USUAL_MODELS, Workshop, is_simulated, split
from loopbench.units import parse_count, parse_positive, parse_value

if TYPE_CHECKING:
    from types import TracebackType

    from loopbench.simulation.server import Server

OPTIONS: dict[Role, str] = {"analyser": "vna", "generator": "generator", "receiver": "receiver"}
LOWEST_FREQUENCY = 1e3
"""Hz. No sweep goes lower, and a lower --start or --stop is nearly always one that was typed without its unit."""

_HIGHEST_START = 1e12  # Hz. No analyser reaches it.
_LONGEST_TIMEOUT = 3600.0  # Seconds. An hour is as good as for ever, and far larger values overflow VISA's timer.
_NOT_IN_FILES = ("prompt", "say")


class Watcher(Protocol):
    """A listener, such as a recording, that is told of each sweep, line of traffic and instrument as it comes."""

    def swept(self, sweep: Network) -> None: ...

    def heard(self, role: str, line: str) -> None: ...

    def met(self, role: str, instrument: Mapping[str, Any]) -> None: ...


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
        self._device = min(devices, default=None)
        self.workshop = None if self._device is None else Workshop(self._device)
        self.transcripts: dict[str, list[str]] = {}
        self.cautions: list[str] = []  # What was said that still matters when the work is over.
        self._watchers: list[Watcher] = []
        self._attendant: Callable[[Instruction], str] | None = None
        self._open: dict[Role, tuple[Any, Tap]] = {}
        self._servers: dict[Role, Server] = {}
        self._reconnector = Reconnector(
            may_return=self._may_return,
            release=partial(self._open.pop, "analyser"),
            connect=partial(self._connect, "analyser"),
            timeout=self._setup.timeout,
            say=lambda message: self.say(message),  # `say` may be replaced later.
            caution=self.cautions.append,
        )
        self._guard = Guard(partial(self._close, failing=True))
        self._depth = 0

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
        self._guard.arm()
        self._depth += 1
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: "TracebackType | None") -> None:
        self._depth -= 1
        if self._depth:
            return
        try:
            self._close("generator", error is not None)
        except BaseException:
            # This error may warn that the generator is still on, so no later one may replace it.
            with suppress(LoopbenchError, KeyboardInterrupt):
                self._close_the_rest(True)
            raise
        # Ctrl-C is not a fault, so an error in closing is still raised after it.
        self._close_the_rest(isinstance(error, Exception))

    def _close_the_rest(self, failing: bool) -> None:
        with ExitStack() as stack:
            stack.callback(lambda: None if self._open else self._guard.disarm())
            if self.workshop:
                stack.callback(self.workshop.close)
            for role in list(self._open):
                stack.callback(self._close, role, failing)

    @property
    def highest_level(self) -> float:
        return self._setup.max_level

    @contextmanager
    def watched_by(self, watcher: Watcher) -> Iterator[None]:
        """Traffic replays only from its start, so the watcher first hears all that open instruments have said."""
        for role in self._open:
            for line in self.transcripts[role]:
                watcher.heard(role, line)
        self._watchers.append(watcher)
        try:
            yield
        finally:
            self._watchers.remove(watcher)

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

    def instrument(self, role: Role) -> Instrument:
        if role not in self._open:
            if self.workshop:
                resource = getattr(self, OPTIONS[role])
                self._servers[role] = self.workshop.serve((resource and split(resource)[1]) or USUAL_MODELS[role])
            self.transcripts.pop(role, None)
            if role == "analyser":
                self._reconnector.start_afresh()
            self._connect(role)
        return cast(Instrument, self._open[role][0])

    @property
    def analyser(self) -> Analyser:
        return cast(Analyser, self.instrument("analyser"))

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """A fresh sweep: S11, or S11 and S21. `raw` leaves out the analyser's own calibration where it can."""
        with self:
            asked = {
                "start": parse_positive(start, "Hz", "--start").value,
                "stop": parse_positive(stop, "Hz", "--stop").value,
                "points": parse_count(points, "--points", 2, MAX_POINTS),
                "transmission": transmission,
                "raw": raw,
            }
            return self._reconnector.sweep(self.analyser, partial(self._sweep_once, asked), raw)

    def emit(self, frequency: float, level: float, *, on: bool = True) -> Drive:
        """Set the generator to a sine that makes `level` dBm available to 50 Ω. It stays on until the `with` ends."""
        with self:
            return cast(
                Drive, self._call("generator", "emit", {"frequency": float(frequency), "level": float(level), "on": on})
            )

    def silence(self) -> None:
        with self:
            self._call("generator", "silence", {})

    def level(self, frequency: float) -> float:
        """What the receiver reads, in dBm."""
        with self:
            return cast(float, self._call("receiver", "level", {"frequency": float(frequency)}))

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

    def _connect(self, role: Role) -> Instrument:
        """Each connection has a header of its own in the transcript, and so replays from its start."""
        with self._guard.turn(role), ExitStack() as on_failure:
            link = VisaLink(self._address(role), self.visa_library)
            on_failure.callback(link.close)
            link.resource = getattr(self, OPTIONS[role]) or f"sim:{self._device}"
            tap = Tap(link, role, self._setup, partial(self._heard, role))
            self._open[role] = (tap.call("attach", {}, partial(attach, tap, role, self._setup)), tap)
            on_failure.pop_all()
            self._guard.arm()
            return cast(Instrument, self._open[role][0])

    def _sweep_once(self, asked: dict[str, Any]) -> Network:
        """After a fault, the part of the sweep that was finished is still kept."""
        analyser = self.analyser
        try:
            return self._keep(self._call("analyser", "sweep", asked))
        finally:
            if analyser.unfinished is not None:
                self._keep(analyser.unfinished)
                analyser.unfinished = None

    def _may_return(self) -> bool:
        return self._servers["analyser"].plugged if self.workshop else may_be_usb(self._address("analyser"))

    def _address(self, role: Role) -> str:
        resource: str | None = getattr(self, OPTIONS[role])
        if self.workshop:
            return self._servers[role].address
        if resource is None:
            raise InputError(
                "no-instrument", f"This needs the {role}. Give --{OPTIONS[role]}, or name it in a --bench file."
            )
        return resource

    def _call(self, role: Role, name: str, arguments: dict[str, Any]) -> Any:
        with self._guard.turn(role):
            instrument = self.instrument(role)
            result = self._open[role][1].call(name, arguments, partial(getattr(instrument, name), **arguments))
        for watcher in self._watchers if name != "close" else ():
            watcher.met(
                role,
                {"resource": instrument.link.resource, **asdict(instrument.identity), "settings": instrument.settings},
            )
        return result

    def _close(self, role: Role, failing: bool) -> None:
        """Close one instrument, if it is open.

        If the work is already `failing`, an error in closing is not raised, since it would hide the first one. A
        generator's error is always raised, because its output may still be on.
        """
        with self._guard.turn(role):
            if role not in self._open:
                return
            try:
                self._call(role, "close", {})
            except InstrumentError as error:
                if role == "generator" or not failing:
                    raise
                if error.code == "not-restored":
                    self.say(error.message)
                    self.cautions.append(error.message)
            finally:
                if opened := self._open.pop(role, None):
                    opened[1].close()  # A watcher's fault, such as a full disk, may have kept the driver from doing so.

    def _keep(self, sweep: Network) -> Network:
        sweep.name = self.vna or f"sim:{self._device}"
        if self.workshop:
            sweep.comments = tagged(sweep.comments, {"simulated": "yes, no instrument measured this"})
        self.sweeps.append(sweep)
        for watcher in self._watchers:
            watcher.swept(sweep)
        return sweep

    def _heard(self, role: str, line: str) -> None:
        self.transcripts.setdefault(role, []).append(line)
        for watcher in self._watchers:
            watcher.heard(role, line)

    @staticmethod
    def _dialect(path: str | os.PathLike[str]) -> Any:
        from loopbench.drivers.scpi import read_dialect

        return read_dialect(path)
