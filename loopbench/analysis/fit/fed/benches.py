"""The benches that can stand between the analyser and a fed loop, and what each would make the sweep show.

Q_0 = Q_L / (1 − diameter / 2·reach), where 2·reach is the diameter that a lossless loop would draw. No single sweep
shows that circle, so it follows from the bench: a real line, then a shunt and a series loss in the feed. Each bench
also predicts the loss, its slope and the tilt, which the sweep does show, and so the sweep chooses between them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.analysis.fit.fed.feed import Feed, Phase, normal
from loopbench.analysis.fit.fed.reflection import FALL_SCALE
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.fit.line import ANY_SKIN, CONNECTOR_LOSS, IMPEDANCE_SPREAD, OTHER_LOSS, skin_rise, stepped
from loopbench.analysis.fit.posterior import Account, Accounts
from loopbench.analysis.fit.solver import Phasor
from loopbench.arrays import Floats, Mask
from loopbench.errors import Notice

Priors = Mapping[str, tuple[float, float]]
"""Means and standard deviations, by name."""

_AT_THE_FEED = "Calibrate at the loop's feed point, and give --cable none."
_LOADED = "Q_0 is that of the loop without this loss, and its interval is widened to match."
_IN_SERIES = Notice(
    "loaded-feed",
    f"The feed itself takes power, as a resistance in series would: a winding, a contact or a choke. {_LOADED}",
)
_IN_SHUNT = Notice(
    "loaded-feed",
    "The feed itself takes power, as a resistance across it would: a transformer's core, or current on the outside of "
    f"the cable. {_LOADED} If it changes when you touch the cable, fit a choke.",
)
_PAD = Notice(
    "loaded-feed",
    "More is lost off resonance than a cable of this delay can lose, so an attenuator, a lossy feed or the calibration "
    f"takes it. Q_0's interval allows for each. {_AT_THE_FEED}",
)
_MISMATCH = Notice(
    "cable-mismatch",
    "The line does not have the analyser's impedance, as when 50 Ω and 75 Ω are mixed, or with poor adapters. Q_0 "
    f"allows for that, and its interval is widened to match. {_AT_THE_FEED}",
)
_STALE = Notice(
    "stale-calibration",
    "No cable and feed give this sweep unless the analyser is well off, so its calibration is probably stale or was "
    "made for another span. The intervals are widened to match. Calibrate again.",
)


class Seen(NamedTuple):
    """A bench as a wide sweep shows it: the `weights` of `lossy_feeds`, and the likeliest `kind`'s `priors`."""

    weights: Floats
    kind: str
    priors: Priors


class _Bench(NamedTuple):
    """`variants` are odds, each with the priors in which it differs from a sound bench."""

    account: Account
    variants: tuple[tuple[float, Priors], ...]
    phased: bool = True
    """Whether the phase still tells the feed's reactance."""


def _lossy(name: str, other: Priors, *sizes: tuple[float, float]) -> tuple[tuple[float, Priors], ...]:
    return tuple((odds, {name: (size, 0.45 * size), **other}) for odds, size in sizes)


