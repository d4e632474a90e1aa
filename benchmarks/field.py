"""How often `field` covers the true effective area: python -m benchmarks.field [TRIALS]

The rods and air loops are simulated. Their sizes, distance, inductance and level are each off within their tolerance.
Each is read once from a generator and a receiver, and once from S21.
"""

import sys
from dataclasses import replace

import numpy as np
from skrf import Frequency, Network

from loopbench import Loop, Quantity, field
from loopbench.formats.readings import Readings
from loopbench.simulation.description import describe

CASES = [(device, way) for device in ("ferrite", "bare") for way in ("readings", "S21")]


def trial(device: str, way: str, seed: int) -> tuple[float, Quantity]:
    """The true effective area, and what was found."""
    rng, built = np.random.default_rng(seed), describe(device)
    nominal = built.scene.induction

    def off(limit: float) -> float:
        return 1 + rng.uniform(-limit, limit)

    size = off(0.01)
    true = replace(
        nominal,
        probe_diameter=nominal.probe_diameter * off(0.01),
        probe_conductor=nominal.probe_conductor * off(0.05),
        distance=nominal.distance * off(0.01),
        diameter=nominal.diameter * size,
        effective_area=nominal.effective_area * size**2 * off(0.05 * (device == "ferrite")),
    )
    coil = replace(built.scene.device, inductance=built.scene.device.inductance * off(0.04))
    f = np.geomspace(*((1e5, 1e6) if device == "ferrite" else (3e5, 1e7)), 25 if way == "readings" else 401)
    decibels = (off(0.5 if way == "readings" else 0.2) - 1) + (off(0.03) - 1) * np.log10(f / f.mean())
    s21 = 2 * true.transfer(coil, f) * 10 ** (decibels / 20)
    noise = rng.normal(size=(2, len(f), 2)) @ np.array([1, 1j])
    if way == "readings":
        floor, reading = (20 * np.log10(np.abs(each)) for each in (2e-6 * noise[0], s21 + 2e-6 * noise[1]))
        zero = np.zeros(len(f))
        data = Readings(f, zero, reading + rng.normal(0, 0.02, len(f)), floor, thru_drive=zero, thru_reading=zero)
    else:
        s = np.zeros((len(f), 2, 2), dtype=complex)
        s[:, 1, 0] = s21 + 1e-4 * noise[0]
        data = Network(frequency=Frequency.from_f(f, unit="Hz"), s=s, z0=50)
    (result,) = field(data, Loop(**built.loop), **built.probe)
    return true.effective_area, result["effective_area"]


def covered(truth: float, found: Quantity) -> bool:
    return found.value is not None and abs(found.value - truth) <= 2 * found.u


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for case in CASES:
        trials = [trial(*case, seed) for seed in range(count)]
        errors, us = np.array([(q.value / truth - 1, q.u / truth) for truth, q in trials if q.value]).T
        print(
            f"{case[0]:8}{case[1]:9} within 2u {np.mean([covered(*each) for each in trials]):.1%} of {count}, "
            f"mean error {errors.mean():+.1%}, spread {errors.std():.1%}, mean u {us.mean():.1%}",
            flush=True,
        )
