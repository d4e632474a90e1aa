"""A simulated bench at work: its instruments on their ports, and a pair of hands to change what is connected."""

import math
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from loopbench.errors import InputError
from loopbench.simulation.circuits import OPEN, Z0, Device
from loopbench.simulation.description import describe
from loopbench.simulation.instrument import Instrument
from loopbench.simulation.scene import STANDARDS, Scene
from loopbench.simulation.server import Server
from loopbench.units import parse_positive, parse_value

PREFIX = "sim:"
USUAL_MODELS = {"analyser": "nanovna-h", "generator": "33500", "receiver": "tinysa", "scope": "ds1000z"}
ACTIONS = (
    "device, short, open, load, thru, isolation, field, resistor 100ohm, turn 2pF, add 100pF, retune 0.5, cap, uncore, "
    "dial 0.5, resonate, reference, empty, bridge, tune 7.1MHz, corrode 50mohm, mend"
)
CORRODED = 0.05
"""The ohms that "corrode" adds to a joint, unless it is given a value."""

_RESISTOR_OFF, _PROBE_OFF = 1.004, 0.96  # A part's value, over its marked one.
_CAPPED = 0.97  # What a Wheeler cap leaves of the inductance.
_UNMESHED = 0.1  # A variable capacitor's least, over its greatest.
# The coil that resonates with a capacitor: its Q, its stray capacitance, a reference capacitor's Q, and its link.
_COIL_Q, _COIL_STRAY, _REFERENCE_Q, _LINK = 300, 4e-12, 10_000, 0.4e-6


def is_simulated(resource: str) -> bool:
    return resource.lower().startswith(PREFIX)


def split(resource: str) -> tuple[str, str | None]:
    """The device and the model in "sim:magloop@litevna"."""
    rest = resource[len(PREFIX) :] if is_simulated(resource) else resource
    name, at, model = rest.rpartition("@")
    return (name, model.lower()) if at and not model.lower().endswith(".toml") else (rest, None)


def models() -> dict[str, Callable[[Scene], Instrument]]:
    families = (import_module(f"loopbench.simulation.{family}").MODELS for family in ("serial", "scpi"))
    return {name: make for family in families for name, make in family.items()}


