"""The driver for every SCPI spectrum analyser that a dialect describes, as a receiver in zero span.

A reading is the mean power of one sweep. The attenuation, reference level and detector stay as the owner set them.
"""

import math
import re
from dataclasses import dataclass

from loopbench.arrays import Floats
from loopbench.drivers.instruments import Receiver
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.driver import Driver, decimal
from loopbench.units import format_value

_POLL = 0.01  # s
_LONGEST_SWEEP = 60.0  # s
_TUNING_ROUNDING = 1.0  # Hz


@dataclass(eq=False, kw_only=True)
class ScpiReceiver(Driver, Receiver):
    def _prepare(self) -> None:
        super()._prepare()
        for name, setting in self.dialect["hold"].items():
            self._hold(name, setting)
        self._remember(self.dialect["settings"]["frequency"])
        self._check("being set up")

    def _read(self, frequency: float) -> Floats:
        tuned = replies.number(self._ensure(self.dialect["settings"]["frequency"], decimal(round(frequency))))
        if abs(tuned - frequency) > _TUNING_ROUNDING:
            got, asked = (format_value(each, "Hz") for each in (tuned, frequency))
            raise self.fault("out-of-range", f"it tuned to {got} when asked for {asked}. Keep within its range.")
        self._sweep()
        levels = _levels(self.session.ask(self.dialect["levels"]))
        self._check("being read")
        return levels

    def _sweep(self) -> None:
        """The sweep's own time is waited out first, since a sweep that has not yet begun can look finished."""
        duration = self._duration()
        self.session.send(*self.dialect["trigger"])
        self.link.pause(duration)
        if "sweeping" not in self.dialect:
            if not replies.truth(self.session.ask("*OPC?", duration)):
                raise Glitch("it did not finish its sweep")
            return
        status = self.dialect["sweeping"]
        # Polls are counted rather than timed, so that a transcript plays back.
        for _ in range(math.ceil((self.setup.timeout + duration) / _POLL)):
            if not int(replies.number(self.session.ask(status["query"]))) & status["mask"]:
                return
            self.link.pause(_POLL)
        raise Glitch("it did not finish its sweep")

    def _duration(self) -> float:
        reply = self._inquire(self.dialect.get("sweep_time"))
        duration = 0.0 if reply is None else replies.number(reply)
        if not 0 <= duration <= _LONGEST_SWEEP:
            message = f"its sweep takes {duration:g} s. Set its sweep time to automatic, or below {_LONGEST_SWEEP:g} s."
            raise self.fault("out-of-range", message)
        return duration


def _levels(reply: str) -> Floats:
    """A list in text. Some put a block's header before it, and some a comma after it."""
    if header := re.match(r"#([1-9])", reply):
        reply = reply[header.end() + int(header[1]) :]
    return replies.numbers(reply.removesuffix(","))
