"""Making sure that a SCPI instrument is put back as it was found, and saying what was not."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Self

from loopbench.drivers.dialects import Setting
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.dialect import fill
from loopbench.drivers.scpi.driver import Driver
from loopbench.errors import InstrumentError

_NOT_RESTORED = "not-restored"


@dataclass(eq=False, kw_only=True)
class RestoringDriver(Driver):
    _owed: dict[str, str] = field(default_factory=dict, init=False)
    """What its owner would have to set by hand, for each change that has not been seen to be undone."""

    def begin(self) -> Self:
        with self._listing_what_is_owed():
            return super().begin()

    def close(self) -> None:
        with self._listing_what_is_owed(_NOT_RESTORED):
            super().close()
            if self._owed:
                raise self.fault(_NOT_RESTORED, "it did not take all of its old settings.")

    def _on_closing(self, key: str, by_hand: str, undo: Callable[[], bool]) -> None:
        """`undo` returns whether it took. Only the first call for a key counts."""

        def settle() -> None:
            if undo():
                self._owed.pop(key, None)

        if key not in self._undo:
            self._undo[key], self._owed[key] = settle, by_hand

    def _remember(self, setting: Setting) -> str:
        first = "set" in setting and setting["set"] not in self._undo
        found = super()._remember(setting)
        if first and found.strip("\"'"):
            put_back = self._undo.pop(setting["set"])

            def undo() -> bool:
                put_back()
                return replies.agree(self._get(setting), found)

            self._on_closing(setting["set"], fill(setting["set"], value=found.removeprefix("+")), undo)
        return found

    @contextmanager
    def _listing_what_is_owed(self, code: str | None = None) -> Iterator[None]:
        """`code` takes the place of that of an error which leaves something owed."""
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
