"""Bayesian model averaging over hypotheses about the cable and the feed, on one linearised fit.

A narrow sweep shows only a few numbers θ, such as the loss off resonance, and many set-ups give the same ones. So the
model fits θ under a loose Gaussian prior with mean θ₀. The estimate is then

    θ̂ = D θ + (I − D) θ₀ + e,

where D is the design matrix from the true to the fitted values, and e is the error, with covariance N. So y = θ̂ −
(I − D) θ₀ is a measurement of θ that is free of the loose prior. Each hypothesis k is a Gaussian prior θ = mₖ + Sₖ z,
with z standard normal. Its evidence and its posterior mean are

    p(y | k) = Normal(y; D mₖ, Cₖ),    Cₖ = D Sₖ Sₖᵀ Dᵀ + N,
    θₖ = mₖ + Sₖ Sₖᵀ Dᵀ Cₖ⁻¹ (y − D mₖ).

All hypotheses are thus weighed at once, and none needs a fit of its own. The values reported are the mean over the
likeliest kind of hypothesis. The other kinds go into the budget, by `rival_share`.

See Rodgers, Inverse Methods for Atmospheric Sounding (2000), where D is the averaging kernel, and Hoeting and others,
"Bayesian model averaging: a tutorial", Statistical Science 14 (1999).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.fit import algebra

CAUTION = 4.0
"""Odds are rough, so a rival counts as if it were this much likelier, in the budget and in naming a cause."""

_NEGLIGIBLE = 1e-4  # A rival that is less likely than this is left out of the budget.
_FIRMNESS = 0.15  # How far below its least value a quantity may stray, as a share of its prior's spread.
_RIDGE = 1e-12  # Keeps the variance of a number that the sweep does not show at all above zero.


def rival_share(probability: float) -> float:
    """The share of its squared difference from the winner that a rival adds to the variance.

    Model averaging would add its probability times that square. This adds more, as the odds are rough, but at most a
    third, with which an interval of 2u still reaches the rival.
    """
    return min(CAUTION * probability, 1 / 3) if probability > _NEGLIGIBLE else 0.0


@dataclass(frozen=True)
class Hypothesis:
    """One way the set-up may be. `line` is its budget line, and `notice` what to say where it must be the truth.

    Hypotheses of one `kind` differ only in degree, so they win or lose together. `cause` is a few words for
    the fault, with which it is listed beside others that the sweep cannot tell from it.
    """

    kind: str
    line: BudgetLine
    notice: Notice | None = None
    cause: str = ""


class LeftOut(NamedTuple):
    """The summed prior weight of Gaussians that seemed too unlikely to work out, and the hypotheses with them in."""

    odds: float
    restored: "Callable[[], Hypotheses]"


@dataclass(frozen=True, eq=False)
class Hypotheses:
    """Gaussian priors on `names`: parameters of the model first, and then quantities that only the hypotheses know.

    Each of the `members` is a mixture of several Gaussians. `member`, `log_odds`, `means` and `spreads` have an entry
    for each Gaussian.

    Attributes:
        member: The index of its hypothesis in `members`.
        log_odds, means, spreads: Its prior weight, m and S. The columns of S have the budget lines `lines`.
        within: The budget line of the scatter between the Gaussians of the winning kind.
        least: Lower limits. A Gaussian loses weight if its posterior mean lies below one.
        suggested: Where the usual set-up has some of the parameters, as a start for another fit.
        unclear: Words the warning for a fault whose cause does not show, given the causes that are left.
    """

    names: Sequence[str]
    members: Sequence[Hypothesis]
    member: NDArray[np.intp]
    log_odds: Floats
    means: Floats
    spreads: Floats
    lines: Sequence[BudgetLine]
    within: BudgetLine
    least: Mapping[str, Floats]
    suggested: Mapping[str, float]
    unclear: Callable[[Sequence[str]], Notice] | None = None
    left_out: LeftOut | None = None


@dataclass(frozen=True, eq=False)
class Posterior:
    """Values in units of `scale`. For each budget line, its causes (columns) move the values (rows) at one sigma.

    `log_odds` is the logarithm of the Bayes factor of the hypotheses over the loose priors. The values are
    those of the likeliest `kind` of hypothesis, and `weights` are the probabilities of all the hypotheses' priors.
    `probabilities` holds the fault that may be named, with the probability that the set-up is not a sound one.
    """

    names: tuple[str, ...]
    scale: Floats
    mean: Floats
    budget: Callable[[], Mapping[BudgetLine, Floats]]
    log_odds: float = 0.0
    probabilities: Mapping[Hypothesis, float] = field(default_factory=dict)
    suggested: Mapping[str, float] = field(default_factory=dict)
    kind: str = ""
    weights: Floats = field(default_factory=lambda: np.ones(1))

    @cached_property
    def causes(self) -> Mapping[BudgetLine, Floats]:
        """Worked out only when asked for, as most fits lose the contest."""
        return self.budget()


@dataclass(frozen=True, eq=False)
class LoosePriors:
    """The priors that hypotheses replace. `pull` is how far each one's mean (columns) moves each parameter (rows)."""

    rows: NDArray[np.intp]
    mean: Floats
    spread: Floats
    pull: Floats


