"""Siglent's oscilloscopes, with their two sets of commands. Neither has an error queue."""

import struct
from typing import ClassVar

import numpy as np

from loopbench.simulation.instrument import Reply
from loopbench.simulation.scpi.oscilloscope import Oscilloscope, channel_in
from loopbench.simulation.scpi.parser import Table
from loopbench.simulation.scpi.syntax import WORD, Kind, ScpiError, block, choice, count, short, switch

_STATES = {"stopped": "Stop", "arming": "Arm", "waiting": "Ready", "triggered": "Trig'd", "automatic": "Auto"}
_UNITS = {"V": 1.0, "MV": 1e-3, "UV": 1e-6, "S": 1.0, "MS": 1e-3, "US": 1e-6, "NS": 1e-9}
_SUFFIXES = dict.fromkeys(("VDIV", "OFST", "TRLV"), "V") | dict.fromkeys(("TDIV", "TRDL", "SKEW"), "S")
_SUFFIXES |= {"SARA": "Sa/s", "SANU": "pts"}
_ON_OFF = switch("OFF", "ON")
_READY = 8192


def _spelt(*keywords: str) -> Kind[str]:
    """A choice that is answered in full, in the manual's mixed case."""
    return Kind(choice(*keywords).parse, {short(word): word for word in keywords}.__getitem__)


def _framed(before: str, payload: bytes, after: bytes) -> Reply:
    return Reply(*(before.encode() + (form or b"") + after for form in block(payload, 9)))


class _Siglent(Oscilloscope):
    has_error_queue = False
    depth: ClassVar[int]

    def _news(self) -> int:
        """Bit 0 is set by each record, and cleared by being read."""
        self.status()
        acquired, self.acquired = self.acquired, False
        return acquired + _READY * self.running


class SiglentSds1000xe(_Siglent):
    """Replies echo the query and have units, unless CHDR is OFF. One that `thins` obeys the SP of WFSU."""

    identity = "Siglent Technologies,SDS1202X-E,SIMULATED,1.3.27"
    divisions = 14
    top_rate = 500e6
    depth = 700_000
    thins = True

    def commands(self) -> Table:
        self.defaults |= {"limit": False, "acquisition": "SAMPLING", "SP": 0, "NP": 0, "FP": 0}
        return {
            "ARM|ARM_ACQUISITION": self.run,
            "STOP": self.stop,
            "INR?": lambda: str(self._news()),
            "SAST|SAMPLE_STATUS?": lambda: _STATES[self.status()],
            "TRMD|TRIG_MODE": self._set_sweep,
            "TRMD|TRIG_MODE?": lambda: "STOP" if self.status() == "stopped" else self.state["sweep"],
            **self.amounts(
                ".2E",
                _UNITS,
                timebase="TDIV|TIME_DIV",
                delay="TRDL|TRIG_DELAY",
                level="C#:TRLV|TRIG_LEVEL",
                scale="C#:VDIV|VOLT_DIV",
                offset="C#:OFST|OFFSET",
                skew="C#:SKEW",
            ),
            **self.amounts("g", probe="C#:ATTN|ATTENUATION"),
            **self.setting("CHDR|COMM_HEADER", "header", "SHORT", choice("SHORT", "LONG", "OFF")),
            **self.setting("XYDS|XY_DISPLAY", "xy", False, _ON_OFF),
            **self.setting("C#:TRA|TRACE", "display", True, _ON_OFF),
            **self.setting("C#:CPL|COUPLING", "coupling", "D1M", choice("A1M", "A50", "D1M", "D50", "GND")),
            **self.setting("C#:INVS|INVERTSET", "invert", False, _ON_OFF),
            **self.setting("C#:UNIT", "unit", "V", choice("V", "A")),
            "ACQW|ACQUIRE_WAY": self._set_acquisition,
            "ACQW|ACQUIRE_WAY?": lambda: self.state["acquisition"],
            "BWL|BANDWIDTH_LIMIT": self._set_limits,
            "BWL|BANDWIDTH_LIMIT?": self._limits,
            "MSIZ|MEMORY_SIZE?": lambda: "700K",
            "SARA|SAMPLE_RATE?": lambda: self._amount(1 / self._sampling()[1]),
            "SANU|SAMPLE_NUM?": lambda _: self._amount(self._sampling()[0]),
            "WFSU|WAVEFORM_SETUP": self._set_transfer,
            "WFSU|WAVEFORM_SETUP?": lambda: ",".join(f"{key},{self.state[key]}" for key in ("SP", "NP", "FP")),
            "C#:WF|WAVEFORM?": self._data,
        }

    def plain(self) -> bool:
        return not self.state["xy"]

    def _amount(self, value: float) -> str:
        return f"{value:.2E}"

    def _sampling(self) -> tuple[int, float]:
        return self.sampling(None if self.running else self.frame, self.depth)

    def _run(self, path: str, parameters: list[str]) -> str | Reply | None:
        answer = super()._run(path, parameters)
        if answer is None or path.startswith(":*"):
            return answer
        channel, _, word = path.strip(":?").rpartition(":")
        nodes = (pattern.removesuffix("?").rpartition(":")[2].split("|") for pattern in self._table)
        names = next((names for names in nodes if word in names), [word])
        if self.state["header"] == "OFF":
            return answer
        head = f"{channel}{':' * bool(channel)}{names[0 if self.state['header'] == 'SHORT' else -1]} "
        if isinstance(answer, Reply):
            return Reply(*(head.encode() + (form or b"") for form in answer))
        return head + answer + _SUFFIXES.get(names[0], "")

    def _set_sweep(self, text: str) -> None:
        if (mode := choice("AUTO", "NORM", "SINGLE", "STOP").parse(text)) == "STOP":
            self.stop()
        else:
            self.state["sweep"] = mode
            self.run()

    def _set_acquisition(self, text: str, times: str = "16") -> None:
        mode = choice("SAMPLING", "PEAK_DETECT", "AVERAGE", "HIGH_RES").parse(text)
        self.state["acquisition"] = f"{mode},{count(4, 1024).parse(times)}" if mode == "AVERAGE" else mode

    def _set_limits(self, *items: str) -> None:
        for name, text in zip(items[::2], items[1::2], strict=False):
            self.settings[channel_in(name, "C")]["limit"] = _ON_OFF.parse(text)

    def _limits(self) -> str:
        return ",".join(f"C{channel},{_ON_OFF.show(own['limit'])}" for channel, own in self.settings.items())

    def _set_transfer(self, *items: str) -> None:
        for name, text in zip(items[::2], items[1::2], strict=False):
            self.state[choice("SP", "NP", "FP").parse(name)] = count(0, self.depth).parse(text)

    def _data(self, channel: int, section: str) -> Reply:
        self.channel(channel)
        choice("DAT2").parse(section)
        if not (frame := self.shown(channel)):
            return _framed("DAT2,", b"", b"\n")
        (points, interval), state = self.sampling(frame, self.depth), self.state
        places = np.arange(state["FP"], points, max(state["SP"] * self.thins, 1))[: state["NP"] or None]
        return _framed("DAT2,", self.codes(frame, channel, interval * places, 25).tobytes(), b"\n")


