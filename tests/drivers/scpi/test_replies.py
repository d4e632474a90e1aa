"""Recorded replies, replayed as they were and then spoilt."""

import random
from contextlib import suppress

import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import attach
from loopbench.errors import InstrumentError
from loopbench.simulation.scpi import MODELS

JUNK = [b"", b"0", b"-1", b"nan", b"1e999", b"9e99", b"1e-99", b"#9999999999", b"[]", b",", b'"', b"\xff", b"1;*RST"]
# One is refused, and the others answer as a sister model does.
LEFT_OUT = ("librevna-1.5", "dho800", "dho4000", "sds1000x", "sds800x-hd")


class Fake:
    """Answers the nth write with `answer(n, data)`. Like USB, it keeps old replies when it is reopened."""

    resource, serial = "fake", False

    def __init__(self, answer):
        self.answer, self.written, self.replies, self.waiting = answer, [], [], b""

    def write(self, data):
        assert len(self.written) < 5000
        assert b"*RST" not in data
        self.replies.append(self.answer(len(self.written), data))
        self.written.append(data)
        self.waiting += self.replies[-1]

    def read_until(self, end, timeout):
        return self.read_exactly((self.waiting + end).index(end) + 1, timeout)

    def read_exactly(self, count, timeout):
        assert 0 < timeout < 1e4
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        if len(data) < count:
            raise Glitch("silence")
        return data

    def drain(self, quiet=0.05):
        data, self.waiting = self.waiting, b""
        return data

    def pause(self, seconds): ...
    def reopen(self): ...
    def close(self): ...


def work(link, model):
    driver = attach(link, "generator" if model == "rf-source" else None, Setup(bandwidth=1e3, power=-10))
    try:
        if driver.role == "generator":
            return driver.emit(7e6, -10)
        if driver.role == "receiver":
            return driver.level(7e6)
        if driver.role == "scope":
            return driver.capture(2e-5, (1, 1)).volts.tolist()
        return driver.sweep(14e6, 14.2e6, 5, transmission=True, raw=True).s.tolist()
    finally:
        driver.close()


def spoil(reply, rng):
    at = rng.randrange(len(reply))
    junk = rng.choice([*JUNK, rng.randbytes(rng.randrange(1, 9))])
    return rng.choice([junk + b"\n", reply[:at], reply * 2, reply[:at] + junk + reply[at + len(junk) :]])


@pytest.mark.parametrize("model", [name for name in MODELS if name not in LEFT_OUT])
def test_replay_is_exact_and_no_spoilt_reply_escapes_as_another_error(scene, model):
    instrument = MODELS[model](scene)
    recorded = Fake(lambda _, data: b"".join(reply.data for reply in instrument.receive(data)))
    result = work(recorded, model)
    again = Fake(lambda n, _: recorded.replies[n])
    assert (work(again, model), again.written) == (result, recorded.written)

    rng = random.Random(5)
    by_command = dict(zip(recorded.written, recorded.replies, strict=True))
    targets = [n for n, reply in enumerate(recorded.replies) if reply]
    for target in targets * (1 if hasattr(instrument, "frame") else 4):  # An oscilloscope has many more replies.

        def answer(n, data, target=target):
            in_step = n < len(recorded.written) and recorded.written[n] == data
            reply = recorded.replies[n] if in_step else by_command.get(data, b"")
            return spoil(reply, rng) if reply and (n == target or (n > target and rng.random() < 0.03)) else reply

        with suppress(InstrumentError):
            work(Fake(answer), model)
