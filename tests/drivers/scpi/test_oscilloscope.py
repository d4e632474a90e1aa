"""The oscilloscopes' driver against their simulators, with a signal whose phasors the test chooses."""

import numpy as np
import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import attach, preambles, read_dialect, replies
from loopbench.errors import InputError, InstrumentError
from loopbench.simulation.scpi import MODELS
from loopbench.simulation.server import Fault

RIGOL = (
    ":CHAN2:DISP ON;:CHAN1:SCAL 2;OFFS 3;INV ON;COUP GND;:CHAN2:BWL 20M;SCAL 50;OFFS -80;UNIT AMP;DISP OFF;"
    ":TRIG:EDGE:LEV 4;:TRIG:SWE NORM;:TIM:SCAL 0.5;OFFS 2;MODE XY;DEL:ENAB ON;:ACQ:TYPE AVER;"
    ":STOP;:WAV:MODE RAW;FORM WORD;SOUR CHAN2;STOP 250000;STAR 5000;:RUN"
)
OLDER = (
    "C1:VDIV 2V;:C1:OFST 3V;:C1:INVS ON;:C1:CPL D50;:BWL C2,ON;:C2:VDIV 50;:C2:OFST -80;:C2:SKEW 40NS;:C1:TRLV 4;"
    ":TDIV 500MS;:TRDL 2S;:XYDS ON;:ACQW AVERAGE,64;:WFSU SP,7,NP,50,FP,9;:TRMD NORM"
)
NEWER = (
    ":CHAN2:SWIT ON;:CHAN1:SCAL 2;OFFS 3;INV ON;IMP FIFT;:CHAN2:BWL 20M;SCAL 50;OFFS -80;SKEW 4E-8;SWIT OFF;"
    ":TRIG:EDGE:LEV 4;:TRIG:MODE NORM;:TIM:SCAL 0.5;DEL 2;WIND ON;:ACQ:MODE ROLL;TYPE AVER,64;SEQ ON;"
    ":WAV:WIDT WORD;SOUR C2;STAR 9;POIN 50;INT 7"
)
AWKWARD = {
    "ds1000z": RIGOL,
    "dho800": RIGOL,
    "dho4000": f"{RIGOL};:CHAN1:IMP FIFT",
    "sds1000x": OLDER,
    "sds1000x-e": f"{OLDER};:CHDR LONG",
    "sds2000x-plus": NEWER,
    "sds800x-hd": NEWER,
    "infiniivision": ":CHAN1:SCAL 2;OFFS 3;INV ON;IMP FIFT;:CHAN2:BWL ON;SCAL 50;OFFS -80;PROB:SKEW 4E-8;:TRIG:LEV 4;"
    ":TRIG:SWE NORM;:TIM:SCAL 0.5;POS 2;MODE ROLL;:ACQ:TYPE AVER;MODE SEGM;:WAV:FORM WORD;UNS OFF;SOUR CHAN2",
}
"""For each model, a panel on which nearly every setting would spoil a record."""
FAMILIES = ["ds1000z", "sds1000x-e", "sds2000x-plus", "infiniivision"]
TIPS = (0.3, 0.02 * np.exp(1j))


class Wire:
    """A link straight into a simulator, with no time-outs to wait for."""

    resource, serial = "wire", False

    def __init__(self, model, scene, signal=(1e6, *TIPS)):
        self.scope, self.signal = MODELS[model](scene), signal
        self.scope.gains, self.scope.range_error, self.scope.skew = [1, 1], 0, 0
        scene.probed = lambda: self.signal
        self.waiting, self.sent, self.carried, self.interrupt_at = b"", [], 0, None

    def write(self, data):
        self.sent.append(data)
        if len(self.sent) == self.interrupt_at:
            raise KeyboardInterrupt
        self.waiting += b"".join(reply.data for reply in self.scope.receive(data))

    def tell(self, message):
        assert not self.scope.receive(f"{message}\n".encode())
        assert not self.scope._errors
        self.scope.status()  # It has time to start running.

    def read_until(self, end, timeout):
        return self.read_exactly((self.waiting + end).index(end) + 1, timeout)

    def read_exactly(self, count, timeout):
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        self.carried += len(data)
        if len(data) < count:
            raise Glitch("silence")
        return data

    def reopen(self):
        self.waiting = b""

    def pause(self, seconds): ...
    def close(self): ...

    def attach(self, **setup):
        return attach(self, "scope", Setup(**setup))


