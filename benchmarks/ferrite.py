"""Ferrite cores on random simulated benches: python -m benchmarks.ferrite [COUNT]

The cores here are a damped resonance plus a relaxation, which is not the form that is fitted. The rods are three rows
of a separate magnetostatic solution, for 50 turns 10.5 mm across on a rod of 10 mm.

The trials have noise, calibration residuals and mistyped sizes. A result holds the truth if that lies within 2u, or on
the right side of its bound. The rod is tuned in series, and its winding has 1 to 10 pF of its own, which one sweep
cannot tell from its inductance.
"""

import sys
from collections import defaultdict

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks.loops import spread
from loopbench import Loop, Quantity, characterize

Trial = dict[str, tuple[Quantity, float]]

RODS = ((125, 0.1, 0.02, 40.5, 200.6e-6), (125, 0.2, 0.02, 73.1, 239.0e-6), (800, 0.1, 0.06, 51.0, 176.5e-6))
"""µ_r, the rod's length, the coil's length, µ_eff and L."""

AIR = 11.02e-6
"""The 20 mm coil without a rod."""


def swept(f: np.ndarray, z: np.ndarray, rng: Generator) -> Network:
    """With noise, and with the residual errors of a calibration."""
    s = (z - 50) / (z + 50)
    errors = 0.002 / np.sqrt(3) * (rng.normal(size=(3, 2)) @ [1, 1j])
    noise = 3e-4 * (rng.normal(size=(len(f), 2)) @ [1, 1j])
    return Network(f=f, s=s + np.polyval(errors, s) + noise, f_unit="Hz")


def off(rng: Generator, size: float, limit: float) -> float:
    """A size as somebody would type it."""
    return size * (1 + rng.uniform(-limit, limit))


def toroid(seed: int, sized: bool = True) -> Trial:
    """A wide sweep of a few turns, described somewhere below the core's roll-off."""
    rng = np.random.default_rng([8, seed])
    initial, turns, share = spread(rng, 100, 900), int(rng.integers(2, 7)), rng.uniform(0.2, 0.8)
    corner, damping, stray = 4e9 / initial * spread(rng, 0.6, 1.5), spread(rng, 0.7, 3), spread(rng, 0.3e-12, 4e-12)
    air = 2e-7 * turns**2 * 0.005 * np.log(13 / 7)
    at = corner * rng.uniform(0.2, 0.6)

    def mu(f: np.ndarray | float) -> np.ndarray:
        u = np.asarray(f) / corner
        return 1 + (initial - 1) * (share / (1 + 1j * damping * u - u**2) + (1 - share) / (1 + 0.4j * u))

    def winding(f: np.ndarray | float) -> np.ndarray:
        return turns * 0.004 * np.sqrt(f / 1e6) + 2j * np.pi * f * (air * mu(f) + turns * 4e-9)

    f = np.linspace(1e5, 1e8, 401)
    sweep = swept(f, 1 / (1 / winding(f) + 2j * np.pi * f * stray), rng)
    sizes = {"toroid_outer": off(rng, 0.013, 0.02), "toroid_inner": off(rng, 0.007, 0.02)}
    loop = Loop(**sizes, toroid_height=off(rng, 0.005, 0.03), turns=turns, conductor=5e-4) if sized else Loop()
    (result,) = characterize(sweep, loop, frequency=at)
    truth = {"L_A": winding(at).imag / (2 * np.pi * at), "R_total": winding(at).real}
    truth |= {"mu_real": mu(at).real, "mu_imag": -mu(at).imag} if sized else {}
    return {name: (result[name], float(value)) for name, value in truth.items()}


def unsized(seed: int) -> Trial:
    return toroid(seed, sized=False)


def wound(sheet: float, coil: float) -> float:
    """From a current sheet's inductance to that of 50 turns of 0.35 mm wire, by Rosa's correction."""
    return sheet - 4e-7 * np.pi * 0.00525 * 50 * (1.5 - np.log(2 * coil / 50 / 3.5e-4) + 0.3186)


