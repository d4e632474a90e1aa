"""Simulated instruments that speak SCPI."""

from collections.abc import Callable

from loopbench.simulation.instrument import Instrument
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi.generators import Keysight33500, RfSource, RigolDg1000z, SiglentSdg, Smb
from loopbench.simulation.scpi.librevna import LibreVna
from loopbench.simulation.scpi.named import Pna, Znb
from loopbench.simulation.scpi.numbered import CopperMountain, Ena, FieldFox

MODELS: dict[str, Callable[[Scene], Instrument]] = {
    "ena": Ena,
    "pna": Pna,
    "fieldfox": FieldFox,
    "cmt": CopperMountain,
    "znb": Znb,
    "librevna": LibreVna,
    "33500": Keysight33500,
    "dg1000z": RigolDg1000z,
    "sdg": SiglentSdg,
    "smb": Smb,
    "rf-source": RfSource,
}
