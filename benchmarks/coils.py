"""Bare coils and pairs of coils as people sweep them, built from circuit laws and sharing no code with the fit.

The truth for `L_A` is the winding's series inductance, without its stray capacitance. Each case's `hidden` holds the
physical values that the fit is not told.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from skrf import Network

from benchmarks import lines
from benchmarks.benches import Case, Path, read, read_both_ports, turn
from benchmarks.loops import Z0, spread
from loopbench.arrays import Complexes, Floats

NFC, FORTY_METRES = 13.56e6, 7.1e6
"""Where a coil with loss across it is described, and where a core is."""

SPANS = (
    (10e3, 1e6),
    (50e3, 5e6),
    (50e3, 30e6),
    (100e3, 100e6),
    (50e3, 300e6),
    (50e3, 900e6),
    (500e3, 2e6),
    (1e6, 15e6),
    (1e6, 60e6),
    (3e6, 30e6),
    (6.5e6, 7.5e6),
    (10e6, 20e6),
)
"""Analysers' default spans, and those that people type for a band or for all of HF."""


@dataclass(frozen=True)
class Coil:
    """A winding with its own capacitance, and a conductance `across` it.

    Its copper gives it a Q of `q` at a third of its self-resonance, and has a resistance that rises as √f.
    """

    inductance: float
    capacitance: float
    q: float
    across: float = 0.0

    @property
    def resonance(self) -> float:
        """The self-resonance that it would have with no loss."""
        return float(1 / (2 * np.pi * np.sqrt(self.inductance * self.capacitance)))

    def copper(self, f: Floats) -> Floats:
        third = self.resonance / 3
        return np.asarray(2 * np.pi * third * self.inductance / self.q * np.sqrt(f / third))

    def impedance(self, f: Floats) -> Complexes:
        s = 2j * np.pi * f
        return np.asarray(
            1 / (1 / (self.copper(f) + s * self.inductance) + s * self.capacitance + self.across), complex
        )


def coil(rng: Generator, least: float, most: float) -> Coil:
    return Coil(spread(rng, least, most), spread(rng, 1.5e-12, 15e-12), spread(rng, 30, 250))


def _evenly(rng: Generator, start: float, stop: float, points: tuple[int, ...] = (101, 201, 401)) -> Floats:
    return np.linspace(start, stop, rng.choice(points))


def _reflected(rng: Generator, f: Floats, load: Complexes, made: Coil, **hidden: object) -> Case:
    return read(rng, f, load, Path(), {"L_A": made.inductance}, asdict(made) | hidden)


def _with_s(case: Case, s: Complexes) -> Case:
    return replace(case, network=Network(f=case.network.f, s=s, f_unit="Hz", name=case.network.name))


def stepped(rng: Generator) -> Case:
    """The analyser's gain or offset jumps by 0.003 to 0.02 where it changes band, once or twice in the sweep."""
    made = coil(rng, 0.3e-6, 20e-6)
    f = _evenly(rng, spread(rng, 50e3, 1e6), made.resonance * spread(rng, 0.15, 1.5))
    switches = [
        {"first": int(len(f) * rng.uniform(0.1, 0.9)), "size": spread(rng, 0.003, 0.02), "gain": rng.random() < 0.5}
        for _ in range(rng.choice([1, 1, 2]))
    ]
    case = _reflected(rng, f, made.impedance(f), made, switches=switches)
    s = case.network.s[:, 0, 0].copy()
    for switch in switches:
        above = slice(int(switch["first"]), None)
        s[above] += switch["size"] * turn(rng) * (s[above] if switch["gain"] else 1)
    return _with_s(case, s)


def large(rng: Generator) -> Case:
    """50 µH to 2 mH on a sweep of all HF, so that the reflection has made most of its turn within a few points."""
    made = coil(rng, 50e-6, 2e-3)
    f = _evenly(rng, float(rng.choice([10e3, 50e3, 100e3])), float(rng.choice([10e6, 30e6, 50e6])))
    return _reflected(rng, f, made.impedance(f), made)


