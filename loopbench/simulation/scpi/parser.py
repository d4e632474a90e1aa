"""The part that all SCPI instruments share: messages, a table of commands, settings and the error queue."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from loopbench.simulation.instrument import Instrument, Reply
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi.syntax import Kind, ScpiError, T, header, split

Handler = Callable[..., str | Reply | None]
Table = dict[str, Handler]

_LONGEST_MESSAGE = 1 << 16
_QUEUE_LENGTH = 100


def accept(*_: object) -> None:
    """For commands that change nothing that is simulated."""


class Scpi(Instrument):
    """A handler takes its header's suffixes, then the command's parameters. Only channel 1 is wired to the scene."""

    serial = False
    identity: ClassVar[str]
    channels: ClassVar[int] = 1
    has_error_queue: ClassVar[bool] = True

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._pending = b""
        self._errors: list[ScpiError] = []
        self._events = 0
        self.defaults: dict[str, Any] = {}
        self._table: Table = {
            "*IDN?": lambda: self.identity,
            "*OPC?": lambda: "1",
            "*OPC": lambda: self._flag(1),
            "*WAI": accept,
            "*CLS": self._clear,
            "*ESR?": self._read_events,
            "*STB?": lambda: "4" if self._errors else "0",
            "*RST": self._reset,
        }
        if self.has_error_queue:
            self._table |= {
                "SYSTem:ERRor:[NEXT]?": lambda: str(self._errors.pop(0) if self._errors else ScpiError(0)),
                "SYSTem:ERRor:COUNt?": lambda: str(len(self._errors)),
                "SYSTem:PRESet": self._reset,
            }
        self._table |= self.commands()
        self.preset()

    @abstractmethod
    def commands(self) -> Table:
        """The model's headers, in the notation of `syntax.header`."""

    def preset(self) -> None:
        self.settings = {channel: dict(self.defaults) for channel in range(1, self.channels + 1)}
        self.state = self.settings[1]

    def changed(self, name: str) -> None:
        """Called after a setting of channel 1 is written."""

    def setting(self, pattern: str, name: str, default: T, kind: Kind[T]) -> Table:
        """A command and its query. A suffix in the pattern is the channel."""
        self.defaults[name] = default

        def write(channel: int, text: str) -> None:
            self.channel(channel)[name] = kind.parse(text)
            if channel == 1:
                self.changed(name)

        def read(channel: int) -> str:
            return kind.show(self.channel(channel)[name])

        if "#" in pattern:
            return {pattern: write, f"{pattern}?": read}
        return {pattern: lambda text: write(1, text), f"{pattern}?": lambda: read(1)}

    def channel(self, channel: int) -> dict[str, Any]:
        if channel not in self.settings:
            raise ScpiError(-114)
        return self.settings[channel]

    def panel(self) -> dict[str, object]:
        return dict(self.state)

    def connected(self) -> bytes:
        self._pending = b""
        return b""

    def receive(self, data: bytes) -> Iterable[Reply]:
        *messages, rest = (self._pending + data).split(b"\n")
        self._pending = rest[:_LONGEST_MESSAGE]
        replies = []
        for message in messages:
            if parts := self._message(message.decode("ascii", "replace")):
                whole = b";".join(part.data for part in parts) + b"\n"
                spoilt = b";".join(part.garbled or part.data for part in parts) + b"\n"
                replies.append(Reply(whole, None if spoilt == whole else spoilt))
        return replies

    def _message(self, message: str) -> list[Reply]:
        """After a semicolon, a header with no leading colon starts from the branch of the one before it."""
        branch, parts = "", []
        for command in split(message, ";"):
            name, *rest = command.split(maxsplit=1)
            path = name.upper() if name[0] == ":" else f"{'' if name[0] == '*' else branch}:{name.upper()}"
            if name[0] != "*":
                branch = path.rpartition(":")[0]
            try:
                answer = self._run(path, split("".join(rest), ","))
            except ScpiError as error:
                self._errors = [*self._errors, error][:_QUEUE_LENGTH]
                self._flag(32 if error.code > -200 else 16)
                continue
            if answer is not None:
                parts.append(Reply(answer.encode("ascii", "replace")) if isinstance(answer, str) else answer)
        return parts

    def _run(self, path: str, parameters: list[str]) -> str | Reply | None:
        for pattern, handler in self._table.items():
            if match := header(pattern).fullmatch(path):
                arguments = [*(int(suffix or 1) for suffix in match.groups()), *parameters]
                signature = inspect.signature(handler)
                try:
                    signature.bind(*arguments)
                except TypeError:
                    raise ScpiError(-108 if len(arguments) > len(signature.parameters) else -109) from None
                return handler(*arguments)
        raise ScpiError(-113)

    def _reset(self) -> None:
        self.preset()
        self.changed("preset")

    def _flag(self, bit: int) -> None:
        self._events |= bit

    def _clear(self) -> None:
        self._errors, self._events = [], 0

    def _read_events(self) -> str:
        events, self._events = self._events, 0
        return str(events)
