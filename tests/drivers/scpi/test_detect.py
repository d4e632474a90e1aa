import pytest

from loopbench.errors import InstrumentError
from loopbench.simulation.scpi import MODELS

GENERATORS = ("33500", "dg1000z", "dg800", "sdg", "sdg1000", "sdg800", "smb")


@pytest.mark.parametrize("model", [name for name in MODELS if name != "rf-source"])
def test_the_wrong_role_is_refused_before_any_change(bench, model):
    at = bench(model)
    with pytest.raises(InstrumentError, match=at.instrument.identity.split(",")[1].strip()) as caught:
        at.attach("analyser" if model in GENERATORS else "generator")
    assert (caught.value.code, at.server.received) == ("wrong-instrument", b"*IDN?\n")


@pytest.mark.parametrize(("model", "role"), [("rf-source", None), ("rf-source", "analyser"), ("ena", "generator")])
def test_an_unknown_instrument_is_only_asked_questions(bench, model, role):
    at = bench(model)
    at.instrument.identity = "Acme,X1,SIMULATED,1"
    with pytest.raises(InstrumentError, match=r'identities = \["Acme,X1"\]') as caught:
        at.attach(role, timeout=0.2)
    assert caught.value.code == "unknown-instrument"
    assert all(line.endswith(b"?") for line in at.server.received.splitlines())


def test_silence(bench):
    at = bench("ena")
    at.instrument.receive = lambda data: []
    with pytest.raises(InstrumentError) as caught:
        at.attach(timeout=0.02)
    assert caught.value.code == "no-answer"


def test_a_librevna_is_connected_to_its_gui(bench):
    at = bench("librevna")
    at.tell("DEV:DISC")
    assert len(at.attach().sweep(1e6, 2e6, 11)) == 11
