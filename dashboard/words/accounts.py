"""A year's accounts in words."""

from __future__ import annotations

import pandas as pd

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
from pricing_core.advice import TODAY

_NOTABLE = 0.08
_LARGE_ACCOUNTS = 50_000  # above which they are shown in hundreds
_LINES = {
    "revenue": "Revenue",
    "energy_cost": "Energy",
    "peak_cost": "Peak charge",
    "fees": "Fees",
    "fixed_cost": "Fixed costs",
    "profit": "Profit",
}


def _short(rate: float) -> str:
    return price(float(f"{rate:.2g}") if rate < 0.1 else round(rate, 2))


def _has_standing_costs(advice: Advice) -> bool:
    """Without any, the price that breaks even is only the cost of energy."""
    return bool(advice.settings.fixed_cost or advice.settings.peak_charge)


def covering_price_sentence(advice: Advice) -> str:
    """For a site with no price."""
    covering, units = advice.accounts[TODAY].break_even_price, Units.of(advice)
    if not (covering and advice.settings.has_energy_cost and _has_standing_costs(advice)):
        return ""
    return f"It takes {_short(covering)} {units.per_rate} to cover its costs, if as many drivers come as now."


def loss_sentence(advice: Advice) -> str:
    """That the site loses money, and whether any price would mend it."""
    profit, units = advice.accounts[TODAY].profit, Units.of(advice)
    if profit is None or profit >= 0:
        return ""
    loses = f"The site loses {units.money_amount(-profit)} a year"
    if advice.price_assumed or advice.objective != "profit" or advice.at_stake is None:
        return f"{loses}."
    if advice.action == "set" and (advice.accounts[advice.followed].profit or 0) >= 0:
        return f"{loses}, and these prices would mend that."
    if profit + advice.at_stake < 0:
        return f"{loses}, and no price that the evidence supports would mend that."
    if profit + advice.yearly_gain(advice.runner_up()).mean >= 0:
        return f"{loses}, which another price may mend."
    return f"{loses}. Another price would mend that only if drivers mind it less than expected."


def _against_the_log(advice: Advice) -> str:
    """A year that is far from what was billed needs its reason."""
    ahead, demand = advice.options[TODAY].served, advice.demand
    if demand is None or abs(ahead / demand.sessions_per_day - 1) < _NOTABLE:
        return ""
    logged = drivers_a_day(demand.sessions_per_day)
    return f" That is with {drivers_a_day(ahead)} sessions a day in the year ahead, where the log had {logged}."


def accounts_sentence(advice: Advice) -> str:
    today, units = advice.accounts[TODAY], Units.of(advice)
    if today.profit is None or today.revenue is None:
        return "The accounts need today's price."
    if not advice.settings.has_energy_cost:
        revenue = units.money_amount(today.revenue)
        return f"Today's prices bring {revenue} a year.{_against_the_log(advice)} Profit needs the energy cost."
    made = f"{'make' if today.profit >= 0 else 'lose'} {units.money_amount(abs(today.profit))} a year"
    ways = []
    if today.break_even_price and _has_standing_costs(advice):
        ways.append(f"at {_short(today.break_even_price)} {units.per_rate}")
    if today.break_even_sessions:
        ways.append(f"at {drivers_a_day(today.break_even_sessions)} sessions a day")
    if ways:
        made += f", and the site breaks even {' or '.join(ways)}"
    return sentences(f"Today's prices {made}.{_against_the_log(advice)}", not_entered_sentence(units.not_entered))


def peak_sentence(advice: Advice) -> str:
    """What the accounts' peak charge is paid on, or that they have none."""
    if not advice.settings.peak_charge:
        return "No peak charge has been entered, so these accounts include none."
    today = number(advice.options[TODAY].peak_kw, 0)
    text = f"The peak charge is paid on each month's highest quarter hour, which we estimate at {today} kW on average"
    if advice.action == "set" and (advised := number(advice.options[advice.followed].peak_kw, 0)) != today:
        text += f" at today's prices and {advised} kW at the advised ones"
    if advice.objective == "profit":
        return f"{text}. The gains of other prices allow for any change in it."
    return f"{text}. It does not affect the advice, which aims at {Units.of(advice).goal}."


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
        said.append("Gains and daily profits elsewhere are before fixed costs.")
    if advice.settings.peak_charge:
        said.append("Profits that are shown for a day or an hour, or for a past change, leave out the peak charge.")
    return sentences(*said)


def _exact_accounts(advice: Advice) -> pd.DataFrame:
    known = list(_LINES) if advice.settings.has_energy_cost else ["revenue", "peak_cost", "fees", "fixed_cost"]
    lines = [line for line in known if line in ("revenue", "profit") or getattr(advice.accounts[TODAY], line)]
    columns = {"Today": TODAY} | ({"As advised": advice.followed} if advice.action == "set" else {})
    amounts = {name: [getattr(advice.accounts[key], line) for line in lines] for name, key in columns.items()}
    return pd.DataFrame(amounts, index=[_LINES[line] for line in lines], dtype=float)


def accounts_decimals(advice: Advice) -> int:
    """To which a year's accounts are rounded, wherever they are shown."""
    return -2 if _exact_accounts(advice).max(axis=None) > _LARGE_ACCOUNTS else 0


def accounts_table(advice: Advice) -> pd.DataFrame:
    """Today, and under the advice if that differs."""
    table = _exact_accounts(advice).round(accounts_decimals(advice))
    return table.reset_index(names=f"A year{bracketed(Units.of(advice).money)}")
