"""The effect of price from pairs of weeks at several sites: a crossover trial, fitted as a quasi-binomial regression.

Of a site's sessions in a fortnight, the share p that falls in the second week has

    logit p = offset − effect × rises + δ,

where `rises` counts the rises of 10% from the first week's price to the second's, and δ is how all sites moved between
those two weeks. A site's size, season and growth drop out. The logit's variance is φ / (n p (1 − p)) + κ².
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from pricing_core.demand.prices.pooling import Effect

_COMMON_MOVE = 0.15  # the prior deviation of δ, which matters only where few sites can show it
_VAGUE = 1e-4  # the prior precision of an effect, which keeps it finite
_PRIOR_PAIRS = 10  # what the network's scatter counts for in a site's own
_MOST_OWN = 100  # sites with an effect of their own; the quieter ones are dealt into as many sets again


class Pairs(NamedTuple):
    """For each site and fortnight with a session."""

    site: np.ndarray
    fortnight: np.ndarray
    first: np.ndarray  # the first week's sessions
    second: np.ndarray
    offset: np.ndarray  # the log ratio of the second week's exposure to the first's
    rises: np.ndarray
    undercut: np.ndarray  # `rises`, less their mean over the sites close by


class Scatter(NamedTuple):
    factor: float  # φ
    excess: float  # κ²

    def variance(self, information: np.ndarray) -> np.ndarray:
        return self.factor / information + self.excess

    @classmethod
    def of(cls, squares: np.ndarray, information: np.ndarray) -> Scatter:
        """The likeliest for these squared residuals, and never less than that of Poisson counts."""

        def deviance(guess: np.ndarray) -> float:
            variance = cls(guess[0], guess[1] / 100).variance(information)
            return float(np.mean(np.log(variance) + squares / variance))

        factor, excess = optimize.minimize(deviance, (1.2, 0.5), bounds=((1, None), (0, None))).x
        return cls(float(factor), float(excess / 100))


class PairFit(NamedTuple):
    common: Effect  # if all sites are alike
    swapping: Effect  # the further loss to a cheaper site close by, where that was fitted
    sites: np.ndarray  # those with an effect of their own. The values of the sets follow theirs
    values: np.ndarray
    covariance: np.ndarray
    spare: float  # degrees of freedom


def _least_squares(
    effects: np.ndarray, moves: np.ndarray, logit: np.ndarray, weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The coefficients, their covariance, the fitted logits, and the share of each one's variance left as residual."""
    columns = np.column_stack([effects, moves])
    prior = np.repeat([_VAGUE, _COMMON_MOVE**-2], [effects.shape[1], moves.shape[1]])
    covariance = linalg.pinvh(columns.T * weight @ columns + np.diag(prior))
    beta = covariance @ (columns.T @ (weight * logit))
    return beta, covariance, columns @ beta, 1 - weight * np.sum(columns @ covariance * columns, axis=1)


def _own_columns(pairs: Pairs) -> tuple[np.ndarray, np.ndarray]:
    size = np.bincount(pairs.site, (pairs.first + pairs.second) * (pairs.rises != 0))
    order, count = np.argsort(-size, kind="stable"), int(np.count_nonzero(size))
    rank = np.argsort(order)[pairs.site]
    column = np.where(rank < _MOST_OWN, rank, _MOST_OWN + rank % _MOST_OWN)
    member = column[:, None] == np.arange(min(count, 2 * _MOST_OWN))
    return order[: min(count, _MOST_OWN)], -pairs.rises[:, None] * member


def fit_pairs(pairs: Pairs, swappers: bool = False) -> PairFit:
    """One effect for all by iteratively reweighted least squares, then one more step that gives each site its own."""
    total, moves = pairs.first + pairs.second, pairs.fortnight[:, None] == np.unique(pairs.fortnight)
    shared = np.column_stack([-pairs.rises, -pairs.undercut * swappers])
    sites, own = _own_columns(pairs)
    own = np.column_stack([own, shared[:, 1]])
    fitted, scatter, unevenness = np.zeros(len(total)), Scatter(1.0, 0.01), np.ones(len(total))
    for step in range(6):
        share = special.expit(np.clip(pairs.offset + fitted, -4, 4))
        information = total * share * (1 - share)
        logit = special.logit(share) - pairs.offset + (pairs.second - total * share) / information
        if step in (2, 4):
            *_, own_fit, free = _least_squares(own, moves, logit, 1 / scatter.variance(information))
            squares, telling = (logit - own_fit) ** 2, free > 0.1
            if telling.any():
                scatter = Scatter.of(squares[telling] / free[telling], information[telling])
            # Some sites are wilder than the rest. Each one's own scatter is moderated by the network's.
            chi_squared = np.bincount(pairs.site, squares / scatter.variance(information))
            unevenness = ((_PRIOR_PAIRS + chi_squared) / (_PRIOR_PAIRS + np.bincount(pairs.site, free)))[pairs.site]
        weight = 1 / np.maximum(unevenness * scatter.variance(information), 1 / information)
        beta, covariance, fitted, _ = _least_squares(shared, moves, logit, weight)
    common, swapping = (Effect(float(beta[place]), float(covariance[place, place])) for place in (0, 1))
    beta, covariance, _, free = _least_squares(own, moves, logit, weight)
    count = own.shape[1] - 1
    return PairFit(common, swapping, sites, beta[:count], covariance[:count, :count], max(float(free.sum()), 1.0))
