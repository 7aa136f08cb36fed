"""Scenarios beside today, in words and as a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dashboard.words.accounts import accounts_decimals
from dashboard.words.booking_fee import scenario_sentences, terms_words
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE, driver_counts
from dashboard.words.fees import fees_words
from dashboard.words.names import OPTION
from dashboard.words.options import range_name
from dashboard.words.overstay import overstay_sentences
from dashboard.words.power_limits import SLOWER_SITE
from dashboard.words.setting_phrases import setting_phrase
from dashboard.words.wording import (
    Units,
    bracketed,
    capital,
    clock,
    counted,
    listed,
    not_entered_sentence,
    number,
    price,
    rough,
    sentences,
    spaced,
)
from pricing_core.advice import OWN, TODAY
from pricing_core.site import Band, Site, bands_of, prices_by_hour, setting_text
from pricing_core.studies import MUCH_LONGER, ScenarioComparison, ScenarioYear

NOTHING = "–"
SCENARIO_MEANING = (
    "A scenario is a change that you try out here, without touching the site's own figures or its advice."
)
_LABELS = "The year ahead"
_MOST_BANDS_SPELLED_OUT = 3
_LONGEST_PAYBACK_YEARS = 50
_NO_BREAK = "\N{NO-BREAK SPACE}"
_NOTABLE_PEAK_RISE = 0.05  # as a share of today's peak
_SHOWN_WITH_THE_PRICES = ("own_tariff", "flat_price", "own_fees")
_WHY_TODAYS = {
    "keep": "The advice is to keep today's prices",
    "trial": "The advice is to run a price trial before any change",
    "ask": "There is no advice yet",
}


def column_names(found: ScenarioComparison) -> list[str]:
    """Today's, and then each scenario's. A name that means something else in a table is put in quotation marks."""
    today = "Today" if found.advice.demand else OPTION[found.today.key].name
    names = [year.scenario.name for year in found.years]
    return [today, *(f"“{name}”" if name in (today, _LABELS, "Note") else name for name in names)]


def other_changes(year: ScenarioYear, currency: str = "") -> str:
    scenario = year.scenario
    parts = [terms_words(year.bookings.terms)] if year.bookings else []
    if scenario.more_chargers:
        direction = "more" if scenario.more_chargers > 0 else "fewer"
        parts.append(f"{counted(abs(scenario.more_chargers), 'charger')} {direction}")
    changes = scenario.without(*scenario.booking_terms).changes
    for name, value in changes.items():
        if name not in _SHOWN_WITH_THE_PRICES:
            parts.append(setting_phrase(name, value, currency, year.settings.tariff))
    return capital("; ".join(parts)) or NOTHING


def _band_words(band: Band) -> str:
    """No line breaks between a price and its hour."""
    if len(band.hours) == 24:
        return price(band.price)
    return _NO_BREAK.join([price(band.price), "from", clock(band.from_hour)])


def bands_words(bands: Sequence[Band]) -> str:
    """Each price holds until the next one on the same kind of day."""
    parts = []
    for days in dict.fromkeys(band.days for band in bands):
        prices = ", ".join(_band_words(band) for band in bands if band.days == days)
        parts.append(prices if days == "all" else f"{days}: {prices}")
    return "; ".join(parts)


def _rates_words(year: ScenarioYear) -> str:
    prices = year.option.prices
    if prices is None:
        return f"{OPTION[year.key].name}: {number(year.option.mean_price, 2)} on average"
    span = f"{price(prices.min())} to {price(prices.max())}"
    if np.ptp(prices, axis=2).any():
        return f"{span}, by how full the site is"
    bands = bands_of(prices[..., 0])
    return f"{span}, by time of day" if len(bands) > _MOST_BANDS_SPELLED_OUT else bands_words(bands)


def prices_words(found: ScenarioComparison, year: ScenarioYear) -> str:
    advice = found.advice
    if advice.price_assumed and not found.in_percent:
        return "Free"
    if advice.price_assumed:
        if year.key == TODAY:
            return "Today's, which are not known"
        percent = 100 * (year.option.mean_price / found.today.option.mean_price - 1)
        return f"{number(percent, 0, signed=True)}% on today's"
    rates = _rates_words(year)
    if year.settings.tariff != found.today.settings.tariff:
        rates += f" per {year.settings.tariff.replace('kwh', 'kWh')}"
    if advice.demand is None:
        return rates
    tariff = Site(advice.demand, year.settings).tariff
    fees = tariff.fees if year.settings.own_fees is None else year.settings.own_fees
    if tariff.per_kwh == 0:
        return f"{rates}, standing for {fees_words(fees)} at today's level"
    return f"{rates}, with {fees_words(fees)}" if fees or tariff.fees else rates


def signed_change(found: ScenarioComparison, change: float) -> str:
    return f"{number(change, 1, signed=True)}%" if found.in_percent else number(rough(change), 0, signed=True)


def range_words(found: ScenarioComparison, year: ScenarioYear) -> str:
    if year.change_range is None:
        return NOTHING
    low, high = year.change_range
    return f"{signed_change(found, low)} to {signed_change(found, high)}"


def _waits_words(year: ScenarioYear) -> str:
    percent = 100 * year.option.waited_share
    if round(percent, 1) == 0:
        return "None"
    return f"{number(percent, 1)}%, for {number(year.option.wait_min, 0)} min"


def payback_words(found: ScenarioComparison, year: ScenarioYear) -> str:
    if not year.scenario.investment:
        return NOTHING
    invested = number(year.scenario.investment, 0)
    years = found.payback_years(year)
    if years is None:
        return f"{invested}: not known without the profit"
    if math.isinf(years):
        return f"{invested}: never"
    if years > _LONGEST_PAYBACK_YEARS:
        return f"{invested}: over {_LONGEST_PAYBACK_YEARS} years"
    may_lose = year.change_range is not None and year.change_range[0] <= 0
    return f"{invested} in {number(years, 1)} years" + (", or never" if may_lose else "")


def _money_rows(found: ScenarioComparison) -> dict[str, list[str]]:
    """Rounded as the accounts on the Advice page are."""
    decimals = accounts_decimals(found.advice) if found.advice.accounts else 0
    money = bracketed(found.advice.currency)
    columns = []
    for year in (found.today, *found.years):
        accounts = year.accounts
        assert accounts.revenue is not None and accounts.profit is not None
        revenue = round(accounts.revenue, decimals)
        profit = round(accounts.profit, decimals)
        if found.measure == "profit" or year.settings.has_energy_cost:
            columns.append([number(amount, 0) for amount in (revenue, revenue - profit, profit)])
        else:
            columns.append([number(revenue, 0), "Not known", "Not known"])
    labels = (f"Revenue{money}", f"Costs{money}", f"Profit{money}")
    return {label: [cells[place] for cells in columns] for place, label in enumerate(labels)}


def _power_rows(everyone: Sequence[ScenarioYear]) -> dict[str, list[str]]:
    """The peak where it is charged for or limited, and the stay where a limit may change it."""
    rows = {}
    if any(year.settings.peak_matters for year in everyone):
        rows["Monthly peak (kW)"] = [number(year.option.peak_kw, 0) for year in everyone]
    if any(year.settings.power_limit for year in everyone):
        rows["Average stay (minutes)"] = [number(year.stay_min, 1) for year in everyone]
    return rows


def comparison_table(found: ScenarioComparison) -> pd.DataFrame:
    """A column for today and for each scenario. A row that has nothing to say in any of them is left out."""
    units = Units.of(found.advice)
    everyone = (found.today, *found.years)
    price_label = f"Prices ({units.per_rate}){units.utc}" if units.priced else "Prices"
    money = "" if found.in_percent else bracketed(units.money)
    rows = {
        price_label: [prices_words(found, year) for year in everyone],
        "Other changes": [other_changes(year, found.advice.currency) for year in everyone],
        **({} if found.in_percent else _money_rows(found)),
        f"Change in {found.measure}{money}": [NOTHING, *(signed_change(found, year.change) for year in found.years)],
        "Range of that change": [range_words(found, year) for year in everyone],
        WHO_CHARGE: [driver_counts(year.option).charge for year in everyone],
        WHO_LEAVE: [driver_counts(year.option).leave for year in everyone],
        "Drivers who have to wait": [_waits_words(year) if found.advice.demand else NOTHING for year in everyone],
        **_power_rows(everyone),
        f"Investment paid back{bracketed(units.money)}": [payback_words(found, year) for year in everyone],
    }
    filled = [[label, *cells] for label, cells in rows.items() if set(cells) != {NOTHING}]
    return pd.DataFrame(filled, columns=[_LABELS, *column_names(found)])


def lead_sentence(found: ScenarioComparison) -> str:
    today = "today" if found.advice.demand else "the best flat rate"
    if not found.years:
        return f"There is no scenario to compare with {today} yet."
    best = max(found.years, key=lambda year: year.change)
    name = f"“{best.scenario.name}”"
    if best.change <= 0:
        subject = "None of these scenarios would" if len(found.years) > 1 else f"{name} would not"
        return f"{subject} bring more {found.measure} than {today}."
    amount = signed_change(found, best.change).removeprefix("+")
    if not found.in_percent:
        amount += spaced(found.advice.currency)
    text = f"{name} would bring {amount} more {found.measure} a year than {today}"
    if best.change_range:
        text += f" (range: {range_words(found, best)})"
    if best.scenario.investment:
        text += ", before its investment"
    if len(found.years) > 1:
        text += ", the most of these scenarios"
    if best.settings.power_limit and best.stay_min >= (1 + MUCH_LONGER) * found.today.stay_min:
        stays = f"from {number(found.today.stay_min, 1)} to {number(best.stay_min, 1)} minutes"
        text += f", but only if drivers keep coming when the average stay grows {stays}"
    return f"{text}."


def _hourly_chart_sentence(found: ScenarioComparison) -> str:
    if found.measure == "profit" and any(year.settings.peak_charge for year in (found.today, *found.years)):
        return "The peak charge belongs to no single hour, so it is in the table's profit and not in the chart's."
    return ""


def basis_sentences(found: ScenarioComparison) -> str:
    """What the table's figures rest on, and what they leave out."""
    advice = found.advice
    if advice.demand is None:
        return (
            "The research paper's example has no prices in force, so its best flat rate stands in for today. "
            "The range shows how far the luck of the simulated days could move the change."
        )
    if found.in_percent:
        missing = "Today's price is not known, so changes are shares of today's revenue."
    elif found.measure == "revenue":
        missing = "Costs and profit are not known, because no energy cost has been entered."
    else:
        missing = not_entered_sentence(Units.of(advice).not_entered)
    return sentences(
        f"The range covers the {range_name(advice)} values of the price sensitivity, which is how many drivers a "
        "higher price puts off, and the luck of the simulated days. It takes the forecast of demand to be right.",
        missing,
        _hourly_chart_sentence(found),
    )


