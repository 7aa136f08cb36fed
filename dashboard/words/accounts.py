"""A year's accounts in words."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from dashboard.words.posted_prices import bills_by_fees, rates_words
from dashboard.words.wording import (
    Units,
    bracketed,
    drivers_a_day,
    not_entered_sentence,
    number,
    price,
    sentences,
    spaced,
)
from pricing_core import Advice
from pricing_core.advice import TODAY, YearAccounts
from pricing_core.statistics import Estimate

NO_PROFIT = "The profit is not known, because no energy cost has been entered."
_LARGE_ACCOUNTS = 50_000  # above which they are shown in hundreds
_LINES = {
    "revenue": "Revenue",
    "energy_cost": "Energy",
    "peak_cost": "Peak charge",
    "fees": "Fees",
    "fixed_cost": "Fixed costs",
    "profit": "Profit",
}


def todays_total(advice: Advice) -> float:
    """A year of the objective at today's prices, as the accounts have it: a profit is after the fixed costs."""
    profit = advice.accounts[TODAY].profit if advice.accounts else None
    if advice.objective == "profit" and profit is not None:
        return profit
    return advice.options[advice.baseline].value * advice.days_per_year


def gain_percent(advice: Advice, key: str) -> Estimate:
    """An option's gain in percent of today's accounts. NaN unless those are above zero, since it then means nothing."""
    today = todays_total(advice)
    return advice.yearly_gain(key).times(100 / today if today > 0 else math.nan)


def with_percent(text: str, advice: Advice, key: str) -> str:
    """An option's gain in words, followed by its percent where there is one."""
    percent = gain_percent(advice, key).mean
    return text if math.isnan(percent) else f"{text} ({number(percent, 1, signed=True)}%)"


def _break_even_price(advice: Advice, rate: float) -> str:
    if bills_by_fees(advice):
        return rates_words(advice, np.array([rate]))
    short = float(f"{rate:.2g}") if rate < 0.1 else round(rate, 2)
    return f"{price(short)}{spaced(advice.currency)} per {advice.unit}"


def _has_standing_costs(advice: Advice) -> bool:
    """Without any, the price that breaks even is only the cost of energy."""
    return bool(advice.settings.fixed_cost or advice.settings.peak_charge)


def covering_price_sentence(advice: Advice) -> str:
    """For a site with no price."""
    covering = advice.accounts[TODAY].break_even_price
    if not (covering and advice.settings.has_energy_cost and _has_standing_costs(advice)):
        return ""
    return f"The site needs {_break_even_price(advice, covering)} to cover its costs, if as many drivers come as now."


def loss_sentence(advice: Advice) -> str:
    """That the site loses money, and whether any price would mend it."""
    profit = advice.accounts[TODAY].profit
    if profit is None or profit >= 0:
        return ""
    loses = f"The site loses {as_in_the_accounts(advice, -profit)} a year"
    if advice.price_assumed or advice.objective != "profit" or advice.at_stake is None:
        return f"{loses}."
    if advice.action == "set" and (advice.accounts[advice.followed].profit or 0) >= 0:
        return f"{loses}, and the new prices would end that loss."
    if profit + advice.at_stake < 0:
        return f"{loses}, and no price that the evidence supports would end that loss."
    if profit + advice.yearly_gain(advice.runner_up()).mean >= 0:
        return f"{loses}, and another price may end that loss."
    return f"{loses}. Another price would end that loss only if drivers mind it less than expected."


def accounts_sentence(advice: Advice) -> str:
    today, units = advice.accounts[TODAY], Units.of(advice)
    if today.profit is None or today.revenue is None:
        return "The accounts cannot be drawn up, because today's price is not known."
    if not advice.settings.has_energy_cost:
        revenue = as_in_the_accounts(advice, today.revenue)
        return f"Today's prices bring {revenue} of revenue a year. {NO_PROFIT}"
    outcome = "profit" if today.profit >= 0 else "loss"
    made = f"make a {outcome} of {as_in_the_accounts(advice, abs(today.profit))} a year"
    ways = []
    if today.break_even_price and _has_standing_costs(advice):
        ways.append(f"at {_break_even_price(advice, today.break_even_price)}")
    if today.break_even_sessions:
        ways.append(f"with {drivers_a_day(today.break_even_sessions)} sessions a day")
    if ways:
        made += f". The site would just cover its costs {' or '.join(ways)}"
    return sentences(f"Today's prices {made}.", not_entered_sentence(units.not_entered))


