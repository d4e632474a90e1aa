import pytest

from loopbench.errors import InstrumentError
from loopbench.simulation.server import FAULTS, Fault

TURN_ON = {
    "33500": "OUTP1 ON",
    "dg1000z": "OUTP1 ON",
    "sdg": "C1:OUTP ON",
    "smb": "OUTP 1",
    "rf-source": "OUTP 1",
}
EMF_AT_MINUS_10_DBM = 2 * 0.070711
each_model = pytest.mark.parametrize("model", TURN_ON)


@each_model
def test_the_level_is_right_from_the_panel_as_found(bench, scene, model):
    at = bench(model)
    before = at.instrument.panel()
    at.tell(TURN_ON[model])
    generator = at.attach("generator")
    assert (generator.identity.driver, scene.drive) == (model, None)
    assert generator.emit(14_100_010, -10) == pytest.approx((14_100_010, -10), abs=0.01)
    assert scene.drive == pytest.approx((14_100_010, EMF_AT_MINUS_10_DBM), abs=1e-5)
    generator.close()
    after = at.panel()
    assert scene.drive is None
    kept = ["load", "unit", "output"] if model == "dg1000z" else before
    assert {key: after[key] for key in kept} == pytest.approx({key: before[key] for key in kept})
    assert model == "sdg" or "No error" in at.tell("SYST:ERR?")


@pytest.mark.parametrize("model", ["33500", "dg1000z"])
def test_load_unit_shape_and_offset_are_overcome(bench, scene, model):
    at = bench(model)
    at.tell("OUTP1:LOAD 600;:SOUR1:VOLT:UNIT DBM;:SOUR1:FUNC SQU;:SOUR1:VOLT:OFFS 1")
    generator = at.attach()
    generator.emit(7e6, -10)
    assert scene.drive == pytest.approx((7e6, EMF_AT_MINUS_10_DBM), abs=1e-5)
    assert (at.instrument.panel()["shape"], at.instrument.panel()["offset"]) == ("SIN", 0)
    generator.close()
    assert (at.panel()["load"], at.panel()["unit"]) == (600, "DBM")


@each_model
@pytest.mark.parametrize(("frequency", "level"), [(9e9, -10), (7e6, -170)])
def test_clamping_is_an_error_with_the_output_off(bench, scene, model, frequency, level):
    generator = bench(model).attach("generator")
    generator.emit(7e6, -10)
    with pytest.raises(InstrumentError, match="when asked for"):
        generator.emit(frequency, level)
    assert scene.drive is None


@each_model
def test_an_interrupt_just_after_switching_on_leaves_it_off(bench, scene, model):
    generator = bench(model).attach("generator")
    write = generator.link.write

    def interrupted(data):
        write(data)
        if data.endswith(b" ON\n"):
            raise KeyboardInterrupt

    generator.link.write = interrupted
    with pytest.raises(KeyboardInterrupt):
        generator.emit(7e6, -10)
    assert scene.drive is None


@each_model
@pytest.mark.parametrize("kind", FAULTS)
def test_faults(bench, scene, model, kind):
    at = bench(model)
    generator = at.attach("generator")
    generator.session.timeout = 0.1
    at.server.faults.append(Fault(kind, delay=0.13))
    if kind != "unplug":
        generator.emit(7e6, -10)
        assert scene.drive == pytest.approx((7e6, EMF_AT_MINUS_10_DBM), abs=1e-5)
        at.server.faults.append(Fault(kind, times=99, delay=0.45))
    with pytest.raises(InstrumentError):
        generator.emit(8e6, -20)
    assert scene.drive is None
