import numpy as np
import pandas as pd
import pytest

from pricing_core import Published, Settings, simulate
from pricing_core.advice.booked_ledger import booked_figures
from pricing_core.walk_in import FIGURES

SAME_AS = {"billed": "paid", "posted_billed": "posted_paid", "energy_cost": "energy_cost", "served": "served"}


def figures_of(result, policy):
    days = pd.DataFrame(booked_figures(result, policy), columns=FIGURES)
    for figure, column in SAME_AS.items():
        np.testing.assert_allclose(days[figure], result.scores.values(policy, column), err_msg=figure)
    assert days["served"].sum() > 0
    assert not days["waited"].any()
    return days


@pytest.mark.parametrize(
    "levers",
    [
        {},
        {"slot_minutes": 5, "no_show_share": 0.2, "no_shows_pay": False},
        {"no_show_share": 0.2, "no_shows_pay": True},
        {"contract_share": 0.4, "contract_price": 0.3},
        {"flex_minutes": 30, "energy_cost": tuple(np.linspace(0.1, 0.3, 24))},
    ],
)
def test_the_station_takes_what_the_policy_sold_and_keeps_nobody_waiting(retail, levers):
    result = simulate(retail, Settings(days=4, chargers=2, policies=("flat",), **levers))
    days = figures_of(result, "flat")
    assert days["lost"].sum() > 0
    assert days["lost"].tolist() == result.scores.values("flat", "willing_turned_away").tolist()
    assert days["priced_out"].tolist() == result.scores.values("flat", "willing_priced_out").tolist()


def test_the_published_instance_keeps_its_revenue_and_its_hours():
    result = simulate(Published(), Settings(days=20, slot_minutes=20, policies=("flat",)))
    days = figures_of(result, "flat")
    np.testing.assert_allclose(days["used_h"], result.scores.values("flat", "used_h"))
    assert days["lost"].tolist() == result.scores.values("flat", "turned_away").tolist()
