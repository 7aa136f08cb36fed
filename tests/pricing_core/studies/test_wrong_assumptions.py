"""In each wrong world, the advised prices meet those that would be best there."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from dashboard.answers.trust import wrong_assumptions
from pricing_core import Project, Settings, fit_demand, read_sessions
from pricing_core.studies import TaskRunner, stress
from tests import sites

WALK_INS = Settings(policies="flat")


def test_what_is_missed_follows_the_closed_form_at_a_site_that_is_never_full():
    site = sites.Site(willing=20, chargers=8)
    table, advice = stress(TaskRunner(), fit_demand(site.run(56).log()), replace(WALK_INS, chargers=8))
    assert advice.followed == "today"
    table = table.set_index(["assumption", "truth"])
    assert table["missed"]["none", 1.0] == 0

    prices = np.linspace(0.6 / 1.75, 0.6 * 1.75, 500)  # as far as a price may move
    gentle = advice.sensitivity.low
    worlds = {
        ("sensitivity", gentle): NormalDist(*replace(site, sensitivity=gentle).budgets()),
        ("willingness", 0.75): 0.75 * NormalDist(*site.budgets()),
        ("willingness", 1.25): 1.25 * NormalDist(*site.budgets()),
    }
    for world, budgets in worlds.items():
        revenue = np.array([price * (1 - budgets.cdf(price)) for price in prices])
        missed = 100 * (revenue.max() / (0.6 * (1 - budgets.cdf(0.6))) - 1)
        assert table["missed"][world] == pytest.approx(missed, abs=1.5)
        assert table["mean_price"][world] == pytest.approx(prices[revenue.argmax()], rel=0.08)


@pytest.mark.slow
def test_at_perth_another_price_earns_a_fifth_more_if_drivers_mind_less(real_files):
    project = Project(demand=None, settings=WALK_INS).fitted_to(read_sessions(real_files / "perth_kinross.csv"))
    found = wrong_assumptions(TaskRunner(), project)
    gentle = found.table.set_index("Case").loc["A price 10% higher loses 4% of drivers"]
    assert gentle["Best way to price"] == "Best flat rate"
    assert gentle["What the best prices would add (%)"] == pytest.approx(21, abs=1.5)
    assert "would then be the best flat rate" in found.detail and "from 0.0% to 0.0%" not in found.detail
