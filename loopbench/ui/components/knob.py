"""The tuning knob of a simulated loop."""

from functools import partial

from nicegui import ui

from loopbench.simulation.workshop import Workshop
from loopbench.ui.components.layout import box, button, words

_FINE_REACH, _FINE_STEP = 1.0, 0.01  # In picofarads, as are all the values here.
_COARSE = (-10, -1, 1, 10)


class _Slider(ui.slider):
    LOOPBACK = False  # An echo from the server would undo the keys that were pressed while it travelled.


class Knob:
    """The page turns it, and the worker calls `apply` between two sweeps."""

    def __init__(self) -> None:
        self._coarse = self._applied = self._wanted = 0.0
        with box("lb-knob") as self.element:
            with box():
                self._label = words("", "font-medium")
                self._fine = _Slider(min=-_FINE_REACH, max=_FINE_REACH, step=_FINE_STEP, value=0)
                self._fine.props('aria-label="Tuning knob" thumb-size=28px selection-color=transparent')
            with box("lb-line"):
                for step in _COARSE:
                    button(f"{step:+} pF".replace("-", "−"), partial(self._turn, step)).props("no-wrap padding=6px")
        self._fine.on_value_change(partial(self._turn, 0))
        self.reset()

    def reset(self) -> None:
        """Each run has a simulated loop of its own, which starts as it was built."""
        self._coarse = self._applied = 0.0
        self._fine.value = 0
        self._turn(0)

    def apply(self, workshop: Workshop) -> None:
        if (wanted := self._wanted) != self._applied:
            workshop.do(f"turn {wanted - self._applied:.4f}pF")
            self._applied = wanted

    def _turn(self, step: float) -> None:
        self._coarse += step
        self._wanted = self._coarse + (self._fine.value or 0)
        self._label.text = f"Knob of the simulated loop: {self._wanted:+.2f} pF"
