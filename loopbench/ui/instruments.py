"""The instruments that the page may choose from. It picks from this list, and never types an address."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from serial.tools.list_ports import comports

from loopbench.bench.bench import Bench
from loopbench.simulation.description import BUILT_IN
from loopbench.simulation.workshop import PREFIX

_SIMULATED = {
    "magloop": "Simulated 1 m loop",
    "ferrite": "Simulated ferrite rod",
    "bare": "Simulated untuned loop",
    "capacitor": "Simulated capacitor",
    "pigtail": "Simulated capacitor on a pigtail",
}


@dataclass(frozen=True)
class Choice:
    """`options` are those of the command line that name this bench, such as {"vna": "COM3"}."""

    label: str
    options: Mapping[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.options.get("vna") or self.options["bench"]

    def bench(self, **settings: Any) -> Bench:
        """No instrument is opened until it is needed."""
        given: dict[str, Any] = {**self.options, **settings}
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
    usb, others = ([choice for is_usb, choice in ports if is_usb == wanted] for wanted in (True, False))
    listed = {choice.key: choice for choice in (*usb, *simulated, *others)}
    if given is None:
        return listed
    return {given.key: Choice(listed.pop(given.key, given).label, given.options)} | listed


def _port(device: str, description: str) -> Choice:
    return Choice(device if description in ("", "n/a") else f"{device}: {description}", {"vna": device})
