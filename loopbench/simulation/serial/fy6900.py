"""An FY6900 function generator, with channel 1 connected to the scene.

The firmware is not public. This follows the clients mattwach/fygen at d3ab8c9 and hb020/sds1004x_bode at b3b4806, and
owners' notes on firmware 1.8. How it cuts an amplitude down, and how long it takes to settle, are assumed.
"""

import math
import re
from collections.abc import Iterable

from loopbench.simulation.instrument import LineInstrument, Reply
from loopbench.simulation.scene import Scene

_SETTLING = 0.05  # s
_TOP = 60 * 10**12  # µHz
# What a written number is multiplied by to give the counts that are read.
_COUNTS = {"W": 1, "F": 10**6, "A": 10**4, "O": 10**3, "D": 10**3, "P": 10**3, "N": 255}
_SYNCED = "WFAOD"
_SWEEP_START = 1000.0  # Hz


class Fy6900(LineInstrument):
    """Firmware that takes a frequency in hertz, and follows each value with an empty line."""

    keeps_scene_time = True
    version, end = "V1.8-SIMULATED", b"\n\n"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        start = {"W": 0, "F": 10**10, "A": 50_000, "O": 0, "D": 50_000, "P": 0, "N": 255}
        self.channels = {"M": dict(start), "F": dict(start)}
        self.sync = [False] * len(_SYNCED)
        self.modulating = self.sweeping = self.logarithmic = self.paused = False
        self._radiate()

    def _answer(self, line: bytes) -> Iterable[Reply]:
        """A command that it does not know gets no answer."""
        if (value := self._value(text := line.decode("latin-1"))) is not None:
            return [Reply(value.encode() + self.end, b"?" + value.encode() + self.end)]
        said = re.fullmatch(r"([A-Z]{3})(-?[0-9]{1,15}(?:\.[0-9]{0,6})?)", text)
        if not (said and self._obey(*said.groups())):
            return []
        self._radiate()
        return [Reply(b"\n")]

    def panel(self) -> dict[str, object]:
        settings = {side + key: value for side, channel in self.channels.items() for key, value in channel.items()}
        return {**settings, "sync": tuple(self.sync), "modulating": self.modulating, "sweeping": self.sweeping}

    def _value(self, line: str) -> str | None:
        if said := re.fullmatch(r"R([MF])([WFAODPN])", line):
            counts = self.channels[said[1]][said[2]]
            return f"{counts // 10**6:08d}.{counts % 10**6:06d}" if said[2] == "F" else str(counts % 2**32)
        if said := re.fullmatch(r"RSA([0-4])", line):
            return "255" if self.sync[int(said[1])] else "0"
        return {"UMO": "FY6900-60M", "UVE": self.version, "UID": "0"}.get(line)

    def _obey(self, command: str, text: str) -> bool:
        if said := re.fullmatch(r"W([MF])([WFAODPN])", command):
            side, key = said.groups()
            self._set(side, key, text)
            if side == "M" and key in _SYNCED and self.sync[_SYNCED.index(key)]:
                self._set("F", key, text)
        elif command in ("USA", "USD") and re.fullmatch("[0-4]", text):
            self.sync[int(text)] = command == "USA"
        elif command == "WPF":
            self.modulating = True
        elif command == "SMO":
            self.logarithmic = text == "1"
        elif command == "SBE":
            self.paused = text == "0"
            self.sweeping |= not self.paused
        else:
            return command in ("WPM", "WPN", "WPR", "WPP", "SOB", "SST", "SEN", "STI", "SXY")
        return True

    def _microhertz(self, text: str) -> int:
        return round(float(text) * _COUNTS["F"])

    def _set(self, side: str, key: str, text: str) -> None:
        channel = self.channels[side]
        if key == "F":
            asked = self._microhertz(text)
            tenths, rest = divmod(asked if 0 <= asked <= _TOP else _TOP, 100_000)
            channel[key] = 100_000 * tenths + rest % 2**16
        elif key == "N":
            channel[key] = _COUNTS[key] * (float(text) != 0)
            if side == "M":
                self.modulating = False
                self.sweeping &= self.logarithmic and not self.paused
                self.scene.settles_at = self.scene.now() + _SETTLING
        else:
            channel[key] = round(float(text) * _COUNTS[key])
        megahertz = channel["F"] / 1e12
        most = 24 if megahertz <= 5 else 20 if megahertz <= 10 else 10 if megahertz <= 20 else 5
        channel["A"] = min(max(channel["A"], 0), most * _COUNTS["A"])
        channel["O"] = min(max(channel["O"], -12_000), 12_000)

    def _radiate(self) -> None:
        """A sweep stands at its start, and modulation halves the carrier. Any waveform but the sine is a square."""
        channel = self.channels["M"]
        share = (4 / math.pi if channel["W"] else 1) * (0.5 if self.modulating else 1)
        drive = (_SWEEP_START if self.sweeping else channel["F"] / 1e6, share * channel["A"] / 1e4 / math.sqrt(8))
        self.scene.drive = drive if channel["N"] else None


class EarlyFy6900(Fy6900):
    """Firmware that takes a frequency in microhertz, as an FY6600 or FY6800 does. It still reports hertz.

    What it makes of a decimal point is not known. This one stops reading there.
    """

    version, end = "V1.3-SIMULATED", b"\n"

    def _microhertz(self, text: str) -> int:
        return int(text.partition(".")[0])
