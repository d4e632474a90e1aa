"""Seeded random loops with known answers, built from plain impedances and sharing no code with the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks import lines
from loopbench.arrays import Complexes, Floats

Z0 = 50.0
LOADS = {"reflection": Z0, "series-through": 2 * Z0, "shunt-through": Z0 / 2}


@dataclass(frozen=True)
class Case:
    """A simulated sweep, the true value of some results, and the same sweep without noise."""

    network: Network
    truth: dict[str, float]
    clean: Complexes


def spread(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def frequencies(rng: Generator, centre: float, width: float, points: int | None = None) -> Floats:
    """Two to ten bandwidths, off centre."""
    span = min(rng.uniform(2, 10) * width, centre)
    return centre + span * (rng.uniform(-0.2, 0.2) + np.linspace(-0.5, 0.5, points or rng.choice([101, 201, 401])))


def sparse(rng: Generator, centre: float, width: float, inside: tuple[float, float] = (0.1, 2.5)) -> Floats:
    """101 points, about `inside` of them in the resonance."""
    step = min(width / spread(rng, *inside), centre / 80)
    return centre + step * (np.arange(101) - rng.uniform(30, 70))


def whole_hf(rng: Generator, centre: float, width: float) -> Floats:
    return np.linspace(3e6, 30e6, 101)


def wide(rng: Generator, centre: float, width: float) -> Floats:
    """A sweep from 0.5 MHz in logarithmic segments, with a finer one somewhere over the resonance."""
    zoom = centre + width * (rng.uniform(-1, 1) + np.linspace(-4, 4, 101))
    return np.unique(np.concatenate([np.geomspace(0.5e6, 40e6, 1000), zoom]))


def short_arc(rng: Generator, centre: float, width: float) -> Floats:
    return centre + width * spread(rng, 0.15, 1.5) * (rng.uniform(-0.6, 0.6) + np.linspace(-0.5, 0.5, 101))


def measured(impedance: Complexes, connection: str) -> Complexes:
    if connection == "reflection":
        return (impedance - Z0) / (impedance + Z0)
    return 2 * Z0 / (2 * Z0 + impedance) if connection == "series-through" else 2 * impedance / (2 * impedance + Z0)


def cable(rng: Generator, longest: float = 25.0) -> lines.Line:
    """RG58 or RG213. The round trip through 25 m takes 250 ns."""
    return lines.coax(rng, ("RG58", "RG213"), rng.uniform(0, longest))


def through_cable(rng: Generator, f: Floats, impedance: Complexes, connection: str) -> Complexes:
    """As `measured`, at the end of a cable, or between two that are each up to half as long."""
    if connection == "reflection":
        return measured(lines.seen_through([cable(rng)], f, impedance), connection)
    series = connection == "series-through"
    part = lines.in_series(lambda _: impedance) if series else lines.in_shunt(lambda _: 1 / impedance)
    return lines.scattering([cable(rng, 12.5), part, cable(rng, 12.5)], f)[:, 1, 0]


def case(rng: Generator, f: Floats, s: Complexes, truth: dict[str, float], connection: str, noise: float = 0.0) -> Case:
    noisy = s + (noise or spread(rng, 3e-4, 3e-3)) * (rng.normal(size=len(f)) + 1j * rng.normal(size=len(f)))
    if connection == "reflection":
        return Case(Network(f=f, s=noisy, f_unit="Hz", name="simulated"), truth, s)
    matrix = np.zeros((len(f), 2, 2), dtype=complex)
    matrix[:, 1, 0] = noisy
    return Case(Network(f=f, s=matrix, f_unit="Hz", name="simulated"), truth, s)


def coupled(
    rng: Generator,
    connection: str = "reflection",
    *,
    loss_in_feed: bool = False,
    with_cable: bool = True,
    grid: Callable[[Generator, float, float], Floats] = frequencies,
) -> Case:
    """Q_0 of 100 to 2500 and coupling of 1/3 to 3. A lossy feed has up to 3 Ω in series.

    `grid` places the points, given the resonance and its width.
    """
    f_0, q, beta = spread(rng, 3.5e6, 29e6), spread(rng, 100, 2500), spread(rng, 1 / 3, 3)
    feed, load = rng.uniform(10, 120), LOADS[connection]
    feed_loss = rng.uniform(0, 3) if loss_in_feed else 0.0
    source = load + feed_loss
    centre, width = f_0 * (1 + beta * feed / (2 * source * q)), f_0 * (1 + beta) / q
    f = grid(rng, centre, width)
    u = f / f_0
    loop = u ** rng.choice([0.0, 0.5, 2.0]) + 1j * q * (u - 1 / u)
    impedance = feed_loss + 1j * feed * u + beta * (source**2 + feed**2) / source * u**2 / loop
    s = through_cable(rng, f, impedance, connection) if with_cable else measured(impedance, connection)
    return case(rng, f, s, {"Q_0": q, "f_0": f_0}, connection)


def capacitive(rng: Generator, connection: str = "reflection", *, with_cable: bool = True) -> Case:
    """A series capacitor into the tuned loop, or a divider. Q_0 is ωL/R where the loop then works."""
    centre, q, beta = spread(rng, 3.5e6, 29e6), spread(rng, 100, 2500), spread(rng, 1 / 3, 3)
    reactance, load = spread(rng, 50, 400), LOADS[connection]
    f = frequencies(rng, centre, centre * (1 + beta) / q)
    u = f / centre
    coil = reactance * (1 / q + 1j * u)
    if rng.random() < 0.5:
        match = np.sqrt(reactance * q * load / beta - load**2)
        impedance = -1j * match / u + 1 / (1 / coil + 1j * u * (1 / reactance - match / (match**2 + load**2)))
    else:
        # The loop's own capacitance lies across its gap, beside the divider.
        own = 2 * np.pi * centre * min(spread(rng, 1e-6, 2.5e-6) * reactance / (2 * np.pi * centre), 8e-12)
        gap = 1 / (1 / (reactance * (1 / q + 1j)) + 1j * own)
        match = load / np.sqrt(max(load / (beta * gap.real) - 1, 0.1))
        tuning = gap.imag - match / (1 + (match / load) ** 2)
        impedance = 1 / (1j * u / match + 1 / (1 / (1 / coil + 1j * u * own) - 1j * tuning / u))
    s = through_cable(rng, f, impedance, connection) if with_cable else measured(impedance, connection)
    return case(rng, f, s, {"Q_0": q, "L_A": reactance / (2 * np.pi * centre)}, connection)


def series(rng: Generator, connection: str = "reflection") -> Case:
    f_0, reactance, resistance = spread(rng, 1e6, 29e6), spread(rng, 50, 600), spread(rng, 0.8, 10)
    f = f_0 * (1 + spread(rng, 0.05, 0.8) * (rng.uniform(-0.2, 0.2) + np.linspace(-0.5, 0.5, 201)))
    impedance = resistance * (f / f_0) ** rng.choice([0.0, 0.5]) + 1j * reactance * (f / f_0 - f_0 / f)
    truth = {"Q_0": reactance / resistance, "f_0": f_0, "L_A": reactance / (2 * np.pi * f_0)}
    return case(rng, f, measured(impedance, connection), truth, connection)


def parallel(rng: Generator, connection: str = "reflection") -> Case:
    f_0, reactance, q = spread(rng, 3e5, 20e6), spread(rng, 3, 30), spread(rng, 30, 150)
    f = frequencies(rng, f_0, f_0 * min(1 / q + reactance / LOADS[connection], 0.2), 201)
    u, shunt = f / f_0, rng.choice([0.0, 0.5])
    tank = reactance / (1 / ((1 - shunt) / q + 1j * u) + shunt / q + 1j * u)
    leads = rng.uniform(0, 0.5) + 1j * u * reactance * rng.uniform(0, 0.2)
    truth = {"Q_0": q, "f_0": f_0, "L_A": reactance / (2 * np.pi * f_0)}
    return case(rng, f, measured(leads + tank, connection), truth, connection)


def bare(rng: Generator, connection: str = "reflection") -> Case:
    inductance, stray = spread(rng, 0.5e-6, 10e-6), spread(rng, 2e-12, 15e-12)
    top = rng.uniform(0.3, 1.3) / (2 * np.pi * np.sqrt(inductance * stray))
    f = np.linspace(top / 50, top, 201)
    coil = spread(rng, 0.1, 5) * np.sqrt(f / top) + 2j * np.pi * f * inductance
    impedance = 1 / (1 / coil + 2j * np.pi * f * stray)
    return case(rng, f, measured(impedance, connection), {"L_A": inductance, "C_self": stray}, connection)


def probes(rng: Generator, connection: str = "probes") -> Case:
    """Two like coupling loops on one resonator, with a little direct coupling, each on up to 3 m of cable."""
    f_0, q, beta = spread(rng, 3.5e6, 29e6), spread(rng, 100, 2500), spread(rng, 0.005, 0.05)
    f = frequencies(rng, f_0, f_0 / q)
    u, feed = f / f_0, rng.uniform(2, 30)
    through_loop = beta * (Z0**2 + feed**2) / Z0 * u**2 / (1 + 1j * q * (u - 1 / u))
    own, mutual = 1j * feed * u + through_loop, through_loop + 1j * u * rng.uniform(-0.1, 0.1)
    arm = lines.in_series(lambda _: own - mutual)
    s = lines.scattering([cable(rng, 3), arm, lines.in_shunt(lambda _: 1 / mutual), arm, cable(rng, 3)], f)[:, 1, 0]
    return case(rng, f, s, {"Q_0": q, "f_0": f_0}, connection, noise=beta * spread(rng, 1e-3, 2e-2))


def with_outliers(rng: Generator, made: Case) -> Case:
    s = made.network.s.copy()
    hit = rng.choice(len(s), rng.integers(1, 6), replace=False)
    s[hit, 0, 0] += rng.uniform(0.02, 1, len(hit)) * np.exp(2j * np.pi * rng.random(len(hit)))
    return _with(made, s[:, 0, 0])


def with_correlated_noise(rng: Generator, made: Case) -> Case:
    """The same noise through a first-order low-pass filter, as smoothing or drift gives."""
    memory, noise = rng.uniform(0.5, 0.95), made.network.s[:, 0, 0] - made.clean
    for k in range(1, len(noise)):
        noise[k] = memory * noise[k - 1] + np.sqrt(1 - memory**2) * noise[k]
    return _with(made, made.clean + noise)


def with_analyser_error(rng: Generator, made: Case, size: float = 0.004) -> Case:
    directivity, tracking, match = size / np.sqrt(3) * (rng.normal(size=3) + 1j * rng.normal(size=3))
    s = made.network.s[:, 0, 0]
    return _with(made, directivity + (1 + tracking) * s / (1 - match * s))


def behind_cable(rng: Generator, made: Case) -> Case:
    """The same load, with the same noise, at the end of a cable."""
    clean = through_cable(rng, made.network.f, Z0 * (1 + made.clean) / (1 - made.clean), "reflection")
    return replace(_with(made, clean + made.network.s[:, 0, 0] - made.clean), clean=clean)


def _with(made: Case, s: Complexes) -> Case:
    return replace(made, network=Network(f=made.network.f, s=s, f_unit="Hz", name="simulated"))
