from dataclasses import replace

import numpy as np
import pytest

from loopbench.drivers.scpi import read_dialect
from loopbench.errors import InputError, InstrumentError
from loopbench.simulation.server import FAULTS, Fault

TABLED = ["ena", "pna", "fieldfox", "cmt", "znb"]
ANALYSERS = [*TABLED, "sna5000a", "librevna"]
SPAN = (14.05e6, 14.15e6)


def assert_true(network, scene, corrected=True):
    s11, s21 = replace(scene, noise=0).measure(network.f, 1e3, corrected)
    assert np.abs(network.s[:, 0, 0] - s11).max() < 6e-3
    if network.nports == 2:
        assert np.abs(network.s[:, 1, 0] - s21).max() < 6e-3


@pytest.mark.parametrize("model", ANALYSERS)
def test_sweeps_are_fresh_and_the_panel_is_put_back(bench, scene, model):
    at = bench(model)
    before = at.instrument.panel()
    vna = at.attach("analyser", bandwidth=300, power=-17)
    assert vna.identity.driver == model
    assert (vna.settings["bandwidth"], vna.settings.get("power")) == (300, None if model == "fieldfox" else -17)
    network = vna.sweep(*SPAN, 51)
    assert network.f == pytest.approx(np.linspace(*SPAN, 51), abs=0.5)
    assert_true(network, scene)
    scene.attached = "short"
    assert_true(vna.sweep(*SPAN, 51), scene)
    scene.attached, scene.connection = "device", "series-through"
    assert_true(vna.sweep(2e9, 2.5e9, 11, transmission=True), scene)
    assert_true(vna.sweep(*SPAN, 51, transmission=True), scene)
    vna.close()
    assert at.panel() == before
    assert "No error" in at.tell("SYST:ERR?") if model in TABLED else at.tell("*ESR?") == "0"


@pytest.mark.parametrize("model", TABLED)
def test_an_awkward_panel_is_overcome_and_put_back(bench, scene, model):
    at = bench(model)
    at.tell("INIT:CONT 0;:FORM:BORD NORM")
    if model != "fieldfox":
        at.tell("SENS1:SWE:TYPE LOG;:SENS1:AVER ON;:SENS1:AVER:COUN 16;:TRIG:SOUR EXT")
    if model in ("ena", "cmt"):
        at.tell("CALC1:PAR:COUN 3;:CALC1:PAR1:DEF S22;:CALC1:PAR3:SEL")
    before = at.instrument.panel()
    vna = at.attach()
    vna.sweep(*SPAN, 21)
    scene.attached = "thru"
    assert_true(vna.sweep(*SPAN, 21, transmission=True), scene)
    vna.close()
    assert at.panel() == before


@pytest.mark.parametrize("model", ANALYSERS)
def test_raw_is_honoured_where_that_loses_nothing(bench, scene, model):
    at = bench(model)
    vna = at.attach()
    network = vna.sweep(*SPAN, 21, raw=True)
    assert vna.settings["correction"] == ("on" if model == "librevna" else "off")
    assert_true(network, scene, corrected=model == "librevna")
    assert_true(vna.sweep(*SPAN, 21), scene)
    vna.sweep(*SPAN, 21, raw=True)
    vna.close()
    assert at.panel()["correction"]


def test_correction_is_unknown_if_the_analyser_will_not_say(bench, tmp_path):
    path = tmp_path / "shy.toml"
    path.write_text('based_on="ena"\nidentities=["*"]\nsettings.correction={header="SENS1:NONE", optional=true}')
    vna = bench("ena").attach(timeout=0.2, dialects=(read_dialect(path),))
    vna.sweep(*SPAN, 11, raw=True)
    assert vna.settings["correction"] == "unknown"


@pytest.mark.parametrize("model", ANALYSERS)
def test_long_sweeps_are_segmented(bench, scene, model):
    vna = bench(model).attach()
    vna.most_points = 40
    network = vna.sweep(*SPAN, 101)
    assert network.f == pytest.approx(np.linspace(*SPAN, 101), abs=0.5)
    assert_true(network, scene)


def test_a_lower_limit_on_points_is_found_by_read_back(bench, scene):
    vna = bench("ena").attach()
    vna.most_points = 5000
    network = vna.sweep(*SPAN, 2001)
    assert (len(network), vna.most_points) == (2001, 1601)
    assert_true(network, scene)


@pytest.mark.parametrize("model", ["ena", "cmt", "znb"])
def test_a_frequency_out_of_range_is_refused(bench, model):
    at = bench(model)
    before = at.instrument.panel()
    vna = at.attach()
    with pytest.raises(InputError, match=r"does not work below .* 5(\.0*)? ?kHz"):
        vna.sweep(5e3, 1e6, 11)
    vna.close()
    assert at.panel() == before


def test_a_clamped_power_is_refused_and_undone(bench):
    at = bench("librevna")
    before = at.instrument.panel()
    with pytest.raises(InstrumentError, match=r"-40\.0 dBm"):
        at.attach(power=-70)
    assert at.panel() == before


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.parametrize("model", [*TABLED, "librevna"])
def test_faults(bench, scene, model, kind):
    scene.connection = "series-through"
    at = bench(model)
    before = at.instrument.panel()
    vna = at.attach()
    vna.session.timeout = 0.1
    at.server.faults.append(Fault(kind, delay=0.15))
    if kind != "unplug":
        assert_true(vna.sweep(*SPAN, 11, transmission=True), scene)
        at.server.faults.append(Fault(kind, times=99, delay=0.45))
    with pytest.raises(InstrumentError) as caught:
        vna.sweep(*SPAN, 11)
    assert caught.value.code != "glitch"
    if kind != "unplug":
        vna.session.timeout = 3
        vna.close()
        assert at.panel() == before
