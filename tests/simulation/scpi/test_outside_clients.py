"""Other projects' drivers, through real pyvisa-py, against the simulated SCPI instruments."""

from contextlib import closing, contextmanager

import numpy as np
import pytest
import skrf

from loopbench.simulation.circuits import Device
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi import MODELS
from loopbench.simulation.server import Server

F = np.linspace(5e6, 15e6, 51)
LINES = {"visa_library": "@py", "read_termination": "\n", "write_termination": "\n"}
third_party = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


@pytest.fixture
def scene():
    return Scene(Device("series", inductance=2e-6, capacitance=127e-12, loss_resistance=20.0))


def expected(scene):
    z = scene.device.impedance(F)
    return (z - 50) / (z + 50)


@contextmanager
def pymeasure(client, model, scene):
    with Server(MODELS[model](scene)) as server:
        instrument = client(server.resource, **LINES)
        with closing(instrument.adapter):
            yield instrument
            assert instrument.ask("SYST:ERR?").startswith("+0,")


@third_party
@pytest.mark.parametrize("model", ["cmt", "pna", "znb", "fieldfox"])
def test_scikit_rf_reads_the_scene(model, scene):
    from skrf.vi.vna.cmt.cobalt import Cobalt
    from skrf.vi.vna.keysight import PNA, FieldFox
    from skrf.vi.vna.rohde_schwarz import ZNA

    with Server(MODELS[model](scene)) as server:
        vna = {"cmt": Cobalt, "pna": PNA, "znb": ZNA, "fieldfox": FieldFox}[model](server.resource)
        with closing(vna._resource):
            vna.timeout = 2000
            channel = vna if model == "fieldfox" else vna.ch1
            channel.frequency = skrf.Frequency.from_f(F, unit="Hz")
            channel.if_bandwidth = 100
            network = vna.get_snp_network((1,)) if model == "fieldfox" else channel.get_sdata(1, 1)
            vna.check_errors()
    np.testing.assert_allclose(network.f, F)
    np.testing.assert_allclose(network.s[:, 0, 0], expected(scene), atol=3e-3)


@third_party
def test_pymeasure_reads_the_ena(scene):
    from pymeasure.instruments.agilent import AgilentE5062A

    with pymeasure(AgilentE5062A, "ena", scene) as vna:
        channel = vna.ch_1
        channel.start_frequency, channel.stop_frequency, channel.scan_points = F[0], F[-1], len(F)
        channel.IF_bandwidth, channel.trace_format, vna.trigger_source = 100, "POL", "BUS"
        vna.trigger_single()
        vna.wait_for_complete()
        real, imaginary = channel.data
        np.testing.assert_allclose(channel.frequencies, F)
    np.testing.assert_allclose(real + 1j * imaginary, expected(scene), atol=3e-3)


@third_party
def test_pymeasure_drives_the_33500(scene):
    from pymeasure.instruments.agilent import Agilent33500

    with pymeasure(Agilent33500, "33500", scene) as generator:
        channel = generator.ch_1
        channel.shape, channel.frequency, channel.output_load = "SIN", 7.1e6, 50
        channel.amplitude_unit, channel.amplitude, channel.output = "VRMS", 0.5, True
        assert (channel.frequency, channel.amplitude, channel.output_load) == pytest.approx((7.1e6, 0.5, 50))
        assert scene.drive == pytest.approx((7.1e6, 1.0))
        channel.output = False
        assert not channel.output
        assert scene.drive is None


@third_party
def test_pymeasure_drives_the_rigol(scene):
    from pymeasure.instruments.rigol import DG800

    with pymeasure(DG800, "dg1000z", scene) as generator:
        channel = generator.channel_1
        channel.high_impedance, channel.sine, channel.output_enabled = False, (14e6, 0.6325, 0, 0), True
        assert (channel.output_enabled, channel.frequency, channel.load) == (True, 14e6, 50)
        assert scene.drive == pytest.approx((14e6, 2 * 0.2236), rel=1e-3)


@third_party
@pytest.mark.parametrize("model", ["smb", "rf-source"])
def test_pymeasure_drives_an_rf_source(model, scene):
    from pymeasure.instruments.agilent import Agilent8257D

    with pymeasure(Agilent8257D, model, scene) as source:
        source.frequency, source.power = 21e6, -20
        source.enable()
        assert (source.frequency, source.power, source.is_enabled) == (21e6, -20, True)
        assert scene.drive == pytest.approx((21e6, 2 * 0.02236), rel=1e-3)
