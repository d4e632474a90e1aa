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
from loopbench.simulation.scpi.keysight_scopes import InfiniiVision
from loopbench.simulation.scpi.librevna import LibreVna, OldLibreVna
from loopbench.simulation.scpi.named import Pna, Znb
from loopbench.simulation.scpi.numbered import CopperMountain, Ena, FieldFox, SiglentSna
from loopbench.simulation.scpi.receivers import RigolDsa800, SiglentSsa3000x
from loopbench.simulation.scpi.rigol_scopes import RigolDho800, RigolDho4000, RigolDs1000z
from loopbench.simulation.scpi.siglent_scopes import (
    SiglentSds800xHd,
    SiglentSds1000x,
    SiglentSds1000xe,
    SiglentSds2000xPlus,
)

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
    "ds1000z": RigolDs1000z,
    "dho800": RigolDho800,
    "dho4000": RigolDho4000,
    "sds1000x": SiglentSds1000x,
    "sds1000x-e": SiglentSds1000xe,
    "sds2000x-plus": SiglentSds2000xPlus,
    "sds800x-hd": SiglentSds800xHd,
    "infiniivision": InfiniiVision,
}
