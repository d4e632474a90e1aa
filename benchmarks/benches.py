"""Tuned loops as real benches show them, built from circuit laws and sharing no code with the fit.

Unless a function says otherwise, Q_0 is 150 to 1500, the coupling 1/2 to 2, and the sweep has 101 to 401 points over
three to ten loaded bandwidths. Each case's `hidden` holds the physical values that the fit is not told.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import i0e, k0e
from skrf import Network

from benchmarks import lines
from benchmarks.lines import LIGHT, Part
from benchmarks.loops import Z0, measured, spread
from loopbench import Loop
from loopbench.arrays import Complexes, Floats

RESIDUAL = 0.002
"""The rms size of each of the analyser's residual errors: directivity, tracking and match."""
POWER = 100.0
MU_0, COPPER = 4e-7 * np.pi, 5.8e7


@dataclass(frozen=True)
class Case:
    """A simulated sweep, its true results, the values behind it, and what the user knows of the loop."""

    network: Network
    truth: dict[str, float]
    hidden: dict[str, Any]
    loop: Loop | None = None


@dataclass(frozen=True)
class Path:
    """What lies between the analyser and the feed, in that order, and the values that describe it."""

    parts: Sequence[Part] = ()
    hidden: dict[str, Any] = field(default_factory=dict)

    def __add__(self, other: "Path") -> "Path":
        return Path([*self.parts, *other.parts], self.hidden | other.hidden)


Lead = Callable[[Generator, float], Path]
"""Draws a path for a loop that is tuned to the given frequency."""


@dataclass(frozen=True)
class Fed:
    """A tuned loop behind a coupling loop, whose reactance at f_0 is `feed`. Its resistance goes as f^`loss_law`."""

    f_0: float
    q: float
    coupling: float
    feed: float
    loss_law: float

    def reflected(self, f: Floats, shift: Floats | float = 0.0) -> Complexes:
        """(ωM)² over the loop's impedance, with its tuning moved by `shift` hertz."""
        u, tuning = f / self.f_0, 1 + shift / self.f_0
        return self._transfer * u**2 / (u**self.loss_law + 1j * self.q * (u - tuning**2 / u))

    def impedance(self, f: Floats, shift: Floats | float = 0.0) -> Complexes:
        return 1j * self.feed * f / self.f_0 + self.reflected(f, shift)

    def loaded(self, path: Path) -> tuple[float, float]:
        """The centre and the width of the resonance, with the analyser loading it."""
        source, u = lines.seen_from_load(path.parts, self.f_0), 1.0
        for _ in range(8):
            added = self._transfer * u**2 / (source + 1j * self.feed * u)
            u = float(1 / np.sqrt(1 + added.imag / (self.q * u)))
        return self.f_0 * u, self.f_0 * u**3 * (1 + added.real) / self.q

    @property
    def _transfer(self) -> float:
        return self.coupling * (Z0**2 + self.feed**2) / Z0


def fed(rng: Generator, coupling: tuple[float, float] = (0.5, 2)) -> Fed:
    f_0, q, beta = spread(rng, 3.5e6, 29e6), spread(rng, 150, 1500), spread(rng, *coupling)
    return Fed(f_0, q, beta, spread(rng, 10, 120), float(rng.choice([0.0, 0.5, 2.0])))


def grid(rng: Generator, centre: float, width: float, bandwidths: tuple[float, float] = (3, 10)) -> Floats:
    span = min(rng.uniform(*bandwidths) * width, centre)
    return centre + span * (rng.uniform(-0.15, 0.15) + np.linspace(-0.5, 0.5, rng.choice([101, 201, 401])))


def gaussian(rng: Generator, *shape: int) -> Complexes:
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def turn(rng: Generator, count: int | None = None) -> Any:
    """Unit phasors at random angles."""
    return np.exp(2j * np.pi * rng.random(count))


def read(
    rng: Generator,
    f: Floats,
    load: Complexes,
    path: Path,
    truth: dict[str, float],
    hidden: dict[str, Any],
    stale: Complexes | float = 0.0,
) -> Case:
    """What the analyser reports of `load` at the end of `path`. `stale` adds to its three residual errors."""
    s, noise = measured(lines.seen_through(path.parts, f, load), "reflection"), spread(rng, 2e-4, 1.5e-3)
    directivity, tracking, match = RESIDUAL / np.sqrt(2) * gaussian(rng, 3, 1) + stale
    s = directivity + (1 + tracking) * s / (1 - match * s) + noise * gaussian(rng, len(f))
    return Case(_network(f, s), truth, hidden | path.hidden | {"noise": noise})


