"""What a NanoVNA's shell can tell of its own calibration. No firmware tells the span that it was made for."""

from typing import NamedTuple

from loopbench.drivers.instruments import DeviceCorrection
from loopbench.drivers.link import Glitch
from loopbench.drivers.serial.shell import Shell

_APPLIED = "cal'ed"
_FLAGS = {"load", "open", "short", "thru", "isoln", "Es", "Er", "Et", _APPLIED}


class Terms(NamedTuple):
    """The directivity in use and the grid in use, as printed. They serve only to tell whether something changed."""

    frequencies: list[str]
    directivity: list[str]


def terms(shell: Shell) -> Terms | None:
    """None if the firmware does not print them."""
    found = Terms(shell.ask("frequencies"), shell.ask("data 2"))
    return found if len(found.directivity) >= len(found.frequencies) > 1 else None


def switched(shell: Shell) -> DeviceCorrection:
    """Whether any correction is being applied."""
    return _state(_flags(shell))


def covering(shell: Shell, transmission: bool) -> DeviceCorrection:
    """As `switched`, but "unknown" for a calibration that lacks a standard which these traces need.

    Finishing a calibration replaces the flags of some standards by those of the terms worked out from them.
    """
    flags = _flags(shell)
    reflection = flags >= {"load", "Es", "Er"} or flags >= {"load", "open", "short"}
    whole = reflection and (not transmission or bool(flags & {"thru", "Et"}))
    return "unknown" if _APPLIED in flags and not whole else _state(flags)


def switch(shell: Shell, state: DeviceCorrection) -> None:
    shell.do(f"cal {state}")
    if switched(shell) != state:
        raise Glitch(f"it did not turn its calibration {state}")


def _flags(shell: Shell) -> set[str]:
    return set(" ".join(shell.ask("cal")).split())


def _state(flags: set[str]) -> DeviceCorrection:
    return "on" if _APPLIED in flags else "off" if flags <= _FLAGS else "unknown"
