"""The simulated SCPI instruments, byte by byte."""

import random
import re

import numpy as np
import pytest

from loopbench.simulation.circuits import Device
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi import MODELS

ENA = ("TRIG:SOUR BUS", "TRIG:SING", "CALC1:DATA:SDAT?")
ARM_TRIGGER_READ = {
    "ena": ENA,
    "cmt": ENA,
    "pna": ("SENS1:SWE:MODE HOLD", "SENS1:SWE:MODE SING", "CALC1:DATA? SDATA"),
    "znb": ("CALC1:PAR:SDEF 'a','S11';:INIT1:CONT 0", "INIT1:IMM", "CALC1:DATA? SDATA"),
    "fieldfox": ("INIT:CONT 0", "INIT", "CALC:DATA:SDATA?"),
}


class Wire:
    def __init__(self, model):
        self.scene = Scene(Device("resistor"), attached="short", noise=0, residual=0)
        self.instrument = MODELS[model](self.scene)

    def replies(self, *lines):
        return list(self.instrument.receive("".join(f"{line}\n" for line in lines).encode()))

    def raw(self, *lines):
        return b"".join(reply.data for reply in self.replies(*lines))

    def __call__(self, *lines):
        return self.raw(*lines).decode().removesuffix("\n")

    def first(self, *lines):
        return float(self(*lines).split(",")[0])


@pytest.mark.parametrize("model", MODELS)
def test_identity_says_simulated(model):
    assert Wire(model)("*idn?").split(",")[2].strip() == "SIMULATED"


def test_spellings_chains_and_pieces():
    wire = Wire("ena")
    for byte in b"sense1:Frequency:STAR 7.1 MHz;*WAI;stop 7200kHz;:SWE:POIN 1.01e2\r\n":
        assert not list(wire.instrument.receive(bytes([byte])))
    assert wire("FREQ:STAR?;STOP?;:SENS:SWE:POIN?") == "+7.10000000000E+06;+7.20000000000E+06;+101"
    wire.instrument.receive(b"half a comm")
    wire.instrument.connected()
    assert wire("SYST:ERR?") == '+0,"No error"'


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("NOPE?", -113),
        ("SENS:FREQU:STAR?", -113),
        ("SENS:FREQ:STAR 1e6;SENS:FREQ:STOP 2e6", -113),
        ("SENS9:FREQ:STAR?", -114),
        ("SENS:FREQ:STAR", -109),
        ("SENS:FREQ:STAR 1,2", -108),
        ("SENS:FREQ:STAR nan", -104),
        ("SENS:FREQ:STAR 1 V", -131),
        ("FORM:DATA REAL,64", -224),
        ("TRIG:SING", -211),
    ],
)
def test_errors_are_silent_and_queued(line, code):
    wire = Wire("ena")
    assert wire(line) == ""
    assert [wire.first("SYST:ERR?") for _ in range(2)] == [code, 0]


@pytest.mark.parametrize(
    ("model", "form", "head", "dtype"),
    [
        ("ena", "FORM:DATA REAL", b"#6003216", ">f8"),
        ("ena", "FORM:DATA REAL32;BORD SWAP", b"#6001608", "<f4"),
        ("cmt", "FORM:DATA REAL;BORD SWAP", b"#43216", "<f8"),
        ("znb", "FORM REAL", b"#41608", "<f4"),
        ("znb", "FORM REAL,64;:FORM:BORD NORM", b"#43216", ">f8"),
        ("pna", "FORM REAL,32;:FORM:BORD SWAP", b"#41608", "<f4"),
        ("fieldfox", "FORM REAL,64", b"#43216", "<f8"),
    ],
)
def test_blocks(model, form, head, dtype):
    (reply,) = Wire(model).replies(form, *ARM_TRIGGER_READ[model])
    assert reply.data.startswith(head)
    assert not reply.garbled.startswith(head)
    np.testing.assert_allclose(np.frombuffer(reply.data[len(head) : -1], dtype), [-1, 0] * 201, atol=1e-6)


@pytest.mark.parametrize("model", ARM_TRIGGER_READ)
def test_data_is_stale_until_a_trigger(model):
    wire, (arm, trigger, read) = Wire(model), ARM_TRIGGER_READ[model]
    assert wire.first(arm, trigger, read) == pytest.approx(-1)
    wire.scene.attached = "open"
    assert wire.first(read) == pytest.approx(-1)
    assert wire.first(trigger, read) == pytest.approx(1)
    assert wire.scene.points_measured == 2 * 201
    real, imaginary, *_ = wire("SENS:CORR:STAT OFF", trigger, read).split(",")
    assert abs(complex(float(real), float(imaginary)) - 1) > 0.05
    with pytest.raises(ValueError, match=r"0\.0\."):
        float(wire.replies(read)[0].garbled.split(b",")[0])


def test_ena_hold_and_plain_trigger():
    wire, (arm, trigger, read) = Wire("ena"), ENA
    assert wire.first(arm, "INIT1:CONT 0", trigger, "SYST:ERR?") == -211
    assert wire.scene.points_measured == 0
    assert wire("INIT1:CONT 1", "TRIG", "*OPC?") == "1"
    assert [wire.first(read), wire.first(read)] == pytest.approx([0, -1])


