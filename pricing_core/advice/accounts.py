"""A year's accounts under one option, and where they break even."""

from __future__ import annotations

from dataclasses import dataclass

from pricing_core.advice.options import Option
from pricing_core.site import Site, gross_factor


@dataclass(frozen=True)
class YearAccounts:
    """Amounts are for a year, without VAT where its rate is known. None stands for what cannot be told.

    Attributes:
        revenue, energy_cost, fees, fixed_cost, profit: `fees` are for payments and for sessions.
        peak_cost: Twelve months of the peak charge on the option's `peak_kw`. It is 0 if no charge has been entered.
        break_even_price: The posted price, with VAT, at which these same sessions would leave no profit and no loss.
        break_even_sessions: The sessions a day that would cover the fixed costs and this `peak_cost` at these
            prices. None if each loses.
    """

    revenue: float | None
    energy_cost: float
    peak_cost: float
    fees: float | None
    fixed_cost: float
    profit: float | None
    break_even_price: float | None
    break_even_sessions: float | None


def year_accounts(site: Site, option: Option, free: bool) -> YearAccounts:
    """Where the price is not known, only the costs and the price that would cover them are."""
    assert option.sold is not None
    days, money = site.demand.days_per_year, site.money
    paid, posted, units, energy_cost = (days * amount for amount in option.sold)
    sessions = days * option.served
    on_contract = paid - posted
    contracts_known = not site.contract_share or site.known_contract_price == site.contract_price
    if not contracts_known:
        on_contract *= site.known_contract_price / site.contract_price
    kw_months = 12 * option.peak_kw if site.settings.peak_charge else 0.0
    unpriced = money.accounts(on_contract, energy_cost, sessions, months=12, kw_months=kw_months)
    profit_per_rate = money.accounts(units, 0.0, 0.0).profit
    price = max(-unpriced.profit / profit_per_rate, 0.0) if profit_per_rate > 0 else None
    if site.price_assumed and not free:
        price = price if contracts_known else None
        return YearAccounts(None, energy_cost, unpriced.peak_cost, None, unpriced.fixed_cost, None, price, None)
    year = unpriced if free else money.accounts(paid, energy_cost, sessions, months=12, kw_months=kw_months)
    to_cover = year.fixed_cost + year.peak_cost
    contribution = year.profit + to_cover
    return YearAccounts(*year, price, option.served * to_cover / contribution if contribution > 0 else None)


def billed_per_day(site: Site) -> float | None:
    """The log's takings, without VAT. None unless the settings describe the site as it was recorded."""
    demand, settings = site.demand, site.settings
    same_contracts = settings.contract_share is None and settings.contract_price is None
    if demand.evidence.billed_per_day is None or not (site.as_recorded and same_contracts):
        return None
    return demand.evidence.billed_per_day * gross_factor(demand, settings) * site.money.net_share


def simulated_as_billed(site: Site, today: Option) -> float:
    """Today's revenue a session, for the sessions that the fit serves on the billed days."""
    sessions = site.demand.evidence.simulated_on_billed_days
    return today.revenue * sessions / today.served if sessions and today.served else today.revenue
