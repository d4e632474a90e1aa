"""The connections to a bench's instruments: opening them, keeping their traffic, and closing them in a safe order."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from skrf import Network

from loopbench.bench.endings import Guard
from loopbench.bench.reconnect import may_be_usb
from loopbench.drivers.detect import attach
from loopbench.drivers.instruments import Instrument, Role, Setup
from loopbench.drivers.traffic import Tap
from loopbench.drivers.visa import VisaLink
from loopbench.errors import InputError, InstrumentError, LoopbenchError
from loopbench.simulation.workshop import USUAL_MODELS, Workshop, split

if TYPE_CHECKING:
    from loopbench.simulation.server import Server

OPTIONS: dict[Role, str] = {"analyser": "vna", "generator": "generator", "receiver": "receiver", "scope": "scope"}
"""The option that names the instrument of each role."""


class Watcher(Protocol):
    """A listener, such as a recording, that is told of each sweep, line of traffic and instrument as it comes."""

    def swept(self, sweep: Network) -> None: ...

    def heard(self, role: str, line: str) -> None: ...

    def met(self, role: str, instrument: Mapping[str, Any]) -> None: ...


@dataclass(kw_only=True, eq=False)
class Rack:
    """Every call to an instrument goes through here, one thread at a time, and into its transcript.

    Attributes:
        resource: What the user has named for a role, if anything.
        library: The VISA library to open it with.
        warn: Tells the user something that still matters when the work is over.
    """

    resource: Callable[[Role], str | None]
    library: Callable[[], str]
    setup: Setup
    workshop: Workshop | None
    warn: Callable[[str], None]
    transcripts: dict[str, list[str]] = field(default_factory=dict, init=False)
    watchers: list[Watcher] = field(default_factory=list, init=False)
    opened: dict[Role, tuple[Instrument, Tap]] = field(default_factory=dict, init=False)
    _servers: "dict[Role, Server]" = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.guard = Guard(partial(self._close, failing=True))

    def name(self, role: Role) -> str:
        """The resource. A simulated instrument that another has brought with it goes by the name of their device."""
        return self.resource(role) or f"sim:{self.workshop.name if self.workshop else None}"

    def instrument(self, role: Role) -> Instrument:
        if role not in self.opened:
            if self.workshop:
                self._servers[role] = self.workshop.serve(split(self.name(role))[1] or USUAL_MODELS[role])
            self.transcripts.pop(role, None)
            self.connect(role)
        return self.opened[role][0]

    def connect(self, role: Role) -> Instrument:
        """Each connection has a header of its own in the transcript, and so replays from its start."""
        with self.guard.turn(role), ExitStack() as on_failure:
            link = VisaLink(self._address(role), self.library())
            on_failure.callback(link.close)
            link.resource = self.name(role)
            tap = Tap(link, role, self.setup, partial(self._heard, role))
            self.opened[role] = (tap.call("attach", {}, partial(attach, tap, role, self.setup)), tap)
            on_failure.pop_all()
            self.guard.arm()
            return self.opened[role][0]

    def may_return(self, role: Role) -> bool:
        return self._servers[role].plugged if self.workshop else may_be_usb(self._address(role))

    def call(self, role: Role, name: str, **arguments: Any) -> Any:
        with self.guard.turn(role):
            instrument = self.instrument(role)
            result = self.opened[role][1].call(name, arguments, partial(getattr(instrument, name), **arguments))
        for watcher in self.watchers if name != "close" else ():
            watcher.met(
                role,
                {"resource": instrument.link.resource, **asdict(instrument.identity), "settings": instrument.settings},
            )
        return result

    def close(self, error: BaseException | None) -> None:
        """Close everything, the generator first. `error` is what has ended the work, if anything."""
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
            stack.callback(lambda: None if self.opened else self.guard.disarm())
            if self.workshop:
                stack.callback(self.workshop.close)
            for role in list(self.opened):
                stack.callback(self._close, role, failing)

    def _close(self, role: Role, failing: bool) -> None:
        """Close one instrument, if it is open.

        If the work is already `failing`, an error in closing is not raised, since it would hide the first one. A
        generator's error is always raised, because its output may still be on.
        """
        with self.guard.turn(role):
            if role not in self.opened:
                return
            try:
                self.call(role, "close")
            except InstrumentError as error:
                if role == "generator" or not failing:
                    raise
                if error.code == "not-restored":
                    self.warn(error.message)
            finally:
                if opened := self.opened.pop(role, None):
                    opened[1].close()  # A watcher's fault, such as a full disk, may have kept the driver from doing so.

    def _address(self, role: Role) -> str:
        if self.workshop:
            return self._servers[role].address
        if (resource := self.resource(role)) is None:
            raise InputError(
                "no-instrument", f"This needs the {role}. Give --{OPTIONS[role]}, or name it in a --bench file."
            )
        return resource

    def _heard(self, role: str, line: str) -> None:
        self.transcripts.setdefault(role, []).append(line)
        for watcher in self.watchers:
            watcher.heard(role, line)
