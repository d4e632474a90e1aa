"""Whatever a bench analyser adds to a trace is left out and put back, or is allowed for, and the sweep says so."""

from dataclasses import replace

import numpy as np
import pytest

from loopbench import Bench, characterize
from loopbench.drivers.instruments import Setup
from loopbench.drivers.scpi import attach, read_dialect
from loopbench.errors import InputError
from loopbench.formats.carried import carried
from loopbench.formats.writing import tags
from loopbench.simulation.scpi import MODELS

SPAN = (14.05e6, 14.15e6)
EXTENSION = "SENS:CORR:EXT:PORT1 2e-8;:SENS:CORR:EXT:PORT2 1e-8;:SENS:CORR:EXT ON"
DEEMBEDDING = "CALC:FSIM:SEND:DEEM:STAT ON;:CALC:FSIM:STAT ON"
CONVERSION = "CALC:FSIM:SEND:ZCON:PORT1:Z0 75;:CALC:FSIM:SEND:ZCON:STAT ON;:CALC:FSIM:STAT ON"
SECOND = "CALC:PAR:COUN 2;:CALC:PAR2:SEL;:"
CASES = [
    *((model, EXTENSION, "port extension") for model in ("ena", "pna", "cmt", "fieldfox", "sna5000a")),
    *((model, DEEMBEDDING, "fixture simulation") for model in ("ena", "cmt", "sna5000a")),
    ("pna", CONVERSION, "fixture simulation"),
    ("ena", "SENS:OFFS ON", "frequency offset"),
    ("pna", "SENS:FOM ON", "frequency offset"),
    ("cmt", "CALC:CORR:EDEL:TIME 2e-8", "electrical delay of S11"),
    ("cmt", f"{SECOND}CALC:CORR:OFFS:PHAS 90", "phase offset of S21"),
    ("fieldfox", f"{SECOND}CALC:CORR:EDEL:TIME 2e-8", "electrical delay of S21"),
    ("znb", "SENS:CORR:EDEL2 2e-8", "offset at port 2"),
    ("znb", "CALC:TRAN:VNET:SEND:DEEM1 ON", "de-embedding at port 1"),
    ("znb", "CALC:TRAN:VNET:SEND:EMB1 ON", "embedding at port 1"),
    ("znb", "SENS:PORT1:ZREF 75", "renormalisation of port 1"),
    ("librevna", {"delay": 2e-8}, "de-embedding of S11, de-embedding of S21"),
    ("librevna", {"impedance": 75}, "de-embedding of S11, de-embedding of S21"),
]


class Direct:
    """A link with no socket, which is interrupted after `left` more commands."""

    resource, serial, waiting, left = "direct", False, b"", -1

    def __init__(self, instrument):
        self.instrument = instrument

    def write(self, data):
        self.waiting += b"".join(reply.data for reply in self.instrument.receive(data))
        self.left -= 1
        if not self.left:
            raise KeyboardInterrupt

    def tell(self, message):
        self.write(message.encode() + b"\n")

    def read_until(self, end, timeout):
        line, _, self.waiting = self.waiting.partition(end)
        return line + end

    def reopen(self, *_):
        self.waiting = b""

    pause = close = reopen


def set_up(at, how):
    at.instrument.deembed(**how) if isinstance(how, dict) else at.tell(how)
    return at.instrument.panel()


def error(network, scene, corrected=True):
    true = np.array(replace(scene, noise=0).measure(network.f, 1e3, corrected))
    return np.abs(network.s[:, :, 0].T - true[: network.nports]).max()


def codes(network):
    return [each.code for each in carried(network.comments)]


def forget(at, *words):
    table = at.instrument._table
    at.instrument._table = {key: each for key, each in table.items() if not any(word in key for word in words)}


@pytest.mark.parametrize(("model", "how", "name"), CASES)
def test_left_out_and_put_back(bench, scene, model, how, name):
    scene.connection = "series-through"
    at = bench(model)
    before = set_up(at, how)
    vna = at.attach()
    for raw in (True, False):
        network = vna.sweep(*SPAN, 11, transmission=True, raw=raw)
        assert error(network, scene, not raw or model == "librevna") < 6e-3
        assert tags(network)["device-additions-off"] == name
    assert "device-additions" in codes(network)
    vna.close()
    assert at.panel() == before


@pytest.mark.parametrize("model", ["ena", "pna", "cmt", "fieldfox", "sna5000a", "znb", "librevna"])
def test_a_plain_analyser_has_nothing_switched_off(bench, model):
    network = bench(model).attach().sweep(*SPAN, 11, transmission=True)
    assert tags(network)["device-additions"].startswith("none")
    assert ("cannot be asked" in tags(network)["device-additions"]) == (model not in ("ena", "pna"))
    assert "device-additions-off" not in tags(network)
    assert "device-additions" not in codes(network)


