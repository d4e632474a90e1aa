import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.coupling import axial_shares, mutual_inductance
from loopbench.theory.outlines import Outline


def ring(diameter, centre):
    return Outline(None, diameter, diameter).turn(48) + np.array(centre)


@pytest.mark.parametrize(("a", "b", "z"), [(0.05, 0.5, 1.0), (0.1, 0.1, 0.05), (0.1, 0.005, 0.2), (0.05, 0.5, 0.0)])
def test_static_value_is_maxwells(a, b, z):
    m = 4 * a * b / ((a + b) ** 2 + z**2)
    maxwell = MU_0 * np.sqrt(a * b / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))
    assert mutual_inductance(0.0, 2 * a, ring(2 * b, [0, 0, z])).real == pytest.approx(maxwell, rel=1e-4)


def test_small_coplanar_loops_are_two_dipoles():
    kr, area = 2 * np.pi * 3e7 / C_0 * 2, np.pi * 0.01**2
    dipoles = MU_0 * area**2 / (4 * np.pi * 2**3) * (kr**2 - 1 - 1j * kr) * np.exp(-1j * kr)
    assert mutual_inductance(3e7, 0.02, ring(0.02, [2, 0, 0])) / dipoles == pytest.approx(1, abs=1e-3)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
@pytest.mark.parametrize("distance", [0.25, 2.0])
def test_retardation_against_nec(distance, tmp_path):
    """With both loops shorted, the mean currents are in the ratio ωM/|Z|. At 2 m, retardation adds 60 %."""
    paths = [ring(0.3, [0, 0, z]) for z in (0, distance)]
    wires = [np.concatenate(pair) for path in paths for pair in pairwise(path)]
    cards = [f"GW {n} 1 {' '.join(f'{x:.7f}' for x in ends)} 0.001" for n, ends in enumerate(wires, 1)]
    (tmp_path / "in").write_text("\n".join(["CE", *cards, "GE 0", "EX 0 1 1 0 1 0", "FR 0 1 0 0 30 0", "XQ", "EN", ""]))
    subprocess.run(["nec2c", "-iin", "-oout"], cwd=tmp_path, check=True, timeout=60)
    table = (tmp_path / "out").read_text().partition("CURRENTS AND LOCATION")[2]
    rows = [row.split() for row in table.splitlines() if re.match(r"\s*\d+\s+\d+\s", row)][:96]
    first, second = np.array([complex(float(row[-4]), float(row[-3])) for row in rows]).reshape(2, 48).mean(axis=1)
    # One volt drives the first: 1 = Z·I₁ + jωM·I₂, and 0 = jωM·I₁ + Z·I₂.
    nec = abs(second / (first**2 - second**2)) / (2 * np.pi * 3e7)
    assert abs(mutual_inductance(3e7, 0.3, paths[1])) == pytest.approx(nec, rel=0.01)


def test_a_rods_moment_spreads_as_in_the_magnetostatic_solution():
    places, shares = axial_shares(0.02, 0.1)
    assert np.sqrt(shares @ places**2) == pytest.approx(0.0208, rel=0.1)
