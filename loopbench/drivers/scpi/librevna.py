"""The LibreVNA, through the SCPI server in its GUI.

The simulator follows jankae/LibreVNA a849f64. Its de-embedding, which includes port extension and renormalisation, is
left out of a sweep. After each sweep it is asked whether it was unlocked or overloaded.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.drivers.dialects import Addition, Dialect, Setting
from loopbench.drivers.instruments import Points
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.coverage import Coverage
from loopbench.drivers.scpi.dialect import spelt_out
from loopbench.drivers.scpi.stimulus import SweptDriver
from loopbench.errors import Notice

_SHORTEST_POLL = 0.02  # s
_MOST_POLLS = 500
_DIRECTIONS = 2  # A sweep may dwell on each point once for each port that it drives.
_PORTS = {"S11": {"1"}, "S21": {"1", "2"}}
_CORRECTS = {
    "NONE": (),
    "OSL": ("S11",),
    "THROUGHNORMALIZATION": ("S21",),
    "SOLT": ("S11", "S21"),
    "SOLTWITHOUTRXMATCH": ("S11", "S21"),
    "TRL": ("S11", "S21"),
}
"""The traces that each type of calibration corrects, if it was made for their ports."""

_FLAGS = {
    ":DEV:STA:UNLO?": Notice(
        "analyser-unlocked",
        "A synthesiser in the analyser was unlocked after a sweep, so its frequencies may be wrong. Check any external "
        "reference, and measure again.",
    ),
    ":DEV:STA:ADCOVER?": Notice(
        "analyser-overloaded",
        "A receiver in the analyser was overloaded, and the uncertainties do not allow for that. Lower source_power, "
        "switch off any transmitter nearby, and measure again.",
    ),
}

# One switch for each trace covers port extension, matching networks, 2x-through and renormalisation.
_DEEMBEDDING = {
    name: Addition(set=f":VNA:TRAC:DEEMB:ACT {name} {{value}}", query=f":VNA:TRAC:DEEMB:ACT? {name}", value="FALSE")
    for name in _PORTS
}
_SINGLE = spelt_out(Setting(header=":VNA:ACQ:SINGLE"))
LIBREVNA: Dialect = {
    "name": "librevna",
    "role": "analyser",
    "errors": "*ESR?",
    "lowest": ":DEV:INF:LIM:MINF?",
    "highest": ":DEV:INF:LIM:MAXF?",
    "hold": {
        "mode": spelt_out(Setting(header=":DEV:MODE", value="VNA")),
        "sweep type": spelt_out(Setting(header=":VNA:SWEEP", value="FREQUENCY")),
        "spacing": spelt_out(Setting(header=":VNA:SWEEPTYPE", value="LIN", optional=True)),
        "averages": spelt_out(Setting(header=":VNA:ACQ:AVG", value="1")),
    },
    "additions": {
        "de-embedding of S11": {**_DEEMBEDDING["S11"], "trace": "s11"},
        "de-embedding of S21": {**_DEEMBEDDING["S21"], "trace": "s21"},
    },
    "unasked": ["trace math"],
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
        if self.session.ask("*ESR?") == "ERROR":  # In later versions, asking clears any old errors.
            message = f"its GUI, version {self.identity.firmware}, is too old. Upgrade it to 1.6.0 or later."
            raise self.fault("old-firmware", message)
        if not self._connected():
            self.session.send(":DEV:CONN")
            if not self._connected():
                raise self.fault("no-instrument", "the GUI has no LibreVNA. Plug it in, and connect to it in the GUI.")
            self.session.identity = self.session.ask("*IDN?")  # It holds the serial number from now on.
        self._prepare_stimulus()
        running = self._running()
        command = ":VNA:ACQ:RUN" if running else ":VNA:ACQ:STOP"
        self._on_closing("running", command, lambda: self._resume(command, running))
        self._remember(_SINGLE)

    def _restore(self) -> None:
        """De-embedding can be switched on only for a trace that has data, and every new sweep starts with none."""
        for name, row in _DEEMBEDDING.items():
            query = f":VNA:TRAC:DEEMB:AVAIL? {name}"
            if row["set"] in self._undo and not replies.truth(self.session.ask(query)):
                self._put(_SINGLE, "TRUE")
                self._comes_true(query, self.setup.timeout + self._sweep_time(1))
        super()._restore()

    def _running(self) -> bool:
        return replies.truth(self.session.ask(":VNA:ACQ:RUN?"))

    def _resume(self, command: str, running: bool) -> bool:
        """A single sweep leaves it stopped, and leaving single mode does not start it."""
        self.session.send(command)
        return self._running() == running or replies.truth(self._get(_SINGLE))

    def _require_live(self, name: str) -> None:
        """A trace is known only by its name, and the GUI lets it show anything."""
        if name not in self.session.ask(":VNA:TRAC:LIST?").upper().split(","):
            raise self.fault("wrong-trace", f"the GUI has no trace called {name}. Add one that measures {name}.")
        for query, due, remedy in (
            ("PARAM", name, f"measures something else. Set its parameter to {name}"),
            ("TYPE", "Overwrite", "holds its extremes. Set its type to Overwrite"),
            ("PAUSED", "FALSE", "is paused. Resume it"),
        ):
            if not replies.same_label(self.session.ask(f":VNA:TRAC:{query}? {name}"), due):
                raise self.fault("wrong-trace", f"the trace {name} {remedy} in the GUI.")

    def _connected(self) -> bool:
        return self.session.ask(":DEV:CONN?").lower() != "not connected"

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        names = ["S11", "S21"] if transmission else ["S11"]
        for name in names:
            self._require_live(name)
        count = self._stimulate(start, stop, points)[2]
        seconds = self._sweep_time(count) + _DIRECTIONS * count * self._seconds(":VNA:ACQ:DWELL?")
        self._put(_SINGLE, "TRUE")
        if not self._comes_true(":VNA:ACQ:FIN?", limit := self.setup.timeout + seconds):
            raise Glitch(f"its sweep did not finish within {limit:.1f} s")
        self._leave_out([name.lower() for name in names])  # A trace keeps its data both ways.
        f, s11 = self._trace("S11", count)
        s21 = self._trace("S21", count)[1] if transmission else None
        grid = np.linspace(start, stop, count)
        six_digits = all(float(f"{each:.5e}") == each for each in f)
        if six_digits and (np.abs(f - grid) <= self.frequency_rounding * grid).all():
            f = grid
        active = self.session.ask(":VNA:CAL:ACTIVE?")
        correction = self._claim({name: _coverage(active, name) for name in names})
        self._warnings += [
            warning for query, warning in _FLAGS.items() if replies.agree(self._answer(query, "ON") or "OFF", "ON")
        ]
        self._check("a sweep")
        return Points(f, s11, s21, correction)

    def _comes_true(self, query: str, seconds: float) -> bool:
        interval = max(_SHORTEST_POLL, seconds / _MOST_POLLS)
        for _ in range(math.ceil(seconds / interval) + 1):
            if replies.truth(self.session.ask(query)):
                return True
            self.link.pause(interval)
        return False

    def _trace(self, name: str, count: int) -> tuple[Floats, Complexes]:
        reply = self.session.ask(f":VNA:TRAC:DATA? {name}", self._transfer_time(count))
        rows = reply[1:-1].split("],[")
        if reply[:1] + reply[-1:] != "[]" or len(rows) != count or any(row.count(",") != 2 for row in rows):
            raise replies.unexpected(reply, f"{count} points of the trace {name}")
        values = replies.numbers(",".join(rows))
        return values[::3], np.asarray(values[1::3] + 1j * values[2::3], dtype=complex)


def _coverage(active: str, trace: str) -> Coverage:
    """`active` is such as SOLT_12. The GUI does not give its span, beyond which it uses the terms of the nearer end."""
    kind, _, ports = active.upper().partition("_")
    if kind not in _CORRECTS:
        return "unknown"
    return "unchecked" if trace in _CORRECTS[kind] and _PORTS[trace] <= set(ports) else "raw"
