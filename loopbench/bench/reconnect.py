"""Waiting for a USB analyser that has dropped off the bus, and making sure that the same one is back."""

import re
import time
from collections.abc import Callable

from skrf import Network

from loopbench.drivers.instruments import Instrument
from loopbench.drivers.visa import visa_name
from loopbench.errors import InstrumentError
from loopbench.formats.writing import tags

RESTART_TIME = 5.0
"""Seconds for an analyser to start and for the computer to find it again, on top of the bench's timeout."""

_PAUSE = 0.25


def may_be_usb(address: str) -> bool:
    """A pseudo-terminal is not: once it has gone, its name passes to whichever program next asks for one."""
    return bool(re.match(r"(?i:USB)|(?i:ASRL)(?!/dev/pts/|/dev/ttys[0-9])", visa_name(address)[0]))


def await_return(connect: Callable[[], Instrument], lost: InstrumentError, patience: float) -> Instrument:
    """A port that is still coming up may be missing, forbidden or mute, so every fault is waited out."""
    deadline = time.monotonic() + patience
    while True:
        try:
            return connect()
        except InstrumentError as error:
            if time.monotonic() >= deadline:
                raise InstrumentError(lost.code, f"{lost.message} Reconnecting failed: {error.message}") from None
        time.sleep(_PAUSE)


def require_same_instrument(before: Instrument, now: Instrument) -> None:
    if now.identity != before.identity:
        message = f"the connection was lost, and {now.identity} answers in its place. Check the port, and run it again."
        raise before.fault("wrong-instrument", message)


def require_same_correction(analyser: Instrument, before: Network, now: Network) -> None:
    then, since = (tags(each).get("device-correction") for each in (before, now))
    if then != since:
        message = f"its own calibration was {then} before it was reconnected, and is {since} now."
        raise analyser.fault("settings-changed", f"{message} Recall the calibration, and run it again.")
