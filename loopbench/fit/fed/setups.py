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
from loopbench.fit.fed.circle import feed_slope
from loopbench.fit.fed.feed import Feed, Phase, normal
from loopbench.fit.fed.reflection import FALL_SCALE
from loopbench.fit.fitting import Fit
from loopbench.fit.line import skin_rise, stepped
from loopbench.fit.posterior import Hypotheses, Hypothesis, LeftOut
from loopbench.fit.solver import Phasor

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

_SHOWN = ("log_x", "loss", "slope", "tilt", "step", "twist", "reach", "feed_log_x", "line_delay", "line_loss")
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
_LOSSES = ("series", "shunt")

_CELLS = np.array([0.0005, 0.12, 0.5, 0.88, 0.9995])  # Shares of the posterior at which ln |x| is cut up.
_WHOLE = _CELLS[[0, -1]]
_HOPELESS = 1e-30  # A range with under this share of the best one's odds is dropped, as no χ² could save it.
_FAINT = 1e-9  # A sweep seldom favours one set-up over all the others by more than 10⁴.
# How likely the phase is behind a plain cable or none, against a phase that follows no rule, below which it is odd.
# Simulated sound set-ups give 0.015 at the least, and mostly 1 or more.
_RULED_OUT = 0.01
_BEST_CABLE = 0.15  # No cable loses less than this share of a usual one's loss.
_NUDGE = 1e-3
_NUDGES = _NUDGE * np.eye(len(_HIDDEN), len(_HIDDEN) + 1, k=1)[..., None]
_OCTAVE_PART = 0.01  # The step in ln f over which a slope is taken.


class _Variants(NamedTuple):
    """A row for each variant of each set-up: its index, odds, which paths it may have, and the priors of `_PRIORS`."""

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
        return cls(*map(np.array, zip(*rows, strict=True)))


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
    variant, cell = np.nonzero(variants.paths[:, cells[:, 1].astype(int)])
    cells, table = cells[cell], variants.priors[variant]
    odds, path = variants.odds[variant] * cells[:, 0], cells[:, 1]
    table[:, 0] = cells[:, 2:]
    means, spreads = np.ascontiguousarray(table.T)
    mean, spread = dict(zip(_PRIORS, means, strict=True)), dict(zip(_PRIORS, spreads, strict=True))
    if found.trace.z0 > _BETWEEN_LINES:
        other = mean["impedance"] == _OTHER_LINE
        mean["impedance"][other], odds[other] = 1 / _OTHER_LINE, priors.OTHER_LINE_AT_75_OHM * odds[other]
    rise = 1.0 if shown else skin_rise(p["f_ref"])
    mean["skin"] *= rise
    spread["skin"] *= rise
    spread["pad"] += priors.OTHER_LOSS * abs(p["loss"]) * (path != Path.NONE)
    extended = path == Path.EXTENDED
    longer, share = extension.lengths(mean["length"], mean["skin"], spread["skin"], p["loss"])
    mean["length"][extended], odds[extended] = longer[extended], (odds * share)[extended]
    # The model's `phase` and `delay` have no prior, so the score's Occam factor took each as a Gaussian as wide as its
    # scale. Those have a joint density of 1/(2π·FALL_SCALE), which this replaces by the real one, in `odds`.
    odds *= 2 * np.pi * FALL_SCALE
    left_out = None
    if (unlikely := odds < faint * odds.max()).any():
        left_out, kept = LeftOut(odds[unlikely].sum(), partial(hypotheses, found, feed, known, 0.0)), ~unlikely
        means, spreads, odds, path, variant = (x.compress(kept, -1) for x in (means, spreads, odds, path, variant))
        mean, spread = dict(zip(_PRIORS, means, strict=True)), dict(zip(_PRIORS, spreads, strict=True))

    hidden = means[: len(_HIDDEN), None] + spreads[: len(_HIDDEN), None] * _NUDGES
    predicted, rough = _predict(dict(zip(_HIDDEN, hidden, strict=True)), path, p, phase, feed.sign, found.trace.z0)
    # A stale calibration moves each number on its own. It ripples with frequency, as echoes between adapters do, and
    # the fit takes part of that for a step in the line's impedance.
    stale = spread["stale"] * np.exp(max(p["loss"], 0.0))
    ripple = (stale + spread["echo"] * abs(p["loss"])) * (3 + abs(phase.fall))
    # The line's impedance changes across a wide sweep, where the fit has only one.
    swing = 5 * stale + mean["skin"] * ((found.trace.f[-1] - found.trace.f[0]) / (2 * p["f_ref"]))
    # The fit sees a line's ripple in the little phase that an electrical delay leaves, as if from a larger step.
    rippled = np.hypot(priors.IMPEDANCE_SPREAD, mean["skin"]) * mean["length"]
    swing += (path == Path.EXTENDED) * rippled / (abs(phase.fall) + phase.doubt)
    blurs = {"loss": stale, "tilt": stale, "reach": stale, "step": swing, "twist": swing}
    blurs["slope"] = np.hypot(rough, ripple)
    changes = np.zeros((len(odds), len(_SHOWN), len(_HIDDEN) + len(blurs)))
    changes[..., : len(_HIDDEN)] = ((predicted[:, 1:] - predicted[:, :1]) / _NUDGE).transpose(2, 0, 1)
    for column, (name, size) in enumerate(blurs.items(), len(_HIDDEN)):
        changes[:, _SHOWN.index(name), column] = size
    log_odds = np.log(odds + 1e-300)
    calibration: list[BudgetLine] = ["calibration"] * 5
    lines: list[BudgetLine] = [*(line or feed.line for line in _HIDDEN.values()), *calibration, "loss law"]
    listed = [faults.with_odd_phase(set_up.hypothesis) if odd else set_up.hypothesis for set_up in set_ups]
    member = variants.member[variant]
    usual = predicted[:, 0].T
    least = {"line_loss": _BEST_CABLE * usual[:, _SHOWN.index("line_loss")] - 2 * priors.CONNECTOR_LOSS}
    suggested, unclear = {"log_x": likeliest}, partial(faults.unclear, p)
    return Hypotheses(
        _SHOWN, listed, member, log_odds, usual, changes, lines, feed.line, least, suggested, unclear, left_out
    )


