"""A trial's plan in words, as a calendar, and as an OCPI 2.2.1 Tariff object."""

from __future__ import annotations

import datetime
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from dashboard.report.ocpi import Issuer, band_elements, ocpi_object
from dashboard.report.ocpi_fees import kept_fees
from dashboard.words.wording import number, per, price, rough, spaced
from pricing_core import Demand, TrialPlan
from pricing_core.notices import Notice
from pricing_core.site import Audience, bands_of

NO_PRICE = (
    "Today's price is not known, so the calendar gives each day's change in percent. "
    "Enter today's price to get the prices themselves."
)


def what_follows(billed: bool) -> str:
    if billed:
        return "Afterwards, load the export from those weeks. The trial is found and measured with no further steps."
    return "This export does not show all of your prices, so afterwards load the calendar together with the next one."


def shared_sentence(shared: TrialPlan) -> str:
    return f"One trial of {shared.weeks} weeks serves all your sites, which take turns at the two prices."


def shows_prices(demand: Demand | None) -> bool:
    return bool(demand and demand.evidence.billed_per_day)


def percent_of(plan: TrialPlan, rate: float) -> int:
    return round(100 * (rate / plan.today - 1))


def day_words(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def exactness(margin: float, measurable: bool) -> str:
    if not measurable:
        return "So few paying drivers would come in that time that it will probably measure nothing."
    return f"That measures the share of drivers lost at 10% dearer to within about {margin:.1f} points."


def trial_sentences(plan: TrialPlan) -> list[str]:
    """What to do, how exact the answer will be, and what it may cost."""
    turns = f"charge {price(plan.cheap)} in some weeks and {price(plan.dear)}{spaced(plan.currency)} per {plan.unit}"
    if plan.by_clock or not plan.priced:
        moved = "all of today's bands" if plan.by_clock else "your price"
        down, up = -percent_of(plan, plan.cheap), percent_of(plan, plan.dear)
        turns = f"move {moved} down by {down}% in some weeks and up by {up}%"
    what = f"For {plan.weeks} weeks from {day_words(plan.schedule[0][0])}, {turns} in the others, in a random order."
    if not plan.priced:
        return [what, exactness(plan.margin, plan.measurable), NO_PRICE]
    cost = f"It may cost up to {number(rough(plan.cost), 0)}{spaced(plan.currency)} of {plan.cost_of} in all."
    free = f"It should cost no {plan.cost_of}."
    return [what, exactness(plan.margin, plan.measurable), cost if plan.cost >= 0.5 else free]


def _by_hour(plan: TrialPlan, rate: float) -> np.ndarray:
    """[weekday or weekend, hour]: the tariff that a price of the schedule stands for."""
    if not plan.by_clock:
        return np.full((2, 24), rate)
    return np.reshape(plan.by_clock[{plan.cheap: 0, plan.dear: 1}.get(rate, 2)], (2, 24))


def _rates_words(plan: TrialPlan, rate: float) -> str:
    return " / ".join(map(price, np.unique(_by_hour(plan, rate))))


def bands_in_utc(plan: TrialPlan, audience: Audience) -> list[str]:
    """A warning for the calendar, if its bands are not in the site's own hours."""
    if plan.priced and plan.by_clock and audience.in_utc:
        return [Notice("The calendar's bands are in UTC. For local hours, set the site's time zone.", "--timezone")]
    return []


def trial_calendar(plan: TrialPlan) -> pd.DataFrame:
    """A row for each day. Where today's price is not known, it is in percent alone."""
    dates, prices = zip(*plan.schedule, strict=True)
    bands = {rate: " ".join(map(str, bands_of(_by_hour(plan, rate)))) for rate in set(prices)}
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
    return calendar if plan.priced else calendar[["date", "weekday", "percent"]]


def trial_weeks(plan: TrialPlan) -> pd.DataFrame:
    """The calendar with a row for each week."""
    rows = []
    for first in range(0, len(plan.schedule), 7):
        dates, rates = zip(*plan.schedule[first : first + 7], strict=True)
        rate = next(rate for rate in (*rates, plan.today) if rate != plan.today or set(rates) == {plan.today})
        days = " on the days fitted" * (len(set(rates)) > 1)
        rows.append(
            (dates[0].isoformat(), f"{number(percent_of(plan, rate), 0, True)}%{days}", _rates_words(plan, rate))
        )
    table = pd.DataFrame(rows, columns=["Week from", "Change", f"Price ({per(plan.currency, plan.unit)})"])
    return table if plan.priced else table[["Week from", "Change"]]


def trial_tariff(
    plan: TrialPlan, issuer: Issuer, vat_percent: float | None, audience: Audience
) -> tuple[dict[str, Any], list[str]]:
    """The tariff, and what to check before importing it. Before and after the trial it charges as today."""
    elements: list[dict[str, Any]] = []
    for rate, spell in groupby(plan.schedule, lambda day: day[1]):
        dates = [date for date, _ in spell]
        after = dates[-1] + datetime.timedelta(days=1)  # OCPI's end_date is the first day that is not covered
        period = {"start_date": dates[0].isoformat(), "end_date": after.isoformat()}
        for element in band_elements(_by_hour(plan, rate), plan.unit, vat_percent):
            elements.append(element | {"restrictions": element.get("restrictions", {}) | period})
    today = np.reshape(plan.by_clock[-1], (2, 24)) if plan.by_clock else np.full((2, 24), plan.today)
    elements += band_elements(today, plan.unit, vat_percent)
    tariff, notes = ocpi_object("trial", elements, plan.currency, issuer, audience)
    if not plan.priced:
        notes.append(NO_PRICE)
    return tariff, [*notes, "Outside the trial it charges today's rates.", *filter(None, [kept_fees(audience)])]
