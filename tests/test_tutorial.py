"""The tutorial's simulated loops have the coupling that their stated sizes give, so its advice is really tested."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from loopbench.units import parse_value

TUTORIALS = Path(__file__).parent.parent / "docs" / "tutorials"


@pytest.mark.parametrize("name", ["first-try.toml", "second-try.toml"])
def test_the_coupling_follows_from_neumanns_integral(name):
    page, device = (TUTORIALS / "build-a-loop.md").read_text("utf-8"), (TUTORIALS / name).read_text("utf-8")
    device = tomllib.loads(device)["device"]
    typed = re.search(rf"{name} --diameter (\S+) .*?-diameter (\S+) \S+ (\S+) --feed-offset (\S+)", page, re.DOTALL)
    diameter, feed, tube, offset = (parse_value(size, "m", "size").value for size in typed.groups())
    omega = 2 * np.pi * parse_value(device["frequency"], "Hz", "frequency").value
    resistance = omega * parse_value(device["inductance"], "H", "inductance").value / device["q"]

    circle = np.exp(2j * np.pi * np.arange(400) / 400)
    large, small = diameter / 2 * circle[:, None], feed / 2 * circle
    mutual = 1e-7 * (2 * np.pi) ** 2 * np.mean((large * small.conj()).real / abs(large - small - offset))
    own = 2e-7 * np.pi * feed * (np.log(8 * feed / tube) - 2)

    assert parse_value(device["feed_inductance"], "H", "feed").value == pytest.approx(own, rel=1e-3)
    coupling = (omega * mutual) ** 2 / resistance / (50 + (omega * own) ** 2 / 50)
    assert device["coupling"] == pytest.approx(coupling, rel=1e-3)
