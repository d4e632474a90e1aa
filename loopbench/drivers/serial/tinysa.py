"""The tinySA and the tinySA Ultra, as a generator or as a receiver. One unit cannot be both at once."""

import re
import struct
from dataclasses import dataclass

import numpy as np

from loopbench.drivers.instruments import Drive, Generator, Identity, Instrument, Receiver, Role, Setup
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch
from loopbench.drivers.serial.shell import PROMPT, Shell, Span
from loopbench.errors import InputError

_LEVELS = {"tinySA": (-76.0, -7.0), "tinySA Ultra": (-115.0, -18.5)}  # dBm
_READINGS = 5
_READING_TIME = 0.1  # s
_CREDIBLE = (-200.0, 30.0)  # dBm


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
    """It reports neither its frequency nor its level, so the drive is what it was told and took without complaint."""

    def prepare(self) -> None:
        self.silence()
        self._retry(lambda: self.shell.do("mode low output"))
        self.silence()
        self.settings["mode"] = "low output"

    def _set(self, frequency: float, level: float) -> Drive:
        least, most = _LEVELS[self.identity.model]
        if not least <= level <= most:  # It would take the nearest level that it has, and say nothing.
            message = f"The {self.identity.model} gives {least:g} to {most:g} dBm, and {level:g} dBm was asked for."
            raise InputError("out-of-range", f"{message} Choose a level in that range.")
        drive = Drive(float(round(frequency)), round(level, 1))
        self.shell.do(f"freq {drive.frequency:.0f}")
        self.shell.do(f"level {drive.level:g}")
        self.settings.update(drive._asdict())
        return drive

    def _switch(self, on: bool) -> None:
        self.shell.do(f"output {'on' if on else 'off'}")


@dataclass(eq=False, kw_only=True)
class TinySaReceiver(_TinySa, Receiver):
    """It reads with `scanraw`, which does not depend on the display's unit."""

    def prepare(self) -> None:
        self._retry(self._listen)

    def _listen(self) -> None:
        self.shell.do("mode low input")
        zero = re.search(r"(?:^| )(-?[0-9]{1,3}) ?(?:dBm)?$", " ".join(self.shell.ask("zero")))
        if not zero:
            raise Glitch("it did not give the zero of its scale")
        self.settings.update(mode="low input", zero=int(zero[1]))

    def _read(self, frequency: float) -> float:
        """The mean power of a few readings 1 Hz apart, which is far inside its narrowest filter."""
        start = round(frequency) - _READINGS // 2
        self.shell.send(f"scanraw {start} {start + _READINGS} {_READINGS}", _READINGS * _READING_TIME)
        data = self.shell.read(3 * _READINGS + 2)
        framed = re.fullmatch(rb"\{((?:x..)+)\}", data, re.DOTALL)
        if not framed or self.link.read_until(PROMPT, self.setup.timeout).removesuffix(PROMPT).strip():
            raise Glitch("its block of data is garbled")
        levels = np.array(struct.unpack("<" + "xH" * _READINGS, framed[1])) / 32 - self.settings["zero"]
        if not ((_CREDIBLE[0] < levels) & (levels < _CREDIBLE[1])).all():
            raise Glitch(IMPOSSIBLE_VALUES)
        return float(10 * np.log10(np.mean(10 ** (levels / 10))))
