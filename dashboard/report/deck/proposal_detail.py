"""The accounts and the drivers where a scenario is recommended, which show it beside today."""

from __future__ import annotations

import pandas as pd

from dashboard.charts import advice as advice_charts
from dashboard.charts.proposal import drivers_chart
from dashboard.report.deck.fitting import new_slide
from dashboard.report.slides import Slide
from dashboard.words.accounts import NO_PROFIT, accounts_table, as_in_the_accounts
from dashboard.words.drivers import driver_counts, todays_drivers_sentence
from dashboard.words.scenarios import basis_sentences
from dashboard.words.wording import Units, drivers_a_day, number, spaced
from pricing_core.studies import ScenarioComparison, ScenarioYear

_ACCOUNTS = "Accounts"


def accounts_sheets(found: ScenarioComparison, year: ScenarioYear) -> dict[str, pd.DataFrame]:
    """Empty where the amounts are not known."""
    if found.advice.price_assumed or found.advice.needs_vat:
        return {}
    cases = {"Today": found.today.accounts, "The proposal": year.accounts}
    return {_ACCOUNTS: accounts_table(found.advice, cases)}


def _left_out_of_the_accounts(found: ScenarioComparison, year: ScenarioYear) -> str:
    if investment := year.scenario.investment:
        return f"The investment of {number(investment, 0)}{spaced(found.advice.currency)} is not in these accounts."
    return "The cost of installing chargers is not in these accounts." if year.scenario.more_chargers > 0 else ""


def accounts_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    advice = found.advice
    if not (sheets := accounts_sheets(found, year)):
        return []
    new, today = (as_in_the_accounts(advice, getattr(each.accounts, found.measure)) for each in (year, found.today))
    title = f"With the proposal, a year's {found.measure} would be {new}, against {today} today."
    points = (f"The proposal is “{year.scenario.name}”.", "Both sets of figures are a forecast for the year ahead.")
    unknown = Units.of(advice).profit_note if advice.settings.has_energy_cost else NO_PROFIT
    slide = new_slide(
        _ACCOUNTS,
        title,
        points,
        chart=advice_charts.accounts(sheets[_ACCOUNTS]),
        table=sheets[_ACCOUNTS],
        cautions=tuple(filter(None, [_left_out_of_the_accounts(found, year), unknown])),
        notes=basis_sentences(found),
        sheets=sheets,
    )
    return [slide]


def drivers_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    charge, leave = driver_counts(year.option)
    title = f"With the proposal, about {charge} drivers a day would charge, and {leave} would leave a full site."
    points = [f"The proposal is “{year.scenario.name}”.", todays_drivers_sentence(found.advice)]
    if (lost := drivers_a_day(year.option.priced_out)) != drivers_a_day(0):
        points.append(f"With the proposal, {lost} drivers a day would go elsewhere because of the price.")
    points.append("Drivers who leave are not recorded, so their number is an estimate.")
    return [new_slide("The drivers", title, tuple(points), chart=drivers_chart(found, year))]
