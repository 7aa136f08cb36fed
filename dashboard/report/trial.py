"""A trial's plan in words, as a calendar, and as an OCPI 2.2.1 Tariff object."""

from __future__ import annotations

import datetime
from itertools import groupby
from typing import Any

import pandas as pd

from dashboard.report.ocpi import Issuer, components, ocpi_object
from dashboard.words.wording import UNNAMED_MONEY, number, price, rough
from pricing_core import TrialPlan

AFTERWARDS = "Afterwards, load the export from those weeks. The trial is found and measured with no further steps."


def _money(plan: TrialPlan) -> str:
    return plan.currency or UNNAMED_MONEY


def trial_sentences(plan: TrialPlan) -> list[str]:
    """What to do, how exact the answer will be, and what it may cost."""
    first, amount = plan.schedule[0][0], number(rough(plan.cost), 0)
    what = (
        f"For {plan.weeks} weeks from {first.day} {first:%B %Y}, charge {price(plan.cheap)} on some days and "
        f"{price(plan.dear)} {_money(plan)} per {plan.unit} on the others, in a random order."
    )
    exact = f"That measures the share of drivers lost at 10% dearer to within about {plan.margin:.1f} points."
    if not plan.measurable:
        exact = "So few paying drivers would come in that time that it will probably measure nothing."
    cost = f"It may cost up to {amount} {_money(plan)} of {plan.cost_of} in all."
    return [what, exact, cost if plan.cost >= 0.5 else f"It should cost no {plan.cost_of}."]


def trial_calendar(plan: TrialPlan) -> pd.DataFrame:
    dates, prices = zip(*plan.schedule, strict=True)
    return pd.DataFrame(
        {
            "date": [date.isoformat() for date in dates],
            "weekday": [f"{date:%A}" for date in dates],
            "price": prices,
            "unit": f"{_money(plan)}/{plan.unit}",
        }
    )


def trial_weeks(plan: TrialPlan) -> pd.DataFrame:
    """The calendar with a row for each week."""
    weeks = [plan.schedule[first : first + 7] for first in range(0, len(plan.schedule), 7)]
    return pd.DataFrame(
        [{"Week from": week[0][0].isoformat(), **{f"{day:%a}": price(rate) for day, rate in week}} for week in weeks]
    )


def trial_tariff(plan: TrialPlan, issuer: Issuer, vat_percent: float | None) -> tuple[dict[str, Any], list[str]]:
    """The tariff, and what to check before importing it. Before and after the trial it charges today's price."""
    elements: list[dict[str, Any]] = []
    for rate, spell in groupby(plan.schedule, lambda day: day[1]):
        dates = [date for date, _ in spell]
        after = dates[-1] + datetime.timedelta(days=1)  # OCPI's end_date is the first day that is not covered
        elements.append(
            {
                "price_components": components(rate, plan.unit, vat_percent),
                "restrictions": {"start_date": dates[0].isoformat(), "end_date": after.isoformat()},
            }
        )
    elements.append({"price_components": components(plan.today, plan.unit, vat_percent)})
    tariff, notes = ocpi_object("trial", elements, plan.currency, issuer)
    return tariff, [
        *notes,
        f"Outside the trial it charges a flat {price(plan.today)}. Add your own bands or fees, if any.",
    ]