def assert_shows(capture, frequency, first, second):
    angle = 2 * np.pi * frequency * capture.interval * np.arange(capture.volts.shape[1])
    design = np.column_stack([np.cos(angle), -np.sin(angle), np.ones_like(angle)])
    real, imaginary, _ = np.linalg.lstsq(design, capture.volts.T, rcond=None)[0]
    found = real + 1j * imaginary
    assert abs(found[0]) == pytest.approx(abs(first), rel=0.005)
    assert found[1] / found[0] == pytest.approx(second / first, rel=0.015)


@pytest.mark.parametrize("stopped", [False, True])
@pytest.mark.parametrize("model", AWKWARD)
def test_an_awkward_panel_gives_true_records_and_is_put_back(scene, model, stopped):
    wire = Wire(model, scene)
    wire.tell(AWKWARD[model])
    if stopped:
        wire.scope.stop()
    before = wire.scope.panel()
    scope = wire.attach()
    for frequency in (1e3, 77.5e3, 10e6):
        wire.signal, wire.carried = (frequency, *TIPS), 0
        capture = scope.capture(20 / frequency, (0.7, 0.05))
        assert_shows(capture, frequency, *TIPS)
        assert (capture.spans, capture.clipped) == ((0.8, 0.16), (False, False))
        assert 20 <= round(capture.volts.shape[1] * capture.interval * frequency, 3) <= 50
        assert wire.carried < 7000
    scope.close()
    # The older Siglents do not say which trigger mode they were stopped in.
    lost = {"sweep 1": "AUTO"} if stopped and model.startswith("sds1000x") else {}
    assert wire.scope.panel() == before | lost


@pytest.mark.parametrize("model", FAMILIES)
def test_each_record_is_fresh_even_with_no_signal(scene, model):
    wire = Wire(model, scene)
    scope = wire.attach()
    for size in (1, 0.5, 0, 0.8):
        wire.signal = (1e6, size * 0.3, size * 0.2j) if size else None
        capture = scope.capture(2e-5, (0.8, 0.8))
        if size:
            assert_shows(capture, *wire.signal)
        else:
            assert (capture.volts.std(axis=1) < 0.005).all()
            assert len(np.unique(capture.volts[0])) > 2


@pytest.mark.parametrize("model", FAMILIES)
def test_clipping_and_the_ends_of_the_ranges(scene, model):
    wire = Wire(model, scene, (1e6, 0.3, 0.44))
    wire.scope.settings[1]["probe"] = 1.0
    scope = wire.attach()
    assert scope.probes == (1, 10)
    assert scope.capture(2e-5, (0.8, 0.8)).clipped == (False, True)
    capture = scope.capture(2e-5, (0, 1e6))
    assert (capture.spans, capture.clipped) == ((0.016, 400 if model == "infiniivision" else 800), (True, False))
    assert_shows(scope.capture(2e-5, (0.8, 1)), *wire.signal)
    with pytest.raises(InstrumentError, match="higher frequency"):
        scope.capture(1.0, (1, 1))
    with pytest.raises(InputError):
        scope.capture(float("nan"), (1, 1))


@pytest.mark.parametrize("header", ["OFF", "SHORT"])
@pytest.mark.parametrize("model", ["sds1000x", "sds1000x-e"])
def test_a_siglent_that_agrees_to_thin_its_record_but_does_not(scene, model, header):
    wire = Wire(model, scene)
    wire.tell(f"CHDR {header}")
    wire.scope.thins = False
    capture = wire.attach().capture(2e-5, (0.7, 0.05))
    assert_shows(capture, 1e6, *TIPS)
    assert capture.volts.shape == (2, 1400)


@pytest.mark.parametrize("model", FAMILIES)
def test_ctrl_c_at_any_command_leaves_the_panel_as_it_was(scene, model):
    def run(interrupt_at):
        wire = Wire(model, scene)
        wire.tell(AWKWARD[model])
        wire.interrupt_at, before, scope = interrupt_at, wire.scope.panel(), None
        try:
            (scope := wire.attach()).capture(2e-5, (0.7, 0.05))
        except KeyboardInterrupt:
            assert interrupt_at
        commands = len(wire.sent)
        if scope:
            scope.close()
        assert wire.scope.panel() == before
        return commands

    for at in range(2, run(None), 17):
        run(at)


