"""Retuning and spoiling the simulated loop, so that a logbook can be tried with no analyser."""

from contextlib import suppress
from typing import NamedTuple

from loopbench.bench.bench import Bench
from loopbench.errors import InputError
from loopbench.formats.output import write_file
from loopbench.formats.text import read_text
from loopbench.simulation.workshop import CORRODED, PREFIX
from loopbench.ui.components.layout import box, button, choice, words
from loopbench.ui.session import Session
from loopbench.units import format_value

_BANDS = {"40 m": "7.1MHz", "30 m": "10.12MHz", "20 m": "14.1MHz", "17 m": "18.1MHz", "15 m": "21.2MHz"}
_AS_BUILT = "20 m"
_DEVICE = "magloop"
_MOST_JOINTS = 10  # With more, the dip would be too shallow to be worth measuring.


class _State(NamedTuple):
    band: str = _AS_BUILT
    joints: int = 0

    @property
    def actions(self) -> list[str]:
        """As they are typed into `loopbench simulate`."""
        return [f"tune {_BANDS[self.band]}"] * (self.band != _AS_BUILT) + ["corrode"] * self.joints


class SimulatedLoop:
    """It shows while the simulated 1 m loop is chosen. A job calls `apply` with its bench before it measures.

    Like a real loop, it stays as it was left when the program ends. `state` is an input of a result.
    """

    def __init__(self, session: Session) -> None:
        self._session, self._file = session, session.store.simulated_loop
        self.state = self._read()
        with box("lb-stack").style("gap: .4rem") as self._box:
            with box("lb-line"):
                self._band = choice("Simulated band", {band: band for band in _BANDS}, self.state.band)
                self._worsen = button("Worsen", lambda: self._change(self.state.joints + 1)).props("padding='6px 10px'")
                self._mend = button("Mend", lambda: self._change(0)).props("padding='6px 10px'")
            self._said = words("", "lb-quiet")
        self._band.on_value_change(lambda: self._change(self.state.joints))
        session.on("instrument", self._show)
        self._show()

    @property
    def changes(self) -> str:
        """How the chosen instrument's loop differs from the one that was built."""
        return ", ".join(self.state.actions) if self._box.visible else ""

    def apply(self, bench: Bench) -> None:
        if bench.workshop and bench.workshop.name == _DEVICE:
            for action in self.state.actions:
                bench.workshop.do(action)

    def _read(self) -> _State:
        with suppress(InputError):
            actions = read_text(self._file).splitlines()
            band = next((band for band, at in _BANDS.items() if f"tune {at}" in actions), _AS_BUILT)
            return _State(band, min(actions.count("corrode"), _MOST_JOINTS))
        return _State()

    def _change(self, joints: int) -> None:
        self.state = _State(self._band.value, min(joints, _MOST_JOINTS))
        with suppress(OSError, InputError):  # On a full disk, the change holds while this page is open.
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_file(self._file, "".join(f"{action}\n" for action in self.state.actions))
        self._session.changed("instrument")

    def _show(self) -> None:
        joints = self.state.joints
        self._box.visible = self._session.instrument.lower().partition("@")[0] == PREFIX + _DEVICE
        self._worsen.enabled, self._mend.enabled = joints < _MOST_JOINTS, joints > 0
        added = format_value(joints * CORRODED, "ohm", 3)
        self._said.text = f"A corroded joint adds {added}." if joints else "Its joints are sound. Worsen corrodes one."
