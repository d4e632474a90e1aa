"""The server in LibreVNA's program: words for booleans, text for data, and no error queue."""

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.simulation.instrument import Reply
from loopbench.simulation.scpi.analyser import PARAMETER
from loopbench.simulation.scpi.generators import emf_of_dbm
from loopbench.simulation.scpi.parser import Scpi, Table
from loopbench.simulation.scpi.syntax import ScpiError, choice, count, number, reading, switch

_POLLS = 2  # A sweep ends at this poll.
_LIMITS = {
    "MINFrequency": 100_000,
    "MAXFrequency": 6_000_000_000,
    "MINIFBW": 10,
    "MAXIFBW": 50_000,
    "MAXPoints": 4501,
    "MINPOWer": -40,
    "MAXPOWer": 0,
}
_TRUTH = switch("FALSE", "TRUE")


def _constant(pattern: str, value: object) -> Table:
    return {pattern: lambda: str(value)}


class LibreVna(Scpi):
    """A trace keeps its old sweep, frequencies and all, until the client has waited for a new one."""

    identity = "LibreVNA,LibreVNA-GUI,SIMULATED,1.6.0"
    has_error_queue = False
    _driving = False

    def commands(self) -> Table:
        hertz = number(_LIMITS["MINFrequency"], _LIMITS["MAXFrequency"], form=".0f")
        level = number(_LIMITS["MINPOWer"], _LIMITS["MAXPOWer"], form="g")
        bandwidth = number(_LIMITS["MINIFBW"], _LIMITS["MAXIFBW"], form="g")
        self.defaults |= {"connected": True, "correction": True, "running": True}
        table: Table = {
            "*OPC?": self._wait,
            "DEVice:CONNect": lambda _serial="": self.state.update(connected=True),
            "DEVice:DISConnect": lambda: self.state.update(connected=False),
            "DEVice:CONNect?": self._serial,
            "*IDN?": lambda: self.identity.replace("SIMULATED", self._serial()),
            **self.setting("DEVice:MODE", "mode", "VNA", choice("VNA", "GEN", "SA")),
            **self.setting("VNA:SWEEP", "sweep_type", "FREQUENCY", choice("FREQUENCY", "POWER")),
            **self.setting("VNA:SWEEPTYPE", "spacing", "LIN", choice("LIN", "LOG")),
            **self.setting("VNA:FREQuency:START", "start", 1e6, hertz),
            **self.setting("VNA:FREQuency:STOP", "stop", 6e9, hertz),
            **self.setting("VNA:STIMulus:LVL", "power", -10.0, level),
            **self.setting("VNA:ACQuisition:IFBW", "bandwidth", 1e3, bandwidth),
            **self.setting("VNA:ACQuisition:AVG", "averages", 1, count(1, 999)),
            **self.setting("VNA:ACQuisition:POINTS", "points", 501, count(2, _LIMITS["MAXPoints"])),
            **self.setting("VNA:ACQuisition:SINGLE", "single", False, _TRUTH),
            "VNA:ACQuisition:RUN": lambda: self.changed("single"),
            "VNA:ACQuisition:RUN?": lambda: _TRUTH.show(self.state["running"]),
            "VNA:ACQuisition:STOP": lambda: self.state.update(running=False),
            "VNA:ACQuisition:FINished?": self._poll,
            "VNA:TRACe:LIST?": lambda: "S11,S12,S21,S22",
            "VNA:TRACe:DATA?": self._data,
            "VNA:CALibration:ACTIVE?": lambda: "SOLT_12" if self.state["correction"] else "None",
            "VNA:CALibration:RESET": lambda: self.state.update(correction=False),
            **self.setting("GENerator:FREQuency", "generator_frequency", 1e9, hertz),
            **self.setting("GENerator:LVL", "generator_level", -10.0, level),
            **self.setting("GENerator:PORT", "generator_port", 0, count(0, 2)),
        }
        for name, value in _LIMITS.items():
            table |= _constant(f"DEVice:INFo:LIMits:{name}?", value)
        return table

    def preset(self) -> None:
        super().preset()
        self._polls_left = _POLLS
        self._memory: tuple[Floats, tuple[Complexes, Complexes]] | None = None

    def changed(self, name: str) -> None:
        state = self.state
        if name in ("start", "stop") and state["start"] > state["stop"]:
            state["start"] = state["stop"] = state[name]
        if name == "single":
            state["running"] = True
        if state["running"]:
            self._polls_left = _POLLS
        if state["mode"] == "GEN" and state["generator_port"]:
            self.scene.drive = (state["generator_frequency"], emf_of_dbm(state["generator_level"]))
            self._driving = True
        elif self._driving:
            self.scene.drive, self._driving = None, False

    def _serial(self) -> str:
        return "SIMULATED" if self.state["connected"] else "Not connected"

    def _poll(self) -> str:
        state = self.state
        if self._polls_left and state["running"] and state["connected"] and state["mode"] == "VNA":
            self._polls_left -= 1
            if not self._polls_left:
                space = np.geomspace if state["spacing"] == "LOG" else np.linspace
                f = np.round(space(state["start"], state["stop"], state["points"]))
                self._memory = f, self.scene.measure(f, state["bandwidth"] / state["averages"], state["correction"])
                state["running"] = not state["single"]
        return _TRUTH.show(not self._polls_left)

    def _wait(self) -> str:
        """Only a single sweep is waited for."""
        for _ in range(_POLLS * self.state["single"]):
            self._poll()
        return "1"

    def _data(self, name: str) -> str | Reply:
        if name != PARAMETER.parse(name):
            raise ScpiError(-224)
        if self._memory is None:
            return "EMPTY"
        f, traces = self._memory
        points = zip(f, traces[name in ("S21", "S12")], strict=True)
        return reading(",".join(f"[{hertz:.0f},{s.real:.6g},{s.imag:.6g}]" for hertz, s in points), after=",")
