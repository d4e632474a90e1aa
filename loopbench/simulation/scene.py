"""The simulated bench: what is connected, and what an imperfect instrument reads of it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.simulation.circuits import OPEN, Z0, Cable, Device, Fixture, in_series, in_shunt, scattering
from loopbench.simulation.induction import Induction
from loopbench.simulation.probing import Probing

STANDARDS = {"short": 0.0, "open": OPEN, "load": Z0}
_THERMAL = -174.0  # dBm in 1 Hz
_UNSETTLED = 0.89  # What a generator gives of its voltage until it has settled, which is 1 dB less.
_RAW_ERROR = 0.1  # The size of the analyser's errors in S, with no calibration.


@dataclass(eq=False)
class Scene:
    """A device at the end of a cable.

    Attributes:
        connection: reflection, series-through or shunt-through.
        noise: Of the real and of the imaginary part of a trace, at an IF bandwidth of 1 kHz.
        calibrated_at: Where the analyser's own calibration was made: "port", or "feed" for the cable's far end.
        residual: What that calibration leaves of the analyser's errors, in S.
        attached: What is at the far end: "device", "short", "open", "load", "thru", "isolation" or "field".
        drive: The generator's frequency and its open-circuit RMS voltage, or None while it is off.
        transfer: The receiver's voltage for each volt of that, against frequency. None is a cable between the two.
        induction: The transmitting loop that "field" attaches, with the device on the second port.
        fixture: What holds the device. Standards are attached before it.
        first_point: What is added to the first point of each scan, as by a synthesiser that has not settled.
        probing: The sense resistor and the probes, for an oscilloscope.
        timer: Seconds of real time. The scene's own time is that plus whatever has been `skipped`.
        settles_at: The scene's time at which the generator reaches its level.
    """

    device: Device
    cable: Cable = field(default_factory=Cable)
    connection: str = "reflection"
    noise: float = 3e-4
    calibrated_at: str = "port"
    residual: float = 1e-3
    seed: int = 0
    attached: str = "device"
    drive: tuple[float, float] | None = None
    transfer: Callable[[Floats], Complexes] | None = None
    noise_figure: float = 24.0
    induction: Induction | None = None
    fixture: Fixture | None = None
    first_point: complex = 0.0
    probing: Probing = field(default_factory=Probing, kw_only=True)
    timer: Callable[[], float] = field(default=time.monotonic, kw_only=True)
    skipped: float = field(default=0.0, init=False)
    settles_at: float = field(default=-np.inf, init=False)
    points_measured: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        self.lock = threading.RLock()
        self._rng = np.random.default_rng(self.seed)

    def now(self) -> float:
        return self.timer() + self.skipped

    def measure(
        self, f: Floats, bandwidth: float, corrected: bool, places: Floats | None = None
    ) -> tuple[Complexes, Complexes]:
        """S11 and S21 with fresh noise, with or without the analyser's own calibration.

        `places` are the points' numbers in their scan, where they are not a whole scan in order.
        """
        f = np.maximum(np.asarray(f, dtype=float), 1.0)
        self.points_measured += len(f)
        size = self.residual if corrected else _RAW_ERROR
        directivity, source, load, leak, reflection, transmission = (
            size * share * np.exp(-2j * np.pi * f * delay)
            for share, delay in ((0.5j, 2e-9), (0.8, 4e-9), (-0.6, 3e-9), (1e-3, 0), (-0.7, 0), (-0.9, 0))
        )
        lag = 1 if corrected else np.exp(-2j * np.pi * f * 2.5e-9)
        chain, passes = self._chain(f)
        if not (corrected and self.calibrated_at == "feed"):
            chain = self.cable.chain(f) @ chain
        s11, s21 = scattering(chain, load)
        echo = 1 - source * s11
        noise = self.noise * np.sqrt(bandwidth / 1e3) * (self._rng.normal(size=(2, len(f), 2)) @ np.array([1, 1j]))
        spike = self.first_point * ((np.arange(len(f)) if places is None else places) == 0)
        return (
            directivity + (1 + reflection) * lag * s11 / echo + noise[0] + spike,
            leak + (1 + transmission) * lag * passes * s21 / echo + noise[1] / 3 + spike,
        )

    def received(self, f: Floats, bandwidth: float) -> Floats:
        """What a receiver tuned to each frequency reads, in dBm."""
        floor = 10 ** ((_THERMAL + self.noise_figure) / 20) * np.sqrt(bandwidth / 2)
        wave = floor * (self._rng.normal(size=(len(f), 2)) @ np.array([1, 1j]))
        if self.drive is not None:
            frequency, emf = self.drive
            emf *= _UNSETTLED if self.now() < self.settles_at else 1
            transfer = None if self.attached == "thru" else self.transfer
            volts = emf * (0.5 if transfer is None else abs(transfer(np.array([frequency]))[0]))
            wave += volts * np.sqrt(1e3 / Z0) * 2.0 ** -np.minimum(2 * ((f - frequency) / bandwidth) ** 2, 100)
        return np.asarray(20 * np.log10(np.abs(wave) + 1e-12))

    def probed(self) -> tuple[float, complex, complex] | None:
        """The generator's frequency and the peak phasors in volts on channels 1 and 2, or None while it is off.

        The probes and the resistor are clipped straight to the device, with no cable. "thru" puts both probes on the
        generator, and "open" leaves the resistor and the probes with no device.
        """
        if self.drive is None:
            return None
        f, peak = np.array([max(self.drive[0], 1.0)]), np.sqrt(2) * self.drive[1]
        peak *= _UNSETTLED if self.now() < self.settles_at else 1
        if self.attached == "thru":
            tips = self.probing.joined(f)
        elif self.attached == "field" and self.induction:
            tips = self.probing.beyond(self.induction.chain(self.device, f), f)
        elif self.attached == "device":
            z = (self.device if self.probing.on_link else self.device.across_winding()).impedance(f)
            tips = self.probing.divided(self.fixture.holding(z, f) if self.fixture else z, f)
        else:
            tips = self.probing.divided(np.full(1, STANDARDS.get(self.attached, OPEN), dtype=complex), f)
        first, second = (complex(peak * each[0]) for each in self.probing.passed_on(tips, f))
        return float(f[0]), first, second

    def _chain(self, f: Floats) -> tuple[Complexes, bool]:
        """What hangs on the cable, and whether it leads on to the second port."""
        if self.attached == "thru":
            return in_series(np.zeros(len(f), dtype=complex)), True
        if self.attached == "field" and self.induction:
            return self.induction.chain(self.device, f), True
        if self.attached != "device":
            return _ended(np.full(len(f), STANDARDS.get(self.attached, Z0), dtype=complex)), False
        z, line = self.device.impedance(f), np.eye(2, dtype=complex)
        if self.fixture:
            z, line = self.fixture.holding(z, f), self.fixture.line(f)
        if self.connection == "reflection":
            return line @ _ended(z), False
        return line @ (in_series if self.connection == "series-through" else in_shunt)(z) @ line, True


def _ended(impedance: Complexes) -> Complexes:
    return in_shunt(impedance) @ in_series(np.full(len(impedance), OPEN, dtype=complex))
