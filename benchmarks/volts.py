"""How well a peak, a notch and a ring-down in volts alone give Q. All of the records are simulated.

python -m benchmarks.volts [TRIALS]

A peak has 9 to 101 readings and is judged by Q_L. A notch across a line has 21 to 101, and is judged by Q_0. A
ring-down follows a pulse, a burst or a step, is often clipped, and is judged by Q_L.
"""

import sys
from collections.abc import Callable

import numpy as np
from GTC import uncertainty, value
from scipy import signal

from loopbench.analysis.volts.levels import fit_levels
from loopbench.analysis.volts.ring_down import fit_ring_down
from loopbench.errors import InputError
from loopbench.formats.magnitudes import Levels
from loopbench.formats.waveform import Waveform
from loopbench.results.uncertain import Uncertain

Trial = tuple[Uncertain, float]


def _read(rng: np.random.Generator, u: np.ndarray, size: np.ndarray) -> Levels:
    """With up to 2 % of scatter, a floor of up to 1 %, a detector that bends by up to 1.5 %, and three digits."""
    size = (size / size.max()) ** rng.uniform(0.985, 1.015) + rng.uniform(0, 0.01)
    size = size * (1 + rng.normal(0, rng.uniform(0, 0.02), len(u))) + rng.normal(0, 0.002, len(u))
    return Levels("volts", 1e6 * u, np.round(size, 3))


def _grid(rng: np.random.Generator, q: float, counts: list[int]) -> np.ndarray:
    return np.exp((np.linspace(-1, 1, rng.choice(counts)) + rng.uniform(-0.2, 0.2)) * rng.uniform(0.8, 2.5) / q)


def peak(rng: np.random.Generator) -> Trial:
    q = float(np.exp(rng.uniform(np.log(8), np.log(600))))
    u = _grid(rng, q, [9, 15, 41, 101])
    return fit_levels(_read(rng, u, u ** rng.integers(-1, 2) / np.hypot(1, q * (u - 1 / u)))).q, q


def notch(rng: np.random.Generator) -> Trial:
    """A series trap across a 50 Ω line. It is judged by Q_0."""
    q, ohms = float(np.exp(rng.uniform(np.log(30), np.log(600)))), rng.uniform(2, 30)
    u = _grid(rng, q * ohms / (ohms + 25), [21, 41, 101])
    z = ohms * (1 + 1j * q * (u - 1 / u))
    found = fit_levels(_read(rng, u, abs(z / (z + 25))))
    return found.q / found.extreme, q


def ring_down(rng: np.random.Generator) -> Trial:
    """Eight bits with up to 4 steps of noise, from a third of the screen to twice its height."""
    q, cycle = float(np.exp(rng.uniform(np.log(10), np.log(600)))), rng.uniform(6, 60)
    kind = int(rng.integers(3))
    count, omega = int(q * cycle * rng.uniform(0.6, 2) * 2**kind) + 200, 2 * np.pi / cycle
    n = np.arange(count)
    drives = (n == count // 10, np.sin(omega * n) * (n < count // 2), (n + count // 16) // (count // 4) % 2)
    pole = np.exp(omega * (-1 / (2 * q) + 1j * np.sqrt(1 - 1 / (4 * q * q))))
    volts = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, drives[kind].astype(float))
    volts = 128 * rng.uniform(0.3, 2) * volts / abs(volts).max() + rng.normal(
        rng.uniform(-20, 20), rng.uniform(0, 4), count
    )
    return fit_ring_down(Waveform("ring", 0.0, 1e-7, np.round(volts).clip(-128, 127)[None], ("CH1",))).q, q


def report(trial: Callable[[np.random.Generator], Trial], count: int) -> None:
    errors, covered = [], 0
    for seed in range(count):
        try:
            found, truth = trial(np.random.default_rng(seed))
        except InputError:
            continue
        errors.append(abs(value(found) / truth - 1))
        covered += abs(value(found) - truth) < 2 * uncertainty(found)
    print(
        f"{trial.__name__}: {len(errors)} of {count} answered, {covered / len(errors):.1%} covered, "
        f"90 % within {np.quantile(errors, 0.9):.1%}, worst {max(errors):.1%}"
    )


if __name__ == "__main__":
    for each in (peak, notch, ring_down):
        report(each, int(sys.argv[1]) if sys.argv[1:] else 200)
