import random
from contextlib import suppress

import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.serial import attach
from loopbench.errors import InstrumentError
from loopbench.simulation.serial import MODELS
from loopbench.simulation.server import FAULTS, Fault
from tests.drivers.serial.links import InstantLink

ANALYSERS = ["nanovna", "nanovna-h", "nanovna-h4", "nanovna-f", "nanovna-v2", "litevna", "rigexpert"]
QUICK = {"timeout": 0.3, "bandwidth": 1000}


@pytest.fixture(autouse=True)
def quick_free_running_sweep(monkeypatch):
    monkeypatch.setattr("loopbench.drivers.serial.nanovna_f._POINT_TIME", 0.001)


@pytest.mark.parametrize("model", ANALYSERS)
def test_each_fault_once_is_retried_and_unplugging_is_an_error(model, scene, connect, check):
    server, vna = connect(model, **QUICK)
    for kind, scene.attached in zip(("silence", "late", "garble", "short"), ("open", "short") * 2, strict=True):
        server.faults[:] = [Fault(kind, delay=0.7)]
        check(vna.sweep(14.09e6, 14.11e6, 3))
        assert server.faults[0].times == 0
    server.faults[:] = [Fault("unplug")]
    with pytest.raises(InstrumentError):
        vna.sweep(14.09e6, 14.11e6, 3)


@pytest.mark.parametrize("kind", [kind for kind in FAULTS if kind != "unplug"])
@pytest.mark.parametrize("model", [model for model in ANALYSERS if model != "nanovna-h"])
def test_lasting_fault_is_an_error(model, kind, connect):
    server, vna = connect(model, **QUICK)
    server.faults.append(Fault(kind, times=99, delay=30))
    with pytest.raises(InstrumentError) as caught:
        vna.sweep(14.09e6, 14.11e6, 2)
    assert caught.value.code == "no-answer"


class Scripted(InstantLink):
    """A link on which `answer` gives the reply to each write, and where waiting takes no time."""

    resource = "scripted"

    def __init__(self, answer):
        self.answer, self.traffic = answer, []

    def write(self, data):
        self.traffic.append((data, self.answer(data)))
        self.waiting += self.traffic[-1][1]
        assert len(self.traffic) < 2000


def session(link):
    instrument = attach(link, None, Setup(bandwidth=300))
    if instrument.role == "receiver":
        instrument.level(14.1e6)
    elif instrument.role == "generator":
        instrument.emit(1e6, -10)
        instrument.retune(2e6)
    else:
        instrument.sweep(14e6, 14.2e6, 5, transmission=instrument.transmits, raw=True)
    instrument.close()


def mutated(data, rng):
    at = rng.randrange(len(data) + 1)
    junk = rng.choice([rng.randbytes(3), b"", b"0", b"-", b"\xff" * 4, b"\0" * 8, b"9" * 400, b"e999", b"\r\n", b"nan"])
    return data[:at] + junk + data[at + rng.choice([0, 1, len(junk), len(junk), len(data)]) :]


@pytest.mark.parametrize("model", MODELS)
def test_replay_is_exact_and_no_corrupt_reply_raises_anything_else(model, scene):
    simulator = MODELS[model](scene)
    recorded = Scripted(lambda data: b"".join(reply.data for reply in simulator.receive(data)))
    session(recorded)

    def replay(replies):
        script = iter(replies)
        link = Scripted(lambda _: next(script, b""))
        with suppress(InstrumentError):
            session(link)
        return link.traffic

    replies = [reply for _, reply in recorded.traffic]
    assert replay(replies) == recorded.traffic
    rng = random.Random(5)
    for _ in range(150):
        victim = rng.randrange(len(replies))
        replay([mutated(reply, rng) if i == victim else reply for i, reply in enumerate(replies)])
