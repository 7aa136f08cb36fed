import numpy as np
import pytest

from pricing_core.price_effects.pooling import Effect, alike, pooled


def test_sites_that_agree_get_the_mean_weighed_by_precision():
    values, variances = np.array([0.08, 0.081, 0.079]), np.array([1, 2, 3]) * 1e-4
    pool = pooled(values, variances)
    assert pool.between == 0
    assert pool.mean == pytest.approx((np.average(values, weights=1 / variances), 1 / np.sum(1 / variances)))


def test_a_sites_value_is_the_posterior_of_the_normal_model():
    """By brute force: the network's mean has a flat prior, and every site's value is normal around it."""
    values, variances = np.array([0.02, 0.08, 0.15, 0.11]), np.array([0.05, 0.01, 0.01, 0.03]) ** 2
    pool = pooled(values, variances)
    precision = np.diag(1 / variances) + np.linalg.inv(pool.between * np.eye(4) + 1e4)
    covariance = np.linalg.inv(precision)
    for site, (mean, variance) in enumerate(zip(covariance @ (values / variances), np.diag(covariance), strict=True)):
        assert pool.at_site(Effect(values[site], variances[site]))[0] == pytest.approx((mean, variance), rel=1e-4)


def test_only_a_site_far_from_the_rest_stands_apart():
    values, variances = np.array([0.17, 0.05, 0.08, 0.03, 0.07, 0.06]), np.array([0.01, *[0.03] * 5]) ** 2
    assert alike(values, variances).tolist() == [False, *[True] * 5]
    assert alike(np.append(0.09, values[1:]), variances).all()
