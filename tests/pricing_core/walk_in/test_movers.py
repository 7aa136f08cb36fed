"""Walk-ins who move to a cheaper hour, against a simulator that shares no code with the product."""

from dataclasses import replace

import pytest

from dashboard.words.verdict import verdict
from pricing_core import Settings, advise, fit_demand
from pricing_core.studies import TaskRunner, stress
from tests.sites import Site

BUSY = Site(220, 6, patience_min=10)


@pytest.fixture(scope="module")
def advice():
    return advise(fit_demand(BUSY.run(56).log()), bookings=False)


def earned(advice, key, mover_share):
    tariff = dict(zip(("weekday", "weekend"), advice.tariff(key).tolist(), strict=True))
    return replace(BUSY, mover_share=mover_share).run(280, 5, tariff).revenue


@pytest.mark.slow
def test_the_options_are_measured_with_movers(advice):
    moving = advise(advice.demand, Settings(mover_share=0.6), bookings=False)
    flat = moving.options["flat"]
    assert flat.revenue == pytest.approx(advice.options["flat"].revenue, rel=0.002)
    lead = earned(moving, "time-of-day", 0.6) - earned(moving, "flat", 0.6)
    assert lead < 0 and moving.options["time-of-day"].over(flat).mean == pytest.approx(lead, abs=0.015 * flat.revenue)
    assert moving.options["live"].revenue < 1.002 * advice.options["live"].revenue
    assert moving.option != "time-of-day" and moving.movers_for_flat is None


def test_the_advice_says_how_many_movers_would_make_the_flat_rate_better(advice):
    share, flat = advice.movers_for_flat, earned(advice, "flat", 0)
    assert earned(advice, "time-of-day", share - 0.12) > flat > earned(advice, "time-of-day", share + 0.12)
    assert any(f"if over {share:.0%} of drivers will move" in text for text in verdict(advice).sentences)


@pytest.mark.slow
def test_movers_are_one_of_the_wrong_assumptions(advice):
    table, _ = stress(TaskRunner(), advice.demand, Settings(policies="flat"))
    row = table.set_index("assumption").loc["movers"]
    assert row["truth"] == 0.5 and row["advice"] != "time-of-day"