def lossy_feeds(found: Fit) -> Hypotheses:
    """The set-ups for a model that fits the feed's `series` and `shunt` loss themselves, as a wide sweep's does."""
    means, spreads = _FEED_VARIANTS.priors[:, [_PRIORS.index(name) for name in _LOSSES]].transpose(2, 0, 1)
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
    (none, cable), prior = phase.densities(feed.reactances, feed.sign), feed.shares + 1e-200
    extended = extension.density(phase, feed, found.solution["f_ref"])
    if found.solution["removed"] or "cable" in found.trace.errors:
        extended *= priors.DELAY_REMOVED_TWICE
    masses = np.array([prior * none + 1e-250, prior * cable, prior * phase.anyhow, prior * extended + 1e-250])
    loose = (found.model.parameters["log_x"].prior or (0.0, np.inf))[1]
    doubt = min(max(found.shown("log_x"), step), loose)
    shape = normal(grid - found.solution["log_x"], 1.5 * doubt) + 1e-200 if doubt < loose / 2 else 1.0
    moments = masses * np.array([np.ones_like(grid), grid, grid * grid])[:, None]

    cells = []
    for path, total in zip(Path, (masses * shape).cumsum(axis=1), strict=True):
        *starts, last = total.searchsorted((_WHOLE if path is Path.NONE else _CELLS) * total[-1]).tolist()
        starts = sorted({min(start, len(grid) - 1) for start in starts})
        for weight, first, second in np.add.reduceat(moments[:, path, : last + 1], starts, axis=1).T.tolist():
            mean = first / weight
            cells.append((weight, path, mean, math.sqrt(abs(second / weight - mean * mean) + step**2 / 4)))
    least = _HOPELESS * max(cell[0] for cell in cells)
    return np.array([cell for cell in cells if not cell[0] < least]), float(grid[(masses[0] + masses[1]).argmax()])


