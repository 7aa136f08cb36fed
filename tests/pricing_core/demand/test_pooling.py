import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.meta_analysis import combine_effects

from pricing_core.demand.prices.pairs import Pairs, fit_pairs
from pricing_core.demand.prices.pooling import Effect, alike, pooled


@pytest.mark.parametrize("seed", range(4))
def test_random_effects_agree_with_statsmodels(seed):
    rng = np.random.default_rng(seed)
    variances = rng.uniform(0.01, 0.04, 12) ** 2
    values = rng.normal(0.08, np.sqrt(variances + 0.05**2))
    theirs, ours = combine_effects(values, variances, method_re="dl"), pooled(values, np.diag(variances))
    assert ours.between == pytest.approx(theirs.tau2) and ours.between > 0
    assert ours.mean == pytest.approx((theirs.mean_effect_re, theirs.var_eff_w_re))


def test_sites_that_agree_get_the_fixed_effect():
    values, variances = np.array([0.08, 0.081, 0.079]), np.array([1, 2, 3]) * 1e-4
    theirs, ours = combine_effects(values, variances, method_re="dl"), pooled(values, np.diag(variances))
    assert ours.between == 0 and ours.mean == pytest.approx((theirs.mean_effect_fe, theirs.var_eff_w_fe))


def test_a_sites_value_is_the_posterior_of_the_normal_model():
    """By brute force: the network's mean has a flat prior, and every site's value is normal around it."""
    values, variances = np.array([0.02, 0.08, 0.15, 0.11]), np.array([0.05, 0.01, 0.01, 0.03]) ** 2
    pool = pooled(values, np.diag(variances))
    precision = np.diag(1 / variances) + np.linalg.inv(pool.between * np.eye(4) + 1e4)
    covariance = np.linalg.inv(precision)
    for site, (mean, variance) in enumerate(zip(covariance @ (values / variances), np.diag(covariance), strict=True)):
        assert pool.at_site(Effect(values[site], variances[site]))[0] == pytest.approx((mean, variance), rel=1e-4)


def test_only_a_site_far_from_the_rest_stands_apart():
    values, covariance = np.array([0.17, 0.05, 0.08, 0.03, 0.07, 0.06]), np.diag([0.01, *[0.03] * 5]) ** 2
    assert alike(values, covariance).tolist() == [False, *[True] * 5]
    assert alike(np.append(0.09, values[1:]), covariance).all()


def test_the_paired_regression_agrees_with_statsmodels_binomial_glm():
    rng = np.random.default_rng(0)
    site, fortnight = np.divmod(np.arange(180), 6)
    rises, moves = 3.17 * rng.choice([-1, 1], 180), rng.normal(0, 0.1, 6)
    first, second = rng.poisson(60, 180), rng.poisson(60 * np.exp(moves[fortnight] - 0.08 * rises))
    ours = fit_pairs(Pairs(site, fortnight, first, second, np.zeros(180), rises, np.zeros(180))).common
    columns = np.column_stack([-rises, np.eye(6)[fortnight]])
    theirs = sm.GLM(np.column_stack([second, first]), columns, sm.families.Binomial()).fit()
    assert ours.value == pytest.approx(theirs.params[0], abs=theirs.bse[0] / 4)
    assert np.sqrt(ours.variance) == pytest.approx(theirs.bse[0], rel=0.1)
