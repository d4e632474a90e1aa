"""Simulated files that refer to 75 Ω, from an analyser that measures one way only."""

import numpy as np
import pytest
from skrf import Network

from loopbench import Correction, InputError, calibrate, convert

F = np.linspace(1e6, 30e6, 21)
JW = 2j * np.pi * F
PART, LEADS = 1 / (JW * 100e-12), JW * 50e-9


def one_port(z, z0=75):
    return Network(f=F, s=(z - z0) / (z + z0) + 0 * JW, z0=z0, f_unit="Hz")


def one_way(z, wiring, z0=75):
    s = np.zeros((len(F), 2, 2), dtype=complex)
    s[:, 1, 0] = 2 * z0 / (z + 2 * z0) if wiring == "series" else 2 * z / (2 * z + z0)
    s[:, 0, 0] = (1 - s[:, 1, 0]) * (1 if wiring == "series" else -1)
    return Network(f=F, s=s, z0=z0, f_unit="Hz")


@pytest.mark.parametrize("wiring", ["series", "shunt"])
def test_a_fixture(wiring):
    correction = Correction(fixture_open=one_way(1e12, wiring), fixture_short=one_way(LEADS, wiring))
    found = convert(one_way(PART + LEADS, wiring), correction=correction).network
    assert found.s[:, :, 0] == pytest.approx(one_way(PART, wiring, 50).s[:, :, 0], abs=1e-6)


def test_a_two_port_that_is_taken_out():
    found = convert(one_port(PART + LEADS), correction=Correction(deembed=one_way(LEADS, "series")))
    assert found.network.s == pytest.approx(one_port(PART, 50).s, abs=1e-6)
    assert "assumed-symmetric" in {warning.code for warning in found.warnings}


def test_the_load_must_be_stated(tmp_path):
    standards = {"short": one_port(0), "open": one_port(1e12), "load": one_port(75), "thru": one_way(0, "series")}
    with pytest.raises(InputError, match="resistance = 75"):
        calibrate(**standards)
    (kit := tmp_path / "kit.toml").write_text("[load]\nresistance = 75\n")
    found = convert(one_way(PART, "series"), correction=Correction(cal=calibrate(**standards, kit=kit))).network
    assert found.s[:, :, 0] == pytest.approx(one_way(PART, "series", 50).s[:, :, 0], abs=1e-6)


def test_what_cannot_be_referred_to_50_ohm_is_refused():
    sweep = one_way(PART, "series")
    with pytest.raises(InputError, match="a thru alone"):
        convert(sweep, correction=Correction(cal=calibrate(thru=one_way(0, "series"))))
    sweep.s[:, 0, 0] = 0
    with pytest.raises(InputError, match="S21 alone"):
        Correction(deembed=sweep)
