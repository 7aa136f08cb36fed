"""Answers about more drivers and more chargers."""

from __future__ import annotations

import math

import pandas as pd

from dashboard.answers.common import Answer, units_of
from dashboard.answers.sweeps import options_at_points
from dashboard.charts import whatifs
from dashboard.words.accounts import gain_percent
from dashboard.words.names import option_words
from dashboard.words.tables import heading, readable
from dashboard.words.wording import Units, capital, listed, number, sentences
from dashboard.words.yardsticks import before_fixed_costs
from pricing_core import Advice, Project
from pricing_core.advice import OWN
from pricing_core.studies import TaskRunner, break_even, one_more_charger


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
    return Answer(message, sentences(still, _best_by_demand(tried)), chart, readable(shown, units))


def _payback(row: pd.Series, units: Units) -> str:
    gain = f"One more charger would add {units.gain(row['yearly_gain'], signed=False)} a year"
    if math.isnan(row["payback_years"]):
        return f"{gain}, before what it costs."
    if row["payback_years"] > 50:
        return f"{gain}, and would not pay for itself in 50 years."
    return f"{gain}, and pay for itself in {number(row['payback_years'], 1)} years."


def charger(runner: TaskRunner, project: Project) -> Answer:
    table, units = one_more_charger(runner, project.source, project.settings), units_of(project)
    alone, pricing, both = (row for _, row in table.iterrows())
    detail = "Prices are best left as they are, with or without the new charger."
    if len(set(table["option"])) > 1:
        detail = (
            f"That is at {option_words(alone['option'])}. Without a new charger, the best prices would add "
            f"{units.amount(pricing['yearly_gain'], signed=False)} a year, and both together "
            f"{units.amount(both['yearly_gain'], signed=False)}."
        )
    counted_on = "The payback counts revenue, before energy and upkeep, because no energy cost has been entered."
    priced = units.objective == "revenue" and table["payback_years"].notna().any()
    table = table.drop(columns="step")
    table.insert(0, "what_changes", ["One more charger", "The best prices", "Both"])
    chart = whatifs.bars(table, "what_changes", "yearly_gain", heading("yearly_gain", units))
    shown = readable(table.dropna(axis=1, how="all") if not priced else table, units)
    return Answer(_payback(alone, units), sentences(detail, counted_on * int(priced)), chart, shown)
