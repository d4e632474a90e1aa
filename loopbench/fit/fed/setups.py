"""The set-ups that can stand between the analyser and a fed loop, and what each would make the sweep show.

Q_0 = Q_L / (1 − diameter / 2·reach), where 2·reach is the diameter that a lossless loop would draw. No single sweep
shows that circle, so it follows from the set-up: a real line, then a shunt and a series loss in the feed. Each set-up
also predicts the loss, its slope and the tilt, which the sweep does show, and so the sweep chooses between them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.fit import priors
from loopbench.fit.fed import extension, faults
from loopbench.fit.fed.feed import Feed, Phase, normal
from loopbench.fit.fed.reflection import FALL_SCALE
from loopbench.fit.fed.shown import SHOWN, shown_by
from loopbench.fit.fitting import Fit
from loopbench.fit.line import skin_rise
from loopbench.fit.posterior import Hypotheses, Hypothesis, LeftOut

Priors = Mapping[str, tuple[float, float]]
"""Means and standard deviations, by name."""


class WideSweep(NamedTuple):
    """A set-up as a wide sweep shows it: the `weights` of `lossy_feeds`, and the likeliest `kind`'s `priors`."""

    weights: Floats
    kind: str
    priors: Priors


class Path(IntEnum):
    """What the phase has passed through, which decides what it says of the feed's reactance and the line's length."""

    NONE = 0
    CABLE = 1
    MISMATCHED = 2
    """The phase says nothing of the feed."""
    EXTENDED = 3
    """The analyser has taken about the cable's delay out, so only the loss shows the cable's length."""


class SetUp(NamedTuple):
    """`variants` are odds, each with the priors in which it differs from a sound set-up."""

    hypothesis: Hypothesis
    variants: tuple[tuple[float, Priors], ...]
    paths: tuple[Path, ...] = (Path.NONE, Path.CABLE)


def _lossy(name: str, other: Priors, *sizes: tuple[float, float]) -> tuple[tuple[float, Priors], ...]:
    return tuple((odds, {name: (size, 0.45 * size), **other}) for odds, size in sizes)


# The table of set-ups. Each cable's `skin` is from data sheets. All odds, and the sizes of faults, are our estimates.
# `skin` is α/β at 10 MHz. Resistances are in ohms, conductances in siemens and pads in nepers there and back.
# A feed's loss is bounded by what a feed can have: a few ohms of winding and contacts, or a core of some hundred ohms.
_OTHER_LINE, _BETWEEN_LINES = 1.5, 62.0  # 75 Ω on a 50 Ω analyser. On a 75 Ω one, the other line is 50 Ω, and common.
_SOUND: Priors = {
    "log_x": (0.0, 0.0),  # Each range of the feed's reactance has its own.
    "length": (0.0, 1.0),  # In standard uncertainties from what the phase says, or in radians where it says nothing.
    "skin": priors.ANY_SKIN,
    "impedance": (1.0, priors.IMPEDANCE_SPREAD),
    "twist": (0.0, 0.002),
    "series": (0.02, 0.05),
    "shunt": (0.0, 1e-5),
    "pad": (0.0, priors.CONNECTOR_LOSS),
    "stale": (0.0, 0.0),
    "echo": (0.0, 0.0),
}
_CABLES = ((0.3, (0.016, 0.0035)), (0.13, (0.0065, 0.003)), (0.1, (0.033, 0.007)))  # RG58, RG213 and RG174.
SET_UPS = (
    SetUp(faults.SOUND, tuple((odds, {"skin": skin}) for odds, skin in _CABLES)),
    SetUp(faults.SLIGHT_LOSS, ((0.12, {"series": (0.25, 0.15), "shunt": (1e-5, 3e-5)}),)),
    SetUp(
        faults.IN_SERIES,
        _lossy("series", {"shunt": (0.0, 5e-5)}, (0.11, 0.8), (0.05, 2.2), (0.008, 6.0), (0.001, 15.0)),
    ),
    SetUp(
        faults.IN_SHUNT,
        _lossy("shunt", {"series": (0.15, 0.2)}, (0.06, 2.5e-4), (0.03, 9e-4), (0.01, 2.5e-3), (0.002, 7e-3)),
    ),
    SetUp(faults.PAD, ((0.015, {"pad": (0.06, 0.04)}), (0.015, {"pad": (0.4, 0.4)}))),
    SetUp(
        faults.EXTENDED,
        tuple(
            (priors.DELAY_REMOVED * odds, {"skin": skin, "length": (length, extension.STEP / 2)})
            for odds, skin in _CABLES
            for length in extension.TURN
        ),
        (Path.EXTENDED,),
    ),
    SetUp(
        faults.MISMATCH,
        (
            (0.03, {"impedance": (_OTHER_LINE, 0.03)}),
            (0.03, {"impedance": (1.0, 0.16), "twist": (0.0, 0.08), "echo": (0, 0.1)}),
        ),
        (Path.MISMATCHED,),
    ),
    SetUp(faults.STALE, ((0.06, {"stale": (0.0, 0.025)}), (0.004, {"stale": (0.0, 0.08)}))),
)

