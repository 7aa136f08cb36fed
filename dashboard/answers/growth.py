"""Answers about more drivers and more chargers."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from dashboard.answers.common import SENSITIVITY_HELD_FIXED, Answer, units_of
from dashboard.answers.scenarios import BEST
from dashboard.answers.sweeps import options_at_points
from dashboard.charts import whatifs
from dashboard.charts.bars import WORST_TO_BEST
from dashboard.words.accounts import gain_percent
from dashboard.words.names import option_words
from dashboard.words.scenarios import range_words
from dashboard.words.tables import heading, readable
from dashboard.words.wording import Units, capital, listed, number, paragraphs, sentences
from dashboard.words.yardsticks import before_fixed_costs
from pricing_core import Advice, InputError, Project
from pricing_core.advice import OWN
from pricing_core.project import Scenario
from pricing_core.studies import ScenarioComparison, ScenarioYear, TaskRunner, break_even, compare_scenarios

_LONGEST_PAYBACK_YEARS = 50


def how_far_off(advice: Advice, growth: float | None) -> str:
    """For the advice to change nothing."""
    closest = advice.runner_up()
    gain = gain_percent(advice, closest).mean
    near = f"The best alternative is {option_words(closest)}, which would add {gain:.1f}%." if gain >= 0.05 else ""
    when = (
        f"once demand is about {growth:g} times the present level" if growth else "at no level of demand that we tried"
    )
    return sentences(near, f"A change of prices would pay {when}.")


def _best_by_demand(tried: dict[float, Advice]) -> str:
    first_best_at = {advice.option: factor for factor, advice in reversed(tried.items())}
    if len(first_best_at) == 1:
        return f"At every level of demand that we tried, the best choice is {option_words(*first_best_at)}."
    in_order = sorted(first_best_at, key=first_best_at.__getitem__)
    path = [f"{option_words(key)} from {first_best_at[key]:g} times" for key in in_order]
    return f"The best choice is {listed(path)} the present demand."


def when_it_pays(runner: TaskRunner, project: Project) -> Answer:
    (tried, growth), units = break_even(runner, project.source, project.settings), units_of(project)
    message = f"Prices that vary do not pay at any demand up to {max(tried):g} times the present level."
    if growth:
        when = (
            f"once demand grows to about {growth:g} times the present level"
            if growth > 1
            else "already, at the present demand"
        )
        message = f"{capital(option_words(tried[max(growth, 1)].option))} pay {when}."
    still = f"Prices that vary would still pay at {growth:g} times the present demand." if growth and growth < 1 else ""
    table = options_at_points([{"growth": factor} for factor in tried], list(tried.values()))
    table = table[~table["option"].isin([tried[1].baseline, OWN])]
    if table["over_today"].notna().all():
        measure = "over_today"
        title = f"Gain over {option_words(tried[1].baseline)} (%)"
    else:  # a percent of a loss means nothing
        measure = "yearly_gain"
        title = heading(measure, units)
    # The margin that is worth a change is a percent of the profit before fixed costs.
    is_of_the_chart = measure == "over_today" and not before_fixed_costs(project.settings)
    margin = project.settings.margin_percent if is_of_the_chart else None
    chart = whatifs.lines(table, "growth", measure, heading("growth", units), title, margin)
    shown = table[["growth", "advice", "option", measure, f"{measure}_low", f"{measure}_high"]]
    caution = SENSITIVITY_HELD_FIXED if project.demand else ""
    detail = sentences(still, _best_by_demand(tried), caution)
    return Answer(message, detail, chart, readable(shown, units), caution=caution)


def _charger_sentence(found: ScenarioComparison, year: ScenarioYear, units: Units) -> str:
    amount = units.gain(abs(year.change), signed=False)
    if year.change < 0:
        return f"One more charger would lose {amount} a year, even before what it costs to install."
    gain = f"One more charger would add {amount} a year"
    years = found.payback_years(year)
    if years is None:
        return f"{gain}, before what it costs to install."
    if years > _LONGEST_PAYBACK_YEARS:
        return f"{gain}, and would not pay for itself in {_LONGEST_PAYBACK_YEARS} years."
    return f"{gain}, and pay for itself in {number(years, 1)} years."


def _change_words(found: ScenarioComparison, year: ScenarioYear, units: Units) -> str:
    """Such as "add 12,000 USD a year (range: −10,300 to +22,800)"."""
    change = f"{'lose' if year.change < 0 else 'add'} {units.amount(abs(year.change), signed=False)} a year"
    return f"{change} (range: {range_words(found, year)})" if year.change_range else change


def charger(runner: TaskRunner, project: Project) -> Answer:
    """Three scenarios, so that the study has the very figures and ranges of a comparison of scenarios."""
    scenarios = (
        Scenario("One more charger", more_chargers=1, investment=project.settings.charger_cost),
        BEST,
        Scenario("Both", prices="best", more_chargers=1),
    )
    found = compare_scenarios(runner, project.source, project.settings, scenarios)
    if found.declined:
        raise InputError(found.declined[0][1])
    units = replace(units_of(project), objective=found.measure)
    alone, pricing, both = found.years

    prices = "Prices are best left as they are, with or without the new charger."
    if len({year.key for year in found.years}) > 1:
        prices = (
            f"That is at {option_words(alone.key)}. Without a new charger, the best prices would "
            f"{_change_words(found, pricing, units)}. Both together would {_change_words(found, both, units)}."
        )
    beyond = "The best prices go further than those that we advise." if found.advice.held_back else ""
    no_payback = ""
    if alone.scenario.investment and found.payback_years(alone) is None:
        no_payback = "The payback is not known, because no energy cost has been entered."

    rows = [
        (year.scenario.name, year.change, *(year.change_range or (math.nan, math.nan)), year.option.lost)
        for year in found.years
    ]
    table = pd.DataFrame(rows, columns=["what_changes", "yearly_gain", "range_low", "range_high", "lost"])
    drawn = table.rename(columns={"range_low": "yearly_gain_low", "range_high": "yearly_gain_high"})
    chart = whatifs.bars(drawn, "what_changes", "yearly_gain", heading("yearly_gain", units), WORST_TO_BEST)
    method = "Each range allows for the luck of the simulated days."
    if project.demand:
        method = "Each range allows for how strongly drivers may react to price, and for the luck of the days."
    detail = paragraphs(sentences(prices, beyond, no_payback), method)
    return Answer(_charger_sentence(found, alone, units), detail, chart, readable(table, units))
