"""Several sites' estimates of one effect, pooled with random effects (DerSimonian and Laird).

Site i's estimate is yᵢ = μ + uᵢ + eᵢ, where eᵢ is its error, of variance vᵢ, and uᵢ is how the site truly differs, of
variance τ². The mean μ weighs each site by 1 / (vᵢ + τ²). A site's own value is the best linear unbiased predictor,
μ + Bᵢ (yᵢ − μ), with Bᵢ = τ² / (τ² + vᵢ).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

LEAST_BETWEEN = 0.016**2  # sites differ by 1.5 points at least, though a short trial seldom shows it
_STANDS_APART = 0.02  # the chance that any of a network's like sites is taken to differ from the rest


class Effect(NamedTuple):
    value: float
    variance: float


class Pool(NamedTuple):
    mean: Effect
    between: float  # τ²

    def at_site(self, own: Effect | None, least_between: float = 0.0) -> tuple[Effect, float]:
        """A site's value, and the share of it that rests on its `own` estimate."""
        between = max(self.between, least_between)
        own_share = between / (between + own.variance) if own else 0.0
        value = self.mean.value + (own_share * (own.value - self.mean.value) if own else 0.0)
        return Effect(value, (1 - own_share) * between + (1 - own_share) ** 2 * self.mean.variance), own_share


def pooled(values: np.ndarray, covariance: np.ndarray) -> Pool:
    """Errors may be correlated, as they are between sites that met the same weeks."""
    weight, between = 1 / np.diag(covariance), 0.0
    if len(values) > 1:
        cochrans_q = weight @ (values - np.average(values, weights=weight)) ** 2
        between = max(0.0, float((cochrans_q - len(values) + 1) / (weight.sum() - weight @ weight / weight.sum())))
    share = 1 / (np.diag(covariance) + between)
    share /= share.sum()
    return Pool(Effect(float(share @ values), float(share @ covariance @ share + between * share @ share)), between)


def alike(values: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Which sites are like the rest. One far from the others would otherwise widen what every quiet site borrows."""
    kept = np.ones(len(values), bool)
    while kept.sum() > max(3, 0.75 * len(values)):
        distance = np.zeros(len(values))
        for site in np.flatnonzero(kept):
            others = kept & (np.arange(len(values)) != site)
            rest = pooled(values[others], covariance[np.ix_(others, others)])
            error = np.sqrt(covariance[site, site] + rest.between + rest.mean.variance)
            distance[site] = abs(values[site] - rest.mean.value) / error
        if distance.max() < -special.ndtri(_STANDS_APART / 2 / len(values)):
            break
        kept[distance.argmax()] = False
    return kept