def read_both_ports(rng: Generator, f: Floats, s: Complexes, truth: dict[str, float], hidden: dict[str, Any]) -> Case:
    """A small transmission has no reflected wave beside it, so its noise is a twentieth of a reflection's."""
    noise = spread(rng, 2e-4, 1.5e-3)
    directivity, match = (np.diag(RESIDUAL / np.sqrt(2) * gaussian(rng, 2)) for _ in range(2))
    s = directivity + (1 + RESIDUAL / np.sqrt(2) * gaussian(rng, 2, 2)) * (s @ np.linalg.inv(np.eye(2) - match @ s))
    s = s + noise * np.array([[1, 0.05], [0.05, 1]]) * gaussian(rng, *s.shape)
    return Case(_network(f, s), truth, hidden | {"noise": noise})


def _network(f: Floats, s: Complexes) -> Network:
    return Network(f=f, s=s, f_unit="Hz", name="simulated")


def _spoilt(case: Case, s: Complexes, **hidden: Any) -> Case:
    return replace(case, network=_network(case.network.f, s), hidden=case.hidden | hidden)


def _truth(loop: Fed) -> dict[str, float]:
    return {"Q_0": loop.q, "f_0": loop.f_0}


def direct(rng: Generator, f_0: float) -> Path:
    return Path()


def cable(kinds: Sequence[str], shortest: float, longest: float) -> Lead:
    def draw(rng: Generator, f_0: float) -> Path:
        line = lines.coax(rng, kinds, spread(rng, shortest, longest))
        return Path([line], {"cable": line, "cable_delay": line.delay})

    return draw


def usual(rng: Generator, f_0: float) -> Path:
    """Either no cable or 1 to 5 m of RG58."""
    return cable(["RG58"], 1, 5)(rng, f_0) if rng.random() < 0.5 else Path()


def adapters(rng: Generator, f_0: float) -> Path:
    """RG58 and a 75 Ω patch lead in either order, with an adapter's contact, inductance and capacitance after each."""
    patch = lines.coax(rng, ["RG59"], spread(rng, 0.2, 1.5))
    pieces, path = [cable(["RG58"], 1, 10)(rng, f_0), Path([patch], {"patch": patch})], Path()
    for index in rng.permutation(2):
        path += pieces[index] + _adapter(rng, ("cable_adapter", "patch_adapter")[index])
    return path


def _adapter(rng: Generator, name: str) -> Path:
    r, inductance, c = spread(rng, 0.005, 0.1), spread(rng, 2e-9, 20e-9), spread(rng, 0.5e-12, 4e-12)
    parts = [lines.in_series(lambda f: r + 2j * np.pi * f * inductance), lines.in_shunt(lambda f: 2j * np.pi * f * c)]
    return Path(parts, {name: {"R": r, "L": inductance, "C": c}})


def transformer(rng: Generator, f_0: float) -> Path:
    """A 1:1 ferrite transformer: the core's inductance and loss and the winding's capacitance, then its leakage."""
    core, loss, stray = spread(rng, 10e-6, 100e-6), spread(rng, 1e3, 1e4), spread(rng, 2e-12, 15e-12)
    leakage, winding = spread(rng, 30e-9, 300e-9), spread(rng, 0.05, 0.5)
    parts = [
        lines.in_shunt(lambda f: 1 / loss + 1 / (2j * np.pi * f * core) + 2j * np.pi * f * stray),
        lines.in_series(lambda f: winding * np.sqrt(f / f_0) + 2j * np.pi * f * leakage),
    ]
    return Path(parts, {"core_L": core, "core_R": loss, "winding_C": stray, "leakage": leakage, "winding_R": winding})


def choke(rng: Generator, f_0: float) -> Path:
    """Thin coax wound on a core. Half the voltage of a balanced feed lies across the winding's common mode."""
    wound = lines.coax(rng, ["RG174"], rng.uniform(0.3, 1.2))
    loss, peak, q = spread(rng, 500, 5000), spread(rng, 5e6, 30e6), spread(rng, 0.5, 2)
    common = lines.in_shunt(lambda f: (1 + 1j * q * (f / peak - peak / f)) / (4 * loss))
    return Path([wound, common], {"wound": wound, "choke_R": loss, "choke_peak": peak, "choke_Q": q})


