from contextlib import ExitStack, closing

import numpy as np
import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.serial import attach
from loopbench.drivers.visa import VisaLink
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial import MODELS
from loopbench.simulation.server import Server


@pytest.fixture
def serve(scene):
    """A server for a simulator, or for the name of one, and a link to it through pyvisa."""
    with ExitStack() as stack:

        def serve(model, pty=True):
            server = stack.enter_context(Server(MODELS[model](scene) if isinstance(model, str) else model, pty=pty))
            return server, stack.enter_context(closing(VisaLink(server.address)))

        yield serve


@pytest.fixture
def connect(serve):
    def connect(model, role=None, pty=True, **setup):
        server, link = serve(model, pty)
        return server, attach(link, role, Setup(**setup))

    return connect


@pytest.fixture
def check(scene):
    """Holds a sweep to the scene without its noise, corrected or not as the sweep says."""

    def check(sweep):
        quiet = Scene(scene.device, connection=scene.connection, attached=scene.attached, noise=0)
        s11, s21 = quiet.measure(sweep.f, 1000, "device-correction: off" not in sweep.comments)
        assert np.abs(sweep.s[:, 0, 0] - s11).max() < 3e-3
        assert sweep.nports == 1 or np.abs(sweep.s[:, 1, 0] - s21).max() < 3e-3

    return check
