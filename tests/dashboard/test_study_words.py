from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.answers import answer
from dashboard.answers.advice import effect_on_drivers
from dashboard.answers.beside_walk_ins import fees_compared
from dashboard.answers.common import SENSITIVITY_HELD_FIXED
from dashboard.charts.series import plots_of
from dashboard.report.deck.fitting import answer_slides
from dashboard.words.beside_walk_ins import shares_sentence, shares_table
from dashboard.words.tables import heading
from dashboard.words.wording import Units
from pricing_core import Project, Settings, advise, simulate_beside_walk_ins
from pricing_core.booked import build_problem
from pricing_core.mixed import BEST_FLAT
from pricing_core.project import Question
from pricing_core.studies import TaskRunner, expected_by_policy, outcome_of, rivals_of
from pricing_core.workers import Workers

COSTS = Settings(energy_cost=0.2, fixed_cost=100.0, days=7, effort="quick", slot_minutes=60, policies=("bid-price",))


def swept(demand, vary):
    return answer(Question("sweep", (vary,)), TaskRunner(), Project(demand=demand, settings=COSTS), None)


def test_a_sweep_gives_the_percent_of_the_accounts_and_leaves_bookings_out(village):
    found = swept(village, "demand-scale=1")
    names = found.table.iloc[:, 2]
    assert not names.str.contains("Bookings").any()
    assert found.message.endswith("before fixed costs.")
    assert all(SENSITIVITY_HELD_FIXED in slide.cautions for slide in answer_slides(found))

    advice = advise(village, COSTS, bookings=False)
    gain = advice.at_best_prices.yearly_gain("flat").mean
    percent = found.table["Over today (%)"][names == "Best flat rate"].item()
    assert gain > 0 and percent == pytest.approx(100 * gain / advice.accounts["today"].profit, abs=0.06)


def test_a_sweep_of_a_setting_for_bookings_keeps_them(village):
    assert swept(village, "slot-minutes=60").table.iloc[:, 2].str.contains("Bookings").any()


def charger_study(demand, settings):
    return answer(Question("charger"), TaskRunner(), Project(demand=demand, settings=settings), None)


def test_a_charger_pays_back_its_cost_and_the_best_prices_have_the_advices_range(retail):
    settings = replace(COSTS, chargers=2, going_rate=0.55, charger_cost=9000.0)
    found = charger_study(retail, settings)
    table = found.table.set_index("What changes")
    two, three = (advise(retail, replace(settings, chargers=count), bookings=False) for count in (2, 3))
    added = three.accounts["today"].profit - two.accounts["today"].profit
    assert table.loc["One more charger", "Gain in profit (EUR/year)"] == pytest.approx(added, rel=0.05)
    assert float(found.message.split()[-2]) == pytest.approx(9000 / added, rel=0.05, abs=0.06)

    worst, best = table.loc["The best prices", ["At worst (EUR/year)", "At best (EUR/year)"]]
    noise = two.at_best_prices.yearly_gain()
    assert worst < noise.low and best - worst > 5 * (noise.high - noise.low)


def test_a_charger_that_only_raises_the_peak_is_a_loss(village):
    found = charger_study(village, replace(COSTS, chargers=1, peak_charge=100.0))
    assert found.message.startswith("One more charger would lose ") and "−" not in found.message


def test_a_price_that_is_held_back_is_not_the_best_and_flat_bands_are_not_time_of_day(village):
    advice = advise(village, COSTS, bookings=False)
    flat = advice.options["flat"]
    first_step = replace(flat, prices=flat.prices - 0.01)
    options = advice.options | {"flat": first_step, "time-of-day": flat}
    options["live"] = replace(flat, prices=flat.prices + 0.01 * np.arange(flat.prices.shape[-1]))
    decision = replace(advice.decision, action="set", followed="flat")
    held_back = replace(advice, options=options, decision=decision, best_before_step=("flat", {"flat": flat}))
    found = effect_on_drivers(held_back)
    names = ["Today", "Advised flat rate", "Best flat rate", "Live price"]
    assert found.table["Option"].tolist() == list(plots_of(found.chart)[0].categories) == names
    assert "Profit before fixed costs (EUR/day)" in found.table
    assert all("A live price changes" in " ".join(slide.points) for slide in answer_slides(found))


def test_a_heading_names_the_monthly_costs_that_its_profit_leaves_out():
    units = Units("EUR", "kWh", "profit", has_fixed_costs=True, has_peak_charge=True)
    assert heading("value", units) == "Profit before fixed costs (EUR/day)"
    assert heading("margin", units) == "Profit before the peak charge and fixed costs (EUR/day)"
    assert heading("margin", Units("EUR", "kWh", "profit")) == "Profit (EUR/day)"


def test_a_tuned_fee_that_earns_no_more_is_left_out_and_no_fee_is_below_zero(village):
    mixed = simulate_beside_walk_ins(village, replace(COSTS, booking_share=0.2, policies=("flat", "mcts")))
    no_better = replace(mixed, played=mixed.played | {BEST_FLAT: mixed.played["flat"]})
    found = fees_compared(no_better)
    assert list(plots_of(found.chart)[0].categories) == ["Flat fee", "MCTS"] and "best" not in found.message

    figures = dict.fromkeys(["share", "bookable", "yearly_gain", "bookings", "walk_in_left_share", "late_share"], 1)
    shares = pd.DataFrame({"break_even_fee": [-0.08, 0.3], **figures})
    units = Units("EUR", "kWh", "profit")
    assert shares_table(shares, mixed.flat_fee, units)["Break-even fee (EUR)"].tolist() == [0, 0.3]
    assert shares_sentence(shares, units).endswith("between 0.00 and 0.30 EUR.")


def test_the_peak_charge_takes_the_same_amount_off_every_booked_bar(village):
    def bars(peak_charge):
        settings = replace(COSTS, policies=("flat", "bid-price", "oracle"), peak_charge=peak_charge)
        outcome = outcome_of(build_problem(village, settings), Workers())
        return expected_by_policy(outcome.result, rivals_of(outcome.advice), None), outcome.advice

    without, _ = bars(0.0)
    charged, advice = bars(10.0)
    a_day = advice.accounts["booked"].peak_cost / advice.days_per_year
    assert a_day > 0.2 * without["bid-price"]
    for policy in without:
        assert without[policy] - charged[policy] == pytest.approx(a_day, rel=0.1)