@pytest.mark.parametrize("kind", ["garble", "short"])
@pytest.mark.parametrize("model", FAMILIES)
def test_a_glitch_on_a_socket_costs_another_record(bench, scene, model, kind):
    scene.probed = lambda: (1e6, 0.3, 0.2)
    at = bench(model)
    at.instrument.gains, at.instrument.range_error = [1, 1], 0
    before = at.instrument.panel()
    scope = at.attach("scope")
    scope.session.timeout = 0.15 if kind == "short" else 3
    at.server.faults.append(fault := Fault(kind, after=1))
    assert_shows(scope.capture(2e-5, (0.8, 0.8)), 1e6, 0.3, 0.2)
    scope.session.timeout = 3
    scope.close()
    assert (fault.times, at.panel()) == (0, before)


@pytest.mark.parametrize("model", FAMILIES)
def test_one_that_takes_no_record_fails_and_is_put_back(scene, model):
    wire = Wire(model, scene)
    before, wire.scope._finish = wire.scope.panel(), lambda: None
    scope = wire.attach(timeout=0.1)
    with pytest.raises(InstrumentError, match="took no record"):
        scope.capture(2e-5, (1, 1))
    scope.close()
    assert wire.scope.panel() == before


def test_a_rigols_delay_calibration_is_refused(scene):
    wire = Wire("dho800", scene)
    wire.tell(":CHAN2:TCAL 2E-8")
    before = wire.scope.panel()
    with pytest.raises(InstrumentError, match=r"delay calibration on channel 2 is 2.0+e-08. Set that to 0"):
        wire.attach()
    assert wire.scope.panel() == before


def test_too_few_samples_are_refused(scene):
    wire = Wire("sds2000x-plus", scene)
    wire.scope.depth = 100
    with pytest.raises(InstrumentError, match="only 100 samples"):
        wire.attach().capture(2e-5, (1, 1))


@pytest.mark.parametrize(("model", "role", "words"), [("dho800", "analyser", "--scope"), ("ena", "scope", "needed")])
def test_the_wrong_kind_of_instrument(bench, model, role, words):
    with pytest.raises(InstrumentError, match=f"an oscilloscope.*{words}"):
        bench(model).attach(role)


def test_an_owners_dialect(scene, tmp_path):
    (path := tmp_path / "mine.toml").write_text('based_on = "dho800"\nidentities = ["Acme,*"]\nleast_scale = 0.001')
    wire = Wire("dho800", scene)
    wire.scope.identity = "Acme,X1,SIMULATED,1"
    capture = wire.attach(dialects=(read_dialect(path),)).capture(2e-5, (0.7, 0.05))
    assert_shows(capture, 1e6, *TIPS)
    assert capture.spans == (0.8, 0.08)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("divisions = 0", "above 0"),
        ("settle = -1.0", "from 0 to"),
        ("force = []", "force is missing"),
        ('scaling = "divisions"', "sample_rate is missing"),
        ('settings.scale.header = ":CHAN1:SCAL"', "must have {channel}"),
        ("transfer = []", "must have {channel}"),
        ('run = [":RUN {channel}"]', "nothing in braces"),
    ],
)
def test_a_faulty_dialect_is_refused(tmp_path, line, words):
    (path := tmp_path / "mine.toml").write_text(f'based_on = "ds1000z"\nidentities = ["Acme,*"]\n{line}')
    with pytest.raises(InputError, match=words):
        read_dialect(path)


@pytest.mark.parametrize(
    ("reply", "value"),
    [
        ("C1:VOLT_DIV 1.00E+01V", 10),
        ("SARA 5.00E+05Sa/s", 5e5),
        ("SARA 1.00GSa/s", 1e9),
        ("SANU 28Mpts", 28e6),
        ("TRDL 3.58ns", 3.58e-9),
        ("TDIV 500MS", 0.5),
        ("TDIV 500US", 5e-4),
        ("500.0K", 5e5),
    ],
)
def test_numbers_in_the_forms_of_siglents_guide(reply, value):
    assert float(replies.bare(reply, numeric=True)) == pytest.approx(value)


def test_the_vertical_origin_is_in_codes_on_a_rigol_and_in_volts_on_a_keysight():
    reply = "0,0,1000,1,1.000000E-8,-5.000000E-6,0,4.000000E-03,2,128"
    rigol, keysight = (preambles.listed(reply, in_volts) for in_volts in (False, True))
    assert [(140 - each.zero) * each.step for each in (rigol, keysight)] == pytest.approx([0.04, 2.048])
