"""A NanoVNA with a text shell and a `scan` command: its settings, its sweeps, and putting it back.

The simulators follow ttrftech/NanoVNA 0.8.0, and DiSlord/NanoVNA-D 1.2.52 and 1.0.64. pynanovna has driven the first
two, outside the test suite.

Version 0.2 read a Q_0 of 899.8 to 901.0 on DiSlord/NanoVNA-D 794c04b, for the H and the H4, and on its tags v1.0.64,
v1.1.00 and v1.2.20. After a scan of under 21 points it could not put the sweep back, and it left the panel's electrical
delay in the data. On ttrftech/NanoVNA d02db79 and flyoob/NanoVNA-F 1c4c6b8 it read 899 to 906.

The shell cannot say whether the sweep was paused, so it is left running. edy555's firmware cannot report its bandwidth,
so one that was changed is left at 1 kHz. That firmware, the NanoVNA-F's and DiSlord's before 1.1 replace an unsaved
calibration with slot 0 when the range changes. If that happens, the run stops and says so. A raw sweep keeps an unsaved
calibration, except on the NanoVNA-F.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from loopbench.drivers.instruments import Analyser, DeviceCorrection, Points
from loopbench.drivers.link import Glitch
from loopbench.drivers.serial import nanovna_calibration as calibration
from loopbench.drivers.serial import scans
from loopbench.drivers.serial.shell import Shell, Span
from loopbench.drivers.serial.text import NUMBER
from loopbench.errors import InstrumentError

_FIXED_BANDWIDTHS = (1000, 300, 100, 30, 10)  # Hz, in edy555's firmware, which starts with the first
_MOST_COUNT = 511  # The largest divider of the bandwidth in DiSlord's firmware
_POINT_TIME = 0.02  # s, before the time that the IF filter takes
_ROUNDING = 1e-5  # of a value that has been through single precision
_FEWEST_ON_PANEL = 21  # DiSlord's `sweep` sets no fewer points, but another program's `scan` may have left fewer.

ADDITIONS = {"electrical delay": "edelay", "S21 offset": "s21offset"}
"""The command that reads and sets each. `edelay s21` is never sent: older firmware takes it to set a delay of zero."""


@dataclass(eq=False, kw_only=True)
class NanoVna(Analyser):
    shell: Shell
    commands: frozenset[str]
    reader: scans.Reader
    fewest_points: int = 2
    raw_by_mask: bool = False
    """Whether a scan can be asked to leave out both the calibration and all of the `ADDITIONS`."""
    pauses: bool = False
    """Whether it is known to scan while paused. If so, it is paused from the start, and then keeps nothing waiting."""
    reloads: bool = False
    """Whether it corrects a new grid from its saved slot, whatever calibration was in use."""
    _span: Span | None = None
    _panel_time: float = 0.0
    _reloaded: bool = False
    _terms: calibration.Terms | None = None
    _terms_follow: bool = False
    _undo: dict[str, Callable[[], None]] = field(default_factory=dict)
    """What puts each setting back, under the name that its owner knows. It is noted before the setting is changed."""

    def prepare(self) -> None:
        self._retry(self._read_settings)
        if self.setup.bandwidth is not None and "bandwidth" in self.commands:
            self._retry(self._set_bandwidth)

    def close(self) -> None:
        try:
            super().close()
        except InstrumentError as error:
            left = f" Not put back: its {', '.join(self._undo)}." if self._undo else ""
            raise InstrumentError(error.code, error.message + left) from None

    def _read_settings(self) -> None:
        self.settings.update(bandwidth=None, correction_span="unknown")
        if "bandwidth" in self.commands:
            self._bandwidth("bandwidth")
        self.shell.running = self._duration(self.most_points)
        self._span = self.shell.span()
        self.shell.running = self._panel_time = self._duration(self._span[2] if self._span else self.most_points)
        self.settings["correction"] = self._hold()
        if (delay := self._amount("electrical delay")) is not None:
            self.settings["electrical_delay_ps"] = delay

    def _hold(self) -> DeviceCorrection:
        """Stop its own sweep, if it can be stopped. Asking for the calibration waits until it has."""
        if not self.pauses:
            return calibration.switched(self.shell)
        self._undo["sweep"] = self._run_panel
        self.shell.do("pause")
        state = calibration.switched(self.shell)
        self.shell.running = 0.0
        return state

    def _leave_out(self, name: str) -> None:
        """Where a scan cannot leave it out, it is set to zero until closing."""
        if (amount := self._amount(name)) is None:
            self.additions.note(name, "absent" if self.raw_by_mask else "unknown")
            return
        self.additions.note(name, "switched off" if amount else "absent")
        if amount and not self.raw_by_mask:
            self._undo[name] = lambda: self._set_amount(name, amount)
            self._set_amount(name, 0)

    def _amount(self, name: str) -> float | None:
        said = " ".join(self.shell.ask(ADDITIONS[name])) if ADDITIONS[name] in self.commands else ""
        return float(said) if re.fullmatch(NUMBER, said) else None

    def _set_amount(self, name: str, amount: float) -> None:
        self.shell.do(f"{ADDITIONS[name]} {amount:f}")
        if (now := self._amount(name)) is None or not math.isclose(now, amount, rel_tol=_ROUNDING, abs_tol=1e-3):
            raise Glitch(f"it did not take the {name}")

    def _bandwidth(self, command: str) -> int | None:
        """DiSlord's firmware takes and reports a count, by which it divides a rate that depends on the build."""
        said = re.search(r"bandwidth ([0-9]{1,3}) \(([1-9][0-9]{0,5})Hz\)", " ".join(self.shell.ask(command)))
        if said:
            self.settings["bandwidth"] = float(said[2])
        return int(said[1]) if said else None

    def _set_bandwidth(self) -> None:
        """Set the widest bandwidth that is no wider than was asked for."""
        wanted = max(self.setup.bandwidth or 0, 1)
        if (count := self._bandwidth("bandwidth")) is not None:
            self._undo.setdefault("bandwidth", lambda: self._set_count(count))
            self._set_count(0)
            self._set_count(min(max(math.ceil(self.settings["bandwidth"] / wanted) - 1, 0), _MOST_COUNT))
        elif self.reader is scans.binary:
            raise Glitch("it did not report its bandwidth")
        elif self.pauses:
            hertz = next((each for each in _FIXED_BANDWIDTHS if each <= wanted), _FIXED_BANDWIDTHS[-1])
            self._undo["bandwidth"] = lambda: self.shell.do(f"bandwidth {_FIXED_BANDWIDTHS[0]}")
            self.shell.do(f"bandwidth {hertz}")
            self.settings["bandwidth"] = float(hertz)

    def _set_count(self, count: int) -> None:
        if self._bandwidth(f"bandwidth {count}") != count:
            raise Glitch("it did not take the bandwidth")

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        self._undo["sweep"] = self._run_panel
        self._leave_out("electrical delay")
        if transmission and ADDITIONS["S21 offset"] in self.commands:  # Firmware without the command has no offset.
            self._leave_out("S21 offset")
        points = max(points, self.fewest_points)
        f, s11, s21 = self._scan(scans.Scan(start, stop, points, transmission, raw, self._duration(points)))
        correction = "off" if raw and self.raw_by_mask else calibration.covering(self.shell, transmission)
        if correction == "on" and not self._corrects_this_grid():
            correction = "unknown"
        self.settings.update(start=float(f[0]), stop=float(f[-1]), points=len(f), correction=correction)
        return Points(f, s11, s21, correction)

    def _scan(self, scan: scans.Scan) -> scans.Traces:
        if scan.raw and not self.raw_by_mask:
            self._stop_correcting()
        elif not scan.raw:
            self._start_correcting()
        try:
            return self.reader(self.shell, scan)
        except scans.NoMaskError:
            self.reader = scans.unmasked
            return self.reader(self.shell, scan)

    def _stop_correcting(self) -> None:
        if calibration.switched(self.shell) == "on":
            self._undo["calibration"] = lambda: calibration.switch(self.shell, "on")
            calibration.switch(self.shell, "off")

    def _start_correcting(self) -> None:
        """A scan of the same grid as a raw one before it may keep stale error terms, so they are reloaded."""
        stale = "calibration" in self._undo or not self._reloaded
        if stale and self.reloads:
            self._reload()
        self._put_back("calibration")

    def _reload(self) -> None:
        """Have it load its saved calibration for the panel's grid, which shows whether that was the one in use."""
        if "calibration" in self._undo:
            self._run_panel()
            self._hold()
            self._undo["calibration"]()
        if calibration.switched(self.shell) != "on":
            return
        before = self._terms if self._reloaded else calibration.terms(self.shell)
        self._terms, self._reloaded = before, True
        self._load_saved()
        self._terms = after = calibration.terms(self.shell)
        if before and after and before.frequencies == after.frequencies and before != after:
            raise self.fault(
                "settings-changed",
                "its calibration had not been saved, and this firmware replaces it by the saved one for any new range. "
                "Calibrate it again and save to slot 0, or run this again to use the saved one.",
            )

    def _load_saved(self) -> None:
        self._run_panel()
        self._hold()

    def _corrects_this_grid(self) -> bool:
        """With an empty slot there is nothing to reload, and the terms of the panel's grid are applied to any."""
        if self._terms is None or self._terms_follow or not (now := calibration.terms(self.shell)):
            return True
        self._terms_follow = any(new != old for new, old in zip(now.directivity, self._terms.directivity, strict=False))
        return self._terms_follow or now.frequencies == self._terms.frequencies

    def _duration(self, points: int) -> float:
        """The most seconds that a sweep of both channels should take.

        An unknown bandwidth is taken to be the narrowest. The ordinary time-out already covers ten such points.
        """
        if self.settings["bandwidth"]:
            return float(points * (_POINT_TIME + 3 / self.settings["bandwidth"]))
        return points * _POINT_TIME + max(points - 10, 0) * 3 / _FIXED_BANDWIDTHS[-1]

    def _put_back(self, *names: str) -> None:
        for name in names:
            if name in self._undo:
                self._undo[name]()
                del self._undo[name]

    def _run_panel(self) -> None:
        if self.raw_by_mask and self._span and self._span[2] < _FEWEST_ON_PANEL:
            self.shell.ask("scan {} {} {} 1".format(*self._span))  # With this mask it measures nothing.
        self.shell.restore_span(self._span)
        self.shell.running = max(self._panel_time, self._duration(self._span[2] if self._span else self.most_points))
        if "resume" in self.commands:
            self.shell.do("resume")

    def _restore(self) -> None:
        """Resuming with the calibration on reloads it. That mends terms that a scan moved, and loses unsaved ones."""
        self._put_back(*ADDITIONS, "bandwidth")
        if self._reloaded or not self.reloads:
            self._put_back("calibration")
        elif "sweep" in self._undo:
            self._stop_correcting()
        self._put_back("sweep", "calibration")

    def _recover(self) -> None:
        self.shell.synchronise()