def test_averaging_keeps_earlier_sweeps():
    wire, (arm, trigger, read) = Wire("ena"), ENA
    wire(arm, "SENS:AVER ON;AVER:COUN 4", trigger)
    wire.scene.attached = "open"
    assert wire.first(trigger, read) == pytest.approx(0, abs=1e-6)
    assert wire.first("TRIG:AVER ON", trigger, read) == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "setting", "asked", "got"),
    [
        ("ena", "SENS:SWE:POIN", 5000, 1601),
        ("cmt", "SENS:FREQ:STAR", 1e5, 3e5),
        ("znb", "SENS:FREQ:STAR", 1e3, 9e3),
        ("librevna", "VNA:ACQ:POINTS", 5000, 4501),
        ("33500", "SOUR1:FREQ", 50e6, 30e6),
        ("smb", "SOUR:FREQ", 1e4, 1e5),
    ],
)
def test_clamping_is_silent(model, setting, asked, got):
    assert [float(each) for each in Wire(model)(f"{setting} {asked}", f"{setting}?", "*ESR?").split()] == [got, 0]


def test_the_panel_shows_what_a_client_leaves_behind():
    wire = Wire("pna")
    before = wire.instrument.panel()
    wire("CALC:PAR:EXT 'a;b',S21", "FORM REAL,64")
    assert wire.instrument.panel()["traces"] == {"CH1_S11_1": "S11", "a;b": "S21"}
    wire("CALC:PAR:DEL 'a;b'")
    assert wire.instrument.panel() == before


def test_librevna():
    wire = Wire("librevna")
    assert wire(":VNA:ACQ:POINTS 2", ":VNA:ACQ:SINGLE TRUE", ":VNA:ACQ:SINGLE?", ":VNA:TRAC:DATA? S11") == "TRUE\nEMPTY"
    assert wire(":VNA:ACQ:FIN?", ":VNA:ACQ:FIN?") == "FALSE\nTRUE"
    (reply,) = wire.replies(":VNA:TRAC:DATA? S11")
    assert re.fullmatch(rb"\[1000000,-1,\S+\],\[6000000000,-1,\S+\]\n", reply.data)
    assert reply.garbled.startswith(b"[1000000,-0.0.1,")
    assert wire("SYST:ERR?", "*ESR?", "*ESR?") == "32\n0"
    assert wire(":VNA:CAL:ACTIVE?") != wire(":VNA:CAL:RESET", ":VNA:CAL:ACTIVE?")
    wire(":DEV:MODE GEN", ":GEN:FREQ 7000000", ":GEN:LVL 0", ":GEN:PORT 1")
    assert wire.scene.drive == pytest.approx((7e6, 2 * 0.2236), rel=1e-3)
    wire(":GEN:PORT 0")
    assert wire.scene.drive is None


@pytest.mark.parametrize(("model", "off"), [("33500", "0"), ("dg1000z", "OFF")])
def test_the_load_only_rescales_numbers(model, off):
    wire = Wire(model)
    assert (wire("OUTP1?"), wire.first("OUTP1:LOAD?"), wire.scene.drive) == (off, 9.9e37, None)
    assert wire("VOLT:UNIT DBM", "VOLT:UNIT?") == "VPP"
    wire("OUTP1:LOAD 50", "VOLT:UNIT DBM", "VOLT 0", "OUTP1 ON")
    drive = wire.scene.drive
    assert drive[1] == pytest.approx(2 * 0.2236, rel=1e-3)
    assert wire.first("OUTP1:LOAD INF", "VOLT?") == pytest.approx(2 * 0.6325, rel=1e-3)
    assert wire("OUTP2 OFF", "VOLT:UNIT?") == "VPP"
    assert wire.scene.drive == drive
    assert b"0.0." in wire.replies("VOLT?")[0].garbled
    wire("*RST")
    assert wire.scene.drive is None


def test_siglent_replies_by_key():
    wire = Wire("sdg")
    assert wire("C1:OUTP?") == "C1:OUTP OFF,LOAD,HZ,PLRT,NOR"
    assert wire("C1:BSWV WVTP,SINE,FRQ,100,AMP,2", "C1:BSWV AMPDBM,0", "C1:BSWV?") == (
        "C1:BSWV WVTP,SINE,FRQ,100HZ,PERI,0.01S,AMP,2V,AMPVRMS,0.707107Vrms,OFST,0V,HLEV,1V,LLEV,-1V,PHSE,0"
    )
    assert wire("C1:OUTP LOAD,50", "C1:OUTP ON", "C1:OUTP?") == "C1:OUTP ON,LOAD,50,PLRT,NOR"
    assert b"AMP,0.0.1V" in wire.replies("C1:BSWV?")[0].garbled
    assert wire.scene.drive == pytest.approx((100, 0.5**0.5))


@pytest.mark.parametrize("model", MODELS)
def test_nothing_that_a_client_sends_raises(model):
    rng, wire = random.Random(1), Wire(model)
    for _ in range(50):
        wire.instrument.receive(rng.randbytes(200))
    words = ["0", "-1", "2", "1e999", "-1e999", "MIN", "INF", "ON", "BUS", "S21", "'a'", "'", "SDATA", "SING", "é"]
    words += ["REAL", "64", "DBM", "LOG", "AMP", "FRQ", "LOAD", "GEN", "TRUE"]
    patterns = list(wire.instrument.commands())
    for _ in range(600):
        name = re.sub(r"[][]|\|\w+", "", rng.choice(patterns)).replace("#", rng.choice(["", "", "", "0", "2"]))
        wire.raw(f"{name} {','.join(rng.choices(words, k=rng.choice([0, 0, 1, 1, 2])))}")
        if "POIN" in name.upper():
            wire.raw(f"{name} 3")
    assert wire.raw("", "*IDN?").strip() == wire.instrument.identity.strip().encode()
