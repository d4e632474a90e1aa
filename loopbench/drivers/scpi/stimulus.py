"""What SCPI analysers share: the sweep's frequencies, points, IF bandwidth and power."""

from dataclasses import dataclass
from typing import ClassVar

from skrf import Network

from loopbench.drivers.instruments import TRIES, Analyser
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi.dialect import FEWEST_POINTS
from loopbench.drivers.scpi.driver import LEVEL_TOLERANCE, Driver, decimal
from loopbench.errors import InstrumentError
from loopbench.units import format_value

_PERIODS_PER_POINT = 3.0  # of the IF bandwidth: settling, and both directions under a two-port calibration
_OVERHEAD_PER_POINT = 1e-3  # s
_ASSUMED_BANDWIDTH = 100.0  # Hz
_POINTS_CLAMPED = "too-many-points"


@dataclass(eq=False, kw_only=True)
class SweptDriver(Driver, Analyser):
    frequency_rounding: ClassVar[float] = 1e-9
    """The share by which a frequency that is read back may differ, beyond 1 Hz."""

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """An analyser that takes fewer points than its dialect says is swept again, in shorter segments."""
        for _ in range(TRIES):
            try:
                return super().sweep(start, stop, points, transmission=transmission, raw=raw)
            except InstrumentError as error:
                if error.code != _POINTS_CLAMPED:
                    raise
        return super().sweep(start, stop, points, transmission=transmission, raw=raw)

    def _prepare_stimulus(self) -> None:
        for name, held in self.dialect["hold"].items():
            self._hold(name, held)
        settings = self.dialect["settings"]
        start, stop = self._number(settings["start"]), self._number(settings["stop"])
        self._undo.setdefault("span", lambda: self._set_span(start, stop))
        self._remember(settings["points"])
        self._check("being set up")
        for name, unit, wanted in (("bandwidth", "Hz", self.setup.bandwidth), ("power", "dBm", self.setup.power)):
            if setting := self._setting(name):
                if wanted is not None:
                    self._remember(setting)
                    self._put(setting, decimal(wanted))
                    self._check(f"its {name} being set to {decimal(wanted)} {unit}")
                self.settings[name] = self._number(setting)
        if not self.settings.get("bandwidth", _ASSUMED_BANDWIDTH) >= 0.1:
            raise Glitch("it reports an IF bandwidth that cannot be")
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

    def _stimulate(self, start: int, stop: int, points: int) -> tuple[float, float, int]:
        """Set a sweep, and return it as read back."""
        settings = self.dialect["settings"]
        self._set_span(start, stop)
        self._put(settings["points"], str(points))
        self.session.errors()  # Some clamp with an error and some without. The read-back tells for both.
        first, last, count = (self._number(settings[name]) for name in ("start", "stop", "points"))
        if max(abs(first - start), abs(last - stop)) > 1 + self.frequency_rounding * stop:
            asked, got = (" to ".join(format_value(f, "Hz") for f in ends) for ends in ((start, stop), (first, last)))
            raise self.fault("out-of-range", f"it set {got} when asked for {asked}. Keep the sweep within its range.")
        if not count.is_integer() or not min(points, FEWEST_POINTS) <= count <= 200_001:
            raise Glitch(f"it reports {decimal(count)} points when set to {points}")
        if count < points:
            self.most_points = int(count)
            raise self.fault(_POINTS_CLAMPED, f"it set {int(count)} points when asked for {points}. Ask for fewer.")
        self.settings.update(start=first, stop=last, points=int(count))
        return first, last, int(count)

    def _sweep_time(self, points: int) -> float:
        bandwidth: float = self.settings.get("bandwidth", _ASSUMED_BANDWIDTH)
        return points * (_PERIODS_PER_POINT / bandwidth + _OVERHEAD_PER_POINT)

    @staticmethod
    def _transfer_time(points: int) -> float:
        return points * _OVERHEAD_PER_POINT