def common_mode(rng: Generator, f_0: float) -> Path:
    """The outside of the shield resonates near the loop, and the feed's imbalance puts it across the terminals."""
    loss, q = spread(rng, 1e3, 1e4), spread(rng, 5, 40)
    peak = f_0 * (1 + rng.uniform(-1, 1) / q)
    shield = lines.in_shunt(lambda f: 1 / (loss * (1 + 1j * q * (f / peak - peak / f))))
    return Path([shield], {"shield_R": loss, "shield_peak": peak, "shield_Q": q})


def series_loss(rng: Generator, f_0: float) -> Path:
    resistance = rng.uniform(0.2, 3)
    return Path([lines.in_series(lambda f: resistance)], {"feed_series_R": resistance})


def shunt_loss(rng: Generator, f_0: float) -> Path:
    resistance = spread(rng, 1e3, 2e4)
    return Path([lines.in_shunt(lambda f: 1 / resistance)], {"feed_shunt_R": resistance})


def either_loss(rng: Generator, f_0: float) -> Path:
    return (series_loss if rng.random() < 0.5 else shunt_loss)(rng, f_0)


def pad(rng: Generator, f_0: float) -> Path:
    decibels = spread(rng, 0.3, 6)
    return Path([lines.pad(decibels)], {"pad_dB": decibels})


def behind(*leads: Lead, coupling: tuple[float, float] = (0.5, 2)) -> Callable[[Generator], Case]:
    """A maker of fed loops behind these leads, in order from the analyser."""

    def make(rng: Generator) -> Case:
        loop = fed(rng, coupling)
        path = sum((lead(rng, loop.f_0) for lead in leads), Path())
        f = grid(rng, *loop.loaded(path))
        return read(rng, f, loop.impedance(f), path, _truth(loop), asdict(loop))

    return make


def sparse(rng: Generator, inside: tuple[float, float]) -> Case:
    """`inside` points lie in the loaded bandwidth. A draw whose span would pass its centre frequency is made again."""
    density = spread(rng, *inside)
    while True:
        loop, points = fed(rng), int(rng.choice([101, 201, 401]))
        path = usual(rng, loop.f_0)
        centre, width = loop.loaded(path)
        if points * width / density < centre:
            break
    f = centre + width / density * (np.arange(points) - points * rng.uniform(0.3, 0.7))
    return read(rng, f, loop.impedance(f), path, _truth(loop), asdict(loop) | {"inside": density})


def broadcast(rng: Generator) -> Case:
    """One to five stations each beat with the analyser over 2 to 8 adjacent points, at a random phase in each."""
    case = behind(usual)(rng)
    s, stations = case.network.s[:, 0, 0].copy(), []
    for _ in range(rng.integers(1, 6)):
        points, size = int(rng.integers(2, 9)), spread(rng, 0.01, 0.2)
        first = int(rng.integers(len(s) - points + 1))
        s[first : first + points] += size * rng.uniform(0.3, 1, points) * turn(rng, points)
        stations.append({"first": first, "points": points, "size": size})
    return _spoilt(case, s, stations=stations)


def steps(rng: Generator) -> Case:
    """Two to four segments, whose gain or offset differs by 0.003 to 0.02 at each join."""
    case = behind(usual)(rng)
    s, segments, joins = case.network.s[:, 0, 0].copy(), int(rng.integers(2, 5)), []
    for join in range(1, segments):
        first, size, gain = join * len(s) // segments, spread(rng, 0.003, 0.02), bool(rng.random() < 0.5)
        s[first:] += size * turn(rng) * (s[first:] if gain else 1)
        joins.append({"first": first, "size": size, "kind": "gain" if gain else "offset"})
    return _spoilt(case, s, joins=joins)


def smoothed(rng: Generator) -> Case:
    """A moving mean over 1.5 to 10 % of the trace, which narrows at each end so that it stays centred."""
    case = behind(usual)(rng)
    s = case.network.s[:, 0, 0]
    half, index = max(round(spread(rng, 0.015, 0.1) * len(s) / 2), 1), np.arange(len(s))
    reach, total = np.minimum(half, np.minimum(index, index[::-1])), np.concatenate([[0], np.cumsum(s)])
    return _spoilt(case, (total[index + reach + 1] - total[index - reach]) / (2 * reach + 1), window=2 * half + 1)


