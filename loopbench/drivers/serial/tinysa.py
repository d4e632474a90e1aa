"""The tinySA and the tinySA Ultra, as a generator or as a receiver. One unit cannot be both at once.

The simulators follow erikkaashoek/tinySA f5d5bed and v1.2-61-g791d940. tsapython has driven the newer ones as
receivers, outside the test suite. On f5d5bed, version 0.2 worked as a receiver. As a generator it hung, and some levels
were read before they had settled, which is why each new level or frequency takes about a second. The Ultra's firmware
was not run.

Use as a generator resets its settings, except the sweep and the external gain. As a receiver it keeps its owner's
attenuation, external gain and filter. The gain cannot be read, so it is in every level, and `field` cancels it with the
joined cables.
"""

import re
from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.instruments import Drive, Generator, Identity, Instrument, Receiver, Role, Setup
from loopbench.drivers.link import Glitch
from loopbench.drivers.serial.shell import PROMPT, Shell, Span
from loopbench.errors import InputError

_LEVELS = {"tinySA": (-76.0, -7.0), "tinySA Ultra": (-115.0, -18.5)}  # dBm
_FIXED_ZEROS = {"tinySA": 128, "tinySA Ultra": 174}  # dB, in firmware that has no `zero`
_READINGS = 5
_READING_TIME = 0.5  # s
_REDRAW_TIME = 0.3  # s
_SETTLING_TIME = 0.3  # s. Its radio needs about a quarter of this.
_STEP = 5000  # Hz
_COUNTS_PER_DB = 32


def identify(shell: Shell, setup: Setup, role: Role | None) -> "TinySaGenerator | TinySaReceiver":
    """Changes no setting."""
    version = re.search(r"tinySA(4?)_(\S*)", " ".join(shell.ask("version")))
    if not version:
        raise Glitch("it did not give its version")
    identity = Identity("tinysa", "tinySA Ultra" if version[1] else "tinySA", version[2])
    driver = TinySaGenerator if role == "generator" else TinySaReceiver
    return driver(shell.link, setup, identity, 100e3, 800e6 if version[1] else 350e6, shell=shell, span=shell.span())


@dataclass(eq=False, kw_only=True)
class _TinySa(Instrument):
    shell: Shell
    span: Span | None

    def _restore(self) -> None:
        """It cannot say which mode it was in. It is left listening, which is safe whatever is connected next."""
        if self.role == "generator":
            self.shell.do("mode low input")
        self.shell.restore_span(self.span)
        self.shell.do("resume")

    def _recover(self) -> None:
        self.shell.synchronise()


@dataclass(eq=False, kw_only=True)
class TinySaGenerator(_TinySa, Generator):
    """It cannot report its level, so the level is taken to be the one that it accepted without complaint.

    Settings reach the radio only while the sweep runs.
    """

    def prepare(self) -> None:
        """Only a change of mode clears any modulation or level sweep, so it listens first."""
        self.silence()
        self._retry(lambda: self.shell.do("mode low input"))
        self._retry(lambda: self.shell.do("mode low output"))
        self.silence()
        self.settings["mode"] = "low output"

    def _set(self, frequency: float, level: float) -> Drive:
        least, most = _LEVELS[self.identity.model]
        if not least <= level <= most:  # It would take the nearest level that it has, and say nothing.
            message = f"The {self.identity.model} gives {least:g} to {most:g} dBm, and {level:g} dBm was asked for."
            raise InputError("out-of-range", f"{message} Choose a level in that range.")
        drive = Drive(float(round(frequency)), round(level, 1))
        self.shell.do("mode low output")  # It may have restarted, or been switched by hand.
        self.shell.do(f"sweep cw {drive.frequency:.0f}")
        if (span := self.shell.span()) is None or span[:2] != (drive.frequency, drive.frequency):
            raise Glitch(f"it did not tune to {drive.frequency:.0f} Hz")
        self.shell.do(f"level {drive.level:g}")
        self.settings.update(drive._asdict())
        return drive

    def _switch(self, on: bool) -> None:
        """`output` sets the jog lever's flag, and after a redraw the firmware clears that along with every other flag.

        A command that came in between would lose its wake-up and hang. The radio is set after `resume` is answered.
        """
        self.shell.do(f"output {'on' if on else 'off'}")
        self.link.pause(_REDRAW_TIME)
        self.shell.do("resume")
        if on:
            self.link.pause(_SETTLING_TIME)

    def _send_off(self) -> None:
        """It goes alone, since a command straight after it could hang the shell."""
        self.link.write(b"\routput off\r")


@dataclass(eq=False, kw_only=True)
class TinySaReceiver(_TinySa, Receiver):
    """It reads with `scanraw`, which does not depend on the display's unit."""

    def prepare(self) -> None:
        self._retry(self._listen)

    def _listen(self) -> None:
        self.shell.do("mode low input")
        self.settings.update(mode="low input", zero=self._zero())

    def _zero(self) -> int:
        said = " ".join(self.shell.ask("zero"))
        if said == "zero?":
            return _FIXED_ZEROS[self.identity.model]
        if not (zero := re.search(r"(?:^| )(-?[0-9]{1,3}) ?(?:dBm)?$", said)):
            raise Glitch("it did not give the zero of its scale")
        return int(zero[1])

    def _read(self, frequency: float) -> Floats:
        return np.array([self._point(round(frequency)) for _ in range(_READINGS)])

    def _point(self, frequency: int) -> float:
        """A scan of one point, whose step chooses the filter, since one that was set could not be put back.

        The automatic filter is twice as wide as the step. A narrower one from the panel is moved across the step.
        """
        self.shell.send(f"scanraw {frequency} {frequency + _STEP} 1", _READING_TIME)
        framed = re.fullmatch(rb"\{x(..)\}", self.shell.read(len(b"{x..}")), re.DOTALL)
        if not framed or self.link.read_until(PROMPT, self.setup.timeout).removesuffix(PROMPT).strip():
            raise Glitch("its block of data is garbled")
        return float(int.from_bytes(framed[1], "little") / _COUNTS_PER_DB - self.settings["zero"])
