"""Reading the sweeps of standards, and checking that they belong together."""

from collections.abc import Mapping

import numpy as np
from skrf import Network

from loopbench.correction.steps import Z0, two_port
from loopbench.errors import InputError
from loopbench.formats.gain import is_gain
from loopbench.formats.sweeps import Source, read_source
from loopbench.units import format_value


def load(source: Source, *, raw: bool = False) -> Network:
    """A tidy sweep of two points or more, referred to 50 Ω."""
    network = read_source(source).network
    if is_gain(network):
        message = f"{network.name}: this is a divider's gain, where a network analyser's sweep is needed."
        raise InputError("wrong-file", f"{message} For an oscilloscope, run `loopbench calibrate` with --sense.")
    network = at_50_ohm(network, raw=raw)
    if len(network.f) < 2:
        raise InputError("too-sparse", f"{network.name}: has only one point. Sweep a range of frequencies.")
    return network


def at_50_ohm(network: Network, *, raw: bool) -> Network:
    """A device that was measured one way only is taken to be the same both ways, as any part in series or shunt is.

    A `raw` sweep is not yet the device's, and its calibration takes out what the change does to it.
    """
    if network.z0[0, 0] == Z0:
        return network
    network, s = network.copy(), network.s
    one_way = not raw and network.nports == 2 and s[:, 1, 0].any() and not s[:, :, 1].any()
    if one_way:
        if not s[:, 0, 0].any():
            message = f"S21 alone cannot be referred from {format_value(network.z0[0, 0].real, 'ohm')} to 50 Ω."
            raise InputError("port-count", f"{message} Save S11 with it, in a two-port file.")
        network.s = two_port(s[:, 0, 0], s[:, 1, 0], s[:, 1, 0], s[:, 0, 0])
    network.renormalize(Z0)
    if one_way:
        network.s = network.s * [1, 0]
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