_HIDDEN: dict[str, BudgetLine | None] = {
    "log_x": None,
    "length": "cable",
    "skin": "cable impedance",
    "impedance": "cable impedance",
    "twist": "cable impedance",
    "series": "feed loss",
    "shunt": "feed loss",
    "pad": "feed loss",
}
"""What a set-up has that the sweep does not show, with the budget line of each."""

_PRIORS = (*_HIDDEN, "stale", "echo")
_AT = {name: row for row, name in enumerate(_PRIORS)}
_LOSSES = ("series", "shunt")

_CELLS = np.array([0.0005, 0.12, 0.5, 0.88, 0.9995])  # Shares of the posterior at which ln |x| is cut up.
_CUTS = [_CELLS[[0, -1]] if path is Path.NONE else _CELLS for path in Path]
_HOPELESS = 1e-30  # A range with under this share of the best one's odds is dropped, as no χ² could save it.
_FAINT = 1e-9  # A sweep seldom favours one set-up over all the others by more than 10⁴.
# How likely the phase is behind a plain cable or none, against a phase that follows no rule, below which it is odd.
# Simulated sound set-ups give 0.015 at the least, and mostly 1 or more.
_RULED_OUT = 0.01
_BEST_CABLE = 0.15  # No cable loses less than this share of a usual one's loss.
_NUDGE = 1e-3
_NUDGES = _NUDGE * np.eye(len(_HIDDEN), len(_HIDDEN) + 1, k=1)[..., None]
_IS_PATH = np.eye(len(Path), dtype=bool)


class _Variants(NamedTuple):
    """For each variant of each set-up: its index, its odds, which paths it may have, and its priors.

    Those are the means and then the spreads, each with a row for each of `_PRIORS` and a column for each variant.
    """

    member: NDArray[np.intp]
    odds: Floats
    paths: NDArray[np.bool_]
    priors: Floats

    @classmethod
    def of(cls, set_ups: Sequence[SetUp]) -> "_Variants":
        rows = [
            (index, odds, [path in set_up.paths for path in Path], [own.get(name, _SOUND[name]) for name in _PRIORS])
            for index, set_up in enumerate(set_ups)
            for odds, own in set_up.variants
        ]
        member, weights, paths, table = map(np.array, zip(*rows, strict=True))
        return cls(member, weights, paths, np.ascontiguousarray(table.T))

    def behind(self, found: Fit, rise: float) -> "_Variants":
        """As they are for this sweep's analyser and loss. `rise` is α/β at its frequency over that in the table."""
        odds, table = self.odds.copy(), self.priors.copy()
        table[:, _AT["skin"]] *= rise
        if found.trace.z0 > _BETWEEN_LINES:
            other = table[0, _AT["impedance"]] == _OTHER_LINE
            table[0, _AT["impedance"], other] = 1 / _OTHER_LINE
            odds[other] *= priors.OTHER_LINE_AT_75_OHM
        extended, length = self.paths[:, Path.EXTENDED], table[0, _AT["length"]]
        skin, spread = table[:, _AT["skin"]]
        longer, share = extension.lengths(length, skin, spread, found.solution["loss"])
        np.copyto(length, longer, where=extended)
        return _Variants(self.member, np.where(extended, odds * share, odds), self.paths, table)


