"""The LibreVNA, through the SCPI server in its GUI."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.drivers.dialects import Dialect, Setting
from loopbench.drivers.instruments import DeviceCorrection, Points
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.dialect import spelt_out
from loopbench.drivers.scpi.stimulus import SweptDriver

_SHORTEST_POLL = 0.02  # s
_MOST_POLLS = 500


_SINGLE = spelt_out(Setting(header=":VNA:ACQ:SINGLE"))
LIBREVNA: Dialect = {
    "name": "librevna",
    "role": "analyser",
    "errors": "*ESR?",
    "hold": {
        "mode": spelt_out(Setting(header=":DEV:MODE", value="VNA")),
        "sweep type": spelt_out(Setting(header=":VNA:SWEEP", value="FREQUENCY")),
        "spacing": spelt_out(Setting(header=":VNA:SWEEPTYPE", value="LIN", optional=True)),
        "averages": spelt_out(Setting(header=":VNA:ACQ:AVG", value="1")),
    },
    "settings": {
        "start": spelt_out(Setting(header=":VNA:FREQ:START")),
        "stop": spelt_out(Setting(header=":VNA:FREQ:STOP")),
        "points": spelt_out(Setting(header=":VNA:ACQ:POINTS")),
        "bandwidth": spelt_out(Setting(header=":VNA:ACQ:IFBW")),
        "power": spelt_out(Setting(header=":VNA:STIM:LVL")),
    },
}


@dataclass(eq=False, kw_only=True)
class LibreVna(SweptDriver):
    """It never honours `raw`: the only way to turn its calibration off also deletes it."""

    frequency_rounding: ClassVar[float] = 5e-6  # Older versions print six digits.

    most_points: int = 4501

    def _prepare(self) -> None:
        super()._prepare()
        if not self._connected():
            self.session.send(":DEV:CONN")
            if not self._connected():
                raise self.fault("no-instrument", "the GUI has no LibreVNA. Plug it in, and connect to it in the GUI.")
            self.session.identity = self.session.ask("*IDN?")  # It holds the serial number from now on.
        self._prepare_stimulus()
        self._remember(_SINGLE)

    def _connected(self) -> bool:
        return self.session.ask(":DEV:CONN?").lower() != "not connected"

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        count = self._stimulate(start, stop, points)[2]
        self._put(_SINGLE, "TRUE")
        self._wait(self.setup.timeout + self._sweep_time(count))
        f, s11 = self._trace("S11", count)
        s21 = self._trace("S21", count)[1] if transmission else None
        grid = np.linspace(start, stop, count)
        six_digits = all(float(f"{each:.5e}") == each for each in f)
        if six_digits and (np.abs(f - grid) <= self.frequency_rounding * grid).all():
            f = grid
        self.settings["correction"] = correction = self._correction()
        self._check("a sweep")
        return Points(f, s11, s21, correction)

    def _wait(self, seconds: float) -> None:
        interval = max(_SHORTEST_POLL, seconds / _MOST_POLLS)
        for _ in range(math.ceil(seconds / interval) + 1):
            if replies.truth(self.session.ask(":VNA:ACQ:FIN?")):
                return
            self.link.pause(interval)
        raise Glitch(f"its sweep did not finish within {seconds:.1f} s")

    def _trace(self, name: str, count: int) -> tuple[Floats, Complexes]:
        reply = self.session.ask(f":VNA:TRAC:DATA? {name}", self._transfer_time(count))
        rows = reply[1:-1].split("],[")
        if reply[:1] + reply[-1:] != "[]" or len(rows) != count or any(row.count(",") != 2 for row in rows):
            raise replies.unexpected(reply, f"{count} points of the trace {name}")
        values = replies.numbers(",".join(rows))
        return values[::3], np.asarray(values[1::3] + 1j * values[2::3], dtype=complex)

    def _correction(self) -> DeviceCorrection:
        active = self.session.ask(":VNA:CAL:ACTIVE?").upper()
        if active in ("", "NONE"):
            return "off"
        return "on" if active[0].isalpha() and active != "ERROR" else "unknown"