class Workshop:
    def __init__(self, name: str) -> None:
        self.name = name
        self.description = describe(name)
        self.scene = self.description.scene
        self.servers: list[Server] = []
        self._as_built, self._connection, self._fixture = self.scene.device, self.scene.connection, self.scene.fixture

    def serve(self, model: str, port: int = 0) -> Server:
        if model not in (known := models()):
            raise InputError("bad-resource", f"There is no simulated {model!r}. Choose from {', '.join(known)}.")
        self.servers.append(Server(known[model](self.scene), port))
        self.servers[-1].restart = lambda: known[model](self.scene)
        return self.servers[-1]

    def fit(self, sense: float | None = None, probe_capacitance: float | None = None) -> None:
        """Use a resistor or probes that are marked with these values, and are a little off them."""
        probing = self.scene.probing
        if sense is not None:
            probing = replace(probing, sense=_RESISTOR_OFF * sense)
        if probe_capacitance is not None:
            first, second = (replace(each, capacitance=_PROBE_OFF * probe_capacitance) for each in probing.probes)
            probing = replace(probing, probes=(first, second))
        self.scene.probing = probing

    def close(self) -> None:
        while self.servers:
            self.servers.pop().close()

    def do(self, action: str) -> None:
        """Carry out one of `ACTIONS`, such as "open" or "turn 2pF"."""
        verb, _, amount = action.strip().partition(" ")
        scene = self.scene
        with scene.lock:
            if verb in (*STANDARDS, "thru", "isolation"):
                scene.attached = verb
            elif verb == "device":
                scene.attached, scene.device, scene.transfer = "device", self._as_built, None
                scene.connection, scene.fixture = self._connection, self._fixture
            elif verb in ("resonate", "reference"):
                scene.device, scene.connection = _resonator(self._as_built, verb == "reference"), "reflection"
                scene.fixture, scene.probing = None, replace(scene.probing, on_link=True)
            elif verb in ("empty", "bridge"):
                scene.attached, scene.device = "device", Device("resistor", loss_resistance=OPEN * (verb == "empty"))
            elif verb == "field":
                if (induction := scene.induction) is None:
                    raise InputError(
                        "bad-option", "This simulated device has no transmitting loop. Add [field], or try sim:ferrite."
                    )
                scene.attached, scene.transfer = verb, lambda f: induction.transfer(scene.device, f)
            elif verb == "resistor":
                ohms = abs(parse_value(amount, "ohm", verb).value)
                scene.attached, scene.device = (
                    "device",
                    replace(self._as_built, circuit="resistor", loss_resistance=ohms),
                )
            elif verb in ("tune", "corrode", "mend"):  # These last: "device" connects the loop as they left it.
                self._as_built = _rebuilt(self._as_built, verb, amount)
                scene.device = _rebuilt(scene.device, verb, amount)
            else:
                scene.device = self._changed(verb, amount)

    def _changed(self, verb: str, amount: str) -> Device:
        device = self.scene.device
        if verb in ("turn", "add"):
            return replace(device, capacitance=max(device.capacitance + parse_value(amount, "F", verb).value, 1e-12))
        if verb == "dial":
            meshed = min(abs(parse_value(amount, "", verb).value), 1.0)
            return replace(device, capacitance=self._as_built.capacitance * (_UNMESHED + (1 - _UNMESHED) * meshed))
        if verb == "retune":
            ratio = parse_positive(amount, "", verb).value
            return replace(device, capacitance=self._as_built.capacitance / ratio**2)
        if verb == "cap":
            return replace(device, radiation_resistance=0.0, inductance=_CAPPED * device.inductance)
        if verb != "uncore":
            raise InputError("bad-option", f"{verb!r} is not known. Type one of: {ACTIONS}.")
        if not device.air_inductance:
            raise InputError("bad-option", "This simulated loop has no core to take out. Try sim:ferrite.")
        share = device.air_inductance / device.inductance
        link = {"feed_inductance": share**0.5 * device.feed_inductance, "mutual": share**0.5 * device.mutual}
        return replace(device, inductance=device.air_inductance, core_resistance=0.0, radiation_resistance=0.0, **link)


def _rebuilt(device: Device, verb: str, amount: str) -> Device:
    """The loop tuned to a frequency, with more resistance in a joint, or with that joint made good."""
    if verb == "mend":
        return replace(device, joint_resistance=0.0)
    if verb == "corrode":
        added = parse_positive(amount, "ohm", verb).value if amount.strip() else CORRODED
        return replace(device, joint_resistance=device.joint_resistance + added)
    if device.circuit not in ("coupled", "parallel", "series"):
        raise InputError("bad-option", "This simulated device has no tuning capacitor. Try sim:magloop.")
    omega = 2 * math.pi * parse_positive(amount, "Hz", verb).value
    return replace(device, capacitance=1 / (omega**2 * device.inductance))


def _resonator(part: Device, reference: bool) -> Device:
    """A coil that the capacitor tunes to its own `frequency`, or that a reference of the same value does."""
    if part.circuit != "capacitor":
        raise InputError("bad-option", "This simulated device is no capacitor. Try sim:capacitor.")
    omega, total = 2 * math.pi * part.frequency, part.capacitance + _COIL_STRAY
    reactance, share = 1 / (omega * total), part.capacitance / total
    loss = reactance / _COIL_Q + (reactance * share / _REFERENCE_Q if reference else part.loss_resistance * share**2)
    mutual = math.sqrt(reactance / _COIL_Q * (Z0 + (omega * _LINK) ** 2 / Z0)) / omega
    return Device("coupled", part.frequency, reactance / omega, total, 0.0, loss, _LINK, mutual)
