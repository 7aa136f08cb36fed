import numpy as np
import pytest
from scipy import stats

from pricing_core import Settings, simulate
from pricing_core.statistics import mean_of, percent_of


def test_intervals():
    rng = np.random.default_rng(0)
    values = rng.normal(size=30)
    assert (mean_of(values).low, mean_of(values).high) == pytest.approx(
        tuple(stats.ttest_1samp(values, 0).confidence_interval())
    )
    shares = [percent_of(rng.normal(2, 1, 100), rng.normal(10, 4, 100)) for _ in range(1000)]
    assert np.mean([share.low < 20 < share.high for share in shares]) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("days", [10, 30, 100])
def test_intervals_cover_a_gain_made_of_rare_sales(days):
    """A dearer price gains a little on most days, and loses a sale worth 9 on one day in twenty."""
    rng, truth = np.random.default_rng(days), 0.5 - 9 * 0.05
    gains = rng.exponential(0.5, (1000, days)) - 9 * rng.poisson(0.05, (1000, days))
    bases = rng.gamma(9, 10, gains.shape)

    def covered(estimates, value):
        return np.mean([each.low <= value <= each.high for each in estimates])

    assert covered(map(mean_of, gains), truth) < 0.93 <= covered((mean_of(gain, 9) for gain in gains), truth)
    assert covered((percent_of(*pair, 9) for pair in zip(gains, bases, strict=True)), 100 * truth / 90) >= 0.93


def test_only_the_same_prices_have_no_doubt_between_them(retail):
    """With chargers to spare MCTS matches the flat rate on these days, but need not on every day."""
    scores = simulate(retail, Settings(chargers=60, days=10, policies=("current", "flat", "mcts"))).scores
    for same in ("flat", "current"):
        assert scores.gain(same).high == scores.gain_percent(same).high == 0
    sale = scores.values("flat").sum() / scores.values("flat", "accepted").sum()
    assert scores.gain("mcts").high == pytest.approx(3 * sale / 10)