def weigh(fitted: Posterior, loose: LoosePriors, hypotheses: Hypotheses, unrelated: BudgetLine) -> Posterior:
    """The posterior, by the module's equations. `fitted` lacks the causes of the `loose` priors.

    The budget line `unrelated` adds to the diagonal of N alone. Its correlations are too ill known to correct one
    parameter from another.
    """
    rows, shown, pull = loose.rows, len(loose.rows), loose.pull
    scale = np.concatenate([fitted.scale[rows], np.ones(len(hypotheses.names) - shown)])
    means, spreads = hypotheses.means / scale, hypotheses.spreads  # The spreads are many, so what meets them is scaled.
    related = {line: cause for line, cause in fitted.causes.items() if line != unrelated}
    errors = np.concatenate(list(related.values()), axis=1)
    own_errors = errors[rows]
    noise = own_errors.dot(own_errors.T)
    blur = np.square(fitted.causes[unrelated][rows]).sum(axis=1) if unrelated in fitted.causes else 0.0
    noise.flat[:: shown + 1] += blur + _RIDGE

    # `design` is D, `seen` is y and `noise` is N. The loose prior is scored too, as the last row, for comparison.
    own_pull = pull[rows]
    design, seen = np.eye(shown) - own_pull, fitted.mean[rows] - own_pull.dot(loose.mean)
    through, before = (design / scale[:shown]) @ spreads[:, :shown], design * loose.spread
    back = np.ascontiguousarray(through.transpose(0, 2, 1))
    covariance = np.concatenate([through @ back, before.dot(before.T)[None]]) + noise
    innovation = seen - np.concatenate([means[:, :shown], loose.mean[None]]).dot(design.T)
    solved, log_volume = algebra.solve_each(covariance, innovation)
    fit = (np.vecdot(solved, innovation) + log_volume) / -2
    hidden = means + (spreads @ (back @ solved[:-1, :, None]))[..., 0] / scale
    log_weights = fit[:-1] - fit[-1] + hypotheses.log_odds
    for name, least in hypotheses.least.items():
        at = hypotheses.names.index(name)
        below = np.minimum(hidden[:, at] * scale[at] - least, 0) / _FIRMNESS
        log_weights -= below * below / (2 * np.vecdot(spreads[:, at], spreads[:, at]) + 1e-300)
    log_weights[np.isnan(log_weights)] = -np.inf
    total = (weights := np.exp(log_weights - (highest := log_weights.max()))).sum()
    log_odds, weights = float(highest + np.log(total)), weights / total
    if left_out := hypotheses.left_out:
        # Since Cₖ is at least N, no Gaussian's evidence exceeds the peak of Normal(0, N).
        most = math.log(left_out.odds + 1e-300) - algebra.log_determinant(noise) / 2 - fit[-1]
        if not most - log_odds < math.log(_NEGLIGIBLE / 10):
            return weigh(fitted, loose, left_out.restored(), unrelated)

    moved = (hidden[:, :shown] - loose.mean).dot(pull.T) - solved[:-1].dot(own_errors.dot(errors.T))
    states = np.concatenate([fitted.mean + moved, hidden[:, shown:]], axis=1)
    kinds = {hypothesis.kind: hypothesis for hypothesis in hypotheses.members}
    listed = list(kinds)
    kind = np.array([listed.index(hypothesis.kind) for hypothesis in hypotheses.members])[hypotheses.member]
    shares = np.bincount(kind, weights, len(kinds))
    winner = int(shares.argmax())
    own = np.where(kind == winner, weights / shares[winner], 0.0)
    mean = own.dot(states)

    def budget() -> dict[BudgetLine, Floats]:
        def padded(cause: Floats) -> Floats:
            return np.concatenate([cause, np.zeros((len(mean) - len(cause), cause.shape[1]))])

        # The posterior covariance of each kind, from its likeliest Gaussian, kept as one column for each cause.
        likeliest = np.where(kind == np.arange(len(shares))[:, None], log_weights, -np.inf).argmax(axis=1)
        chosen, unseen = spreads[likeliest] / scale[:, None], padded(-errors)
        effects = np.concatenate([pull @ chosen[:, :shown], chosen[:, shown:]], axis=1)
        shared = effects @ back[likeliest] + unseen.dot(own_errors.T)
        gains = np.array([algebra.solve(covariance[k], each.T).T for k, each in zip(likeliest, shared, strict=True)])
        of_priors, of_fit = effects - gains @ through[likeliest], unseen - gains[winner].dot(own_errors)

        edges = [0, *accumulate(cause.shape[1] for cause in related.values())]
        parts = {line: [of_fit[:, edges[k] : edges[k + 1]]] for k, line in enumerate(related)}
        if unrelated in fitted.causes:
            parts[unrelated] = [padded(fitted.causes[unrelated])]
        for column, line in enumerate(hypotheses.lines):
            parts.setdefault(line, []).append(of_priors[winner, :, column : column + 1])
        apart = (states - mean).T * np.sqrt(within := weights / shares[kind])
        counts = within > _NEGLIGIBLE
        parts.setdefault(hypotheses.within, []).append(apart[:, counts & (kind == winner)])
        for index, (hypothesis, probability) in enumerate(zip(kinds.values(), shares.tolist(), strict=True)):
            if index != winner and (share := rival_share(probability)):
                shifts = apart[:, counts & (kind == index)] * math.sqrt(share)
                parts.setdefault(hypothesis.line, []).extend([shifts, of_priors[index] * math.sqrt(share / 2)])
        return {line: np.concatenate(part, axis=1) for line, part in parts.items()}

    return Posterior(
        (*fitted.names, *hypotheses.names[shown:]),
        np.concatenate([fitted.scale, scale[shown:]]),
        mean,
        budget,
        log_odds,
        _diagnosis(hypotheses, np.bincount(hypotheses.member, weights, len(hypotheses.members)).tolist()),
        hypotheses.suggested,
        listed[winner],
        weights,
    )


def _diagnosis(hypotheses: Hypotheses, probabilities: Sequence[float]) -> dict[Hypothesis, float]:
    """The likeliest fault, unless faults with other warnings could give the sweep too. Then none of them is blamed."""
    faults = [
        (p, each, each.notice.code) for p, each in zip(probabilities, hypotheses.members, strict=True) if each.notice
    ]
    total = sum(p for p, _, _ in faults)
    if total < CAUTION * (1 - total):
        return {}
    faults.sort(key=lambda fault: -fault[0])
    most, likeliest, code = faults[0]
    others = sum(p for p, _, other in faults if other != code)
    if hypotheses.unclear and total - others < CAUTION * others:
        causes = dict.fromkeys(each.cause for p, each, _ in faults if p > most / CAUTION**2)
        likeliest = replace(likeliest, notice=hypotheses.unclear(list(causes)))
    return {likeliest: total / (total + CAUTION * (1 - total))}
