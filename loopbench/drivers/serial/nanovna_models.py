"""Which NanoVNA is behind a text shell, and what its firmware can do.

Some have no published firmware, so their settings are read back to see that they took. The simulator of the NanoVNA-F
V2 follows an owner's capture of 0.3.0, and that of the V3 an owner's notes on 0.5.8. Those of the JNCRadio and the SV
models follow the client NanoVNA-Saver c42ddc4. The last three give raw data only if they take `cal off`. On all five,
the electrical delay is left out only if they answer `edelay`.
"""

import re
from typing import NamedTuple

from loopbench.drivers.instruments import Identity, Setup
from loopbench.drivers.serial import scans
from loopbench.drivers.serial.nanovna import NanoVna
from loopbench.drivers.serial.nanovna_f import GRAIN, FreeRunning
from loopbench.drivers.serial.shell import Shell
from loopbench.errors import InstrumentError

Version = tuple[int, ...]

_LOWEST, _HIGHEST, _POINTS = 50e3, 900e6, 101
_WHOLE_MASK = (1, 1)
"""DiSlord's first release that can leave the delay out of a scan, and that interpolates the calibration in use."""
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6}


class _Model(NamedTuple):
    """One whose firmware is not published. `most_points` is by the first version that takes so many."""

    name: str
    highest: float
    fewest_points: int
    most_points: dict[Version, int]
    reader: scans.Reader


_BY_INFO = {
    "NanoVNA-F_V2": _Model("NanoVNA-F V2", 3e9, 11, {(): 101, (0, 2): 201, (0, 5): 301}, scans.text),
    "NanoVNA-F_V3": _Model("NanoVNA-F V3", 6.3e9, 51, {(): 801}, scans.text),
    "SV4401A": _Model("SV4401A", 4.4e9, 101, {(): 1001}, scans.unmasked),
    "SV6301A": _Model("SV6301A", 6.3e9, 101, {(): 1001}, scans.unmasked),
    "JNCRadio_VNA_3G": _Model("JNCRadio VNA 3G", 3e9, 11, {(): 1001}, scans.unmasked),
}


def identify(shell: Shell, setup: Setup, info: list[str]) -> NanoVna:
    """Changes no setting."""
    about = "\n".join(info)
    commands = frozenset(re.findall(r"\w+", " ".join(shell.ask("help"))))
    if model := next((model for word, model in _BY_INFO.items() if word in about), None):
        return _unpublished(shell, setup, about, commands, model)
    named = re.search(r"^Board: (NanoVNA[\w -]*)", about, re.MULTILINE) or re.search(r"(NanoVNA[\w-]*)", about)
    if not named and not {"sweep", "data", "frequencies"} <= commands:
        message = f"{shell.link.resource} calls itself {about[:40]!r}, which is no known instrument. Check the port."
        raise InstrumentError("wrong-instrument", message)
    # Only the first firmware of the -F has no `info`.
    name = named[1].strip().replace("-H 4", "-H4") if named else "NanoVNA-F"
    version = re.search(r"^Version: *(\S+)", about, re.MULTILINE)
    identity = Identity("nanovna", name, version[1] if version else "")
    if "scan" not in commands or name.startswith("NanoVNA-F"):
        return FreeRunning(
            shell.link,
            setup,
            identity,
            _LOWEST,
            _HIGHEST,
            grain=GRAIN,
            shell=shell,
            commands=commands,
            reader=scans.free_running,
            reloads=True,
        )
    limit = re.search(r"\[p:([1-9][0-9]{1,3}),", about)
    binary = bool(limit) or "scan_bin" in commands
    recent = binary and _numbers(identity.firmware) >= _WHOLE_MASK
    return NanoVna(
        shell.link,
        setup,
        identity,
        1600 if limit else _LOWEST,
        _HIGHEST,
        most_points=int(limit[1]) if limit else _POINTS,
        shell=shell,
        commands=commands,
        reader=scans.binary if binary else scans.text,
        raw_by_mask=recent,
        pauses={"pause", "resume"} <= commands,
        reloads=not recent,
    )


def _unpublished(shell: Shell, setup: Setup, about: str, commands: frozenset[str], model: _Model) -> NanoVna:
    version = re.search(r"[0-9]+\.[0-9]\S*", " ".join(shell.ask("version")))
    identity = Identity("nanovna", model.name, version[0] if version else "")
    lowest = re.search(r"^Frequency: *([0-9]{1,6}) ?([kM]?)(?:Hz)? *~", about, re.MULTILINE)
    analyser = NanoVna(
        shell.link,
        setup,
        identity,
        int(lowest[1]) * _PREFIXES[lowest[2]] if lowest else _LOWEST,
        model.highest,
        most_points=max(most for since, most in model.most_points.items() if since <= _numbers(identity.firmware)),
        fewest_points=model.fewest_points,
        shell=shell,
        commands=commands,
        reader=model.reader,
    )
    analyser.additions.note("settings that only its menus show", "unknown")
    return analyser


def _numbers(version: str) -> Version:
    found = re.search(r"([0-9]{1,4})\.([0-9]{1,4})", version)
    return tuple(map(int, found.groups())) if found else ()