def _predict(
    hidden: Mapping[str, Floats], path: Floats, p: Mapping[str, float], phase: Phase, sign: int, z0: float
) -> tuple[Floats, Floats]:
    """The numbers of `_SHOWN` for each set-up, and how rough its law for the slope is.

    The line is given the round trip that the sweep shows, so that only small quantities are taken as linear. How far
    that is from the line's own loss goes into the loss predicted.
    """
    x, skin, pad = sign * np.exp(hidden["log_x"]), hidden["skin"], hidden["pad"]
    series, shunt = hidden["series"] / z0, hidden["shunt"] * z0
    length, doubt = phase.length(x, sign)
    cabled, extended = path != Path.NONE, path == Path.EXTENDED
    length = length * cabled + hidden["length"] * np.where(cabled, doubt, 0.03)
    # Behind an electrical delay, the line's own angle and fall are not those that the sweep shows.
    unseen, by_feed = hidden["length"], feed_slope(x, sign)
    fall, line_fall = np.where(extended, unseen + by_feed, phase.fall), np.where(extended, phase.fall - by_feed, length)
    length, detuned = np.where(extended, unseen, length), np.full(x.shape, np.exp(1j * p["phase"] - p["loss"]))
    detuned[:, extended] = np.exp(1j * (math.pi - 2 * np.arctan(x[:, extended]) - unseen[:, extended]) - p["loss"])

    def far_end(u: float) -> tuple[Phasor, Phasor, Phasor, Phasor]:
        """The line's impedance, the shunt against it, and the detuned feed's reflection into it, as a fraction."""
        line = impedance + rise * ((1 - 1j) / math.sqrt(u))
        feed, across = series * u**0.3 + reactance * (1j * u**sign), line * shunt
        drawn = feed * across + line
        return line, across, feed - drawn, feed + drawn

    impedance = hidden["impedance"]
    rise, reactance = impedance * skin, impedance * x
    line, across, above, below = far_end(1.0)
    step = 1 - 2 / (line + 1) + 1j * hidden["twist"]
    far, norm, inverse = above / below, 1 - step * step, detuned.conj() * np.exp(2 * p["loss"])
    trip = stepped(detuned, -step) / far
    taken, own = -np.log(np.abs(trip)), skin * length

    # S is a bilinear function of the feed's impedance z, so 1/circle = k·(m + 1/(z − z_detuned)).
    echo = step * trip
    whole = below + echo * above
    k = whole * whole * (-0.5 * detuned) / (line * trip * norm)
    m = (1 + across + echo * (1 - across)) / whole

    *_, above, below = far_end(1 + _OCTAVE_PART)
    growth = (taken - pad) / 2 - np.log(np.abs(above / (below * far))) / _OCTAVE_PART
    gain = (2 - step * (detuned + inverse)) / norm - 1
    near = (1j - 1) / 4 * (inverse - detuned)
    turning = (fall - gain.imag * growth + near.imag * skin) / gain.real
    predicted = {
        # The curve's shape is far from linear in ln |x|, and changes little more beyond a unit from the fitted value.
        "log_x": p["log_x"] + np.tanh(hidden["log_x"] - p["log_x"]),
        "feed_log_x": hidden["log_x"],
        "loss": p["loss"] + own + pad - taken,
        "slope": gain.real * growth - gain.imag * turning - near.real * skin,
        "tilt": -np.arctan2(k.imag, k.real),
        "step": step.real,
        "twist": step.imag,
        "reach": 1 / (2 * np.abs(k) * m.real),
        "line_delay": line_fall / (2 * np.pi * p["f_ref"]),
        "line_loss": own + np.where(pad[0] == 0, pad, 0.0),
    }
    in_feed = 2 * (series[0] + shunt[0] * x[0] ** 2) / (1 + x[0] ** 2)
    rough = priors.CONNECTOR_LOSS / 2 + priors.OTHER_LOSS * np.abs(taken[0]) + (in_feed + pad[0]) / 2
    return np.array([predicted[name] for name in _SHOWN]), rough
