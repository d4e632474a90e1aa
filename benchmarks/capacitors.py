"""How `verify_cap` judges parts, alone and in real fixtures: python -m benchmarks.capacitors [COUNT]

The first table mounts COUNT simulated parts for each row, on lines built from the telegrapher's equations. The
analyser has residual errors of 0.002 and noise of 0.0002 to 0.0015, and takes 101 to 401 points. The families are:

- pigtail, long cable: 10 to 500 pF on 2 to 15 cm, or 0.2 to 2 m, of coax that stays in the data, to 30 or 100 MHz.
- clip leads: the same on 5 to 25 cm of open wires.
- pigtail removed: the same on 10 to 50 cm, with the fixture's open and short, swept to 100 MHz.
- line in a through, through removed: 5 to 100 pF in series or 0.2 to 2 nF in shunt, with 1 to 15 cm on each side,
  which is left in or taken out.
- coax stub: 0.3 to 5 m of open 50 or 75 Ω coax.

"Wrong" is off by over 3 % and over 4u. The warning `fixture-included` excuses that, and counts as covered, only for
the pigtail, the clip leads and the long cable. Every part is checked to 5 %. "Exact fails" also counts a check for a Q
of 100, except for stubs. The last four columns are parts that differ from their marking.

The second table judges parts with 15 nH of leads and no fixture sweeps, on an analyser with an error of 0.004. Each
lies within 2 % of a limit on capacitance, or within a factor of 3 of a limit on Q between 20 and 1000. So small an
excess of capacitance seldom fails, since a fixture could explain it.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks import lines
from benchmarks.loops import measured, spread
from loopbench import CapacitorRequirements, Correction, InputError, verify_cap
from loopbench.arrays import Complexes, Floats

F = np.geomspace(0.3e6, 100e6, 201)
FAMILIES = (
    "pigtail",
    "clip leads",
    "pigtail removed",
    "line in a through",
    "through removed",
    "coax stub",
    "long cable",
)
CAUSES = dict.fromkeys(["pigtail", "clip leads", "long cable"], "fixture-included")
"""The warning that excuses a wrong value. The other families have no excuse."""

_OPEN = 1e13
_RESIDUAL = 0.002


def part(
    rng: Generator,
    capacitance: float,
    q: float = 2000,
    connection: str = "reflection",
    error: float = 0.0,
    **more: float,
) -> Network:
    """A simulated capacitor of steady Q with 15 nH of leads. `error` is the analyser's, in S."""
    omega = 2 * np.pi * F
    z = (1 / q - 1j) / (omega * capacitance) + 1j * omega * more.get("leads", 15e-9) + more.get("resistance", 0.0)
    s = measured(z, connection)
    terms = error / np.sqrt(3) * (rng.normal(size=(3, 2)) @ [1, 1j])
    s = (
        s
        + terms[0] * (connection == "reflection")
        + terms[1] * s
        + terms[2] * s * (s if connection == "reflection" else 1 - s)
    )
    s = s + 3e-4 * (rng.normal(size=(len(F), 2)) @ [1, 1j])
    if connection == "reflection":
        return Network(f=F, s=s, f_unit="Hz")
    back = 1 - s if connection == "series-through" else s - 1
    return Network(f=F, s=np.array([[back, s], [s, back]]).transpose(2, 0, 1), f_unit="Hz")


def verdict(seed: int, limit: str, good: bool = False) -> str | None:
    """A part within 2 % of a limit on capacitance, or within a factor of 3 of one on Q, on an analyser with errors."""
    rng = np.random.default_rng([8, seed])
    nominal, side = spread(rng, 20e-12, 1e-9), -1 if good else 1
    if limit == "Q":
        least = spread(rng, 20, 1000)
        sweep = part(rng, nominal, least * spread(rng, 1, 3) ** -side, error=0.004)
        return verify_cap(sweep, CapacitorRequirements(min_q=least))[0].verdict
    off = (0.05 + side * rng.uniform(0, 0.02)) * (1 if limit == "most C" else -1)
    return verify_cap(
        part(rng, nominal * (1 + off), error=0.004), CapacitorRequirements(nominal=nominal, tolerance=0.05)
    )[0].verdict


@dataclass(frozen=True)
class Mounted:
    """A part in its fixture, as swept. `correction` holds the fixture's own sweeps where the family takes it out."""

    sweep: Network
    capacitance: float
    connection: str
    correction: Correction


class Score(NamedTuple):
    """What became of one exact part, checked to 5 % and for a Q of 100. Its true Q is over that."""

    refused: bool = False
    close: bool = False
    covered: bool = False
    wrong: bool = False
    passed: bool = False
    failed: bool = False


