"""The NanoVNA, -H, -H4 and -F: which firmware it has, its settings, and putting them back."""

import math
import re
from dataclasses import dataclass, field

from loopbench.drivers.instruments import Analyser, DeviceCorrection, Identity, Points, Setup
from loopbench.drivers.link import Glitch
from loopbench.drivers.serial import scans
from loopbench.drivers.serial.shell import Shell, Span
from loopbench.drivers.serial.text import NUMBER
from loopbench.errors import InstrumentError

_FIXED_BANDWIDTHS = (1000, 300, 100, 30, 10)  # Hz, in edy555's firmware, which starts with the first
_MOST_COUNT = 511
_CAL_FLAGS = {"load", "open", "short", "thru", "isoln", "Es", "Er", "Et", "cal'ed"}
_POINT_TIME = 0.02  # s, before the time that the IF filter takes


def identify(shell: Shell, setup: Setup, info: list[str]) -> "NanoVna":
    """Changes no setting."""
    about = "\n".join(info)
    commands = frozenset(re.findall(r"\w+", " ".join(shell.ask("help"))))
    named = re.search(r"^Board: (NanoVNA[\w -]*)", about, re.MULTILINE) or re.search(r"(NanoVNA[\w-]*)", about)
    if not named and not {"sweep", "data", "frequencies"} <= commands:
        message = f"{shell.link.resource} calls itself {about[:40]!r}, which is no known instrument. Check the port."
        raise InstrumentError("wrong-instrument", message)
    # Only the first firmware of the -F has no `info`.
    model = named[1].strip().replace("-H 4", "-H4") if named else "NanoVNA-F"
    version = re.search(r"^Version: *(\S+)", about, re.MULTILINE)
    limit = re.search(r"\[p:([1-9][0-9]{1,3}),", about)
    scanning = "scan" in commands and not model.startswith("NanoVNA-F")
    binary = scanning and "scan_bin" in commands
    return NanoVna(
        shell.link,
        setup,
        Identity("nanovna", model, version[1] if version else ""),
        lowest=1600 if limit else 50e3,
        highest=900e6,
        most_points=int(limit[1]) if limit else 101,
        shell=shell,
        commands=commands,
        reader=scans.binary if binary or (scanning and limit) else scans.text if scanning else scans.free_running,
    )


@dataclass(eq=False, kw_only=True)
class NanoVna(Analyser):
    shell: Shell
    commands: frozenset[str]
    reader: scans.Reader
    _span: Span | None = None
    _swept: bool = False
    _undo: dict[str, str] = field(default_factory=dict)
    """By setting, the command that puts it back. Each is noted before the setting is changed."""

    def prepare(self) -> None:
        self._retry(self._read_settings)
        if self.setup.bandwidth is not None and "bandwidth" in self.commands:
            self._retry(self._set_bandwidth)

    def _read_settings(self) -> None:
        self._span = self.shell.span()
        self.settings.update(bandwidth=None, correction=self._correction())
        if "bandwidth" in self.commands:
            self._bandwidth("bandwidth")
        if "edelay" in self.commands and re.fullmatch(NUMBER, delay := " ".join(self.shell.ask("edelay"))):
            self.settings["electrical_delay_ps"] = float(delay)

    def _bandwidth(self, command: str) -> int | None:
        """DiSlord's firmware takes and reports a count, by which it divides a rate that depends on the build."""
        said = re.search(r"bandwidth ([0-9]{1,3}) \(([1-9][0-9]{0,5})Hz\)", " ".join(self.shell.ask(command)))
        if said:
            self.settings["bandwidth"] = float(said[2])
        return int(said[1]) if said else None

    def _set_bandwidth(self) -> None:
        """To the widest that is no wider than was asked for."""
        wanted = max(self.setup.bandwidth or 0, 1)
        if (count := self._bandwidth("bandwidth")) is not None:
            self._undo.setdefault("bandwidth", f"bandwidth {count}")
            self._set_count(0)
            self._set_count(min(max(math.ceil(self.settings["bandwidth"] / wanted) - 1, 0), _MOST_COUNT))
        elif self.reader is scans.binary:
            raise Glitch("it did not report its bandwidth")
        elif self.reader is not scans.free_running:
            hertz = next((each for each in _FIXED_BANDWIDTHS if each <= wanted), _FIXED_BANDWIDTHS[-1])
            self._undo["bandwidth"] = f"bandwidth {_FIXED_BANDWIDTHS[0]}"
            self.shell.do(f"bandwidth {hertz}")
            self.settings["bandwidth"] = float(hertz)

    def _set_count(self, count: int) -> None:
        if self._bandwidth(f"bandwidth {count}") != count:
            raise Glitch("it did not take the bandwidth")

    def _correction(self) -> DeviceCorrection:
        flags = set(" ".join(self.shell.ask("cal")).split())
        return "on" if "cal'ed" in flags else "off" if flags <= _CAL_FLAGS else "unknown"

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        by_mask = self.reader is scans.binary
        if not raw:
            self._put_back("cal", "edelay")
        elif not by_mask:
            self._stop_correcting()
        self._swept = True
        if self.reader is scans.free_running and "resume" in self.commands:
            self.shell.do("resume")
        request = scans.Scan(start, stop, points, transmission, raw, self._duration(points))
        try:
            f, s11, s21 = self.reader(self.shell, request)
        except scans.NoMaskError:
            self.reader = scans.unmasked
            f, s11, s21 = self.reader(self.shell, request)
        correction = "off" if raw and by_mask else self._correction()
        self.settings.update(start=float(f[0]), stop=float(f[-1]), points=len(f), correction=correction)
        return Points(f, s11, s21, correction)

    def _stop_correcting(self) -> None:
        if self._correction() == "on":
            self._undo["cal"] = "cal on"
            self.shell.do("cal off")
        if delay := self.settings.get("electrical_delay_ps"):
            self._undo["edelay"] = f"edelay {delay:f}"
            self.shell.do("edelay 0")

    def _duration(self, points: int) -> float:
        """Two channels, with margin. An unknown bandwidth may be the narrowest; the time-out covers ten such points."""
        if self.settings["bandwidth"]:
            return float(points * (_POINT_TIME + 3 / self.settings["bandwidth"]))
        return points * _POINT_TIME + max(points - 10, 0) * 3 / _FIXED_BANDWIDTHS[-1]

    def _put_back(self, *names: str) -> None:
        for name in names:
            if name in self._undo:
                said = self.shell.ask(self._undo[name])
                if said and not said[0].startswith(self._undo[name]):
                    raise Glitch(f"it answered {self._undo[name]!r} with {said[0][:60]!r}")
                del self._undo[name]

    def _restore(self) -> None:
        self._put_back("cal", "edelay", "bandwidth")
        if self._swept:
            self.shell.restore_span(self._span)
            if "resume" in self.commands:
                self.shell.do("resume")

    def _recover(self) -> None:
        self.shell.synchronise()