def _was_moved(year: ScenarioYear) -> bool:
    if year.key != OWN or year.option.prices is None or not year.settings.own_tariff:
        return False
    return not np.allclose(prices_by_hour(year.settings.own_tariff), year.option.prices[..., 0])


def peak_rise_sentence(found: ScenarioComparison, year: ScenarioYear) -> str:
    """Empty unless a noticeably higher peak costs the scenario money."""
    today_kw, new_kw = found.today.option.peak_kw, year.option.peak_kw
    charge = year.settings.peak_charge
    if found.measure != "profit" or not charge or not new_kw > (1 + _NOTABLE_PEAK_RISE) * today_kw:
        return ""
    cost = Units.of(found.advice).money_amount(12 * charge * (new_kw - today_kw))
    rise = f"from {number(today_kw, 0)} to {number(new_kw, 0)} kW"
    return f"The peak rises {rise}, which adds {cost} a year in peak charges."


def _power_remarks(today: ScenarioYear, year: ScenarioYear) -> Iterator[str]:
    todays_limit = today.settings.power_limit or math.inf
    limit = year.settings.power_limit or math.inf
    if limit < todays_limit:
        yield SLOWER_SITE
    if limit > todays_limit and not year.scenario.investment:
        yield "The cost of a bigger connection has not been entered, so it is not counted."
    if year.scenario.more_chargers > 0 and limit == todays_limit < math.inf:
        yield f"All its chargers share today's power limit of {setting_text(limit)} kW."


