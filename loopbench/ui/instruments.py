"""The instruments that the page may choose from. It picks from this list, and never types an address."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from serial.tools.list_ports import comports

from loopbench.bench.bench import Bench
from loopbench.options.tools import DIVIDER
from loopbench.simulation.description import BUILT_IN
from loopbench.simulation.workshop import PREFIX, is_simulated

_SIMULATED = {
    "magloop": "Simulated 1 m loop",
    "ferrite": "Simulated ferrite rod",
    "bare": "Simulated untuned loop",
    "capacitor": "Simulated capacitor",
    "pigtail": "Simulated capacitor on a pigtail",
}
_SIMULATED_PAIR = {"generator": f"{PREFIX}ferrite", "scope": f"{PREFIX}ferrite", "sense": "220kohm"}


@dataclass(frozen=True)
class Choice:
    """`options` are those of the command line that name this bench, such as {"vna": "COM3"}.

    It is `paired` if a generator and an oscilloscope are the analyser.
    """

    label: str
    options: Mapping[str, str] = field(default_factory=dict)
    paired: bool = False

    @classmethod
    def of(cls, bench: Bench, options: Mapping[str, str]) -> Self:
        """The bench that these options of the command line have made."""
        name = f"{bench.generator} with {bench.scope}" if bench.paired else bench.vna
        in_file = {key: str(each) for key in DIVIDER if bench.paired and (each := getattr(bench, key, None))}
        return cls(name or options["bench"], {**options, **in_file}, bench.paired)

    @property
    def key(self) -> str:
        named = self.options
        return named.get("vna") or named.get("bench") or f"{named['generator']}+{named['scope']}"

    @property
    def simulated(self) -> bool:
        return is_simulated(self.key) or is_simulated(self.label)

    @property
    def divider(self) -> dict[str, str]:
        """The sense resistor and the probe, by the names that `Correction` and `calibrate` take."""
        return {name: self.options[name] for name in DIVIDER if name in self.options}

    def hooked_up(self, divider: Mapping[str, str]) -> Self:
        """With this resistor and probe, if it is a pair."""
        return replace(self, options={**self.options, **divider}) if self.paired else self

    def bench(self, **settings: Any) -> Bench:
        """No instrument is opened until it is needed."""
        given: dict[str, Any] = {**self.options, **settings}
        given.pop("probe_resistance", None)  # Only a correction takes it.
        return Bench.load(given.pop("bench"), **given) if "bench" in given else Bench(**given)


def choices(given: Choice | None) -> dict[str, Choice]:
    """The likeliest first: what the command line named, USB ports, the simulators, and then other serial ports.

    This only asks the system. Nothing is opened.
    """
    ports = [(port.vid is not None, _port(port.device, port.description)) for port in sorted(comports())]
    simulated = [
        Choice(_SIMULATED.get(name, f"Simulated {name}"), {"vna": PREFIX + name})
        for name in dict.fromkeys([*_SIMULATED, *BUILT_IN])
    ]
    simulated.append(Choice("Simulated rod, generator and oscilloscope", _SIMULATED_PAIR, paired=True))
    usb, others = ([choice for is_usb, choice in ports if is_usb == wanted] for wanted in (True, False))
    listed = {choice.key: choice for choice in (*usb, *simulated, *others)}
    if given is None:
        return listed
    usual = listed.pop(given.key, given)
    return {given.key: replace(given, label=usual.label, options={**usual.divider, **given.options})} | listed


def _port(device: str, description: str) -> Choice:
    return Choice(device if description in ("", "n/a") else f"{device}: {description}", {"vna": device})