def stale(rng: Generator) -> Case:
    """The three residual errors have grown to 1 to 4 %, and each turns with a delay of its own."""
    loop = fed(rng)
    path = usual(rng, loop.f_0)
    f, size, delays = grid(rng, *loop.loaded(path)), rng.uniform(0.01, 0.04), rng.uniform(10e-9, 300e-9, 3)
    errors = size * turn(rng, 3)[:, None] * np.exp(-2j * np.pi * np.outer(delays, f))
    hidden = asdict(loop) | {"residual": size, "ripple_delays": delays.tolist()}
    return read(rng, f, loop.impedance(f), path, _truth(loop), hidden, errors)


def moving(rng: Generator, steady: bool) -> Case:
    """The tuning moves by 0.02 to 0.3 loaded bandwidths: once over the sweep, or to and fro 1 to 8 times."""
    loop = fed(rng)
    path = usual(rng, loop.f_0)
    centre, width = loop.loaded(path)
    f, size = grid(rng, centre, width), spread(rng, 0.02, 0.3) * float(rng.choice([-1, 1]))
    time, cycles = (f - centre) / np.ptp(f), 0.0 if steady else spread(rng, 1, 8)
    shift = size * width * (time if steady else np.sin(2 * np.pi * (cycles * time + rng.random())) / 2)
    hidden = asdict(loop) | {"bandwidths_moved": size, "cycles": cycles}
    return read(rng, f, loop.impedance(f, shift), path, _truth(loop), hidden)


def two_resonances(rng: Generator) -> Case:
    """Two resonators on one feed, 1 to 6 mean loaded bandwidths apart. Either may be the one that is scored."""
    loop = fed(rng)
    path = usual(rng, loop.f_0)
    other = replace(loop, q=float(np.clip(loop.q * spread(rng, 0.5, 2), 150, 1500)), coupling=spread(rng, 0.5, 2))
    (centre, first), (_, second) = loop.loaded(path), other.loaded(path)
    width, apart = (first + second) / 2, spread(rng, 1, 6) * float(rng.choice([-1, 1]))
    other = replace(other, f_0=loop.f_0 + apart * width)
    f = grid(rng, centre + apart * width / 2, width, (1.5 * abs(apart) + 3, 1.5 * abs(apart) + 8))
    truth, hidden = _truth(loop) | {"other_f_0": other.f_0}, asdict(loop) | {"other": other, "apart": apart}
    return read(rng, f, loop.impedance(f) + other.reflected(f), path, truth, hidden)


def rod(rng: Generator, band: tuple[float, float], q: tuple[float, float], link: tuple[float, float]) -> Case:
    """A tuned winding on a ferrite rod, and a `link` of some inductance and resistance. Its turns set the coupling."""
    f_0, q_0, k, resistance = spread(rng, *band), spread(rng, *q), rng.uniform(0.25, 0.7), spread(rng, 0.1, 1)
    feed = 2 * np.pi * f_0 * spread(rng, *link)
    loop = Fed(f_0, q_0, k**2 * feed * q_0 * Z0 / (Z0**2 + feed**2), feed, float(rng.choice([0.5, 1.0, 2.0])))
    path = Path([lines.in_series(lambda f: resistance * (f / f_0) ** 0.25)], {"link_R": resistance, "k": k})
    f = grid(rng, *loop.loaded(path))
    return read(rng, f, loop.impedance(f), path, _truth(loop), asdict(loop))


def tank(rng: Generator) -> Case:
    """A coil and its capacitor in parallel, in series between the ports, over 4 to 20 unloaded bandwidths."""
    f_0, q, reactance = spread(rng, 3.5e6, 29e6), spread(rng, 150, 1500), spread(rng, 40, 400)
    f, leads = grid(rng, f_0, f_0 / q, (4, 20)), spread(rng, 5e-9, 50e-9)

    def impedance(f: Floats) -> Complexes:
        u = f / f_0
        return 2j * np.pi * f * leads + reactance / (1 / (np.sqrt(u) / q + 1j * u) + 1j * u)

    s = lines.scattering([lines.in_series(impedance)], f)
    return read_both_ports(rng, f, s, {"Q_0": q, "f_0": f_0}, {"reactance": reactance, "leads": leads})