def _helix(rng: Generator, made: Coil, f: Floats) -> Complexes:
    """A lossy line, shorted at its far end, whose quarter wave is the coil's self-resonance."""
    along = made.copper(f) + 2j * np.pi * f * made.inductance
    across = 2 * np.pi * f * made.capacitance * np.pi**2 / 4 * (spread(rng, 0.002, 0.03) + 1j)
    return np.sqrt(along / across) * np.tanh(np.sqrt(along * across))


def _ladder(rng: Generator, made: Coil, f: Floats) -> Complexes:
    """Sections that share flux, each with capacitance to ground and across itself. The far end is grounded."""
    count = int(rng.integers(4, 13))
    index, s = np.arange(count), 2j * np.pi * f[:, None, None]
    flux = rng.uniform(0.2, 0.7) ** abs(index[:, None] - index)
    sections = s * made.inductance * flux / flux.sum() + made.copper(f)[:, None, None] / count * np.eye(count)
    # A section's voltage is that of its own node less that of the next.
    drops, between = np.eye(count) - np.eye(count, k=1), rng.uniform(0.02, 0.4)
    grounded = np.diag(np.where(index == 0, 0.5, 1) * rng.uniform(0.8, 1.2, count)) * 2.5 / count
    capacitance = made.capacitance * ((1 - between) * grounded + between * count * drops.T @ drops)
    nodes = drops.T @ np.linalg.inv(sections) @ drops + s * capacitance * (1 - 1j * spread(rng, 0.002, 0.03))
    return np.linalg.inv(nodes)[:, 0, 0]


def _distributed(rng: Generator, made: Coil, f: Floats) -> tuple[Complexes, str]:
    return (_helix(rng, made, f), "helix") if rng.random() < 0.5 else (_ladder(rng, made, f), "ladder")


def higher_resonances(rng: Generator) -> Case:
    """A long winding, swept to 3 to 25 times its self-resonance."""
    made = coil(rng, 5e-6, 200e-6)
    f = _evenly(rng, spread(rng, 50e3, 300e3), made.resonance * spread(rng, 3, 25), (201, 401, 1001, 2001))
    load, kind = _distributed(rng, made, f)
    return _reflected(rng, f, load, made, kind=kind)


def core(rng: Generator) -> Case:
    """One to five turns on a nickel-zinc toroid, swept to VHF with the plane 2 to 25 mm of line to either side.

    The spins relax over a spread of times, the domain walls are a damped resonance, and by Snoek's law both lie
    lower in a core of higher permeability.
    """
    initial, walls, order = spread(rng, 125, 1500), rng.uniform(0.1, 0.6), rng.uniform(0.8, 1)
    relaxation = spread(rng, 4e9, 8e9) / initial
    wall_frequency, damping = relaxation * rng.uniform(0.4, 1), rng.uniform(1, 3)
    turns = int(rng.integers(1, 6))
    empty, leads = turns**2 * spread(rng, 0.4e-9, 1.4e-9), turns * spread(rng, 10e-9, 30e-9)
    stray = spread(rng, 0.3e-12, 3e-12)

    def winding(f: Floats) -> Complexes:
        x = f / wall_frequency
        share = (1 - walls) / (1 + (1j * f / relaxation) ** order) + walls / (1 - x**2 + 1j * damping * x)
        inductance = leads + empty * (1 + (initial - 1) * share)
        return np.asarray(0.01 * turns * np.sqrt(f / 1e6) + 2j * np.pi * f * inductance)

    f = _evenly(rng, spread(rng, 50e3, 1e6), spread(rng, 100e6, 300e6), (201, 401, 1001, 2001))
    plane = lines.Line("adapter", spread(rng, 0.002, 0.025) * float(rng.choice([-1, 1])), Z0, 0.7, 0.0, 0.0)
    stated = complex(winding(np.array([FORTY_METRES]))[0])
    truth = {"L_A": stated.imag / (2 * np.pi * FORTY_METRES), "R_total": stated.real}
    hidden = {"mu_initial": initial, "relaxation": relaxation, "turns": turns, "leads": leads, "stray": stray}
    load = 1 / (1 / winding(f) + 2j * np.pi * f * stray)
    return read(rng, f, load, Path([plane], {"plane_delay": plane.delay}), truth, hidden)


