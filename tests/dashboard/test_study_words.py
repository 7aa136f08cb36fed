import pytest

from dashboard.answers import answer
from pricing_core import Project, Settings, advise
from pricing_core.project import Question
from pricing_core.studies import TaskRunner

COSTS = Settings(energy_cost=0.2, fixed_cost=100.0, days=7, effort="quick", slot_minutes=60, policies=("bid-price",))


def swept(demand, vary):
    return answer(Question("sweep", (vary,)), TaskRunner(), Project(demand=demand, settings=COSTS), None)


def test_a_sweep_gives_the_percent_of_the_accounts_and_leaves_bookings_out(village):
    found = swept(village, "demand-scale=1")
    names = found.table.iloc[:, 2]
    assert not names.str.contains("Bookings").any()
    assert found.message.endswith("before fixed costs.")

    advice = advise(village, COSTS, bookings=False)
    gain = advice.at_best_prices.yearly_gain("flat").mean
    percent = found.table["Over today (%)"][names == "Best flat rate"].item()
    assert gain > 0 and percent == pytest.approx(100 * gain / advice.accounts["today"].profit, abs=0.06)


def test_a_sweep_of_a_setting_for_bookings_keeps_them(village):
    assert swept(village, "slot-minutes=60").table.iloc[:, 2].str.contains("Bookings").any()