@pytest.mark.parametrize(("model", "how"), [("librevna", {"delay": 2e-8}), ("cmt", "CALC:CORR:EDEL:TIME 2e-8")])
def test_put_back_after_an_interruption_at_any_command(scene, model, how):
    for count in range(1, 200):
        link = Direct(MODELS[model](scene))
        before = set_up(link, how)
        vna = attach(link, None, Setup())
        link.left = count
        try:
            for _ in range(2):
                vna.sweep(*SPAN, 3)
        except KeyboardInterrupt:
            vna.close()
            assert link.instrument.panel() == before, count
        else:
            return
    pytest.fail("The sweeps never ended.")


def test_unknown_queries_do_not_fail_the_run(bench, scene):
    at = bench("ena")
    forget(at, "FSIMulator", "IMPedance")
    at.instrument._table["[SENSe#]:OFFSet:[STATe]?"] = lambda _: "ERROR"
    vna = at.attach(timeout=0.2)
    network = vna.sweep(*SPAN, 11)
    vna.close()
    assert error(network, scene) < 6e-3
    assert tags(network)["device-additions"] == (
        "none found; it cannot be asked about fixture simulation, frequency offset, reference impedance"
    )


def test_an_offset_that_has_no_switch_is_reported(bench):
    at = bench("znb")
    at.tell("SENS:CORR:EDEL1 2e-8")
    forget(at, "COMPensation")
    network = at.attach(timeout=0.2).sweep(*SPAN, 11)
    assert tags(network)["device-additions"].startswith("offset at port 1;")
    assert "would not leave these out" in carried(network.comments)[0].message


def test_one_that_will_not_switch_is_reported(bench):
    at = bench("ena")
    at.tell(EXTENSION)
    del at.instrument._table["[SENSe#]:CORRection:EXTension:[STATe]"]
    vna = at.attach()
    network = vna.sweep(*SPAN, 11, raw=True)
    vna.close()
    assert (tags(network)["device-additions"], codes(network)) == ("port extension", ["device-additions"])


@pytest.mark.parametrize("model", ["ena", "pna", "cmt", "fieldfox", "sna5000a"])
def test_a_calibration_in_75_ohm_gives_the_same_impedance(bench, scene, model):
    at = bench(model)
    at.tell("SENS:CORR:IMP 75")
    scene.attached = "load"
    vna = at.attach()
    network = vna.sweep(*SPAN, 11)
    assert network.z[:, 0, 0] == pytest.approx(50, abs=1)
    assert network.s[:, 0, 0] == pytest.approx(-0.2, abs=0.01)
    assert "75 ohm" in tags(network)["device-additions"]
    assert vna.sweep(*SPAN, 11, raw=True).z0[0, 0] == 50


def test_the_ncdata_of_a_znb_lacks_the_calibration_too(bench, scene):
    at = bench("znb")
    at.tell("CALC:PAR:SDEF 'a','S11';:SENS:PORT1:ZREF 75;:SENS:SWE:POIN 2;:INIT:CONT 0")
    scene.attached = "load"
    shown, early = (complex(*map(float, at.tell(f"INIT;:CALC:DATA? {k}").split(",")[:2])) for k in ("SDAT", "NCD"))
    assert shown == pytest.approx(-0.2, abs=0.01)
    assert early == pytest.approx(scene.measure(np.array([1e7]), 1e3, False)[0][0], abs=0.01)


@pytest.mark.parametrize("flag", ["unlocked", "overloaded"])
def test_a_librevna_is_asked_for_its_flags(bench, flag):
    at = bench("librevna")
    vna = at.attach()
    for state in (True, False):
        setattr(at.instrument, flag, state)
        found = [code for code in codes(vna.sweep(*SPAN, 11)) if code.startswith("analyser-")]
        assert found == [f"analyser-{flag}"] * state


def test_rows_of_a_dialect_are_inherited_removed_and_checked(bench, tmp_path):
    path, head = tmp_path / "own.toml", 'based_on="ena"\nidentities=["*"]\n'
    names = ("port extension", "fixture simulation", "frequency offset")
    path.write_text(head + "".join(f'additions."{name}"={{}}\n' for name in names))
    network = bench("ena").attach(dialects=(read_dialect(path),)).sweep(*SPAN, 11)
    assert "cannot be asked about anything" in tags(network)["device-additions"]
    path.write_text(head + 'additions.gate.header="CALC:GATE"')
    with pytest.raises(InputError, match=r"additions\.gate needs a value"):
        read_dialect(path)


@pytest.mark.parametrize(("model", "how"), [("znb", "SENS:PORT1:ZREF 75"), ("ena", "SENS:CORR:IMP 75")])
def test_the_result_is_that_of_50_ohm_and_says_what_was_done(model, how):
    with Bench(vna=f"sim:magloop@{model}") as live:
        (plain,) = characterize(live.sweep(*SPAN, 201))
        list(live.workshop.servers[0].instrument.receive(how.encode() + b"\n"))
        (result,) = characterize(live.sweep(*SPAN, 201))
    assert result["swr_min"].value == pytest.approx(plain["swr_min"].value, abs=0.005)
    assert "Added by the instrument" in str(result.inputs)
    assert "device-additions" in [each.code for each in result.warnings]
