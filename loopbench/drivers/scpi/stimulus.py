"""What SCPI analysers share: the sweep's range, frequencies, points, IF bandwidth, power, duration and additions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Final

from skrf import Network

from loopbench.drivers.additions import State
from loopbench.drivers.dialects import Addition
from loopbench.drivers.instruments import LEVEL_TOLERANCE, TRIES, Analyser, DeviceCorrection, Points
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.coverage import Coverage, claim
from loopbench.drivers.scpi.dialect import FEWEST_POINTS
from loopbench.drivers.scpi.driver import Driver, decimal
from loopbench.errors import BeyondRangeError, InputError, InstrumentError, Notice
from loopbench.formats.carried import carrying
from loopbench.units import format_value

_PERIODS_PER_POINT = 3.0  # of the IF bandwidth: settling, and both directions under a two-port calibration
_OVERHEAD_PER_POINT = 1e-3  # s
_ASSUMED_BANDWIDTH = 100.0  # Hz
_MOST_PORTS = 4  # A calibration may drive each in turn, where the sweep time is given for one.
_LONGEST_SWEEP = 86_400.0  # s
_NARROWEST_BANDWIDTH, _MOST_POINTS = 0.1, 200_001  # Beyond these, a reply is taken to be garbled.
_POINTS_CLAMPED: Final = "too-many-points"


def _span(start: float, stop: float) -> str:
    return f"{format_value(start, 'Hz')} to {format_value(stop, 'Hz')}"


@dataclass(eq=False, kw_only=True)
class SweptDriver(Driver, Analyser):
    range_error: ClassVar[type[InputError]] = BeyondRangeError
    frequency_rounding: ClassVar[float] = 1e-9
    """The share by which a frequency that is read back may differ, beyond 1 Hz."""

    _warnings: list[Notice] = field(default_factory=list, init=False)

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """An analyser that takes fewer points than its dialect says is swept again, in shorter segments."""
        self._warnings = []
        for _ in range(TRIES):
            try:
                return super().sweep(start, stop, points, transmission=transmission, raw=raw)
            except InstrumentError as error:
                if error.code != _POINTS_CLAMPED:
                    raise
        return super().sweep(start, stop, points, transmission=transmission, raw=raw)

    def _claim(self, traces: Mapping[str, Coverage]) -> DeviceCorrection:
        correction, warnings = claim(traces)
        self.settings["correction"] = correction
        self._warnings += warnings
        return correction

    def _network(self, parts: list[Points], transmission: bool) -> Network:
        network = super()._network(parts, transmission)
        network.comments = carrying(network.comments, self._warnings)
        return network

    def _leave_out(self, traces: Collection[str] = ()) -> None:
        """Switch off, until closing, whatever the analyser adds to the whole channel or to one of these traces."""
        rows = self.dialect.get("additions", {})
        for name, row in rows.items():
            if "trace" not in row or row["trace"] in traces:
                self.additions.note(name, self._switch_off(row))
        for name in self.dialect.get("unasked", [] if rows else ["anything, as its dialect has no such queries"]):
            self.additions.note(name, "unknown")
        if query := self.dialect.get("reference"):
            if (reply := self._answer(query, "50")) and (ohms := replies.number(reply)) > 0:
                self.additions.reference = ohms
            else:
                self.additions.note("reference impedance", "unknown")

    def _switch_off(self, row: Addition) -> State:
        used = self._answer(row.get("used"), "ON")
        if used and replies.agree(used, "OFF"):
            return "absent"
        if not self._has({"query": row["query"], "optional": True}):
            return "included" if used else "unknown"
        if replies.agree(found := self._get(row), row["value"]):
            return "absent"
        if not self._understood(found, row["value"]):
            return "unknown"
        self._remember(row)
        now = self._ensure(row, row["value"])
        self.session.errors()  # If it will not switch, the read-back has said so.
        return "switched off" if replies.agree(now, row["value"]) else "included"

    def _answer(self, query: str | None, like: str) -> str | None:
        """The reply, if the analyser knows the query and answers with the same kind of value as `like`."""
        reply = self._inquire(query)
        return reply if reply is not None and self._understood(reply, like) else None

    def _understood(self, reply: str, like: str) -> bool:
        """Some instruments answer an unknown query with a word or an empty line, and may queue an error as well."""
        if not (understood := replies.comparable(reply, like)):
            self.session.errors()
        return understood

    def _ask_range(self) -> None:
        if lowest := self._inquire(self.dialect.get("lowest")):
            self.lowest = replies.number(lowest)
        if highest := self._inquire(self.dialect.get("highest")):
            self.highest = replies.number(highest)
        if not 0 <= self.lowest < self.highest:
            raise Glitch("it reports an impossible range of frequencies")

    def _prepare_stimulus(self) -> None:
        for name, held in self.dialect["hold"].items():
            self._hold(name, held)
        self._ask_range()
        settings = self.dialect["settings"]
        start, stop = self._read_span()
        self._on_closing("span", f"sweep {_span(start, stop)}", lambda: self._put_span_back(start, stop))
        self._remember(settings["points"])
        self._check("being set up")
        for name, unit, wanted in (("bandwidth", "Hz", self.setup.bandwidth), ("power", "dBm", self.setup.power)):
            if setting := self._setting(name):
                if wanted is not None:
                    self._remember(setting)
                    self._put(setting, decimal(wanted))
                    self._check(f"its {name} being set to {decimal(wanted)} {unit}")
                self.settings[name] = self._number(setting)
        if not self.settings.get("bandwidth", _ASSUMED_BANDWIDTH) >= _NARROWEST_BANDWIDTH:
            raise Glitch("it reports an impossible IF bandwidth")
        power = self.settings.get("power")
        if power is not None and self.setup.power is not None and abs(power - self.setup.power) > LEVEL_TOLERANCE:
            message = f"it set {power:.1f} dBm when asked for {self.setup.power:.1f} dBm. Ask for a power in its range."
            raise self.fault("out-of-range", message)

    def _set_span(self, start: float, stop: float) -> None:
        """In the order that never has the start above the stop."""
        settings = self.dialect["settings"]
        ends = [(settings["start"], start), (settings["stop"], stop)]
        for setting, f in reversed(ends) if start >= self._number(settings["stop"]) else ends:
            self._put(setting, decimal(f))

    def _put_span_back(self, start: float, stop: float) -> bool:
        self._set_span(start, stop)
        return self._same_span((start, stop), self._read_span())

    def _read_span(self) -> tuple[float, float]:
        settings = self.dialect["settings"]
        return self._number(settings["start"]), self._number(settings["stop"])

    def _same_span(self, asked: tuple[float, float], got: tuple[float, float]) -> bool:
        return max(abs(got[0] - asked[0]), abs(got[1] - asked[1])) <= 1 + self.frequency_rounding * asked[1]

    def _stimulate(self, start: int, stop: int, points: int) -> tuple[float, float, int]:
        """Set a sweep, and return it as read back."""
        settings = self.dialect["settings"]
        self._set_span(start, stop)
        self._put(settings["points"], str(points))
        self.session.errors()  # Some clamp with an error and some without. The read-back tells for both.
        (first, last), count = self._read_span(), self._number(settings["points"])
        if not self._same_span((start, stop), (first, last)):
            asked, got = _span(start, stop), _span(first, last)
            raise self.fault("out-of-range", f"it set {got} when asked for {asked}. Keep the sweep within its range.")
        if not count.is_integer() or not min(points, FEWEST_POINTS) <= count <= _MOST_POINTS:
            raise Glitch(f"it reports {decimal(count)} points when set to {points}")
        if count < points:
            self.most_points = int(count)
            raise self.fault(_POINTS_CLAMPED, f"it set {int(count)} points when asked for {points}. Ask for fewer.")
        self.settings.update(start=first, stop=last, points=int(count))
        return first, last, int(count)

    def _sweep_time(self, points: int) -> float:
        """The most seconds that the sweep should take. The IF bandwidth gives one figure, and the analyser another."""
        bandwidth: float = self.settings.get("bandwidth", _ASSUMED_BANDWIDTH)
        estimate = points * (_PERIODS_PER_POINT / bandwidth + _OVERHEAD_PER_POINT)
        return max(estimate, _MOST_PORTS * self._seconds(self.dialect.get("sweep_time")))

    def _seconds(self, query: str | None) -> float:
        """The time that the analyser gives in answer to `query`, or zero if it lacks that query."""
        reply = self._inquire(query) or "0"
        if not 0 <= (seconds := replies.number(reply)) <= _LONGEST_SWEEP:
            raise replies.unexpected(reply, f"a time in answer to {query}")
        return seconds

    @staticmethod
    def _transfer_time(points: int) -> float:
        return points * _OVERHEAD_PER_POINT