def mounted(family: str, seed: int) -> Mounted:
    """An analyser with residual errors and noise sweeps a part with 2 to 12 nH of leads and a Q of 500 to 5000."""
    rng = np.random.default_rng([9, FAMILIES.index(family), seed])
    through = "through" in family
    connection = str(rng.choice(["series-through", "shunt-through"], p=[0.7, 0.3])) if through else "reflection"
    sizes = {"reflection": (10e-12, 500e-12), "series-through": (5e-12, 100e-12), "shunt-through": (200e-12, 2e-9)}
    capacitance, leads, q = spread(rng, *sizes[connection]), rng.uniform(2e-9, 12e-9), spread(rng, 500, 5000)
    top = 100e6 if "removed" in family else float(rng.choice([100e6, 500e6] if through else [30e6, 100e6]))
    f = np.linspace(0.3e6, top, int(rng.choice([101, 201, 401])))
    omega = 2 * np.pi * f
    z = (1 / q - 1j) / (omega * capacitance) + 1j * omega * leads

    def coax(shortest: float, longest: float) -> lines.Line:
        return lines.coax(rng, lines.FIFTY_OHM, rng.uniform(shortest, longest))

    before: list[lines.Part]
    after: list[lines.Part] = []
    if family == "coax stub":
        stub = lines.coax(rng, list(lines.TYPES), spread(rng, 0.3, 5))
        before, z, capacitance = [stub], np.full(len(f), _OPEN + 0j), stub.delay / (2 * stub.impedance)
    elif family == "clip leads":
        wires = lines.Line("wires", rng.uniform(0.05, 0.25), rng.uniform(200, 400), 0.95, 0.002)
        clips = rng.uniform(0.3e-12, 1.5e-12)
        before = [wires, lines.in_shunt(lambda f: 2j * np.pi * f * clips)]
    elif family == "long cable":
        before = [coax(0.2, 2)]
    elif through:
        before, after = [coax(0.01, 0.15)], [coax(0.01, 0.15)]
    else:
        end = rng.uniform(0, 0.5e-12)
        before = [
            coax(0.02, 0.15) if family == "pigtail" else coax(0.1, 0.5),
            lines.in_shunt(lambda f: 2j * np.pi * f * end),
        ]
    terms, noise = _residuals(rng, f), spread(rng, 2e-4, 1.5e-3)

    def swept(impedance: Complexes) -> Network:
        if through:
            middle = (
                lines.in_series(lambda f: impedance)
                if "series" in connection
                else lines.in_shunt(lambda f: 1 / impedance)
            )
            s = lines.scattering([*before, middle, *after], f)
            s21 = s[:, 1, 0] * (1 + terms[3] + terms[2] * s[:, 0, 0] + terms[4] * s[:, 1, 1])
            s11 = s[:, 0, 0] + terms[4] * s[:, 1, 0] ** 2
        else:
            s11 = measured(lines.seen_through(before, f, impedance), "reflection")
        s11 = terms[0] + (1 + terms[1]) * s11 / (1 - terms[2] * s11) + noise * (rng.normal(size=(len(f), 2)) @ [1, 1j])
        if not through:
            return Network(f=f, s=s11, f_unit="Hz")
        s21 = s21 + noise / 3 * (rng.normal(size=(len(f), 2)) @ [1, 1j])
        return Network(f=f, s=np.array([[s11, 0 * s11], [s21, 0 * s11]]).transpose(2, 0, 1), f_unit="Hz")

    correction = Correction()
    if "removed" in family:
        correction = Correction(fixture_open=swept(np.full(len(f), _OPEN + 0j)), fixture_short=swept(1e-6 + 0j * f))
    return Mounted(swept(z), capacitance, connection, correction)


def _residuals(rng: Generator, f: Floats) -> Complexes:
    """Directivity, reflection tracking, source match, transmission tracking and load match. Each turns slowly."""
    turning = np.exp(-2j * np.pi * rng.uniform(0, 2e-9, (5, 1)) * f)
    return np.asarray(_RESIDUAL / np.sqrt(2) * (rng.normal(size=(5, 2)) @ [1, 1j])[:, None] * turning)


def score(family: str, seed: int) -> Score:
    case = mounted(family, seed)
    asked = CapacitorRequirements(
        nominal=case.capacitance, tolerance=0.05, min_q=None if family == "coax stub" else 100
    )
    try:
        (result,) = verify_cap(
            case.sweep, asked, connection=case.connection, correction=case.correction, frequency="7MHz"
        )
    except InputError:
        return Score(refused=True)
    error, u = abs((result["C"].value or 0.0) - case.capacitance), result["C"].u or 0.0
    close, warned = error <= 0.03 * case.capacitance, CAUSES.get(family) in {each.code for each in result.warnings}
    wrong = not close and error > 4 * u and not warned
    return Score(
        False, close, error <= 2 * u or warned, wrong, result.checks[0].verdict == "pass", result.verdict == "fail"
    )


def off_by(family: str, seed: int, share: float) -> str:
    """The verdict of a 5 % check on a part that differs from its marking by `share`."""
    case = mounted(family, seed)
    asked = CapacitorRequirements(nominal=case.capacitance / (1 + share), tolerance=0.05)
    try:
        return str(verify_cap(case.sweep, asked, connection=case.connection, correction=case.correction)[0].verdict)
    except InputError:
        return "refused"


def families(count: int) -> None:
    print("| Family | Refused | Within 3 % | Covered or warned | Wrong | Exact passes | Exact fails ", end="")
    print("| 7 % low passes | 7 % high passes | Half fails | Double fails |\n" + "|---" * 11 + "|")
    for family in FAMILIES:
        shares = [*np.mean([score(family, seed) for seed in range(count)], axis=0)]
        for share, said in ((-0.07, "pass"), (0.07, "pass"), (-0.5, "fail"), (1.0, "fail")):
            shares.append(np.mean([off_by(family, seed, share) == said for seed in range(count)]))
        print(f"| {family} | " + " | ".join(f"{each:.0%}" for each in shares) + " |", flush=True)


def main(count: int = 60) -> None:
    families(count)
    print()
    print("| Limit | Parts | Pass | Inconclusive | Fail |\n|---|---|---|---|---|")
    for limit in ("most C", "least C", "Q"):
        for good in (False, True):
            seen = Counter(verdict(seed, limit, good) for seed in range(count))
            shares = " | ".join(f"{seen[each] / count:.1%}" for each in ("pass", "inconclusive", "fail"))
            print(f"| {limit} | {'good' if good else 'bad'} | {shares} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
