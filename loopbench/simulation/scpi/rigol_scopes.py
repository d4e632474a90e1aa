"""Rigol's oscilloscopes."""

from typing import ClassVar

import numpy as np

from loopbench.simulation.instrument import Reply
from loopbench.simulation.scpi.oscilloscope import Frame, Oscilloscope, channel_in
from loopbench.simulation.scpi.parser import Table, accept
from loopbench.simulation.scpi.syntax import WORD, Kind, ScpiError, block, choice, count, reading, switch

_LONGEST_READ = 250_000
_STATES = {"stopped": "STOP", "arming": "RUN", "waiting": "WAIT", "triggered": "TD", "automatic": "AUTO"}


class RigolDs1000z(Oscilloscope):
    """The screen has 100 points to a division. The memory can be read only while it is stopped, and in pieces."""

    identity = "RIGOL TECHNOLOGIES,DS1104Z,SIMULATED,00.04.04.SP4"
    divisions = 12
    top_rate = 500e6
    per_division: ClassVar[float] = 25
    middle: ClassVar[int] = 127
    text_in_block: ClassVar[bool] = True

    def commands(self) -> Table:
        source = Kind(lambda text: channel_in(text, "CHAN", "CHANNEL"), lambda channel: f"CHAN{channel}")
        points = count(1, 24_000_000)
        return {
            "RUN": self.run,
            "STOP": self.stop,
            "SINGle": self.single,
            "TFORce": self.force,
            "TRIGger:STATus?": lambda: _STATES[self.status()],
            **self.sweep_setting("TRIGger:SWEep", choice("AUTO", "NORMal", "SINGle")),
            **self.amounts(
                ".6e",
                timebase="TIMebase:[MAIN]:SCALe",
                delay="TIMebase:[MAIN]:OFFSet",
                level="TRIGger:EDGe|EDGE:LEVel",
                scale="CHANnel#:SCALe",
                offset="CHANnel#:OFFSet",
                probe="CHANnel#:PROBe",
                skew="CHANnel#:TCALibrate",
            ),
            **self.setting("TIMebase:MODE", "mode", "MAIN", choice("MAIN", "XY", "ROLL")),
            **self.setting("TIMebase:DELay:ENABle", "zoom", False, switch()),
            **self.setting("ACQuire:TYPE", "acquisition", "NORM", choice("NORMal", "AVERages", "PEAK", "HRESolution")),
            **self.setting("ACQuire:MDEPth", "depth", "AUTO", WORD),
            "ACQuire:SRATe?": lambda: f"{1 / self.sampling(None, self._depth())[1]:.6e}",
            **self.setting("CHANnel#:DISPlay", "display", True, switch()),
            **self.setting("CHANnel#:COUPling", "coupling", "DC", choice("AC", "DC", "GND")),
            **self.setting("CHANnel#:BWLimit", "limit", "OFF", choice("20M", "OFF")),
            **self.setting("CHANnel#:INVert", "invert", False, switch()),
            **self.setting("CHANnel#:UNITs", "unit", "VOLT", choice("VOLTage", "WATT", "AMPere", "UNKNown")),
            **self.setting("WAVeform:SOURce", "source", 1, source),
            **self.setting("WAVeform:MODE", "reading", "NORM", choice("NORMal", "MAXimum", "RAW")),
            **self.setting("WAVeform:FORMat", "format", "BYTE", choice("BYTE", "WORD", "ASCii")),
            **self.setting("WAVeform:STARt", "first", 1, points),
            **self.setting("WAVeform:STOP", "last", 100 * self.divisions, points),
            "WAVeform:BEGin": accept,
            "WAVeform:PREamble?": self._preamble,
            "WAVeform:DATA?": self._data,
        }

    def single(self) -> None:
        self.state["sweep"] = "SING"
        super().single()

    def ignores(self, channel: int, name: str) -> bool:
        return name == ("last" if self.running else "depth")

    def _constrain(self) -> None:
        super()._constrain()
        if self.state["reading"] == "NORM":
            self.state |= {name: min(self.state[name], 100 * self.divisions) for name in ("first", "last")}

    def _depth(self) -> int:
        depth = self.state["depth"]
        return max(int(depth), 1000) if depth.isascii() and depth.isdigit() and len(depth) < 9 else 12_000_000

    def _axis(self, frame: Frame | None) -> tuple[int, float]:
        if self.state["reading"] != "NORM" and not self.running:
            return self.sampling(frame, self._depth())
        return 100 * self.divisions, (frame.settings[1] if frame else self.state)["timebase"] / 100

    def _scale(self, frame: Frame | None) -> tuple[float, int]:
        """The volts of a code, and the offset in codes."""
        own = (frame.settings if frame else self.settings)[self.state["source"]]
        step = own["scale"] / self.per_division
        return step, round(own["offset"] / step)

    def _preamble(self) -> Reply:
        frame = self.shown(self.state["source"])
        (points, interval), (step, origin) = self._axis(frame), self._scale(frame)
        kinds = ["BYTE", "WORD", "ASC"].index(self.state["format"]), ["NORM", "MAX", "RAW"].index(self.state["reading"])
        times = f"{interval:.6e},{-points * interval / 2:.6e},0"
        return reading(f"{kinds[0]},{kinds[1]},{points},1,{times},{step:.6e},{origin},{self.middle}")

    def _data(self) -> Reply:
        state = self.state
        if not (frame := self.shown(state["source"])):
            return block(b"", 9)
        points, interval = self._axis(frame)
        if min(state["last"], points) - state["first"] >= _LONGEST_READ:
            raise ScpiError(-221)
        times = interval * np.arange(state["first"] - 1, min(state["last"], points))
        codes = np.clip(self.codes(frame, state["source"], times, self.per_division).astype(int) + self.middle, 0, 255)
        if state["format"] == "ASC":
            step, origin = self._scale(frame)
            text = ",".join(f"{each:.6e}" for each in (codes - self.middle - origin) * step)
            return block(text.encode(), 9) if self.text_in_block else reading(text)
        return block(codes.astype("u1" if state["format"] == "BYTE" else "<u2").tobytes(), 9)


class RigolDho800(RigolDs1000z):
    """Its timebase does not own up to XY mode, and rolls by itself when it is slow. Twelve bits are cut to eight."""

    identity = "RIGOL TECHNOLOGIES,DHO804,SIMULATED,00.01.03"
    divisions = 10
    top_rate = 625e6
    per_division = 7500 / 256
    middle = 128
    text_in_block = False

    def commands(self) -> Table:
        return super().commands() | {
            **self.setting("TIMebase:XY:ENABle", "xy", False, switch()),
            **self.setting("TIMebase:ROLL", "automatic_roll", True, switch()),
            "TIMebase:MODE": self._set_mode,
            "TIMebase:MODE?": self._mode,
        }

    def plain(self) -> bool:
        return self._mode() == "MAIN" and not self.state["xy"]

    def _mode(self) -> str:
        return "ROLL" if self.state["automatic_roll"] and self.state["timebase"] >= 0.05 else str(self.state["mode"])

    def _set_mode(self, text: str) -> None:
        mode = choice("MAIN", "XY", "ROLL").parse(text)
        self.state |= {"xy": True, "mode": "MAIN"} if mode == "XY" else {"mode": mode}


class RigolDho4000(RigolDho800):
    identity = "RIGOL TECHNOLOGIES,DHO4204,SIMULATED,00.02.12"
    top_rate = 2e9

    def commands(self) -> Table:
        return super().commands() | self.setting("CHANnel#:IMPedance", "impedance", "OMEG", choice("OMEG", "FIFTy"))
