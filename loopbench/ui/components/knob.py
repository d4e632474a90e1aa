"""The tuning knob of a simulated loop."""

import math
from functools import partial

from nicegui import ui

from loopbench.simulation.workshop import Workshop
from loopbench.ui.components.layout import box, button, words
from loopbench.ui.components.paced import Paced

_FINE_REACH, _FINE_STEP = 1.0, 0.01  # In picofarads, as are all the values here.
_COARSE = (-10, -1, 1, 10)
_LEAST = 1.0  # The capacitor has an end stop here.


class _Slider(ui.slider):
    LOOPBACK = False  # An echo from the server would undo the keys that were pressed while it travelled.


class Knob:
    """It acts at once, as a hand does, even in the middle of a search. It shows only while it has a loop to turn."""

    def __init__(self) -> None:
        self._workshop: Workshop | None = None
        self._coarse = self._built = 0.0
        with box("lb-knob") as self._element:
            with box():
                self._label = words("", "font-medium")
                self._fine = _Slider(min=-_FINE_REACH, max=_FINE_REACH, step=_FINE_STEP, value=0)
                self._fine.props('aria-label="Tuning knob" thumb-size=28px selection-color=transparent')
            with box("lb-line"):
                for step in _COARSE:
                    button(f"{step:+} pF".replace("-", "−"), partial(self._turn, step)).props("no-wrap padding=6px")
        self._fine.on_value_change(partial(self._turn, 0))
        self._paced = Paced(self._label)
        self.attach(None)

    def attach(self, workshop: Workshop | None) -> None:
        """Each run has a simulated loop of its own, which starts as it was built."""
        self._workshop, self._coarse, self._element.visible = None, 0.0, workshop is not None
        self._fine.value = 0
        if workshop:
            self._workshop, self._built = workshop, workshop.scene.device.capacitance * 1e12
            self._turn(0)

    def _turn(self, step: float) -> None:
        if self._workshop is None:
            return
        self._coarse = max(self._coarse + step, math.ceil(_LEAST + _FINE_REACH - self._built))
        turned = self._coarse + (self._fine.value or 0)
        self._workshop.do(f"turn {self._built + turned - self._workshop.scene.device.capacitance * 1e12:.6f}pF")
        self._paced.draw(partial(self._label.set_text, f"Knob of the simulated loop: {turned:+.2f} pF"))
