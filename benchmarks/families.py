"""The families of seeded cases that `benchmarks.effects` scores, each with the figures that it must reach.

One case is `FAMILIES[name].make(np.random.default_rng([seed, index]))`, and `family.results(case)` is what
`characterize` makes of it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from numpy.random import Generator

from benchmarks import benches, coils, peer, turns
from benchmarks.benches import Case, behind, cable, direct, usual
from benchmarks.lines import FIFTY_OHM
from loopbench import Correction, Result, characterize


@dataclass(frozen=True)
class Targets:
    """Limits on the fields of a `Score` that have the same names. None sets no limit."""

    within_3_percent: float | None = None
    covered: float | None = None
    median_u: float | None = None
    wrong_unwarned: int | None = 0
    covered_or_warned: float | None = 0.85
    alarms: float | None = None


@dataclass(frozen=True)
class Family:
    """A kind of random case, the warnings that name what spoils it, the result that is scored and the options given.

    `peer` is scikit-rf's answer for the same result, where it has one, and `program` is one that `make` runs.
    """

    make: Callable[[Generator], Case]
    causes: tuple[str, ...] = ()
    targets: Targets = Targets()
    quantity: str = "Q_0"
    options: dict[str, Any] = field(default_factory=dict)
    peer: Callable[..., float | None] | None = peer.bounded_q
    program: str | None = None

    def results(self, case: Case) -> list[Result]:
        return characterize(case.network, case.loop, **self.options)


CLEAN = Targets(alarms=0.03)
PLAIN_CABLE = replace(CLEAN, within_3_percent=0.96, covered=0.93, median_u=0.025)
COVERED = Targets(covered=0.93)
MISMATCH, LOADED, AMBIGUOUS = ("cable-mismatch",), ("loaded-feed",), ("circuit-ambiguous",)
NO_CABLE = {"correction": Correction(cable="none")}
_FEW_METRES, _ANY_CABLE = cable(["RG58"], 1, 5), cable(FIFTY_OHM, 1, 30)


def _voltage(make: Callable[[Generator], Case], **options: Any) -> Family:
    return Family(make, AMBIGUOUS, quantity="V_c", options=options, peer=None)


def _coil(make: Callable[[Generator], Case], *causes: str, quantity: str = "L_A", **options: Any) -> Family:
    return Family(make, causes, quantity=quantity, options=options, peer=None)


def _loss_across(quantity: str, through: bool) -> Family:
    return _coil(partial(coils.loss_across, through=through), quantity=quantity, frequency=coils.NFC)


FAMILIES = {
    "clean": Family(behind(direct), targets=CLEAN),
    "RG58, 1 to 10 m": Family(behind(cable(["RG58"], 1, 10)), targets=PLAIN_CABLE),
    "RG174, 0.5 to 3 m": Family(behind(cable(["RG174"], 0.5, 3)), targets=PLAIN_CABLE),
    "RG58, 20 to 60 m": Family(behind(cable(["RG58"], 20, 60)), targets=PLAIN_CABLE),
    "any coax, 0.5 to 60 m": Family(behind(cable(FIFTY_OHM, 0.5, 60)), targets=PLAIN_CABLE),
    "75 ohm cable": Family(behind(cable(["RG59"], 1, 30)), MISMATCH),
    "adapters and a 75 ohm patch lead": Family(behind(benches.adapters), MISMATCH),
    "coupling of 5 to 40": Family(behind(cable(["RG58"], 0.1, 3), coupling=(5, 40)), targets=Targets(0.7)),
    "ferrite transformer": Family(behind(_FEW_METRES, benches.transformer), LOADED),
    "choke": Family(behind(_FEW_METRES, benches.choke), LOADED),
    "common-mode resonance": Family(behind(_FEW_METRES, benches.common_mode), LOADED),
    "series loss in the feed": Family(behind(_ANY_CABLE, benches.series_loss), LOADED, COVERED),
    "shunt loss in the feed": Family(behind(_ANY_CABLE, benches.shunt_loss), LOADED, COVERED),
    "lossy feed, no cable": Family(behind(benches.either_loss), LOADED, COVERED),
    "pad, no cable": Family(behind(benches.pad), LOADED, COVERED),
    "1 to 2.5 points inside": Family(partial(benches.sparse, inside=(1, 2.5)), ("sparse",), Targets(0.9)),
    "0.3 to 1 point inside": Family(partial(benches.sparse, inside=(0.3, 1)), ("sparse",), Targets(0.5)),
    "broadcast stations": Family(benches.broadcast, ("interference", "outliers"), Targets(0.96)),
    "steps at segment joins": Family(benches.steps, ("step",)),
    "two resonances": Family(benches.two_resonances, ("overlapping",), Targets(0.9)),
    "smoothing": Family(benches.smoothed, ("smoothed",)),
    "stale calibration": Family(benches.stale, ("stale-calibration", "non-passive")),
    "sway": Family(partial(benches.moving, steady=False), ("sway",)),
    # A steady drift only stretches the frequency axis, so nothing can be asked of one sweep.
    "steady drift": Family(
        partial(benches.moving, steady=True), targets=Targets(wrong_unwarned=None, covered_or_warned=None)
    ),
    "125 kHz rod": Family(
        partial(benches.rod, band=(119e3, 135e3), q=(30, 150), link=(3e-6, 30e-6)), targets=Targets(0.9)
    ),
    "medium-wave rod": Family(
        partial(benches.rod, band=(530e3, 1600e3), q=(80, 300), link=(0.7e-6, 7e-6)), targets=Targets(0.7)
    ),
    "tank between the ports": Family(benches.tank, AMBIGUOUS, peer=peer.bounded_notch_q),
    "NFC match behind an EMC filter": Family(benches.nfc, AMBIGUOUS),
    "probes with sloping leakage, Q_L": Family(
        benches.sloping_leakage, quantity="Q_L", options={"connection": "probes"}, peer=peer.bounded_loaded_q
    ),
    "divider, V_c": _voltage(partial(benches.divider, lead=usual)),
    "divider, V_c, --cable none": _voltage(partial(benches.divider, lead=direct), **NO_CABLE),
    "toroid feed, V_c": _voltage(partial(benches.toroid, lead=usual)),
    "toroid feed, V_c, --cable none": _voltage(partial(benches.toroid, lead=direct), **NO_CABLE),
    "several turns by NEC-2, V_c": Family(turns.several_turns, quantity="V_c", peer=None, program=turns.SOLVER),
    "coil with a step at a band switch": _coil(coils.stepped, "step"),
    "coil of 50 µH to 2 mH": _coil(coils.large),
    "coil with higher resonances": _coil(coils.higher_resonances, "higher-resonance", "partly-fitted"),
    "coil on a core, swept to VHF": _coil(coils.core, "partly-fitted", frequency=coils.FORTY_METRES),
    "coil with loss across it, f_self": _loss_across("f_self", through=False),
    "coil with loss across it, R_parallel": _loss_across("R_parallel", through=False),
    "coil with loss across it, series-through, f_self": _loss_across("f_self", through=True),
    "coil with loss across it, series-through, R_parallel": _loss_across("R_parallel", through=True),
    "coil in series with 50 ohm": _coil(coils.through_50_ohm, "wiring-mistake"),
    "coil over any span": _coil(coils.any_span, "higher-resonance", "partly-fitted"),
    "pair for wireless power": Family(coils.wireless_pair, peer=None),
}
