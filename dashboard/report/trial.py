"""A trial's plan in words, as a calendar, and as a tariff with dates."""

from __future__ import annotations

import datetime
from itertools import groupby

import pandas as pd

from dashboard.report.checked import Export
from dashboard.words.trial_prices import (
    band_prices,
    percent_of,
    percent_words,
    rates_by_hour,
    states_prices,
    turns_words,
)
from dashboard.words.wording import number, per, price, rough, spaced
from pricing_core import Demand, TrialPlan
from pricing_core.notices import Notice
from pricing_core.site import Terms, bands_of
from pricing_core.tariffs import DatedList

WHAT_A_TRIAL_IS = (
    "In a price trial you charge a lower price in some weeks and a higher one in the others, to measure how many "
    "drivers a higher price loses."
)
NO_PRICE = (
    "Today's price is not known, so the calendar gives each day's change in percent. "
    "Enter today's price to get the prices themselves."
)


def what_follows(billed: bool) -> str:
    if billed:
        return "Afterwards, load the export from those weeks. The trial is found and measured with no further steps."
    return "This export does not show all of your prices, so afterwards load the calendar together with the next one."


def shared_sentence(shared: TrialPlan) -> str:
    return f"One trial of {shared.weeks} weeks can serve several of your sites, which take turns at the two prices."


def shows_prices(demand: Demand | None) -> bool:
    return bool(demand and demand.evidence.billed_per_day)


def day_words(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def exactness(margin: float, measurable: bool) -> str:
    if not measurable:
        return "So few paying drivers would come in that time that it will probably measure nothing."
    return (
        "That will show what percent of drivers you lose with a price 10% higher, "
        f"to within about {margin:.1f} points either way."
    )


def trial_sentences(plan: TrialPlan, terms: Terms) -> list[str]:
    """What to do, how exact the answer will be, and what it may cost."""
    what = (
        f"For {plan.weeks} weeks from {day_words(plan.schedule[0][0])}, {turns_words(plan, terms)}, in a random order."
    )
    if not plan.priced:
        return [what, exactness(plan.margin, plan.measurable), NO_PRICE]
    cost = f"It may cost up to {number(rough(plan.cost), 0)}{spaced(plan.currency)} of {plan.cost_of} in all."
    free = f"It should cost no {plan.cost_of}."
    return [what, exactness(plan.margin, plan.measurable), cost if plan.cost >= 0.5 else free]


def bands_in_utc(plan: TrialPlan, terms: Terms) -> list[str]:
    """A warning for the calendar, if its bands are not in the site's own hours."""
    if states_prices(plan, terms) and plan.by_clock and terms.in_utc:
        return [Notice("The calendar's hours are in UTC. For local hours, set the site's time zone.", "--timezone")]
    return []


def trial_calendar(plan: TrialPlan, terms: Terms) -> pd.DataFrame:
    """A row for each day."""
    dates, prices = zip(*plan.schedule, strict=True)
    bands = {rate: " ".join(map(str, bands_of(rates_by_hour(plan, rate)))) for rate in set(prices)}
    calendar = pd.DataFrame(
        {
            "date": [date.isoformat() for date in dates],
            "weekday": [f"{date:%A}" for date in dates],
            "price": prices,
            "unit": f"{per(plan.currency, plan.unit)}",
            "percent": [percent_of(plan, rate) for rate in prices],
            **({"bands": [bands[rate] for rate in prices]} if plan.by_clock else {}),
        }
    )
    return calendar if states_prices(plan, terms) else calendar[["date", "weekday", "percent"]]


def trial_weeks(plan: TrialPlan, terms: Terms) -> pd.DataFrame:
    """The calendar with a row for each week."""
    rows = []
    for first in range(0, len(plan.schedule), 7):
        dates, rates = zip(*plan.schedule[first : first + 7], strict=True)
        rate = next(rate for rate in (*rates, plan.today) if rate != plan.today or set(rates) == {plan.today})
        days = " on the days fitted" * (len(set(rates)) > 1)
        row = {"Week from": dates[0].isoformat(), "Change": f"{percent_words(plan, rate)}{days}"}
        if states_prices(plan, terms) and plan.by_clock:
            row |= band_prices(plan, rate)
        elif states_prices(plan, terms):
            row[f"Price ({per(plan.currency, plan.unit)})"] = price(rate)
        rows.append(row)
    return pd.DataFrame(rows)


def trial_export(plan: TrialPlan, terms: Terms) -> Export:
    """Before and after the trial it charges as today, or as near to that as the price limits allow."""
    if terms.today is None:
        return Export(terms, {})
    if plan.unit == "kWh":
        usual = terms.price_list(rates_by_hour(plan, plan.today))
    else:
        usual = terms.price_list(terms.today)
    dated = []
    for rate, spell in groupby(plan.schedule, lambda day: day[1]):
        dates = [date for date, _ in spell]
        if rate != plan.today or plan.today in (plan.cheap, plan.dear):
            dated.append(DatedList(dates[0], dates[-1], terms.price_list(rates_by_hour(plan, rate), plan.unit)))
    return Export(terms, {"trial": usual}, tuple(dated))
