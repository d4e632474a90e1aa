from pathlib import Path

import numpy as np
import pytest
from skrf import Frequency, Network
from skrf.media import DefinedGammaZ0

from loopbench import Calibration, Correction, InputError, calibrate, convert
from loopbench.correction.kit import KEYS, read_kit
from loopbench.formats.writing import touchstone_text

F = np.linspace(50e6, 1e9, 40)
PORT = DefinedGammaZ0(Frequency.from_f(F, unit="Hz"), z0=50)
BASE = {"delay": 100e-12}
CHANGES = {"delay": 150e-12, "loss": 5e10, "z0": 60, "resistance": 5}
CHANGES |= {f"c{n}": 1e-13 / 1e9**n for n in range(4)} | {f"l{n}": 1e-9 / 1e9**n for n in range(4)}


def offset(p):
    """The makers' offset line, from its distributed R, L and C."""
    omega, delay, z0 = 2 * np.pi * F, p.get("delay", 0), p.get("z0", 50)
    skin = p.get("loss", 0) * delay * np.sqrt(F / 1e9)
    series, shunt = skin * (1 + 1j) + 1j * omega * delay * z0, 1j * omega * delay / z0
    line = DefinedGammaZ0(PORT.frequency, z0_port=50, z0=np.sqrt(series / shunt), gamma=np.sqrt(series * shunt))
    return line.line(1, "m")


def built(kind, p):
    if kind == "thru":
        return offset(p)
    inductance, capacitance = (sum(p.get(f"{part}{n}", 0) * F**n for n in range(4)) for part in "lc")
    stray = offset(p) ** PORT.shunt_capacitor(capacitance + 1e-30)
    resistance = p.get("resistance", 50 * (kind == "load"))
    end = PORT.open() if kind == "open" else PORT.resistor(resistance) ** PORT.inductor(inductance) ** PORT.short()
    return stray**end


def kit_file(folder, kit):
    path = folder / "kit.toml"
    path.write_text("".join(f"[{kind}]\n" + "".join(f"{k} = {v!r}\n" for k, v in p.items()) for kind, p in kit.items()))
    return path


def error(standards, kit):
    device = PORT.resistor(30) ** PORT.inductor(5e-9)
    corrected = convert(device, correction=Correction(cal=calibrate(**standards, kit=kit))).network
    return np.abs(corrected.s - device.s).max()


@pytest.mark.parametrize(("kind", "key"), [(kind, key) for kind in KEYS for key in KEYS[kind] if key in CHANGES])
def test_every_field_changes_the_answer_as_it_should(tmp_path, kind, key):
    without = dict.fromkeys(KEYS, BASE) | {"load": BASE | {"resistance": 45}}
    true = without | {kind: without[kind] | {key: CHANGES[key] + 50 * (kind == "load" and key == "resistance")}}
    standards = {each: built(each, p) for each, p in true.items()}
    # The makers' formula is first order in the loss, which is made large here so that it shows.
    assert error(standards, kit_file(tmp_path, true)) < (3e-3 if key == "loss" else 1e-9)
    assert error(standards, kit_file(tmp_path, without)) > (4e-3 if key == "loss" else 2e-3)


@pytest.mark.parametrize("kind", KEYS)
def test_data_defines_a_standard_and_travels_in_the_calibration(tmp_path, kind):
    standards = {each: built(each, {"delay": 50e-12, "z0": 60} if each == kind else {"delay": 1e-18}) for each in KEYS}
    name = f"{kind}.s{standards[kind].nports}p"
    (tmp_path / name).write_text(touchstone_text(standards[kind]))
    kit = kit_file(tmp_path, {kind: {"data": name}})
    assert error(standards, kit) < 1e-6 < 2e-3 < error(standards, None)
    calibrate(**standards, kit=kit).save(tmp_path / "a.cal")
    (tmp_path / name).unlink()
    assert Calibration.load(tmp_path / "a.cal").kit.standards[kind].data.s == pytest.approx(standards[kind].s)


@pytest.mark.parametrize("kind", KEYS)
def test_a_stated_uncertainty_is_used(tmp_path, kind):
    rows = read_kit(kit_file(tmp_path, {kind: {"uncertainty": 0.02}})).standards[kind].input().errors(F)
    assert np.linalg.norm(rows.real, axis=0) == pytest.approx(0.02)


def test_a_loads_tolerance_is_a_rectangular_limit(tmp_path):
    kit = read_kit(kit_file(tmp_path, {"load": {"resistance": "50ohm+-2%", "uncertainty": 0}}))
    assert np.linalg.norm(kit.standards["load"].input().errors(F), axis=0) == pytest.approx(0.01 / 3**0.5, rel=0.01)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"open": {"c0": 49.4}}, "open.c0.*power of ten"),
        ({"open": {"c1": -310.1}}, "open.c1"),
        ({"open": {"delay": 1e-11, "loss": 2.2}}, "open.loss"),
        ({"open": {"dealy": 1e-11}}, "Did you mean 'delay'"),
        ({"open": {"l0": 1e-11}}, "Unknown key 'open.l0'"),
        ({"short": {"loss": 2e9}}, "without short.delay"),
        ({"short": {"data": "a.s1p", "delay": 1e-11}}, "replaces"),
        ({"short": {"data": "a.s1p"}}, "no such file"),
    ],
)
def test_no_field_is_silently_ignored(tmp_path, table, message):
    with pytest.raises(InputError, match=f"kit.toml.*{message}"):
        read_kit(kit_file(tmp_path, table))


@pytest.mark.parametrize("name", ["ideal", "measured-load", "polynomial", "data-based"])
def test_the_example_kits_describe_ordinary_standards(name):
    kit = read_kit(Path(__file__).parents[2] / "calibration" / f"{name}.toml")
    seen = [kit.standards[kind].input().at(np.array([7e6]))[0] for kind in ("short", "open", "load")]
    assert seen == pytest.approx([-1, 1, 0], abs=0.01)


def test_data_that_stops_short_is_not_extrapolated(tmp_path):
    (tmp_path / "load.s1p").write_text(touchstone_text(Network(f=F[:10], s=np.zeros(10), f_unit="Hz")))
    standards = {each: built(each, BASE) for each in KEYS}
    with pytest.raises(InputError, match="covers only"):
        error(standards, kit_file(tmp_path, {"load": {"data": "load.s1p"}}))