# `skin` is α/β at 10 MHz. Resistances are in ohms, conductances in siemens and pads in nepers there and back.
# A feed's loss is bounded by what a feed can have: a few ohms of winding and contacts, or a core of some hundred ohms.
_OTHER_LINE, _BETWEEN_LINES = 1.5, 62.0  # 75 Ω on a 50 Ω analyser. On a 75 Ω one, the other line is 50 Ω, and common.
_OTHER_LINE_ODDS = 8.0
_SOUND: Priors = {
    "log_x": (0.0, 0.0),  # Each range of the feed's reactance has its own.
    "length": (0.0, 1.0),  # In standard uncertainties from what the phase says.
    "skin": ANY_SKIN,
    "impedance": (1.0, IMPEDANCE_SPREAD),
    "twist": (0.0, 0.002),
    "series": (0.02, 0.05),
    "shunt": (0.0, 1e-5),
    "pad": (0.0, CONNECTOR_LOSS),
    "stale": (0.0, 0.0),
    "echo": (0.0, 0.0),
}
_BENCHES = (
    _Bench(
        Account("sound", "cable impedance"),
        ((0.3, {"skin": (0.016, 0.0035)}), (0.13, {"skin": (0.0065, 0.003)}), (0.1, {"skin": (0.033, 0.007)})),
    ),
    _Bench(Account("series loss", "feed loss"), ((0.12, {"series": (0.25, 0.15), "shunt": (1e-5, 3e-5)}),)),
    _Bench(
        Account("series loss", "feed loss", _IN_SERIES),
        _lossy("series", {"shunt": (0.0, 5e-5)}, (0.11, 0.8), (0.05, 2.2), (0.008, 6.0), (0.001, 15.0)),
    ),
    _Bench(
        Account("shunt loss", "feed loss", _IN_SHUNT),
        _lossy("shunt", {"series": (0.15, 0.2)}, (0.06, 2.5e-4), (0.03, 9e-4), (0.01, 2.5e-3), (0.002, 7e-3)),
    ),
    _Bench(Account("pad", "feed loss", _PAD), ((0.015, {"pad": (0.06, 0.04)}), (0.015, {"pad": (0.4, 0.4)}))),
    _Bench(
        Account("mismatch", "cable impedance", _MISMATCH),
        (
            (0.03, {"impedance": (_OTHER_LINE, 0.03)}),
            (0.03, {"impedance": (1.0, 0.16), "twist": (0.0, 0.08), "echo": (0, 0.1)}),
        ),
        phased=False,
    ),
    _Bench(Account("stale", "calibration", _STALE), ((0.06, {"stale": (0.0, 0.025)}), (0.004, {"stale": (0.0, 0.08)}))),
)

_SHOWN = ("log_x", "loss", "slope", "tilt", "step", "twist", "reach", "feed_log_x", "line_delay", "line_loss")
_HIDDEN = {
    "log_x": "",
    "length": "cable",
    "skin": "cable impedance",
    "impedance": "cable impedance",
    "twist": "cable impedance",
    "series": "feed loss",
    "shunt": "feed loss",
    "pad": "feed loss",
}
"""What a bench has that the sweep does not show, with the budget line of each."""

_PRIORS = (*_HIDDEN, "stale", "echo")
_LOSSES = ("series", "shunt")
_SEEN_ODDS = 500.0  # How much likelier a feed is once it has explained a wide sweep as well.

_CELLS = np.array([0.0005, 0.12, 0.5, 0.88, 0.9995])  # Shares of the posterior at which ln |x| is cut up.
_WHOLE = _CELLS[[0, -1]]
_HOPELESS = 1e-30  # Of the likeliest range's odds. No sweep makes up for less.
_BEST_CABLE = 0.15  # No cable loses less than this share of a usual one's loss.
_NUDGE = 1e-3
_NUDGES = _NUDGE * np.eye(len(_HIDDEN), len(_HIDDEN) + 1, k=1)[..., None]
_OCTAVE_PART = 0.01  # The step in ln f over which a slope is taken.


class _Variants(NamedTuple):
    """A row for each variant of each bench: its index, odds, whether the phase tells, and the priors of `_PRIORS`."""

    member: NDArray[np.intp]
    odds: Floats
    phased: Mask
    priors: Floats

    @classmethod
    def of(cls, benches: Sequence[_Bench]) -> "_Variants":
        rows = [
            (index, odds, bench.phased, [own.get(name, _SOUND[name]) for name in _PRIORS])
            for index, bench in enumerate(benches)
            for odds, own in bench.variants
        ]
        return cls(*map(np.array, zip(*rows, strict=True)))


_FEEDS = [bench for bench in _BENCHES if bench.account.kind in ("sound", "series loss", "shunt loss")]
_ALL_VARIANTS, _FEED_VARIANTS = _Variants.of(_BENCHES), _Variants.of(_FEEDS)


