"""The scenarios beside today for the workbook: a number in each cell, rounded as on the slide."""

from __future__ import annotations

import math

import pandas as pd

from dashboard.words import scenarios as words
from dashboard.words.accounts import accounts_decimals
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE
from dashboard.words.wording import bracketed, driver_decimals, rough
from pricing_core.studies import ScenarioComparison, ScenarioYear

_ROWS_OF_WORDS = ("Prices", "Other changes")  # how their names begin in the slide's table


def _accounts(found: ScenarioComparison, year: ScenarioYear) -> dict[str, float]:
    if year.accounts.revenue is None or year.accounts.profit is None:
        return {}
    decimals = accounts_decimals(found.advice) if found.advice.accounts else 0
    money = bracketed(found.advice.currency)
    revenue = round(year.accounts.revenue, decimals)
    profit = math.nan
    if found.measure == "profit" or year.settings.has_energy_cost:
        profit = round(year.accounts.profit, decimals)
    return {f"Revenue{money}": revenue, f"Costs{money}": revenue - profit, f"Profit{money}": profit}


def _changes(found: ScenarioComparison, year: ScenarioYear) -> dict[str, float]:
    unit = bracketed("%" if found.in_percent else found.advice.currency)
    low, high = year.change_range or (math.nan, math.nan)
    changes = {
        f"Change in {found.measure}{unit}": math.nan if year is found.today else year.change,
        f"Low end of that change{unit}": low,
        f"High end of that change{unit}": high,
    }
    return {name: round(change, 1) if found.in_percent else round(rough(change), 0) for name, change in changes.items()}


def _figures(found: ScenarioComparison, year: ScenarioYear) -> dict[str, float]:
    option = year.option
    everyone = (found.today, *found.years)
    figures = _accounts(found, year) | _changes(found, year)
    figures[WHO_CHARGE] = round(option.served, driver_decimals(option.served))
    figures[WHO_LEAVE] = round(option.lost, driver_decimals(option.lost))
    if found.advice.demand:
        figures["Drivers who have to wait (%)"] = round(100 * option.waited_share, 1)
        figures["Their wait (minutes)"] = round(option.wait_min, 0)
    if any(each.settings.peak_matters for each in everyone):
        figures["Monthly peak (kW)"] = round(option.peak_kw, 0)
    if any(each.settings.power_limit for each in everyone):
        figures["Average stay (minutes)"] = round(year.stay_min, 1)
    figures[f"Investment{bracketed(found.advice.currency)}"] = year.scenario.investment or math.nan
    figures["Years to earn it back"] = round(found.payback_years(year) or math.nan, 1)
    return figures


def comparison_sheet(found: ScenarioComparison) -> pd.DataFrame:
    shown = words.comparison_table(found)
    in_words = shown[shown.iloc[:, 0].str.startswith(_ROWS_OF_WORDS)]
    figures = pd.DataFrame([_figures(found, year) for year in (found.today, *found.years)]).T.dropna(how="all")
    rows = [[name, *("never" if cell == math.inf else cell for cell in cells)] for name, *cells in figures.itertuples()]
    return pd.DataFrame([*in_words.to_numpy().tolist(), *rows], columns=shown.columns)
