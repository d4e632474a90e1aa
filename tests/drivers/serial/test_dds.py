"""The JDS6600 and the FY6900, on a link that needs no waiting. The tests of their bench files use a real port."""

import json
import random

import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.playback import play
from loopbench.drivers.serial import attach
from loopbench.drivers.traffic import Tap
from loopbench.errors import InputError, InstrumentError
from loopbench.simulation.serial import MODELS
from tests.drivers.serial.links import InstantLink

each_model = pytest.mark.parametrize("model", ["jds6600", "fy6900", "fy6900-old"])
EMF_AT_MINUS_10_DBM = 2 * 0.070711
# A square of 18 V at 1234.5 Hz with an offset of -1.5 V, which channel 2 follows.
OWNERS = {
    "jds": ":w54=1,0,1,0,1.|:w21=1.|:w23=123450,1.|:w25=18000.|:w27=850.",
    "fy6": "USA1|USA2|USA3|WMW01|WMA18|WMO-1.5|WMF1234500000",
}


class Wire(InstantLink):
    """A link straight to a simulator, on which waiting takes no time. `spoil` may replace any reply."""

    resource = "wire"

    def __init__(self, model, scene):
        self.instrument, self.family = MODELS[model](scene), model[:3]
        self.sent, self.framing = [], None
        self.spoil = lambda command, obey: obey()
        self.pause = self.instrument.wait

    def tell(self, commands):
        """As if from the front panel."""
        for command in commands.split("|"):
            assert self.instrument.receive(command.encode() + b"\n")

    def second_channel(self):
        panel = self.instrument.panel()
        if self.family == "jds":
            return [panel["20"][1], *(panel[number] for number in ("22", "24", "26", "28", "30"))]
        return [value for key, value in panel.items() if key.startswith("F")]

    def write(self, data):
        self.sent.append(data)
        if self.family in OWNERS and self.framing[0] != 115200:
            data = b"\xf8" * 3 * len(data)
        self.waiting += self.spoil(data, lambda: b"".join(reply.data for reply in self.instrument.receive(data)))

    def set_baud(self, *framing):
        self.framing = framing


@pytest.fixture
def wire(model, scene):
    return Wire(model, scene)


def generator_on(wire, **setup):
    return attach(wire, "generator", Setup(**setup))


@each_model
def test_a_plain_sine_whatever_was_set_and_all_is_put_back(wire, model, scene):
    wire.tell(OWNERS[wire.family].replace("WMF1234500000", "WMF1234.5" if model == "fy6900" else "WMF1234500000"))
    before, second = wire.instrument.panel(), wire.second_channel()
    assert scene.drive[0] == 1234.5
    generator = generator_on(wire)
    assert scene.drive is None
    assert wire.framing == (115200, 1 if model == "jds6600" else 2)
    # This frequency cuts the owner's amplitude down.
    assert generator.emit(35_000_010, -10) == pytest.approx((35_000_010, -10), abs=0.001)
    assert scene.drive == pytest.approx((35_000_010, EMF_AT_MINUS_10_DBM), abs=1e-5)
    assert scene.now() > scene.settles_at
    assert wire.instrument.panel().get("27", wire.instrument.panel().get("MO")) in ((1000,), 0)
    assert wire.second_channel() == second
    generator.close()
    off = {"20": (0, 1)} if model == "jds6600" else {"MN": 0}
    assert (scene.drive, wire.instrument.panel()) == (None, before | off)


@pytest.mark.parametrize(
    ("model", "frequency", "commands"),
    [
        ("jds6600", 12345.0, [b":w23=1234500,0.\r\n", b":w25=400.\r\n", b":w20=1,1.\r\n"]),
        ("fy6900", 12345.0, [b"WMF00012345.000000\n", b"WMA0.4000\n", b"WMN1\n"]),
        ("fy6900-old", 1000.0, [b"WMF00001000000000\n", b"WMA0.4000\n", b"WMN1\n"]),
    ],
)
def test_commands_have_the_forms_that_other_clients_send(wire, frequency, commands):
    generator_on(wire).emit(frequency, -10)
    assert [each for each in wire.sent if each in commands] == commands


