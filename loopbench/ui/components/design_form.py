"""The Design tab's form: the loop, what it is used for, and the options that go with that use."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from nicegui import ui

from loopbench.options.designing import CAPACITOR, STATION, USE
from loopbench.options.loop import GROUND
from loopbench.options.measuring import RECEIVING
from loopbench.options.option import Group, Kind
from loopbench.ui.components.layout import box, card, more, tick
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.memory import remember
from loopbench.ui.components.options import Options, text_field
from loopbench.ui.designing import is_wound, logged
from loopbench.ui.labels import TICK_TUNED
from loopbench.ui.session import Session

# The page takes a typed Q, and reads no file by its name.
_ROWS = USE | {"measured": replace(USE["measured"], kind=Kind("Q@FREQ", shown="MHz"))}
_RECEIVER = RECEIVING | {"load": replace(RECEIVING["load"], otherwise="high-z if tuned")}
_TRANSMITTING, _RECEIVING = "Transmitting", "Receiving"
_BANDS, _MEDIUM_WAVE = "40m,20m", "530kHz,1MHz,1.6MHz"
_WAS_WOUND = "design: wound"


class DesignForm:
    """Only the options that are in sight count. A loop that gains a core or many turns is taken to receive."""

    def __init__(self, session: Session, changed: Callable[[], object]) -> None:
        self._session, self._changed = session, changed
        self._parts: list[tuple[Options, ui.element, Callable[[], bool]]] = []
        self._station = Options(changed)
        with card("Design a loop"):
            loop_form(session)
            self._use = remember(ui.radio([_TRANSMITTING, _RECEIVING], value=_TRANSMITTING), "Used for")
            self._use.props('inline dense aria-label="Used for"')
            self._frequency = text_field(USE["frequency"], _BANDS).classes("w-full")
            self._add(_some("power", "voltage_rating"), lambda: self.transmits)
            self._tuned = tick(TICK_TUNED, True)
            self._add(_RECEIVER, lambda: not self.transmits)
            self._add(_some("tuning_range", "capacitor_q"), self._has_capacitor)
            self._logged = tick("Use the newest Q in this loop's logbook")
            self._add(_some("extra_loss", "measured"), lambda: not self.recordings)
            with box():
                self._add(CAPACITOR, self._has_capacitor, "A fixed or home-made capacitor")
                self._add(GROUND, lambda: True, "Height and ground")
                with more("Exposure limits and mode") as self._exposure:
                    self._station.fields(STATION)
        self._follow_loop()
        for control in (self._use, self._frequency, self._tuned, self._logged):
            control.on_value_change(changed)
        session.on("loop", self._follow_loop)
        session.on("loop", changed)
        session.on("input", self._show)
        self._show()

    @property
    def transmits(self) -> bool:
        return bool(self._use.value == _TRANSMITTING)

    @property
    def recordings(self) -> list[Path]:
        """Those of the kept loop, if its measured Q is to come from them."""
        return logged(self._session.store, self._session.loop_name) if self._logged.value else []

    @property
    def options(self) -> dict[str, object]:
        """Those of `predict`. For receiving, the site is always named, since that is what asks for the noise margin."""
        typed: dict[str, object] = {"frequency": self._frequency.typed} if self._frequency.typed else {}
        if not self.transmits:
            typed |= {"noise": RECEIVING["noise"].assumed} | ({"tuned": True} if self._tuned.value else {})
        for options, _, wanted in self._parts:
            typed |= options.typed if wanted() else {}
        return typed

    @property
    def stated(self) -> dict[str, object]:
        """The options, with a tick by its own words."""
        stated = {TICK_TUNED if name == "tuned" else name: given for name, given in self.options.items()}
        if recordings := self.recordings:
            stated["measured"] = f"the newest of {len(recordings)} in the logbook"
        return stated

    @property
    def station(self) -> dict[str, object]:
        """Those of `exposure`, with whatever sets its frequencies."""
        shared = ("frequency", "tuning_range", "tune_with", "power")
        return {name: text for name, text in self.options.items() if name in shared} | self._station.typed

    def _has_capacitor(self) -> bool:
        return self.transmits or bool(self._tuned.value)

    def _add(self, group: Group, wanted: Callable[[], bool], title: str = "") -> None:
        with more(title) if title else box() as place:
            (options := Options(self._changed)).fields(group)
        self._parts.append((options, place, wanted))

    def _show(self) -> None:
        self._tuned.visible, self._exposure.visible = not self.transmits, self.transmits
        self._logged.visible = bool(logged(self._session.store, self._session.loop_name))
        for _, place, wanted in self._parts:
            place.visible = wanted()

    def _follow_loop(self) -> None:
        """The use follows only when the kind of loop changes, so that the user's own choice stands."""
        wound = is_wound(self._session.typed)
        if wound != self._session.controls.get(_WAS_WOUND, False):
            self._session.controls[_WAS_WOUND] = wound
            self._use.value = _RECEIVING if wound else _TRANSMITTING
            if self._frequency.value in (_BANDS, _MEDIUM_WAVE):
                self._frequency.value = _MEDIUM_WAVE if wound else _BANDS


def _some(*names: str) -> Group:
    return {name: _ROWS[name] for name in names}
