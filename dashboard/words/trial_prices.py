"""A trial's prices as the operator would post them: band by band, or in percent where no one rate stands for them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dashboard.words.wording import number, per, price, spaced
from pricing_core import TrialPlan
from pricing_core.site import Band, Terms, bands_of
from pricing_core.tariffs import WEEK_HOURS


def percent_of(plan: TrialPlan, rate: float) -> int:
    return round(100 * (rate / plan.today - 1))


def percent_words(plan: TrialPlan, rate: float) -> str:
    return f"{number(percent_of(plan, rate), 0, True)}%"


def states_prices(plan: TrialPlan, terms: Terms) -> bool:
    """Whether the plan's prices can be posted as they are. If not, the trial is given in percent."""
    only_stands_in = plan.unit == "kWh" and terms.fees_come_to is not None
    is_in_doubt = terms.vat_needed or not terms.check.passed
    return plan.priced and not (only_stands_in or is_in_doubt or terms.check.tiers)


def rates_by_hour(plan: TrialPlan, rate: float) -> np.ndarray:
    """[weekday or weekend, hour]: the tariff that a price of the schedule stands for."""
    if not plan.by_clock:
        return np.full(WEEK_HOURS, rate)
    return np.reshape(plan.by_clock[{plan.cheap: 0, plan.dear: 1}.get(rate, 2)], WEEK_HOURS)


def _hours_words(band: Band) -> str:
    hours = f"{band.from_hour:02}:00 to {band.until_hour:02}:00"
    if band.days == "all":
        return hours
    return f"{band.days.capitalize()}, {hours}"


def band_prices(plan: TrialPlan, rate: float) -> dict[str, str]:
    """The price in each of today's bands, under its hours, when the schedule says `rate`."""
    rates = rates_by_hour(plan, rate)
    prices = {}
    for band in bands_of(rates_by_hour(plan, plan.today)):
        kind_of_day = 1 if band.days == "weekends" else 0
        prices[_hours_words(band)] = price(rates[kind_of_day, band.from_hour])
    return prices


def turns_words(plan: TrialPlan, terms: Terms) -> str:
    """What the operator does, such as "charge 0.51 in some weeks and 0.69 EUR per kWh in the others"."""
    if states_prices(plan, terms) and not plan.by_clock:
        dear = f"{price(plan.dear)}{spaced(plan.currency)} per {plan.unit}"
        return f"charge {price(plan.cheap)} in some weeks and {dear} in the others"
    moved = "all of today's prices" if plan.by_clock else "your prices"
    down = -percent_of(plan, plan.cheap)
    up = percent_of(plan, plan.dear)
    return f"move {moved} down by {down}% in some weeks and up by {up}% in the others"


def trial_prices_table(plan: TrialPlan, terms: Terms) -> pd.DataFrame:
    """The trial's two prices beside today's."""
    unit = per(plan.currency, plan.unit)
    if not states_prices(plan, terms):
        changes = [percent_words(plan, plan.cheap), percent_words(plan, plan.dear)]
        return pd.DataFrame({"Price": ["Lower, in the trial", "Higher, in the trial"], "Change from today": changes})
    rates = {"Lower, in the trial": plan.cheap, "Today": plan.today, "Higher, in the trial": plan.dear}
    if not plan.by_clock:
        return pd.DataFrame({"Price": list(rates), unit: [price(rate) for rate in rates.values()]})
    by_band = pd.DataFrame({name: band_prices(plan, rate) for name, rate in rates.items()})
    clock = ", hours in UTC" if terms.in_utc else ""
    return by_band.reset_index(names=f"{unit}{clock}")