@each_model
def test_retuning_writes_only_the_frequency_and_reports_the_true_one(wire, scene):
    generator = generator_on(wire)
    generator.emit(1e6, -10)
    wire.sent.clear()
    drive = generator.retune(10_454.07)  # An FY would lose 0.066 Hz of this.
    assert drive.frequency == scene.drive[0] == pytest.approx(10_454.07, abs=0.04)
    assert [each[:4] for each in wire.sent if each.startswith((b":w", b"W"))] in ([b":w23"], [b"WMF0"])


@pytest.mark.parametrize("model", ["fy6900", "fy6900-old"])
def test_the_unit_is_never_tried_out_with_the_output_on(wire, scene):
    generator, heard = generator_on(wire), set()
    wire.spoil = lambda _, obey: (obey(), heard.add(scene.drive and scene.drive[0]))[0]
    generator.emit(10e3, -10)  # It starts at this frequency, so nothing is learnt.
    generator.retune(11e3)
    assert heard == {None, 10e3, 11e3}


@pytest.mark.parametrize(
    ("model", "commands"),
    [
        ("jds6600", ":w33=6.|:w32=0,1,0,0."),
        ("jds6600", ":w33=6."),
        ("jds6600", ":w33=8.|:w32=1,0,1,1."),
        ("jds6600", ":w33=9.|:w32=1,0,0,1."),
        ("fy6900", "WPF4"),
        ("fy6900", "SMO1|SBE1"),
    ],
)
def test_a_mode_that_was_left_on_is_ended(wire, scene, commands):
    wire.tell(commands)
    generator_on(wire).emit(2e6, -10)
    assert scene.drive == pytest.approx((2e6, EMF_AT_MINUS_10_DBM), abs=1e-5)


@pytest.mark.parametrize("model", ["jds6600"])
def test_channel_2_keeps_its_sweep_and_follows_its_owner(wire):
    wire.tell(":w33=7.|:w32=0,1,0,0.")
    generator = generator_on(wire)
    generator.emit(2e6, -10)
    generator.silence()
    wire.tell(":w20=0,0.")
    wire.spoil = lambda *_: b""
    with pytest.raises(InstrumentError):
        generator.emit(2e6, -10)
    wire.spoil = lambda _, obey: obey()
    generator.close()
    assert [wire.instrument.panel()[number] for number in ("20", "32")] == [(0, 0), (0, 1, 0, 0)]


@each_model
@pytest.mark.parametrize(("frequency", "level"), [(35e6, 13), (15e6, 19), (1e6, -45), (61e6, 0), (1e6, 20.1)])
def test_what_it_cannot_give_is_refused_with_the_output_off(wire, scene, frequency, level):
    generator = generator_on(wire, max_level=20)
    generator.emit(1e6, 19)
    with pytest.raises(InputError):
        generator.emit(frequency, level)
    assert scene.drive is None


@each_model
def test_retuning_past_the_amplitude_limit_turns_it_off(wire, scene):
    generator = generator_on(wire, max_level=20)
    generator.emit(1e6, 19)
    with pytest.raises(InputError, match=r"to 17\.9 dBm at 15"):
        generator.retune(15e6)
    assert scene.drive is None


@each_model
def test_rounding_never_passes_the_limit(wire, scene):
    assert generator_on(wire, max_level=-40).emit(1e6, -40).level == pytest.approx(-40.46, abs=0.01)
    assert scene.drive[1] * 8**0.5 == pytest.approx(0.012)


def interrupt(obey):
    obey()
    raise KeyboardInterrupt


