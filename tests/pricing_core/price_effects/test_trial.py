import numpy as np
import pytest
import statsmodels.api as sm

from pricing_core.price_effects import Contrast
from pricing_core.price_effects.trial import TrialDays, fit_trial, season_and_week


def days_of(seen, rises):
    seen, rises = np.atleast_2d(seen).astype(float), np.atleast_2d(rises).astype(float)
    return TrialDays(seen, np.ones(seen.shape), np.ones(seen.shape), rises, np.arange(len(seen)))


def fortnights(rng, sites=1):
    """Twelve weeks at ±1.5 rises of 10%, in a random order within each fortnight."""
    return 1.5 * np.kron(rng.choice([-1, 1], (sites, 6)), [1, -1]).repeat(7, axis=1)


def test_with_the_same_counts_on_all_days_at_a_price_the_effect_is_their_log_ratio():
    dear = np.tile([0, 1, 1, 0], 2).repeat(7)
    effect, variance = fit_trial(days_of(np.where(dear, 60, 90), dear)).pool.mean
    assert effect == pytest.approx(np.log(1.5), abs=1e-3)
    # The season and the neighbouring days must cost some precision, but little.
    assert 1 < np.sqrt(variance / ((1 / 60 + 1 / 90) / 28)) < 1.15


def test_projecting_each_sites_own_terms_out_gives_the_whole_poisson_regression():
    rng = np.random.default_rng(0)
    rises = fortnights(rng, 6)
    seen = rng.poisson(np.arange(20, 80, 10)[:, None] * np.exp(-0.08 * rises))
    own = np.kron(np.eye(6), season_and_week(np.arange(84)))
    theirs = sm.GLM(seen.ravel(), np.column_stack([-rises.ravel(), own]), sm.families.Poisson()).fit()
    ours = fit_trial(days_of(seen, rises)).pool.mean
    assert ours.value == pytest.approx(theirs.params[0], abs=theirs.bse[0] / 2)
    assert 1 <= np.sqrt(ours.variance) / theirs.bse[0] < 2  # it also allows for waiting, and for sites that differ


@pytest.mark.slow
@pytest.mark.parametrize(("sites", "by_day", "by_week"), [(1, 0.3, 0), (1, 0, 0.15), (5, 0.3, 0), (5, 0, 0.15)])
def test_intervals_hold_where_days_or_weeks_scatter_more_than_chance(sites, by_day, by_week):
    """Those of a plain Poisson regression would cover about 70%. Of 200 runs, 95% give under 180 once in 1,000."""
    rng, covered = np.random.default_rng(0), 0
    for _ in range(200):
        rises = fortnights(rng, sites)
        level = rng.normal(0, by_day, rises.shape) + rng.normal(0, by_week, (sites, 12)).repeat(7, axis=1)
        fit = fit_trial(days_of(rng.poisson(40 * np.exp(level - 0.08 * rises)), rises))
        covered += abs(fit.pool.mean.value - 0.08) <= fit.quantile * np.sqrt(fit.pool.mean.variance)
    assert 178 <= covered < 200


def test_a_precise_finding_that_drivers_hardly_answer_is_a_measurement():
    rng, prices = np.random.default_rng(0), Contrast(0.52, 0.69)
    for _ in range(40):
        rises = fortnights(rng)
        fit = fit_trial(days_of(rng.poisson(80 * 0.99**rises), rises))
        effect, margin = fit.pool.mean.value, fit.quantile * np.sqrt(fit.pool.mean.variance)
        found = prices.measure(effect * prices.rises, margin * prices.rises, "", "")
        assert found.measured and found.value < 3 and found.high < 6
