"""The driver for every SCPI generator that a dialect describes."""

import math
from dataclasses import dataclass

from loopbench.drivers.instruments import VPP_AT_0_DBM, Drive, Generator
from loopbench.drivers.link import Glitch
from loopbench.drivers.scpi import replies
from loopbench.drivers.scpi.dialect import fill
from loopbench.drivers.scpi.driver import Driver, decimal

_MOST_LEVEL = 200.0  # No generator reports a larger number, in dBm or in volts.


@dataclass(eq=False, kw_only=True)
class ScpiGenerator(Driver, Generator):
    def answers(self) -> None:
        """Raise unless it knows the dialect's queries and answers them like a generator. Nothing is changed."""
        settings = self.dialect["settings"]

        def read() -> None:
            self.session.errors()
            for name in ("frequency", "level", "output"):
                if not self.session.knows(settings[name]["query"]):
                    raise self.fault("unknown-instrument", f"it does not know {settings[name]['query']}")
            replies.truth(self._get(settings["output"]))
            self._number(settings["frequency"])  # With an offset or a reference, it may be zero or less.
            if not abs(self._number(settings["level"])) < _MOST_LEVEL:
                raise Glitch("it reports an impossible level")

        self._retry(read)

    def _prepare(self) -> None:
        self._switch(False)
        super()._prepare()

    def _switch(self, on: bool) -> None:
        output, word = self.dialect["settings"]["output"], "ON" if on else "OFF"
        self._put(output, word)
        if replies.truth(self._get(output)) != on:
            raise Glitch(f"its output does not turn {word.lower()}")
        self.settings["output"] = on

    def _send_off(self) -> None:
        self._put(self.dialect["settings"]["output"], "OFF")

    def _set(self, frequency: float, level: float) -> Drive:
        settings, in_volts = self.dialect["settings"], self.dialect["level_unit"] == "Vpp"
        values = {
            "frequency": decimal(frequency),
            "level": decimal(VPP_AT_0_DBM * 10 ** (level / 20) if in_volts else level),
        }
        # The load, the unit and any offset come first, since they say what the numbers mean.
        for name, setting in self.dialect["hold"].items():
            if "set" in setting:
                self._hold(name, setting)
        if "apply" in self.dialect:
            self.session.send(fill(self.dialect["apply"], **values))
        else:
            for name, value in values.items():
                if settings[name]["set"] not in self._undo:
                    self._remember(settings[name])
                self._put(settings[name], value)
        return self._read_back(frequency, level)

    def _tune(self, frequency: float, level: float) -> Drive | None:
        """An `apply` command is not used, since it may interrupt the output."""
        settings = self.dialect["settings"]
        if "set" not in settings["frequency"] or not replies.truth(self._get(settings["output"])):
            return None
        self._put(settings["frequency"], decimal(frequency))
        return self._read_back(frequency, level)

    def _read_back(self, frequency: float, level: float) -> Drive:
        drive = self._as_asked(self._drive(self.dialect["level_unit"] == "Vpp"), frequency, level)
        for name, setting in self.dialect["hold"].items():
            if "set" not in setting:
                self._hold(name, setting)
        self._check("being set")
        self.settings.update(frequency=drive.frequency, level=drive.level)
        return drive

    def _drive(self, in_volts: bool) -> Drive:
        frequency, level = (self._number(self.dialect["settings"][name]) for name in ("frequency", "level"))
        if in_volts and level <= 0:
            raise Glitch("it reports an amplitude of zero or less")
        return Drive(frequency, 20 * math.log10(level / VPP_AT_0_DBM) if in_volts else level)
