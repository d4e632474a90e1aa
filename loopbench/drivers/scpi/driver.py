"""What all SCPI drivers share: changing settings, reading them back, and putting them back as they were found."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Final, Self

from loopbench.codes.names import ErrorCode
from loopbench.drivers.dialects import Dialect, Setting
from loopbench.drivers.instruments import Instrument
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.dialect import fill
from loopbench.drivers.scpi.session import Session
from loopbench.errors import InstrumentError

_NOT_RESTORED: Final = "not-restored"

# A value that was read is later sent back, so it must not be able to carry a command of its own.
_VALUE = re.compile(r"""[\w+.,-]{1,60}|"[\w+.,: -]{0,60}"|'[\w+.,: -]{0,60}'""")


def decimal(value: float) -> str:
    """Fixed notation, which every instrument reads and which loses no hertz."""
    return f"{value:.9f}".rstrip("0").rstrip(".")


@dataclass(eq=False, kw_only=True)
class Driver(Instrument):
    session: Session
    dialect: Dialect
    _undo: dict[str, Callable[[], bool]] = field(default_factory=dict, init=False)
    """For each change, what undoes it and returns whether that worked."""
    _owed: dict[str, str] = field(default_factory=dict, init=False)
    """What its owner would have to set by hand, for each change that has not been seen to be undone."""
    _known: dict[str, bool] = field(default_factory=dict, init=False)

    def begin(self) -> Self:
        """Make the instrument ready, or else leave it as it was."""
        with self._listing_what_is_owed():
            try:
                self._retry(self._prepare)
            except BaseException:
                if self._undo:
                    with suppress(InstrumentError):
                        self._retry(self._restore)
                raise
        return self

    def close(self) -> None:
        with self._listing_what_is_owed(_NOT_RESTORED):
            super().close()
            if self._owed:
                raise self.fault(_NOT_RESTORED, "it did not take all of its old settings.")

    def _prepare(self) -> None:
        self.session.errors()

    def _recover(self) -> None:
        self.session.recover()

    def _restore(self) -> None:
        """The last change is undone first, so each value goes back under the conditions that it was read in."""
        if self._undo:
            for key in reversed(list(self._undo)):
                if self._undo[key]():
                    self._owed.pop(key, None)
                del self._undo[key]
            self._check("being put back as it was")

    def _on_closing(self, key: str, by_hand: str, undo: Callable[[], bool]) -> None:
        """Note how to undo a change, and how the owner could do so `by_hand`. Only the first call for a key counts."""
        if key not in self._undo:
            self._undo[key], self._owed[key] = undo, by_hand

    @contextmanager
    def _listing_what_is_owed(self, code: ErrorCode | None = None) -> Iterator[None]:
        """Add to an error the settings that were not put back. If there are any, `code` replaces the error's own."""
        try:
            yield
        except (InstrumentError, KeyboardInterrupt) as error:
            if not self._owed:
                raise
            owed = f"These may not have been put back, so set them by hand: {'; '.join(reversed(self._owed.values()))}."
            self._owed.clear()
            if isinstance(error, InstrumentError):
                raise InstrumentError(code or error.code, f"{error.message} {owed}") from None
            raise self.fault(_NOT_RESTORED, f"it was interrupted while being put back. {owed}") from None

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

    def _inquire(self, query: str | None) -> str | None:
        """The reply, or None if the dialect or this instrument lacks the query."""
        return self._get({"query": query}) if query and self._has({"query": query, "optional": True}) else None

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

    def _remember(self, setting: Setting) -> None:
        """Have the value put back on closing. Only the first call for a setting counts."""
        found = re.sub(r", +", ",", self._get(setting))
        if not _VALUE.fullmatch(found):
            raise replies.unexpected(found, f"the answer to {setting['query']}")
        if "set" not in setting:
            return
        if not found.strip("\"'"):  # An empty value, as when no trace is selected, cannot be set again.
            self._undo.setdefault(setting["set"], lambda: True)
            return
        unsigned = found.removeprefix("+")  # A whole number may become part of a header, where it can have no sign.

        def undo() -> bool:
            if self._get(setting) != found:
                # SCPI reports an infinite value, such as a high-impedance load, as 9.9E37.
                self._put(setting, "INF" if replies.agree(found, "9.9E37") else unsigned)
            return replies.agree(self._get(setting), found)

        self._on_closing(setting["set"], fill(setting["set"], value=unsigned), undo)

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