_FEEDS = [set_up for set_up in SET_UPS if set_up.hypothesis.kind in ("sound", "series loss", "shunt loss")]
_ALL_VARIANTS, _FEED_VARIANTS = _Variants.of(SET_UPS), _Variants.of(_FEEDS)


def hypotheses(found: Fit, feed: Feed, known: Callable[[], WideSweep | None], faint: float = _FAINT) -> Hypotheses:
    """`known` gives the set-up as a wider sweep has shown it, if one has.

    Set-ups with under `faint` of the best one's odds are left out, until the sweep shows that they could matter.
    """
    p, phase = found.solution, Phase.of(found)
    if shown := known():
        set_ups, (likeliest, doubt) = _as_seen(shown), shown.priors["log_x"]
        weight = priors.EXPLAINS_WIDE_SWEEP * float(feed.density(likeliest)) * phase.anyhow
        cells = np.array([[weight, Path.CABLE, likeliest, doubt]])
        variants, odd = _Variants.of(set_ups), False
    else:
        set_ups, (cells, likeliest), variants = SET_UPS, _cells(found, feed, phase), _ALL_VARIANTS
        none, cable, anyhow, _ = np.bincount(cells[:, 1].astype(int), cells[:, 0], len(Path))
        odd = none + cable < _RULED_OUT * anyhow
    # Every variant of every set-up is tried with every range of the feed's reactance.
    variants, paths = variants.behind(found, 1.0 if shown else skin_rise(p["f_ref"])), cells[:, 1].astype(int)
    variant, cell = variants.paths[:, paths].nonzero()
    # The model's `phase` and `delay` have no prior, so the score's Occam factor took each as a Gaussian as wide as its
    # scale. Those have a joint density of 1/(2π·FALL_SCALE), which this replaces by the real one.
    odds, left_out = variants.odds[variant] * cells[cell, 0] * (2 * np.pi * FALL_SCALE), None
    if (unlikely := odds < faint * odds.max()).any():
        left_out, kept = LeftOut(odds[unlikely].sum(), partial(hypotheses, found, feed, known, 0.0)), ~unlikely
        odds, variant, cell = odds[kept], variant[kept], cell[kept]
    means, spreads = table = variants.priors.take(variant, axis=2)
    table[:, _AT["log_x"]] = cells[cell, 2:].T
    mean, spread = dict(zip(_PRIORS, means, strict=True)), dict(zip(_PRIORS, spreads, strict=True))
    uncabled, _, _, extended = _IS_PATH[:, paths[cell]]
    spread["pad"] += priors.OTHER_LOSS * abs(p["loss"]) * (cabled := ~uncabled)

    hidden = dict(zip(_HIDDEN, means[: len(_HIDDEN), None] + spreads[: len(_HIDDEN), None] * _NUDGES, strict=True))
    predicted, rough = shown_by(hidden, cabled, extended, p, phase, feed.sign, found.trace.z0)
    # A stale calibration moves each number on its own. It ripples with frequency, as echoes between adapters do, and
    # the fit takes part of that for a step in the line's impedance.
    stale = spread["stale"] * np.exp(max(p["loss"], 0.0))
    ripple = (stale + spread["echo"] * abs(p["loss"])) * (3 + abs(phase.fall))
    # The line's impedance changes across a wide sweep, where the fit has only one.
    swing = 5 * stale + mean["skin"] * ((found.trace.f[-1] - found.trace.f[0]) / (2 * p["f_ref"]))
    # The fit sees a line's ripple in the little phase that an electrical delay leaves, as if from a larger step.
    rippled = np.hypot(priors.IMPEDANCE_SPREAD, mean["skin"]) * mean["length"]
    swing += extended * rippled / (abs(phase.fall) + phase.doubt)
    blurs = {"loss": stale, "tilt": stale, "reach": stale, "step": swing, "twist": swing}
    blurs["slope"] = np.hypot(rough, ripple)
    changes = np.zeros((len(odds), len(SHOWN), len(_HIDDEN) + len(blurs)))
    changes[..., : len(_HIDDEN)] = ((predicted[:, 1:] - predicted[:, :1]) / _NUDGE).transpose(2, 0, 1)
    for column, (name, size) in enumerate(blurs.items(), len(_HIDDEN)):
        changes[:, SHOWN.index(name), column] = size
    log_odds = np.log(odds + 1e-300)
    calibration: list[BudgetLine] = ["calibration"] * 5
    lines: list[BudgetLine] = [*(line or feed.line for line in _HIDDEN.values()), *calibration, "loss law"]
    listed = [faults.with_odd_phase(set_up.hypothesis) if odd else set_up.hypothesis for set_up in set_ups]
    member = variants.member[variant]
    usual = predicted[:, 0].T
    least = {"line_loss": _BEST_CABLE * usual[:, SHOWN.index("line_loss")] - 2 * priors.CONNECTOR_LOSS}
    suggested, unclear = {"log_x": likeliest}, partial(faults.unclear, p)
    return Hypotheses(
        SHOWN, listed, member, log_odds, usual, changes, lines, feed.line, least, suggested, unclear, left_out
    )


