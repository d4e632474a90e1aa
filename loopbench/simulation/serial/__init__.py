"""Simulated instruments on a serial port, by the names that users give them."""

from collections.abc import Callable
from functools import partial

from loopbench.simulation.instrument import Instrument
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.fy6900 import EarlyFy6900, Fy6900
from loopbench.simulation.serial.jds6600 import Jds6600
from loopbench.simulation.serial.nanovna_f import SV, JNCRadio, NanoVNAF, Scanning
from loopbench.simulation.serial.nanovna_h import DiSlord, EarlyDiSlord, Edy555
from loopbench.simulation.serial.nanovna_v2 import EarlyV2, FirstV2, LiteVNA, NanoVNAV2
from loopbench.simulation.serial.rigexpert import RigExpert
from loopbench.simulation.serial.tinysa import OldTinySA, TinySA, TinySAUltra

MODELS: dict[str, Callable[[Scene], Instrument]] = {
    "nanovna": Edy555,
    "nanovna-h": partial(DiSlord, board="NanoVNA-H", version="1.2.43", max_points=101, lowest=1600),
    "nanovna-h4": partial(DiSlord, board="NanoVNA-H 4", version="1.2.52", max_points=401, lowest=600),
    "nanovna-h-1.0.64": EarlyDiSlord,
    "nanovna-f": NanoVNAF,
    "nanovna-f-v2": partial(Scanning, model="NanoVNA-F_V2", version="0.3.0", max_points=201, top="3GHz"),
    "nanovna-f-v3": partial(Scanning, model="NanoVNA-F_V3", version="0.5.8", max_points=801, top="6.3GHz"),
    "sv4401a": partial(SV, model="SV4401A", version="0.1.0", max_points=1001, top="4.4GHz"),
    "sv6301a": partial(SV, model="SV6301A", version="0.1.0", max_points=1001, top="6.3GHz"),
    "jncradio": partial(JNCRadio, model="JNCRadio_VNA_3G", version="0.1.0", max_points=1001, top="3GHz"),
    "nanovna-v2": NanoVNAV2,
    "nanovna-v2-1.1": EarlyV2,
    "nanovna-v2-1.0": FirstV2,
    "litevna": LiteVNA,
    "rigexpert": RigExpert,
    "tinysa": TinySA,
    "tinysa-old": OldTinySA,
    "tinysa-ultra": TinySAUltra,
    "jds6600": Jds6600,
    "fy6900": Fy6900,
    "fy6900-old": EarlyFy6900,
}