def peak_sentence(advice: Advice) -> str:
    """What the accounts' peak charge is paid on, or that they have none."""
    if not advice.settings.peak_charge:
        return "No peak charge has been entered, so these accounts include none."
    today = number(advice.options[TODAY].peak_kw, 0)
    text = "The peak charge is paid on each month's highest quarter hour. "
    text += f"In the year ahead we expect that to average {today} kW"
    if advice.action == "set" and (advised := number(advice.options[advice.followed].peak_kw, 0)) != today:
        text += f" at today's prices and {advised} kW at the advised ones"
    if advice.demand and (power := advice.demand.power):
        recorded = number(power.peak_kw * power.correction(advice.settings.billed_peak), 0)
        if recorded != today:
            text += f", against {recorded} kW in the months of the export"
    if advice.objective == "profit":
        return f"{text}. If other prices would raise or lower this charge, that is counted in what they earn."
    return f"{text}. The charge does not affect the advice, which aims at {Units.of(advice).goal}."


def electricity_sentence(advice: Advice) -> str:
    """The two lines of the bill together. Empty unless both are known."""
    if not (advice.settings.peak_charge and advice.settings.has_energy_cost):
        return ""
    today, decimals = advice.accounts[TODAY], accounts_decimals(advice)
    bill = round(today.energy_cost, decimals) + round(today.peak_cost, decimals)
    return f"Today's whole electricity bill is {number(bill, 0)}{spaced(Units.of(advice).money)} a year."


def elsewhere_sentences(advice: Advice) -> str:
    """Which lines of the accounts other figures leave out."""
    said = []
    if advice.settings.fixed_cost:
        said.append("Profits that are shown for a day, or for a past change, are before fixed costs.")
    if advice.settings.peak_charge:
        said.append("Profits shown for one simulated day, for an hour or for a past change leave out the peak charge.")
    return sentences(*said)


def _advised_cases(advice: Advice) -> dict[str, YearAccounts]:
    advised = {"As advised": advice.accounts[advice.followed]} if advice.action == "set" else {}
    return {"Today": advice.accounts[TODAY]} | advised


def _exact_accounts(advice: Advice, cases: dict[str, YearAccounts]) -> pd.DataFrame:
    known = list(_LINES) if advice.settings.has_energy_cost else ["revenue", "peak_cost", "fees", "fixed_cost"]
    amounts = {name: [getattr(case, line) for line in known] for name, case in cases.items()}
    table = pd.DataFrame(amounts, index=known, dtype=float)
    return table[table.any(axis=1) | table.index.isin(["revenue", "profit"])].rename(index=_LINES)


def accounts_decimals(advice: Advice) -> int:
    """To which a year's accounts are rounded, wherever they are shown."""
    return -2 if _exact_accounts(advice, _advised_cases(advice)).max(axis=None) > _LARGE_ACCOUNTS else 0


def as_in_the_accounts(advice: Advice, amount: float) -> str:
    """A line of a year's accounts for a sentence, rounded as their table is."""
    return f"{number(round(amount, accounts_decimals(advice)), 0)}{spaced(advice.currency)}"


def accounts_table(advice: Advice, cases: dict[str, YearAccounts] | None = None) -> pd.DataFrame:
    """A column for each case. Unless they are given, they are today, and the advice if that differs."""
    table = _exact_accounts(advice, cases or _advised_cases(advice)).round(accounts_decimals(advice))
    return table.reset_index(names=f"A year{bracketed(Units.of(advice).money)}")
