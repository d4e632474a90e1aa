"""Kits, cable tables and calibrations with one fault each, followed through to a corrected sweep."""

import json

import numpy as np
import pytest
from hypothesis import given
from skrf import Network

from loopbench import Calibration, Correction, InputError, calibrate, convert
from tests.damage import damaged, damaged_text, quick, refusal_allowed, toml_text

F = np.linspace(1e6, 30e6, 6)
RAW = {name: 0.02 + 0.9 * np.exp(-1e-8j * F) * s for name, s in {"short": -1, "open": 1, "load": 0}.items()}
STANDARDS = {name: Network(f=F, f_unit="Hz", s=s) for name, s in RAW.items()}
OWN = json.loads(calibrate(**STANDARDS, verify=[(50, STANDARDS["load"])]).text()) | {"date": "2026"}
SAVER = "# Hz ShortR ShortI OpenR OpenI LoadR LoadI\n" + "".join(
    f"{f} " + " ".join(f"{s[k].real} {s[k].imag}" for s in RAW.values()) + "\n" for k, f in enumerate(F)
)
KIT = {"open": {"c0": 5e-14, "c3": 1e-45, "delay": 3e-11, "loss": 2e9, "z0": 50}, "load": {"resistance": "50.3ohm"}}
CABLES = {"mine": {"impedance": 50, "velocity_factor": 0.66, "loss": {"10MHz": 4.6, "100MHz": 15}}}
USES = {
    "own": (damaged(OWN).map(json.dumps), lambda path: Correction(cal=path)),
    "saver": (damaged_text(SAVER), lambda path: Correction(cal=path)),
    "kit": (damaged(KIT).map(toml_text), lambda path: Correction(cal=calibrate(**STANDARDS, kit=path))),
    "cables": (damaged(CABLES).map(toml_text), lambda path: Correction(cable="mine:30m", cable_table=path)),
}


@pytest.mark.parametrize("kind", USES)
def test_any_damage_gives_a_finite_sweep_or_a_refusal(kind, tmp_path):
    texts, correction = USES[kind]

    @quick(20)
    @given(texts)
    def check(text):
        (path := tmp_path / "file").write_text(text, "utf-8")
        with refusal_allowed():
            assert np.isfinite(convert(STANDARDS["open"], correction=correction(path)).network.s).all()

    check()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"standards": OWN["standards"] | {"open": [[1e6, 0, 0], [2e6, 0]]}}, "the open is not as loopbench writes"),
        ({"kit": {"name": "", "load": {"resistance": -1}}}, "the kit: load.resistance reads as -1"),
        ({"verifications": [{}]}, "a verification lacks 'part'"),
    ],
)
def test_the_damaged_part_is_named(change, cause, tmp_path):
    (path := tmp_path / "feed.cal").write_text(json.dumps(OWN | change))
    with pytest.raises(InputError, match=cause):
        Calibration.load(path)


def test_a_wild_point_in_a_standard_is_refused(tmp_path):
    (path := tmp_path / "saver.cal").write_text(SAVER.replace(" 0.02 ", " 1e29 ", 1))
    with pytest.raises(InputError, match="line 2"):
        Calibration.load(path)


def test_an_empty_kit_is_not_taken_for_an_ideal_one(tmp_path):
    (path := tmp_path / "kit.toml").write_text("\n")
    with pytest.raises(InputError, match="empty"):
        calibrate(**STANDARDS, kit=path)