def lossy_feeds(found: Fit) -> Hypotheses:
    """The set-ups for a model that fits the feed's `series` and `shunt` loss themselves, as a wide sweep's does."""
    means, spreads = _FEED_VARIANTS.priors[:, [_AT[name] for name in _LOSSES]].transpose(0, 2, 1)
    listed = [set_up.hypothesis for set_up in _FEEDS]
    lines: list[BudgetLine] = ["cable"] * len(_LOSSES)
    member, log_odds = _FEED_VARIANTS.member, np.log(_FEED_VARIANTS.odds)
    return Hypotheses(_LOSSES, listed, member, log_odds, means, spreads[..., None] * np.eye(2), lines, "cable", {}, {})


def _as_seen(seen: WideSweep) -> tuple[SetUp, ...]:
    """The set-ups after a wide sweep. All take its line. The likeliest kind of feed also takes its fitted loss."""
    line = {name: prior for name, prior in seen.priors.items() if name not in _LOSSES}
    set_ups, weights = [], iter(seen.weights.tolist())
    for set_up in _FEEDS:
        shown = seen.priors if set_up.hypothesis.kind == seen.kind else line
        set_ups.append(set_up._replace(variants=tuple((next(weights), {**own, **shown}) for _, own in set_up.variants)))
    stale = SET_UPS[-1]
    return (*set_ups, stale._replace(variants=tuple((odds, {**own, **seen.priors}) for odds, own in stale.variants)))


def _cells(found: Fit, feed: Feed, phase: Phase) -> tuple[Floats, float]:
    """Ranges of ln |x|, each a row: its odds, its `Path`, its mean and its spread.

    The phase gives ln |x| a posterior that is far from Gaussian, so that is cut into ranges which nearly are. The
    curve's shape only helps to place the cuts, since it is counted when the hypotheses are weighed. The second
    value returned is the likeliest ln |x| by the phase alone.
    """
    grid, step = feed.grid, float(feed.grid[1] - feed.grid[0])
    left, prior = phase.left_by(feed.reactances, feed.sign), feed.shares + 1e-200
    (none, cable), extended = phase.densities(left), extension.density(phase, left, found.solution["f_ref"])
    if found.solution["removed"] or "cable" in found.trace.errors:
        extended *= priors.DELAY_REMOVED_TWICE
    masses = np.array([prior * none + 1e-250, prior * cable, prior * phase.anyhow, prior * extended + 1e-250])
    loose = (found.model.parameters["log_x"].prior or (0.0, np.inf))[1]
    doubt = min(max(found.shown("log_x"), step), loose)
    shape = normal(grid - found.solution["log_x"], 1.5 * doubt) + 1e-200 if doubt < loose / 2 else 1.0
    moments, totals = np.array([masses, centred := masses * grid, centred * grid]), (masses * shape).cumsum(axis=1)

    cells = []
    for path, cuts in enumerate(_CUTS):
        *starts, last = totals[path].searchsorted(cuts * totals[path, -1]).tolist()
        starts = sorted({min(start, len(grid) - 1) for start in starts})
        for weight, first, second in np.add.reduceat(moments[:, path, : last + 1], starts, axis=1).T.tolist():
            mean = first / weight
            cells.append((weight, path, mean, math.sqrt(abs(second / weight - mean * mean) + step**2 / 4)))
    least = _HOPELESS * max(cell[0] for cell in cells)
    return np.array([cell for cell in cells if not cell[0] < least]), float(grid[(masses[0] + masses[1]).argmax()])
