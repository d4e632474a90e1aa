"""Keysight's oscilloscopes."""

import numpy as np

from loopbench.simulation.instrument import Reply
from loopbench.simulation.scpi.oscilloscope import Frame, Oscilloscope, channel_in
from loopbench.simulation.scpi.parser import Table
from loopbench.simulation.scpi.syntax import Kind, ScpiError, block, choice, count, reading, switch

_RUNNING = 8
_PER_DIVISION = 25
_MEASUREMENT_RECORD = 62_500


class InfiniiVision(Oscilloscope):
    """With no record it does not answer. The code 0 is kept for a gap, so the lowest is 1."""

    identity = "KEYSIGHT TECHNOLOGIES,DSO-X 3024T,SIMULATED,07.50.2021102830"
    divisions = 10
    top_rate = 2.5e9
    most_scale = 5.0

    def commands(self) -> Table:
        source = Kind(lambda text: channel_in(text, "CHAN", "CHANNEL"), lambda channel: f"CHAN{channel}")
        return {
            "RUN": self.run,
            "STOP": self.stop,
            "SINGle": self.single,
            "TRIGger:FORCe": self.force,
            "OPERegister:CONDition?": lambda: f"{_RUNNING * (self.status() != 'stopped'):+d}",
            **self.sweep_setting("TRIGger:SWEep", choice("AUTO", "NORMal")),
            **self.amounts(
                "+.5E",
                timebase="TIMebase:SCALe",
                delay="TIMebase:POSition",
                level="TRIGger:[EDGE]:LEVel",
                scale="CHANnel#:SCALe",
                offset="CHANnel#:OFFSet",
                probe="CHANnel#:PROBe",
                skew="CHANnel#:PROBe:SKEW",
            ),
            **self.setting("TIMebase:MODE", "mode", "MAIN", choice("MAIN", "WINDow", "XY", "ROLL")),
            **self.setting("ACQuire:MODE", "segments", "RTIM", choice("RTIMe", "SEGMented")),
            **self.setting("ACQuire:TYPE", "acquisition", "NORM", choice("NORMal", "AVERage", "HRESolution", "PEAK")),
            **self.setting("CHANnel#:DISPlay", "display", True, switch()),
            **self.setting("CHANnel#:COUPling", "coupling", "DC", choice("AC", "DC")),
            **self.setting("CHANnel#:IMPedance", "impedance", "ONEM", choice("ONEMeg", "FIFTy")),
            **self.setting("CHANnel#:BWLimit", "limit", False, switch()),
            **self.setting("CHANnel#:INVert", "invert", False, switch()),
            **self.setting("CHANnel#:UNITs", "unit", "VOLT", choice("VOLT", "AMPere")),
            **self.setting("WAVeform:SOURce", "source", 1, source),
            **self.setting("WAVeform:FORMat", "format", "BYTE", choice("BYTE", "WORD", "ASCii")),
            **self.setting("WAVeform:UNSigned", "unsigned", True, switch()),
            **self.setting("WAVeform:BYTeorder", "order", "MSBF", choice("MSBFirst", "LSBFirst")),
            **self.setting("WAVeform:POINts:MODE", "reading", "NORM", choice("NORMal", "MAXimum", "RAW")),
            **self.setting("WAVeform:POINts", "points", 1000, count(100, _MEASUREMENT_RECORD)),
            "WAVeform:POINts?": lambda: f"{self.sampling(self.frame, self.state['points'])[0]:+d}",
            "WAVeform:PREamble?": self._preamble,
            "WAVeform:DATA?": self._data,
        }

    def _record(self) -> tuple[Frame, float, float]:
        """The record, the volts of one of its eight-bit codes, and the volts in the middle of its screen."""
        if not (frame := self.shown(self.state["source"])):
            raise ScpiError(-221)
        own = frame.settings[self.state["source"]]
        return frame, own["scale"] / _PER_DIVISION, own["offset"]

    def _preamble(self) -> Reply:
        (frame, step, middle), state = self._record(), self.state
        points, interval = self.sampling(frame, state["points"])
        kind, fineness = {"BYTE": (0, 1), "WORD": (1, 256), "ASC": (4, 256)}[state["format"]]
        times = f"{interval:+.8E},{-points * interval / 2:+.8E},+0"
        volts = f"{step / fineness:+.8E},{middle:+.8E},{128 * fineness * state['unsigned']:+d}"
        return reading(f"{kind:+d},+0,{points:+d},+1,{times},{volts}")

    def _data(self) -> Reply:
        """Its offset is the voltage in the middle of the screen, which is the opposite of the other makers'."""
        (frame, step, middle), state = self._record(), self.state
        points, interval = self.sampling(frame, state["points"])
        moved = frame._replace(settings={key: own | {"offset": -own["offset"]} for key, own in frame.settings.items()})
        codes = self.codes(moved, state["source"], interval * np.arange(points), _PER_DIVISION).astype(int).clip(-127)
        if state["format"] == "ASC":
            return block(",".join(f"{each: .5e}" for each in codes * step + middle).encode(), 8)
        codes += 128 * state["unsigned"]
        if state["format"] == "BYTE":
            return block(codes.astype("u1").tobytes(), 8)
        return block((256 * codes).astype(">u2" if state["order"] == "MSBF" else "<u2").tobytes(), 8)