def sloping_leakage(rng: Generator) -> Case:
    """Two loose probes. What passes straight between them changes over the sweep by up to half the peak."""
    loop = replace(fed(rng, (0.002, 0.03)), feed=rng.uniform(2, 30))
    loading = 1 + 2 * loop.coupling
    f = grid(rng, loop.f_0, loop.f_0 * loading / loop.q)
    z = loop.reflected(f)[:, None, None] + 1j * loop.feed * (f / loop.f_0)[:, None, None] * np.eye(2)
    s = (z - Z0 * np.eye(2)) @ np.linalg.inv(z + Z0 * np.eye(2))
    level, slope = rng.uniform(0.05, 0.5), rng.uniform(0.1, 0.5)
    leak = 2 * loop.coupling / loading * (level * turn(rng) + slope * turn(rng) * (f - f.mean()) / np.ptp(f))
    s = s + leak[:, None, None] * (1 - np.eye(2))
    truth = _truth(loop) | {"Q_L": loop.q / loading}
    return read_both_ports(rng, f, s, truth, asdict(loop) | {"leakage": level, "slope": slope})


def nfc(rng: Generator) -> Case:
    """An EMC filter, series and parallel capacitors within 2 % of a match at 13.56 MHz, and a coil of Q 15 to 80."""
    omega, in_line, across = 2 * np.pi * 13.56e6, -1.0, -1.0
    while min(in_line, across) <= 0:
        inductance, q = spread(rng, 0.5e-6, 3e-6), spread(rng, 15, 80)
        filter_l, filter_q, cutoff = spread(rng, 0.33e-6, 1.1e-6), rng.uniform(30, 60), rng.uniform(14.5e6, 22e6)
        filter_c, target = 1 / ((2 * np.pi * cutoff) ** 2 * filter_l), spread(rng, 20, 80)
        wanted = 1 / (1 / (target - omega * filter_l * (1 / filter_q + 1j)) - 1j * omega * filter_c)
        coil = 1 / (omega * inductance * (1 / q + 1j))
        if coil.real * wanted.real < 1:
            shunted = coil.real - 1j * np.sqrt(coil.real / wanted.real - coil.real**2)
            in_line, across = 1 / (omega * (1 / shunted - wanted).imag), (shunted - coil).imag / omega
    in_line, across = (float(each * rng.uniform(0.98, 1.02)) for each in (in_line, across))
    start, stop = ((10e6, 20e6), (8e6, 18e6), (5e6, 25e6), (1e6, 30e6))[rng.integers(4)]
    f = np.linspace(start, stop, rng.choice([201, 401]))

    def wound(f: Floats, henries: float, quality: float) -> Complexes:
        return henries * (omega * np.sqrt(f / 13.56e6) / quality + 2j * np.pi * f)

    parts = [
        lines.in_series(lambda f: wound(f, filter_l, filter_q)),
        lines.in_shunt(lambda f: 2j * np.pi * f * filter_c),
        lines.in_series(lambda f: 1 / (2j * np.pi * f * in_line)),
        lines.in_shunt(lambda f: 2j * np.pi * f * across),
    ]
    f_0 = float(1 / (2 * np.pi * np.sqrt(inductance * (in_line + across))))
    truth = {"Q_0": q * (f_0 / 13.56e6) ** 0.5, "f_0": f_0, "L_A": inductance}
    hidden = {"filter_L": filter_l, "filter_Q": filter_q, "filter_C": filter_c, "C_s": in_line, "C_p": across}
    return read(rng, f, wound(f, inductance, q), Path(parts), truth, hidden)


@dataclass(frozen=True)
class Ring:
    """One copper turn with its own capacitance across its gap, and its whole resistance at `f_0`."""

    diameter: float
    conductor: float
    f_0: float
    inductance: float
    own_capacitance: float
    resistance: float

    @property
    def q(self) -> float:
        return 2 * np.pi * self.f_0 * self.inductance / self.resistance

    def coil(self, f: Floats) -> Complexes:
        return self.resistance * (f / self.f_0) ** 2 + 2j * np.pi * f * self.inductance

    def at_gap(self, f: Floats) -> Complexes:
        return 1 / (1 / self.coil(f) + 2j * np.pi * f * self.own_capacitance)


