"""A generator changes its frequency with the output on, and keeps its guards while it does."""

import pytest

from loopbench.bench.bench import Bench
from loopbench.errors import InputError, InstrumentError, LoopbenchError
from loopbench.simulation.scene import Scene

STEADY = ["33500", "dg1000z", "dg800", "sdg", "sdg800", "smb", "rf-source"]
EMF_AT_MINUS_20_DBM = 2 * 0.0223607


@pytest.fixture
def at(model):
    with Bench(generator=f"sim:ferrite@{model}") as bench:
        yield bench.instrument("generator"), bench.workshop.scene


@pytest.mark.parametrize("model", [*STEADY, "tinysa"])
def test_only_the_frequency_changes(at, model, monkeypatch):
    generator, scene = at
    generator.emit(1e6, -20)
    drives = []

    def note(scene, name, value):
        drives.extend([value] * (name == "drive"))
        object.__setattr__(scene, name, value)

    monkeypatch.setattr(Scene, "__setattr__", note)
    assert generator.retune(1_234_567) == pytest.approx((1_234_567, -20), abs=0.05)
    assert scene.drive == pytest.approx((1_234_567, EMF_AT_MINUS_20_DBM), abs=3e-4)
    assert (None in drives) == (model not in STEADY)


@pytest.mark.parametrize("model", ["33500"])
def test_it_never_switches_on(at):
    generator, scene = at
    with pytest.raises(InputError, match="Call emit"):
        generator.retune(1e6)
    generator.emit(1e6, -20)
    generator.silence()
    assert generator.retune(2e6).frequency == 2e6
    assert scene.drive is None


@pytest.mark.parametrize("model", STEADY)
def test_a_frequency_that_it_lacks_turns_it_off(at):
    generator, scene = at
    generator.emit(1e6, -20)
    with pytest.raises(LoopbenchError) as raised:
        generator.retune(9e9)
    assert (raised.value.code, scene.drive) == ("out-of-range", None)


@pytest.mark.parametrize("model", ["smb"])
def test_a_level_that_was_raised_by_hand_turns_it_off(at):
    generator, scene = at
    generator.emit(1e6, -20)
    generator.link.write(b"SOUR:POW 10\n")
    with pytest.raises(InstrumentError, match=r"10\.0 dBm"):
        generator.retune(2e6)
    assert scene.drive is None
