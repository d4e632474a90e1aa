"""FeelElec's FY6900, and the FY6300, FY6600 and FY6800, which take the same three-letter commands.

Neither their firmware nor their maker's protocol document was seen. The simulators follow the clients mattwach/fygen
d3ab8c9 and hb020/sds1004x_bode b3b4806, and owners' notes on firmware 1.8. Both clients have driven them, outside the
test suite. VCO mode cannot be read, so the owner must turn it off.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from loopbench.drivers.instruments import Drive, Identity, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.serial.dds import DdsGenerator, Name, Value
from loopbench.drivers.serial.text import lines_of

ASK_MODEL = b"UMO\n"
STOP_BITS = 2  # Some units need the second. It does no harm to the others.

_MODEL = re.compile(r"FY6[3689]00[A-Z]?(?:-([1-9][0-9]{1,2})[A-Za-z]{0,3})?")
_LETTERS = {"waveform": "W", "frequency": "F", "amplitude": "A", "offset": "O"}
_SYNCED = 5  # Channel 2 can follow the waveform, frequency, amplitude, offset and duty cycle.
_MICRO = 1_000_000
# The firmware keeps the part of a frequency below 0.1 Hz in sixteen bits of microhertz, which can overflow.
_FREQUENCY_STEP = 100_000  # µHz
_SLACK = {"frequency": _FREQUENCY_STEP - 1, "offset": 1}  # A reading may miss its setting by so many counts.
_MOST_BLANKS = 4
_QUIET = 0.01  # s
_GAP = 0.05  # s. A command that follows a write more closely can be lost.
_VERSION_TIME = 0.5  # s


def model_in(answer: bytes) -> str | None:
    """The line that names the model, if this is how one of the family answers `ASK_MODEL`."""
    return next((line for line in lines_of(answer.rpartition(b"\n")[0]) if _MODEL.fullmatch(line)), None)


def identify(link: Link, setup: Setup, model: str) -> "Fy6900":
    """Changes no setting. The version is not in every account of the protocol, so it may be missing."""
    link.write(b"UVE\n")
    version = ""
    with suppress(Glitch):
        version = _line(link, _VERSION_TIME)
    megahertz = said[1] if (said := _MODEL.fullmatch(model)) else None
    identity = Identity("fy6900", model, version if re.fullmatch(r"[Vv]?[0-9][\w.-]{0,20}", version) else "")
    return Fy6900(link, setup, identity, 1.0, int(megahertz) * 1e6 if megahertz else math.inf)


def _line(link: Link, timeout: float) -> str:
    """Empty lines come before or after a value, as the firmware pleases."""
    for _ in range(_MOST_BLANKS + 1):
        if lines := lines_of(link.read_until(b"\n", timeout)):
            return lines[-1]
    raise Glitch("it sends only empty lines")


@dataclass(eq=False, kw_only=True)
class Fy6900(DdsGenerator):
    """Settings are written in volts, and read in counts. Frequencies are kept in microhertz, and offsets in millivolts.

    It cannot say whether it is modulating or sweeping. Every write of the output's state ends either.
    """

    most_volts: ClassVar[dict[float, float]] = {10e6: 20.0, 20e6: 10.0, math.inf: 5.0}
    counts_per_volt: ClassVar[int] = 10_000
    no_offset: ClassVar[Value] = (0,)

    def prepare(self) -> None:
        """A logarithmic sweep outlasts a write of the output's state, unless it has been paused."""
        self.silence()
        self._retry(lambda: self._write("SBE0"))
        self.silence()

    def _send(self, command: str) -> None:
        """Its replies do not say what they answer, so whatever is left of earlier ones is dropped first."""
        self.link.drain(_QUIET)
        self.link.write(command.encode() + b"\n")

    def _write(self, command: str) -> None:
        """It answers with an empty line when it is done."""
        self._send(command)
        if (reply := self.link.read_until(b"\n", self.setup.timeout).strip()).lower() not in (b"", b"ok"):
            raise Glitch(f"it answered {command} with {reply[:40]!r}")
        self.link.pause(_GAP)

    def _read(self, command: str, form: str = r"-?[0-9]{1,14}") -> str:
        self._send(command)
        if not re.fullmatch(form, reply := _line(self.link, self.setup.timeout)):
            raise Glitch(f"it answered {command} with {reply[:40]!r}")
        return reply

    def _recover(self) -> None:
        self.link.write(ASK_MODEL)
        self.link.read_until(self.identity.model.encode(), self.setup.timeout)
        self.link.drain()

    def _get(self, name: Name) -> Value:
        if name == "sync":
            return tuple(int(int(self._read(f"RSA{item}")) != 0) for item in range(_SYNCED))
        if name == "frequency":
            return (round(_MICRO * float(self._read("RMF", r"[0-9]{1,10}\.[0-9]{1,6}"))),)
        counts = int(self._read(f"RM{_LETTERS[name]}"))
        return (counts - 2**32 if name == "offset" and counts >= 2**31 else counts,)

    def _put(self, name: Name, value: Value) -> None:
        if name == "sync":
            for item, (now, wanted) in enumerate(zip(self._get(name), value, strict=True)):
                if now != wanted:
                    self._write(f"US{'A' if wanted else 'D'}{item}")
        elif name == "frequency":
            self._put_frequency(value[0])
        elif name == "amplitude":
            self._write(f"WMA{value[0] / self.counts_per_volt:.4f}")
        elif name == "offset":
            self._write(f"WMO{self._offset_volts(value):.3f}")
        else:
            self._write(f"WMW{value[0]:02d}")

    def _put_frequency(self, microhertz: int) -> None:
        """Older firmware takes microhertz and newer takes hertz, under one model's name, so the first write finds out.

        Hertz are tried first, because microhertz that are taken for hertz send it to the top of its range.
        """
        forms = {"Hz": f"{microhertz // _MICRO:08d}.{microhertz % _MICRO:06d}", "uHz": f"{microhertz:014d}"}
        if known := self.settings.get("frequency_unit"):
            self._write(f"WMF{forms[known]}")
            return
        for unit, text in forms.items():
            self._write(f"WMF{text}")
            if self._same("frequency", self._get("frequency"), (microhertz,)):
                self.settings["frequency_unit"] = unit
                return

    def _tune(self, frequency: float, level: float) -> Drive | None:
        """The unit is never tried out with the output on."""
        return super()._tune(frequency, level) if "frequency_unit" in self.settings else None

    def _same(self, name: Name, one: Value, other: Value) -> bool:
        return all(abs(a - b) <= _SLACK.get(name, 0) for a, b in zip(one, other, strict=True))

    def _is_on(self) -> bool:
        return int(self._read("RMN", r"0*(?:0|1|255)")) != 0

    def _put_output(self, on: bool) -> None:
        self._write(f"WMN{int(on)}")

    def _send_off(self) -> None:
        """It may still be busy with a write, and the command would then be lost. `silence` sends it again."""
        self.link.write(b"WMN0\n")
        self.link.pause(_GAP)

    def _counts(self, frequency: float) -> Value:
        return (_FREQUENCY_STEP * round(frequency * _MICRO / _FREQUENCY_STEP),)

    def _hertz(self, counts: Value) -> float:
        return counts[0] / _MICRO

    def _offset_volts(self, counts: Value) -> float:
        return counts[0] / 1000
