"""Waiting for a USB analyser that has dropped off the bus, and making sure that the same one is back."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from skrf import Network

from loopbench.drivers.instruments import TRIES, Instrument
from loopbench.drivers.visa import visa_name
from loopbench.errors import InstrumentError
from loopbench.formats.writing import tags

RESTART_TIME = 5.0
"""Seconds for an analyser to start and for the computer to find it again, on top of the bench's timeout."""

_PAUSE = 0.25  # Seconds between attempts, which is short beside the time that a restart takes.


@dataclass(kw_only=True, eq=False)
class Reconnector:
    """Takes an analyser's sweeps, and takes one again if the analyser restarts during it.

    Attributes:
        may_return: Whether the analyser is on a link that can come back.
        release: Forgets the lost connection.
        connect: Opens a new one.
        timeout: The bench's own, in seconds.
        say: Tells the user what is happening.
        caution: Keeps a message that still matters when the work is over.
    """

    may_return: Callable[[], bool]
    release: Callable[[], object]
    connect: Callable[[], Instrument]
    timeout: float
    say: Callable[[str], None]
    caution: Callable[[str], None]
    _latest: dict[bool, Network] = field(default_factory=dict, init=False)  # The last corrected and raw sweeps.

    def start_afresh(self) -> None:
        """Forget the earlier sweeps. While an analyser is closed, its user is free to change its calibration."""
        self._latest.clear()

    def sweep(self, analyser: Instrument, take: Callable[[], Network], raw: bool) -> Network:
        """What `take` returns, provided that any restart has left the same analyser with the same calibration."""
        resets = 0
        while True:
            try:
                sweep = take()
                break
            except InstrumentError as error:
                resets, lost = resets + 1, error
                if error.code != "disconnected" or resets == TRIES or not self.may_return():
                    raise
            analyser = self._reconnect(analyser, lost)
        if resets and raw in self._latest:
            _require_same_correction(analyser, self._latest[raw], sweep)
        self._latest[raw] = sweep
        return sweep

    def _reconnect(self, analyser: Instrument, lost: InstrumentError) -> Instrument:
        analyser.link.close()  # While the old port is held, Linux gives the analyser another name.
        self.release()
        self.say(f"The connection to the {analyser.identity.model} was lost. Waiting for it to come back.")
        now = await_return(self.connect, lost, RESTART_TIME + self.timeout)
        _require_same_instrument(analyser, now)
        check = "Its sweep and its calibration may not be as you left them, so check them"
        self.say(f"It is back. {check} afterwards.")
        self.caution(f"The {analyser.identity.model} was disconnected, and came back. {check}.")
        return now


def may_be_usb(address: str) -> bool:
    """Whether this is a USB resource or a serial port, and so may come back under the same name.

    Pseudo-terminals are left out, because the name of a closed one passes to the next program that asks for one.
    """
    return bool(re.match(r"(?i:USB)|(?i:ASRL)(?!/dev/pts/|/dev/ttys[0-9])", visa_name(address)[0]))


def await_return(connect: Callable[[], Instrument], lost: InstrumentError, patience: float) -> Instrument:
    """Try to connect for `patience` seconds. A port that is still starting can fail in any way, so no fault ends it."""
    deadline = time.monotonic() + patience
    while True:
        try:
            return connect()
        except InstrumentError as error:
            if time.monotonic() >= deadline:
                raise InstrumentError(lost.code, f"{lost.message} Reconnecting failed: {error.message}") from None
        time.sleep(_PAUSE)


def _require_same_instrument(before: Instrument, now: Instrument) -> None:
    if now.identity != before.identity:
        message = f"the connection was lost, and {now.identity} answers in its place. Check the port, and run it again."
        raise before.fault("wrong-instrument", message)


def _require_same_correction(analyser: Instrument, before: Network, now: Network) -> None:
    then, since = (tags(each).get("device-correction") for each in (before, now))
    if then != since:
        message = f"its own calibration was {then} before it was reconnected, and is {since} now."
        raise analyser.fault("settings-changed", f"{message} Recall the calibration, and run it again.")