def _damped(rng: Generator) -> tuple[Coil, Floats]:
    """An NFC coil with 1 to 20 kΩ across it, and a sweep that passes its self-resonance."""
    made = Coil(spread(rng, 0.5e-6, 3e-6), spread(rng, 3e-12, 20e-12), spread(rng, 30, 150), 1 / spread(rng, 1e3, 2e4))
    return made, _evenly(rng, 1e6, made.resonance * rng.uniform(1.15, 2))


def loss_across(rng: Generator, through: bool) -> Case:
    """By reflection, or in series between the ports. Half of the two-port files hold only S11 and S21."""
    made, f = _damped(rng)

    def admittance(frequency: float) -> complex:
        return complex(1 / made.impedance(np.array([frequency]))[0])

    f_self = brentq(lambda frequency: admittance(frequency).imag, made.resonance / 2, made.resonance * 2)
    truth = {"L_A": made.inductance, "f_self": float(f_self), "R_parallel": 1 / admittance(NFC).real}
    if not through:
        return read(rng, f, made.impedance(f), Path(), truth, asdict(made))
    case = read_both_ports(rng, f, lines.scattering([lines.in_series(made.impedance)], f), truth, asdict(made))
    return _with_s(case, case.network.s * [1, 0]) if rng.random() < 0.5 else case


def through_50_ohm(rng: Generator) -> Case:
    """The coil lies between the ports, but only S11 is saved. Port 2 is within 4 % of 50 Ω."""
    made, f = _damped(rng)
    port = Z0 * rng.uniform(0.96, 1.04)
    return _reflected(rng, f, made.impedance(f) + port, made, port=port)


def any_span(rng: Generator) -> Case:
    """0.1 µH to 2 mH, lumped or distributed, on one of `SPANS` in even or logarithmic steps.

    A draw is made again unless three points lie below half the self-resonance, with a reactance of 5 Ω to 2 kΩ.
    """
    while True:
        made, (start, stop) = coil(rng, 0.1e-6, 2e-3), SPANS[rng.integers(len(SPANS))]
        f = (np.geomspace if rng.random() < 0.25 else np.linspace)(start, stop, rng.choice([101, 201, 401, 1001]))
        reactance = 2 * np.pi * f * made.inductance
        if np.sum((f < made.resonance / 2) & (reactance > 5) & (reactance < 2e3)) >= 3:
            break
    load, kind = _distributed(rng, made, f) if rng.random() < 0.5 else (made.impedance(f), "lumped")
    return _reflected(rng, f, load, made, kind=kind)


def wireless_pair(rng: Generator) -> Case:
    """A series-tuned coil on either port and a bare one on the other, with k of 0.01 to 0.3.

    The truth is the tuned coil's own Q, without the load that the other port's 50 Ω puts on it.
    """
    f_0, q = float(rng.choice([6.78e6, NFC])) * rng.uniform(0.97, 1.03), spread(rng, 50, 300)
    tuned, bare = (spread(rng, *ohms) / (2 * np.pi * f_0) for ohms in ((100, 600), (30, 300)))
    k, bare_q, port = spread(rng, 0.01, 0.3), spread(rng, 50, 200), int(rng.integers(2))
    f = _evenly(rng, f_0 * (1 - spread(rng, 0.15, 0.8)), f_0 * (1 + spread(rng, 0.15, 0.8)), (201, 401, 801))
    u, omega = f / f_0, 2 * np.pi * f_0
    z = np.empty((len(f), 2, 2), complex)
    z[:, port, port] = omega * tuned * (np.sqrt(u) / q + 1j * (u - 1 / u))
    z[:, 1 - port, 1 - port] = omega * bare * (np.sqrt(u) / bare_q + 1j * u)
    z[:, 0, 1] = z[:, 1, 0] = 1j * omega * u * k * np.sqrt(tuned * bare)
    s = (z - Z0 * np.eye(2)) @ np.linalg.inv(z + Z0 * np.eye(2))
    hidden = {"k": k, "tuned_port": port + 1, "bare_L": bare, "bare_Q": bare_q}
    return read_both_ports(rng, f, s, {"Q_0": q, "f_0": f_0, "L_A": tuned}, hidden)