def ring(rng: Generator) -> Ring:
    """0.5 to 2 m across and 0.08 to 0.28 wavelengths round, with at least the loss of its radiation and its copper."""
    while True:
        diameter, conductor, size = spread(rng, 0.5, 2), rng.uniform(0.008, 0.028), rng.uniform(0.08, 0.28)
        radius, f_0, q = diameter / 2, size * LIGHT / (np.pi * diameter), spread(rng, 150, 1500)
        inductance = float(MU_0 * radius * (np.log(8 * diameter / conductor) - 2))
        resistance = 2 * np.pi * f_0 * inductance / q
        least = 20 * np.pi**2 * size**4 * (1 + 4 * size**2) + diameter / conductor * np.sqrt(
            np.pi * f_0 * MU_0 / COPPER
        )
        if 3.5e6 < f_0 < 29e6 and resistance > 1.1 * least:
            break
    # Each harmonic of the charge round a thin ring adds capacitance at the gap, as in Wu's series for the loop.
    n, gap = np.arange(1, 2000), spread(rng, conductor, diameter / 10)
    x = n * conductor / diameter
    kernel = k0e(x) * i0e(x) + np.log(4 * n) + np.euler_gamma - 2 * np.cumsum(1 / (2 * n - 1))
    own = 2 * radius / (MU_0 * LIGHT**2) * np.sum(np.sinc(n * gap / (np.pi * diameter)) / (n**2 * kernel))
    return Ring(diameter, conductor, f_0, inductance, float(own), resistance)


def divider(rng: Generator, lead: Lead) -> Case:
    """The tuning capacitor and a much larger one are in series across the gap, and the port is across the larger."""
    made, beta = ring(rng), spread(rng, 0.5, 2)
    omega, gap = 2 * np.pi * made.f_0, complex(made.at_gap(np.array([made.f_0]))[0])
    reactance = Z0 / np.sqrt(Z0 / (beta * gap.real) - 1)
    matching, tuning = 1 / (omega * reactance), 1 / (omega * (gap.imag - reactance / (1 + (reactance / Z0) ** 2)))
    f = grid(rng, made.f_0, made.f_0 * (1 + beta) / made.q)
    load = 1 / (2j * np.pi * f * matching + 1 / (made.at_gap(f) + 1 / (2j * np.pi * f * tuning)))
    voltage = np.sqrt(2 * POWER / gap.real) / (omega * tuning)
    hidden = {"coupling": beta, "C_tune": float(tuning), "C_match": float(matching)}
    return _sized(rng, f, load, lead, made, voltage, hidden)


def toroid(rng: Generator, lead: Lead) -> Case:
    """The loop passes once through a toroid, opposite its gap. The core takes a little of the accepted power."""
    made = ring(rng)
    turns = round(np.sqrt(Z0 / (spread(rng, 0.5, 2) * made.resistance)))
    beta, omega = Z0 / (turns**2 * made.resistance), 2 * np.pi * made.f_0
    core, loss, leakage = turns**2 * spread(rng, 60e-9, 900e-9), spread(rng, 3e3, 3e4), spread(rng, 20e-9, 200e-9)
    f = grid(rng, made.f_0, made.f_0 * (1 + beta) / made.q)
    loop = made.coil(f) - 1j * omega * made.inductance * made.f_0 / f
    load = 2j * np.pi * f * leakage + 1 / (1 / (turns**2 * loop) + 1 / loss + 1 / (2j * np.pi * f * core))
    share = 1 / (1 + turns**2 * made.resistance / loss)
    voltage = np.sqrt(2 * POWER * share / made.resistance) * omega * made.inductance
    hidden = {"coupling": beta, "turns": turns, "core_L": core, "core_R": loss, "leakage": leakage}
    return _sized(rng, f, load, lead, made, voltage, hidden)


def _sized(
    rng: Generator, f: Floats, load: Complexes, lead: Lead, made: Ring, voltage: float, hidden: dict[str, Any]
) -> Case:
    truth = {"V_c": float(voltage), "Q_0": made.q, "f_0": made.f_0, "L_A": made.inductance}
    case = read(rng, f, load, lead(rng, made.f_0), truth, asdict(made) | hidden)
    return replace(case, loop=Loop(diameter=made.diameter, conductor=made.conductor))