def accounts(found: Fit, feed: Feed, known: Callable[[], Seen | None]) -> Accounts:
    """`known` gives the bench as a wider sweep has shown it, if one has."""
    p, phase = found.solution, Phase.of(found)
    if shown := known():
        benches, (likeliest, doubt) = _as_seen(shown), shown.priors["log_x"]
        cells = np.array([[_SEEN_ODDS * float(feed.density(likeliest)) * phase.anyhow, 1.0, 1.0, likeliest, doubt]])
        variants = _Variants.of(benches)
    else:
        benches, (cells, likeliest), variants = _BENCHES, _cells(found, feed, phase), _ALL_VARIANTS
    # Every variant of every bench is tried with every range of the feed's reactance.
    variant, cell = np.nonzero(variants.phased[:, None] == (cells[:, 2] > 0))
    cells, table = cells[cell], variants.priors[variant]
    odds, cabled = variants.odds[variant] * cells[:, 0], cells[:, 1] > 0
    table[:, 0] = cells[:, 3:]
    means, spreads = np.ascontiguousarray(table.T)
    mean, spread = dict(zip(_PRIORS, means, strict=True)), dict(zip(_PRIORS, spreads, strict=True))
    if found.trace.z0 > _BETWEEN_LINES:
        other = mean["impedance"] == _OTHER_LINE
        mean["impedance"][other], odds[other] = 1 / _OTHER_LINE, _OTHER_LINE_ODDS * odds[other]
    rise = 1.0 if shown else skin_rise(p["f_ref"])
    mean["skin"] *= rise
    spread["skin"] *= rise
    spread["pad"] += OTHER_LOSS * abs(p["loss"]) * cabled

    hidden = means[: len(_HIDDEN), None] + spreads[: len(_HIDDEN), None] * _NUDGES
    predicted, rough = _predict(dict(zip(_HIDDEN, hidden, strict=True)), cabled, p, phase, feed.sign, found.trace.z0)
    # A stale calibration moves each number on its own. It ripples with frequency, as echoes between adapters do, and
    # the fit takes part of that for a step in the line's impedance.
    stale = spread["stale"] * np.exp(max(p["loss"], 0.0))
    ripple = (stale + spread["echo"] * abs(p["loss"])) * (3 + abs(phase.fall))
    # The line's impedance changes across a wide sweep, where the fit has only one.
    swing = 5 * stale + mean["skin"] * ((found.trace.f[-1] - found.trace.f[0]) / (2 * p["f_ref"]))
    blurs = {"loss": stale, "tilt": stale, "reach": stale, "step": swing, "twist": swing}
    blurs["slope"] = np.hypot(rough, ripple)
    changes = np.zeros((len(odds), len(_SHOWN), len(_HIDDEN) + len(blurs)))
    changes[..., : len(_HIDDEN)] = ((predicted[:, 1:] - predicted[:, :1]) / _NUDGE).transpose(2, 0, 1)
    for column, (name, size) in enumerate(blurs.items(), len(_HIDDEN)):
        changes[:, _SHOWN.index(name), column] = size
    # The contest has charged for the phase and the delay as if each were known to its scale.
    log_odds = np.log(odds * (2 * np.pi * FALL_SCALE) + 1e-300)
    lines = [*(line or feed.line for line in _HIDDEN.values()), *["calibration"] * 5, "loss law"]
    listed, member = [bench.account for bench in benches], variants.member[variant]
    usual = predicted[:, 0].T
    least = {"line_loss": _BEST_CABLE * usual[:, _SHOWN.index("line_loss")] - 2 * CONNECTOR_LOSS}
    return Accounts(_SHOWN, listed, member, log_odds, usual, changes, lines, feed.line, least, {"log_x": likeliest})


def lossy_feeds(found: Fit) -> Accounts:
    """The benches for a model that fits the feed's `series` and `shunt` loss themselves, as a wide sweep's does."""
    means, spreads = _FEED_VARIANTS.priors[:, [_PRIORS.index(name) for name in _LOSSES]].transpose(2, 0, 1)
    listed, lines = [bench.account for bench in _FEEDS], ["cable"] * len(_LOSSES)
    member, log_odds = _FEED_VARIANTS.member, np.log(_FEED_VARIANTS.odds)
    return Accounts(_LOSSES, listed, member, log_odds, means, spreads[..., None] * np.eye(2), lines, "cable", {}, {})


def _as_seen(seen: Seen) -> tuple[_Bench, ...]:
    """All have the line that was seen. The likeliest kind of feed has its loss too, and the others keep their own."""
    line = {name: prior for name, prior in seen.priors.items() if name not in _LOSSES}
    benches, weights = [], iter(seen.weights.tolist())
    for bench in _FEEDS:
        shown = seen.priors if bench.account.kind == seen.kind else line
        benches.append(bench._replace(variants=tuple((next(weights), {**own, **shown}) for _, own in bench.variants)))
    stale = _BENCHES[-1]
    return (*benches, stale._replace(variants=tuple((odds, {**own, **seen.priors}) for odds, own in stale.variants)))