@each_model
@pytest.mark.parametrize(
    "fault",
    [lambda obey: b"", lambda obey: obey()[:-3], lambda obey: b"?" + obey(), lambda obey: obey() * 2, interrupt],
    ids=["lost", "short", "garbled", "doubled", "interrupted"],
)
def test_one_fault_at_any_command_ends_with_it_off_and_as_it_was(model, scene, fault):
    def run(victim):
        wire = Wire(model, scene)
        generator = generator_on(wire)
        before = wire.instrument.panel()
        wire.sent.clear()
        wire.spoil = lambda _, obey: fault(obey) if len(wire.sent) == victim else obey()
        try:
            generator.emit(1e6, -10)
            assert generator.retune(2e6) == pytest.approx((2e6, -10), abs=0.001)
            assert scene.drive == pytest.approx((2e6, EMF_AT_MINUS_10_DBM), abs=1e-5)
        except KeyboardInterrupt:
            assert scene.drive is None
        count, wire.spoil = len(wire.sent), lambda _, obey: obey()
        generator.close()
        assert (scene.drive, wire.instrument.panel()) == (None, before)
        return count

    for victim in range(run(0)):
        run(victim + 1)


@each_model
def test_when_its_replies_stop_it_is_still_told_to_go_off(wire, scene):
    generator = generator_on(wire)
    generator.emit(1e6, -10)
    wire.spoil = lambda _, obey: obey()[:0]
    with pytest.raises(InstrumentError, match="MAY STILL BE ON"):
        generator.retune(2e6)
    assert scene.drive is None
    with pytest.raises(InstrumentError, match=r"STILL BE ON.*frequency 10000 Hz; amplitude 5 V"):
        generator.close()


@each_model
def test_a_setting_that_does_not_go_back_is_listed(wire):
    generator = generator_on(wire)
    generator.emit(1e6, -10)
    done = b":ok\r\n" if wire.family == "jds" else b"\n"
    wire.spoil = lambda command, obey: done if command.startswith((b":w25", b"WMA")) else obey()
    with pytest.raises(InstrumentError, match=r"by hand: amplitude 5 V\.$") as raised:
        generator.close()
    assert raised.value.code == "not-restored"


@each_model
def test_on_the_wrong_port_it_is_named_and_left_alone(wire):
    before = wire.instrument.panel()
    with pytest.raises(InstrumentError, match="-60M, which cannot be the analyser"):
        attach(wire, "analyser", Setup())
    assert wire.instrument.panel() == before


@pytest.mark.parametrize("model", ["tinysa"])
@pytest.mark.parametrize("unheard", [1, 99])
def test_an_older_transcript_replays_with_its_own_probes(wire, unheard):
    wire.spoil = lambda _, obey: obey() if len(wire.sent) > unheard else b""
    lines, setup = [], Setup(seeks_dds=False)
    tap = Tap(wire, "generator", setup, lines.append)
    try:
        tap.call("attach", {}, lambda: attach(tap, "generator", setup))
    except InstrumentError:
        assert len(wire.sent) == 6
    head = json.loads(lines[0])
    del head["setup"]["seeks_dds"]
    assert list(play(json.dumps(head) + "\n" + "".join(lines[1:]))) == []


@each_model
def test_no_command_makes_a_simulator_raise(wire):
    rng = random.Random(2)
    numbers = ["", "0", "1", "7", "-1", "1.5", "9" * 12, "0,9", "5,4", "1,1,1,1", "1,1,1,1,1"]
    for _ in range(2000):
        word = rng.choice([f":w{rng.randrange(18, 58)}={{}}.", ":r98={}.", f"WM{rng.choice('WFAON')}{{}}", "USA{}"])
        wire.instrument.receive(word.format(rng.choice(numbers)).encode() + b"\n")
    assert wire.instrument.panel()


def test_a_reopened_port_keeps_its_framing(serve):
    _, link = serve("fy6900")
    link.set_baud(115200, 2)
    link.reopen()
    if port := getattr(link._port, "_port", None):  # Without a pty it is a socket, which has none.
        assert (port.baudrate, port.stopbits) == (115200, 2)
