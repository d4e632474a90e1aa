"""What all SCPI drivers share: changing settings, reading them back, and putting them back as they were found."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from loopbench.drivers.dialects import Dialect, Setting
from loopbench.drivers.instruments import Instrument
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.dialect import fill
from loopbench.drivers.scpi.session import Session
from loopbench.errors import InstrumentError

LEVEL_TOLERANCE = 0.5  # dB

# A value that was read is later sent back, so it must not be able to carry a command of its own.
_VALUE = re.compile(r"""[\w+.,-]{1,60}|"[\w+.,: -]{0,60}"|'[\w+.,: -]{0,60}'""")


def decimal(value: float) -> str:
    """Fixed notation, which every instrument reads and which loses no hertz."""
    return f"{value:.9f}".rstrip("0").rstrip(".")


@dataclass(eq=False, kw_only=True)
class Driver(Instrument):
    session: Session
    dialect: Dialect
    _undo: dict[str, Callable[[], None]] = field(default_factory=dict, init=False)
    _known: dict[str, bool] = field(default_factory=dict, init=False)

    def begin(self) -> Self:
        """Make the instrument ready, or else leave it as it was."""
        try:
            self._retry(self._prepare)
        except BaseException:
            if self._undo:
                with suppress(InstrumentError):
                    self._retry(self._restore)
            raise
        return self

    def _prepare(self) -> None:
        self.session.errors()

    def _recover(self) -> None:
        self.session.recover()

    def _restore(self) -> None:
        """The last change is undone first, so each value goes back under the conditions that it was read in."""
        if self._undo:
            for key in reversed(list(self._undo)):
                self._undo[key]()
                del self._undo[key]
            self._check("being put back as it was")

    def _setting(self, name: str) -> Setting | None:
        """None if the dialect, or this instrument, lacks it."""
        setting = self.dialect["settings"].get(name)
        return setting if setting and self._has(setting) else None

    def _has(self, setting: Setting) -> bool:
        if setting.get("optional") and setting["query"] not in self._known:
            self._known[setting["query"]] = self.session.knows(setting["query"])
        return self._known.get(setting["query"], True)

    def _get(self, setting: Setting) -> str:
        try:
            reply = self.session.ask(setting["query"])
        except Glitch as glitch:
            raise Glitch(f"{glitch.message} when asked {setting['query']}") from None
        return replies.part(reply, setting["item"]) if "item" in setting else reply

    def _number(self, setting: Setting) -> float:
        return replies.number(self._get(setting))

    def _put(self, setting: Setting, value: str) -> None:
        self.session.send(fill(setting["set"], value=value))

    def _ensure(self, setting: Setting, value: str) -> str:
        """Set a value unless it is in force, and return what is then read back."""
        if not replies.agree(found := self._get(setting), value) and "set" in setting:
            self._put(setting, value)
            return self._get(setting)
        return found

    def _remember(self, setting: Setting) -> str:
        """Have the value put back on closing, and return it. Only the first call for a setting counts."""
        found = re.sub(r", +", ",", self._get(setting))
        if not _VALUE.fullmatch(found):
            raise replies.unexpected(found, f"the answer to {setting['query']}")
        # SCPI reports an infinite value, such as a high-impedance load, as 9.9E37.
        # A whole number may become part of a header, where it can have no sign.
        value = "INF" if replies.agree(found, "9.9E37") else found.removeprefix("+")

        def undo() -> None:
            if found.strip("\"'") and self._get(setting) != found:
                self._put(setting, value)

        if "set" in setting:
            self._undo.setdefault(setting["set"], undo)
        return found

    def _hold(self, name: str, setting: Setting) -> None:
        """Keep a setting at the dialect's value until closing."""
        if self._has(setting):
            if "set" in setting and setting["set"] not in self._undo:
                self._remember(setting)
            found = self._ensure(setting, setting["value"])
            if not replies.agree(found, setting["value"]):
                self._check(f"its {name} being set to {setting['value']}")
                raise Glitch(f"its {name} reads {found[:40]!r} after being set to {setting['value']}")
            self.settings[name] = found

    def _check(self, what: str) -> None:
        if errors := self.session.errors():
            remedy = f"Check the options, and that the dialect {self.identity.driver!r} suits it."
            raise self.fault("command-refused", f"it reported {'; '.join(errors[:3])} on {what}. {remedy}")
