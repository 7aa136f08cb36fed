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


def pooled(values: np.ndarray, variances: np.ndarray) -> Pool:
    if len(values) == 1:
        return Pool(Effect(float(values[0]), float(variances[0])), 0.0)
    from statsmodels.stats.meta_analysis import combine_effects  # slow to load, and most logs hold no trial

    with np.errstate(invalid="ignore", divide="ignore"):  # it lets τ² fall below 0, where sites simply agree
        found = combine_effects(values, variances, method_re="dl")
    if found.tau2 > 0:
        return Pool(Effect(float(found.mean_effect_re), float(found.var_eff_w_re)), float(found.tau2))
    return Pool(Effect(float(found.mean_effect_fe), float(found.var_eff_w_fe)), 0.0)


def alike(values: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Which sites are like the rest. One far from the others would otherwise widen what every quiet site borrows."""
    kept = np.ones(len(values), bool)

    def distance(site: int) -> float:
        others = kept & (np.arange(len(values)) != site)
        rest = pooled(values[others], variances[others])
        return abs(values[site] - rest.mean.value) / np.sqrt(variances[site] + rest.between + rest.mean.variance)

    while kept.sum() > max(3, 0.75 * len(values)):
        off_centre = kept * np.abs(values - np.median(values[kept])) / np.sqrt(variances + LEAST_BETWEEN)
        farthest = max(np.argsort(off_centre)[-3:], key=distance)
        if distance(farthest) < -special.ndtri(_STANDS_APART / 2 / len(values)):
            break
        kept[farthest] = False
    return kept
