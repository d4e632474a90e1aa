import random

import pytest

from loopbench.simulation.serial import MODELS

NUMBERS = "0 1 2 3 -1 7 191 101 1e6 7.1M 0x 0b1 . - 1000000 4294967295 99999999999999999G -99999999999"
WORDS = [*NUMBERS.split(), "on", "off", "low", "input", "output", "auto", "cw", "start", "stop", "reset", "W", "dBuV"]


@pytest.mark.parametrize("model", MODELS)
def test_nothing_raises(connect, model):
    rng, send = random.Random(1), connect(model)
    send(rng.randbytes(20_000))
    for _ in range(400):
        if commands := getattr(send.instrument, "commands", None):
            send(" ".join([rng.choice(list(commands)), *rng.choices(WORDS, k=rng.randrange(5))]).encode() + b"\r")
        elif model == "rigexpert":
            send((rng.choice(["FQ", "SW", "FRX"]) + rng.choice(WORDS)).encode() + b"\r")
        else:
            send(bytes(rng.choices(b"\x00\x01\x02\x10\x12\x18\x20\x21\x22\x23\x26\x30\x40\xff", k=20)))
    assert send.instrument.panel()


@pytest.mark.parametrize(
    ("model", "command", "sign"),
    [
        ("nanovna", b"scan 1000000 2000000 3 3\r", b"0.0."),
        ("nanovna-f", b"data 0\r", b"0.0."),
        ("nanovna-h4", b"scan 1000000 2000000 3 131\r", b"\x83\x55\x03\x00"),
        ("nanovna-v2", b"\x18\x30\x03", b"\xff\xff\0\0\0\0\0"),
        ("litevna", b"\x18\x30\x03", b"\xff\xff\0\0\0\0\0"),
        ("rigexpert", b"FRX2\r", b"15.0.000000"),
        ("tinysa", b"scan 1M 2M 3 3\r", b".0."),
        ("tinysa-ultra", b"scanraw 1M 2M 3\r", b"?"),
    ],
)
def test_data_sent_byte_by_byte_has_a_garbled_form(scene, model, command, sign):
    instrument = MODELS[model](scene)
    (reply,) = [reply for byte in command for reply in instrument.receive(bytes([byte])) if reply.garbled]
    assert reply.garbled.count(sign) > reply.data.count(sign)