def described(rng: Generator, length: float, coil: float) -> Loop:
    sizes = {"rod_length": off(rng, length, 0.01), "rod_diameter": off(rng, 0.01, 0.02)}
    return Loop(**sizes, diameter=off(rng, 0.0105, 0.01), coil_length=off(rng, coil, 0.05), turns=50, conductor=3.5e-4)


def tuned(inductance: float, capacitance: float, resistance: float, rng: Generator, link: bool = True) -> Network:
    """Behind a link winding, or else in series with the port, where the winding's own capacitance lies across it."""
    centre = 1 / (2 * np.pi * np.sqrt(inductance * capacitance))
    f = centre + (2 * resistance if link else 50) / (2 * np.pi * inductance) * np.linspace(-4, 4, 151)
    s = 2j * np.pi * f
    own = 0.0 if link else spread(rng, 1e-12, 10e-12)
    ring = 1 / (1 / (resistance + s * inductance) + s * own) + 1 / (s * (capacitance - own))
    return swept(f, s * 1e-6 + 55 * resistance * (f / centre) ** 2 / ring if link else ring, rng)


def rod(seed: int) -> Trial:
    """One sweep of a rod tuned in series, and its dimensions."""
    rng = np.random.default_rng([9, seed])
    permeability, length, coil, mu_eff, inductance = RODS[seed % 3]
    sweep = tuned(wound(inductance, coil), spread(rng, 100e-12, 400e-12), spread(rng, 3, 10), rng, link=False)
    (result,) = characterize(sweep, described(rng, length, coil), circuit="series")
    return {"mu_eff": (result["mu_eff"], mu_eff), "mu_real": (result["mu_real"], permeability)}


def uncored(seed: int) -> Trial:
    """A link-coupled rod, with and without it. The core adds capacitance and changes the copper's loss."""
    rng = np.random.default_rng([10, seed])
    permeability, length, coil, mu_eff, inductance = RODS[seed % 2]
    inductance, empty = wound(inductance, coil), wound(AIR, coil)
    capacitance, added, tangent = spread(rng, 80e-12, 400e-12), rng.uniform(0, 3e-12), rng.uniform(0, 0.002)
    omega, omega_air = (inductance * (capacitance + added)) ** -0.5, (empty * capacitance) ** -0.5
    wire, core = spread(rng, 0.8, 1.6), spread(rng, 2, 8)
    copper = wire * rng.uniform(0.7, 1.8)
    main = tuned(inductance, capacitance + added, copper + core + tangent * omega * inductance, rng)
    air = tuned(
        empty, capacitance, wire * (omega_air / omega) ** rng.uniform(0.3, 0.7) + tangent * omega_air * empty, rng
    )
    (result,) = characterize(main, described(rng, length, coil), circuit="coupled", without_core=air)
    truth = {"inductance_ratio": inductance / empty, "mu_eff": mu_eff, "mu_real": permeability, "R_conductor": copper}
    truth |= {"R_core": core, "G_m": core / (omega * inductance) ** 2}
    return {name: (result[name], value) for name, value in truth.items()}


def holds(found: Quantity, truth: float) -> bool:
    """Whether the truth lies within 2u, or on the right side of a bound."""
    if found.value is not None and found.u is not None:
        return abs(found.value - truth) <= 2 * found.u
    return (found.at_least, found.at_most) != (None, None) and (found.at_least or 0) <= truth <= (
        found.at_most or np.inf
    )


def main(count: int = 200) -> None:
    print("| Trial | Result | Median error | Median u | Bounds | Holds the truth |\n|---|---|---|---|---|---|")
    trials = {"Wide sweep, no sizes": unsized, "Toroid": toroid, "Rod": rod, "Rod, without its core": uncored}
    for title, trial in trials.items():
        results = defaultdict(list)
        for seed in range(count):
            for name, pair in trial(seed).items():
                results[name].append(pair)
        for name, pairs in results.items():
            values = [(abs(q.value / truth - 1), q.u / truth) for q, truth in pairs if q.value is not None]
            (error, u), share = np.median(values, axis=0), np.mean([holds(*pair) for pair in pairs])
            print(f"| {title} | {name} | {error:.2%} | {u:.2%} | {1 - len(values) / count:.0%} | {share:.1%} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
