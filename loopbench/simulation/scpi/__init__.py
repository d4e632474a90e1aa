"""Simulated instruments that speak SCPI."""

from collections.abc import Callable

from loopbench.simulation.instrument import Instrument
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi.generators import (
    Keysight33500,
    RfSource,
    RigolDg800,
    RigolDg1000z,
    SiglentSdg,
    SiglentSdg800,
    SiglentSdg1000,
    Smb,
)
from loopbench.simulation.scpi.librevna import LibreVna, OldLibreVna
from loopbench.simulation.scpi.named import Pna, Znb
from loopbench.simulation.scpi.numbered import CopperMountain, Ena, FieldFox, SiglentSna
from loopbench.simulation.scpi.receivers import RigolDsa800, SiglentSsa3000x

MODELS: dict[str, Callable[[Scene], Instrument]] = {
    "ena": Ena,
    "pna": Pna,
    "fieldfox": FieldFox,
    "cmt": CopperMountain,
    "znb": Znb,
    "sna5000a": SiglentSna,
    "librevna": LibreVna,
    "librevna-1.5": OldLibreVna,
    "33500": Keysight33500,
    "dg1000z": RigolDg1000z,
    "dg800": RigolDg800,
    "sdg": SiglentSdg,
    "sdg1000": SiglentSdg1000,
    "sdg800": SiglentSdg800,
    "smb": Smb,
    "rf-source": RfSource,
    "dsa800": RigolDsa800,
    "ssa3000x": SiglentSsa3000x,
}