def _remarks_on(found: ScenarioComparison, year: ScenarioYear) -> Iterator[str]:
    advice = found.advice
    scenario = year.scenario
    if advice.demand is None:
        return
    if scenario.prices == "advised" and advice.followed == TODAY:
        yield f"{_WHY_TODAYS[advice.action]}, so it runs today's prices."
    if scenario.prices == "best" and year.key != TODAY:
        yield "Its prices earn most if the assumptions hold. Unlike the advised ones, they may be risky."
    if year.may_be_far_below and not advice.price_assumed:
        yield "Its range is wide because the going rate, which is what rivals nearby charge, has not been entered."
    if _was_moved(year):
        yield "Some of its prices were moved to within the price limits."
    if scenario.more_chargers > 0:
        yield "Drivers who leave a full site are only estimated, so the result could fall outside its range."
    if scenario.more_chargers > 0 and not scenario.investment:
        yield "No installation cost has been entered or counted."
    yield from filter(None, [peak_rise_sentence(found, year)])
    yield from _power_remarks(found.today, year)
    if year.bookings:
        yield from scenario_sentences(year.bookings)
    if year.overstay:
        if other_changes(year, found.advice.currency) != NOTHING:
            yield "The next figures are for its tariff alone, without its other changes."
        yield from overstay_sentences(year.overstay, Units.of(advice))
    for warning in year.warnings:
        if warning not in found.today.warnings and getattr(warning, "flag", "") != "--going-rate":
            yield warning


def scenario_remarks(found: ScenarioComparison) -> list[str]:
    """What to know about each scenario, and why any is missing from the table."""
    remarks = [f"“{name}” is left out. {reason}" for name, reason in found.declined]
    for year in found.years:
        if text := sentences(*_remarks_on(found, year)):
            remarks.append(f"“{year.scenario.name}”: {text}")
    return remarks


def not_shown_sentence(names: list[str]) -> str:
    return f"Also saved, but not shown: {listed([f'“{name}”' for name in names])}." if names else ""
