"""Simulated instruments on a serial port, by the names that users give them."""

from collections.abc import Callable
from functools import partial

from loopbench.simulation.instrument import Instrument
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.nanovna import DiSlord, Edy555, NanoVNAF
from loopbench.simulation.serial.nanovna_v2 import LiteVNA, NanoVNAV2
from loopbench.simulation.serial.rigexpert import RigExpert
from loopbench.simulation.serial.tinysa import TinySA, TinySAUltra

MODELS: dict[str, Callable[[Scene], Instrument]] = {
    "nanovna": Edy555,
    "nanovna-h": partial(DiSlord, board="NanoVNA-H", version="1.2.43", max_points=101, lowest=1600),
    "nanovna-h4": partial(DiSlord, board="NanoVNA-H 4", version="1.2.52", max_points=401, lowest=600),
    "nanovna-f": NanoVNAF,
    "nanovna-v2": NanoVNAV2,
    "litevna": LiteVNA,
    "rigexpert": RigExpert,
    "tinysa": TinySA,
    "tinysa-ultra": TinySAUltra,
}