class SiglentSds1000x(SiglentSds1000xe):
    """It writes rates and counts with a prefix in place of an exponent."""

    identity = "*IDN SIGLENT,SDS1102X,SIMULATED,1.1.2.15"

    def _amount(self, value: float) -> str:
        prefix, size = next(each for each in (("G", 1e9), ("M", 1e6), ("K", 1e3), ("", 0)) if value >= each[1])
        return f"{value / (size or 1):.2f}{prefix}"


class SiglentSds2000xPlus(_Siglent):
    """One read covers at most `page` samples of the memory, however they are thinned.

    The description of a record takes no account of thinning, and its volts are those at the socket.
    """

    identity = "Siglent Technologies,SDS2104X Plus,SIMULATED,1.5.2R3"
    divisions = 10
    top_rate = 1e9
    depth = 2_000_000
    page: ClassVar[int] = 1_000_000
    bits: ClassVar[int] = 8

    def commands(self) -> Table:
        source = Kind(lambda text: channel_in(text, "C"), lambda channel: f"C{channel}")
        self.defaults["acquisition"] = "NORMal"
        table: Table = {
            "TRIGger:RUN": self.run,
            "TRIGger:STOP": self.stop,
            "TRIGger:STATus?": lambda: _STATES[self.status()],
            "INR?": lambda: f"INR {self._news()}",
            **self.sweep_setting("TRIGger:MODE", _spelt("AUTO", "NORMal", "SINGle")),
            **self.amounts(
                ".2E",
                timebase="TIMebase:SCALe",
                delay="TIMebase:DELay",
                level="TRIGger:EDGE:LEVel",
                scale="CHANnel#:SCALe",
                offset="CHANnel#:OFFSet",
                probe="CHANnel#:PROBe",
                skew="CHANnel#:SKEW",
            ),
            **self.setting("TIMebase:WINDow", "zoom", False, _ON_OFF),
            **self.setting("ACQuire:MODE", "mode", "YT", choice("YT", "XY", "ROLL")),
            **self.setting("ACQuire:SEQuence", "sequence", False, _ON_OFF),
            **self.setting("ACQuire:MDEPth", "depth", "2M", WORD),
            "ACQuire:TYPE?": lambda: self.state["acquisition"],
            "ACQuire:POINts?": lambda: f"{self.sampling(None, self.depth)[0]:.2E}",
            "ACQuire:SRATe?": lambda: f"{1 / self.sampling(None, self.depth)[1]:.2E}",
            **self.setting("CHANnel#:SWITch", "display", True, _ON_OFF),
            **self.setting("CHANnel#:COUPling", "coupling", "DC", choice("AC", "DC", "GND")),
            **self.setting("CHANnel#:IMPedance", "impedance", "ONEM", _spelt("ONEMeg", "FIFTy")),
            **self.setting("CHANnel#:BWLimit", "limit", "FULL", choice("FULL", "20M", "200M")),
            **self.setting("CHANnel#:INVert", "invert", False, _ON_OFF),
            **self.setting("CHANnel#:UNIT", "unit", "V", choice("V", "A")),
            **self.setting("WAVeform:SOURce", "source", 1, source),
            **self.setting("WAVeform:WIDTh", "width", "BYTE", choice("BYTE", "WORD")),
            **self.setting("WAVeform:STARt", "first", 0, count(0, self.depth)),
            **self.setting("WAVeform:INTerval", "stride", 1, count(1, self.depth)),
            **self.setting("WAVeform:POINt", "points", 0, count(0, self.depth)),
            "WAVeform:MAXPoint?": lambda: str(self.page),
            "WAVeform:PREamble?": self._preamble,
            "WAVeform:DATA?": self._data,
        }
        table["CHANnel#:PROBe"], table["ACQuire:TYPE"] = self._set_probe, self._set_acquisition
        return table

    def ignores(self, channel: int, name: str) -> bool:
        if name in ("scale", "offset"):
            return not self.settings[channel]["display"]
        return name in ("timebase", "depth") and not self.running

    def _set_probe(self, channel: int, word: str, factor: str) -> None:
        choice("VALue").parse(word)
        self.channel(channel)["probe"] = float(count(1, 10_000).parse(factor))

    def _set_acquisition(self, text: str, amount: str = "") -> None:
        kind = _spelt("NORMal", "PEAK", "AVERage", "ERES")
        self.state["acquisition"] = kind.show(kind.parse(text)) + f",{amount}" * bool(amount)

    def _preamble(self) -> Reply:
        described, state = bytearray(b"WAVEDESC".ljust(346, b"\0")), self.state
        if frame := self.shown(state["source"]):
            own, (points, interval) = frame.settings[state["source"]], self.sampling(frame, self.depth)
            wide = self.bits > 8 or state["width"] == "WORD"
            struct.pack_into("<h", described, 32, state["width"] == "WORD")
            struct.pack_into("<i", described, 36, len(described))
            struct.pack_into("<i", described, 116, points)
            struct.pack_into("<2i", described, 132, state["first"], state["stride"])
            at_socket = own["scale"] / own["probe"], own["offset"] / own["probe"]
            struct.pack_into("<3f", described, 156, *at_socket, 7680 if wide else 30)
            struct.pack_into("<h", described, 172, self.bits)
            struct.pack_into("<fd", described, 176, interval, state["delay"])
            struct.pack_into("<f", described, 328, own["probe"])
        return _framed("", bytes(described), b"")

    def _data(self) -> Reply:
        state = self.state
        if not (frame := self.shown(state["source"])):
            return _framed("", b"", b"\n")
        points, interval = self.sampling(frame, self.depth)
        if state["first"] >= points:
            raise ScpiError(-221)
        taken = min(points - state["first"], self.page) // state["stride"]
        places = state["first"] + state["stride"] * np.arange(min(taken, state["points"] or taken))
        codes = self.codes(frame, state["source"], interval * places, 30)
        return _framed("", (codes if state["width"] == "BYTE" else codes.astype("<i2") * 256).tobytes(), b"\n")


class SiglentSds800xHd(SiglentSds2000xPlus):
    """It counts its codes in 16 bits, even when it sends bytes."""

    identity = "Siglent Technologies,SDS824X HD,SIMULATED,3.8.12.1.1.3.6"
    bits = 16
