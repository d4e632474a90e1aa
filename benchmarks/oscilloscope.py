"""Q_0 from a generator and an oscilloscope: python -m benchmarks.oscilloscope [TRIALS [KIND ...]]

Each trial is a whole live `characterize` through the wire-level simulators, with no --start or --stop. Four models of
oscilloscope take turns. The frequency is from 10 kHz to 10 MHz, Q_0 from 20 to 600 and the reactance
from 100 Ω to 2 kΩ, each uniform in its logarithm. A tank has at least 50 pF. A coil has 2 to 30 pF of its own, and is
asked about with --frequency. A link has a coupling coefficient of 0.2 to 0.6.

Every error is uniform within a usual data sheet's limit, and the product is told only the marked values:

    resistor        ±1 %, with 0.1 to 0.5 pF across it
    each channel    ±3 % of gain, 0.3 % RMS more on each range, and ±1 ns of skew between the two
    each probe      ±2 % of attenuation, 10 MΩ ± 2 %, 15 ± 2 pF, and a trimmer that is off by ±2 %

No data sheet limits a probe's loss. It is drawn as 20 to 100 Ω in series with its capacitance, and a loss tangent of
up to 0.008. The user begins with 10 kΩ, or 100 Ω for a series circuit or a link. They change the resistor, up to
twice, where the result advises another. They then go on in the same way with a calibration before each run.

Its seeds were not used to tune the fit. A coil is judged at the one frequency that was asked for, which is far harder
than in `divider.py`, where its Q is stated at the frequency that shows it best.
"""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loopbench import Bench, Correction, LoopbenchError, Result, calibrate, characterize
from loopbench.simulation.circuits import Device
from loopbench.simulation.probing import Probe, Probing
from loopbench.units import parse_value

KINDS = ("tank", "series", "link", "coil")
SCOPES = ("ds1000z", "sds1000x-e", "infiniivision", "dho800")
FIRST_SEED = 2000  # The product was developed, and is tested, on lower ones.


class Outcome(NamedTuple):
    """`error` and `u` are shares of the true Q_0, and None where there is only a bound or a refusal."""

    error: float | None
    u: float | None
    covered: bool | None
    captures: int
    result: Result | None


def drawn(kind: str, seed: int) -> tuple[Device, float]:
    """A device, and its Q_0."""
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(math.log(low), math.log(high))))

    f, q = between(1e4, 1e7), between(20, 600)
    omega = 2 * math.pi * f
    x = between(100, min(2000, 1 / (omega * 50e-12)))
    device = Device("parallel", f, x / omega, 1 / (omega * x), loss_resistance=x / q)
    if kind == "coil":
        return replace(device, circuit="bare", capacitance=min(between(2e-12, 30e-12), device.capacitance / 9)), q
    if kind == "link":
        link = device.inductance / between(10, 100)
        mutual = rng.uniform(0.2, 0.6) * math.sqrt(link * device.inductance)
        return replace(device, circuit="coupled", feed_inductance=link, mutual=mutual), q
    return replace(device, circuit="series") if kind == "series" else device, q


def measured(kind: str, seed: int, sense: float, calibrated: bool) -> Outcome:
    (device, q), rng = drawn(kind, seed), np.random.default_rng([99, KINDS.index(kind), seed])

    def off(limit: float) -> float:
        return 1 + rng.uniform(-limit, limit)

    def probe() -> Probe:
        loss = {"series": rng.uniform(20, 100), "tangent": rng.uniform(0, 0.008)}
        return Probe(10e6 * off(0.02), 15e-12 * off(2 / 15), **loss, factor=off(0.02), compensation=off(0.02) - 1)

    with Bench(scope=f"sim:ferrite@{SCOPES[seed % len(SCOPES)]}", sense=sense, probe_capacitance="15pF") as bench:
        workshop = bench.workshop
        workshop.description, workshop.scene.seed = replace(workshop.description, loop={}), seed
        resistor = sense * off(0.01), rng.uniform(0.1e-12, 0.5e-12)
        workshop.scene.probing = Probing(*resistor, (probe(), probe()), on_link=True)
        bench.instrument("scope")
        channels = workshop.servers[-1].instrument
        channels.gains, channels.range_error, channels.skew = [off(0.03), off(0.03)], 0.003, rng.uniform(-1e-9, 1e-9)
        correction = Correction(cal=calibrate(bench)) if calibrated else None
        workshop.scene.device, before = device, bench.pair.meter.captures
        try:
            frequency = f"{device.frequency}Hz" if kind == "coil" else None
            result = characterize(bench, correction=correction, frequency=frequency)[0]
        except LoopbenchError:
            result = None
        captures = bench.pair.meter.captures - before
    if result is None or "Q_0" not in result:
        return Outcome(None, None, None, captures, result)
    found = result["Q_0"]
    if found.value is None:
        return Outcome(None, None, (found.at_least or 0) <= q <= (found.at_most or math.inf), captures, result)
    return Outcome(found.value / q - 1, found.u / q, abs(found.value - q) <= 2 * found.u, captures, result)


def advised(result: Result | None) -> float | None:
    """The resistor that a result names, as its reader would find it."""
    notices = () if result is None else (*result.advice, *result.warnings)
    named = (re.search(r"sense resistor of (.+?Ω) would", each.message) for each in notices)
    return next((parse_value(each[1], "ohm", "advice").value for each in named if each), None)


def trial(kind: str, seed: int) -> list[list[Outcome]]:
    """The runs without a calibration, and those with one. The last of each has the advised resistor."""
    sense, both = 100.0 if kind in ("series", "link") else 1e4, []
    for calibrated in (False, True):
        runs = [measured(kind, seed, sense, calibrated)]
        while len(runs) < 3 and (better := advised(runs[-1].result)):
            runs.append(measured(kind, seed, sense := better, calibrated))
        both.append(runs)
    return both


def row(outcomes: Sequence[Outcome]) -> str:
    near = np.mean([each.error is not None and abs(each.error) <= 0.03 for each in outcomes])
    covered = [each.covered for each in outcomes if each.covered is not None]
    us = [each.u for each in outcomes if each.u is not None]
    usual = f"{np.median(us):.1%}" if us else "none"
    return f"{near:.0%} | {np.mean(covered):.0%} | {usual} | {len(covered) - len(us)} | {len(outcomes) - len(covered)}"


def main(count: int, kinds: Sequence[str]) -> None:
    print("| Device | Calibrated | Within 3 % | Covered | Median u | Only a bound | Refused | Most captures |")
    print("|---|---|---|---|---|---|---|---|")
    for kind in kinds:
        trials = [trial(kind, FIRST_SEED + seed) for seed in range(count)]
        for calibrated, each in zip(("no", "yes"), zip(*trials, strict=True), strict=True):
            most = max(outcome.captures for runs in each for outcome in runs)
            print(f"| {count} {kind} | {calibrated} | {row([runs[-1] for runs in each])} | {most} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:] or KINDS)
