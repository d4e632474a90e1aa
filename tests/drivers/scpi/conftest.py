from contextlib import ExitStack

import pytest

from loopbench.drivers.instruments import Setup
from loopbench.drivers.scpi import attach
from loopbench.drivers.visa import VisaLink
from loopbench.simulation.scpi import MODELS
from loopbench.simulation.server import Server


class Bench:
    """A simulated instrument on loopback, reached through pyvisa."""

    def __init__(self, model, scene, stack):
        self.instrument = MODELS[model](scene)
        self.server = stack.enter_context(Server(self.instrument))
        self._stack = stack

    def link(self):
        link = VisaLink(self.server.address)
        self._stack.callback(link.close)
        return link

    def attach(self, role=None, **setup):
        return attach(self.link(), role, Setup(**setup))

    def tell(self, message):
        """As if from the front panel."""
        with self.instrument.scene.lock:
            return b"".join(reply.data for reply in self.instrument.receive(message.encode() + b"\n")).decode().strip()

    def panel(self):
        """Once all that was sent has been obeyed."""
        self.server.close()
        return self.instrument.panel()


@pytest.fixture
def bench(scene):
    with ExitStack() as stack:
        yield lambda model: Bench(model, scene, stack)