def _cells(found: Fit, feed: Feed, phase: Phase) -> tuple[Floats, float]:
    """Ranges of ln |x|, each a row: its odds, whether there is a cable, whether the phase tells, its mean and spread.

    The sweep's shape may tell too. It only guides the cuts, since it counts when the accounts are weighed.
    The likeliest value by the phase alone comes with them.
    """
    grid, step = feed.grid, float(feed.grid[1] - feed.grid[0])
    (none, cable), prior = phase.densities(feed.reactances, feed.sign), feed.shares + 1e-200
    masses = np.array([prior * none + 1e-250, prior * cable, prior * phase.anyhow])
    loose = (found.model.parameters["log_x"].prior or (0.0, np.inf))[1]
    doubt = min(max(found.shown("log_x"), step), loose)
    shape = normal(grid - found.solution["log_x"], 1.5 * doubt) + 1e-200 if doubt < loose / 2 else 1.0
    moments = masses * np.array([np.ones_like(grid), grid, grid * grid])[:, None]

    cells = []
    for kind, total in enumerate((masses * shape).cumsum(axis=1)):
        cabled, phased = kind > 0, kind < 2
        *starts, last = total.searchsorted((_CELLS if cabled else _WHOLE) * total[-1]).tolist()
        starts = sorted({min(start, len(grid) - 1) for start in starts})
        for weight, first, second in np.add.reduceat(moments[:, kind, : last + 1], starts, axis=1).T.tolist():
            mean = first / weight
            cells.append((weight, cabled, phased, mean, math.sqrt(abs(second / weight - mean * mean) + step**2 / 4)))
    least = _HOPELESS * max(cell[0] for cell in cells)
    return np.array([cell for cell in cells if not cell[0] < least]), float(grid[(masses[0] + masses[1]).argmax()])


def _predict(
    hidden: Mapping[str, Floats], cabled: Mask, p: Mapping[str, float], phase: Phase, sign: int, z0: float
) -> tuple[Floats, Floats]:
    """The numbers of `_SHOWN` for each bench, and how rough its law for the slope is.

    The line is given the round trip that the sweep shows, so that only small quantities are taken as linear. How far
    that is from the line's own loss goes into the loss predicted.
    """
    x, skin, pad = sign * np.exp(hidden["log_x"]), hidden["skin"], hidden["pad"]
    series, shunt = hidden["series"] / z0, hidden["shunt"] * z0
    length, doubt = phase.length(x, sign)
    length = length * cabled + hidden["length"] * np.where(cabled, doubt, 0.03)

    def far_end(u: float) -> tuple[Phasor, Phasor, Phasor, Phasor]:
        """The line's impedance, the shunt against it, and the detuned feed's reflection into it, as a fraction."""
        line = impedance + rise * ((1 - 1j) / math.sqrt(u))
        feed, across = series * u**0.3 + reactance * (1j * u**sign), line * shunt
        drawn = feed * across + line
        return line, across, feed - drawn, feed + drawn

    impedance = hidden["impedance"]
    rise, reactance = impedance * skin, impedance * x
    line, across, above, below = far_end(1.0)
    step, detuned = 1 - 2 / (line + 1) + 1j * hidden["twist"], complex(np.exp(1j * p["phase"] - p["loss"]))
    far, norm = above / below, 1 - step * step
    trip = stepped(detuned, -step) / far
    taken, own = -np.log(np.abs(trip)), skin * length

    # S is a bilinear function of the feed's impedance z, so 1/circle = k·(m + 1/(z − z_detuned)).
    echo = step * trip
    whole = below + echo * above
    k = whole * whole * (-detuned / 2) / (line * trip * norm)
    m = (1 + across + echo * (1 - across)) / whole

    *_, above, below = far_end(1 + _OCTAVE_PART)
    growth = (taken - pad) / 2 - np.log(np.abs(above / (below * far))) / _OCTAVE_PART
    gain = (2 - step * (detuned + 1 / detuned)) / norm - 1
    near = (1j - 1) * (1 / detuned - detuned) / 4
    turning = (phase.fall - gain.imag * growth + near.imag * skin) / gain.real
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
        "line_delay": length / (2 * np.pi * p["f_ref"]),
        "line_loss": own + np.where(pad[0] == 0, pad, 0.0),
    }
    in_feed = 2 * (series[0] + shunt[0] * x[0] ** 2) / (1 + x[0] ** 2)
    rough = CONNECTOR_LOSS / 2 + OTHER_LOSS * np.abs(taken[0]) + (in_feed + pad[0]) / 2
    return np.array([predicted[name] for name in _SHOWN]), rough
