"""Reading the sweeps of standards, and checking that they belong together."""

from collections.abc import Mapping

import numpy as np
from skrf import Network

from loopbench.correction.steps import Z0
from loopbench.errors import InputError
from loopbench.formats.sweeps import Source, read_source
from loopbench.units import format_value


def load(source: Source) -> Network:
    """A tidy sweep of two points or more, referred to 50 Ω."""
    network = at_50_ohm(read_source(source).network)
    if len(network.f) < 2:
        raise InputError("too-sparse", f"{network.name}: has only one point. Sweep a range of frequencies.")
    return network


def at_50_ohm(network: Network) -> Network:
    if network.z0[0, 0] != Z0:
        network = network.copy()
        network.renormalize(Z0)
    return network


def require_one_grid(standards: Mapping[str, Network]) -> None:
    """`standards` are by the names that a message should use."""
    (first, one), *others = standards.items()
    for name, other in others:
        if len(other.f) != len(one.f) or not np.allclose(other.f, one.f, rtol=1e-6, atol=1.0):
            raise InputError(
                "grids-differ",
                f"The {name} has {grid(other)}, but the {first} has {grid(one)}. Their frequencies must be the same: "
                "sweep them all with one setting.",
            )


def grid(network: Network) -> str:
    return f"{len(network.f)} points from {' to '.join(format_value(f, 'Hz', 7) for f in network.f[[0, -1]])}"
