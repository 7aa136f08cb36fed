"""A site as both ways of selling see it: its fitted demand under the operator's settings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pricing_core.demand import Demand, month_factors
from pricing_core.notices import Notice
from pricing_core.site.margins import below_cost, group_margins
from pricing_core.site.money import Money
from pricing_core.site.response import Response, StressScenario, at_one_price, clock_ratios, sensitivity_of
from pricing_core.site.settings import Settings
from pricing_core.site.tariffs import hours_between

_ASSUMED_PRICE_PER_KWH = 0.50  # the simulation needs some price, though no amount that rests on it is advice
_FREE_DAYS = 14
_MOST_ON_CONTRACT = 0.9999  # somebody must be left to meet a price


def vat_of(demand: Demand, settings: Settings) -> float | None:
    return demand.vat_percent if settings.vat is None else settings.vat


def gross_factor(demand: Demand, settings: Settings) -> float:
    """What turns the file's amounts into what drivers paid."""
    return 1 + (vat_of(demand, settings) or 0) / 100 if demand.amounts == "net" else 1.0


def is_free(demand: Demand, settings: Settings) -> bool:
    """By the operator's word, or else by the last two weeks whose price the log shows."""
    if settings.price is not None:
        return settings.price == 0
    known = [price for price in (demand.prices.daily if demand.prices else ()) if price is not None]
    return not any(known[-_FREE_DAYS:]) if known else bool(demand.prices and demand.prices.all_free)


def price_of(demand: Demand, settings: Settings) -> float | None:
    """Today's price per kWh as drivers pay it. None if it is not known, or if charging is free."""
    if is_free(demand, settings):
        return None
    recorded = demand.price_per_kwh and round(demand.price_per_kwh * gross_factor(demand, settings), 10)
    return settings.price or recorded


def contract_price_of(demand: Demand, settings: Settings, price: float) -> float:
    """What drivers on contract pay per kWh, with VAT. Those whose rate is not known are taken to pay `price`."""
    if settings.contract_price is not None:
        return settings.contract_price
    groups, gross = demand.prices.contracts if demand.prices else (), gross_factor(demand, settings)
    rates = [price if group.rate is None else gross * group.rate for group in groups]
    return float(np.average(rates, weights=[group.share for group in groups])) if demand.contract_share else price


def open_by_hour(chargers: int, settings: Settings) -> np.ndarray:
    """Chargers in service in each clock hour."""
    by_hour = np.full(24, chargers)
    for closure in settings.closures:
        hours = hours_between(closure.from_hour, closure.until_hour)
        by_hour[hours] = np.minimum(by_hour[hours], closure.chargers_left)
    return by_hour


class Site:
    """Rates are per `unit` of the tariff, with VAT."""

    def __init__(self, demand: Demand, settings: Settings) -> None:
        self.given = settings  # before the site's own values are filled in
        self.chargers = settings.chargers or demand.chargers_today
        self.currency = settings.currency or demand.currency or ""
        self.price_assumed = not price_of(demand, settings)
        price = price_of(demand, settings) or _ASSUMED_PRICE_PER_KWH
        self.sensitivity = sensitivity_of(demand, settings)
        self.fitted, self.demand = demand, at_one_price(demand, self.sensitivity.value)
        filled = {"price": price, "price_sensitivity": self.sensitivity.value, "vat": vat_of(demand, settings)}
        self.settings = replace(settings, chargers=self.chargers, **filled)  # type: ignore[arg-type]
        self.money = Money(self.settings)
        self.months = month_factors(demand.year, demand.last_day, settings.yearly_growth)  # on today's drivers
        share = demand.contract_share if settings.contract_share is None else settings.contract_share
        self.contract_share = min(share, _MOST_ON_CONTRACT)
        self.contract_price = contract_price_of(demand, settings, price)
        self.paid_of_posted = demand.prices.paid_of_posted if demand.prices else 1.0
        self.unit, self.today_rate = "kWh", price
        if settings.tariff == "minute":  # the rate at which today's drivers would pay the same in all
            stays, weights = demand.durations.table, demand.durations.weights(np.array(self.demand.willing_share))
            kwh_a_minute = np.sum(weights * demand.energy_kwh(stays)) / np.sum(weights * stays)
            self.unit, self.today_rate = "minute", float(f"{price * kwh_a_minute:.4g}")
        self.response = Response.of(demand, self.today_rate, self.sensitivity.value, settings.price)
        self.today_by_hour = (self.today_rate * clock_ratios(demand)).round(10)  # [weekday or weekend, hour]
        self.base_rates = self.response.budgets.rates(self.today_rate)  # the ladder, before price limits

    def group_margins(self) -> pd.DataFrame:
        """Each group of drivers in the log, with its share, rate and margin."""
        return group_margins(self.fitted, self.money, gross_factor(self.fitted, self.given))

    def below_cost(self) -> list[str]:
        """A warning if drivers on contract pay less than their energy costs."""
        if self.given.contract_price is not None:
            return below_cost(self.fitted, self.money, self.currency, [("", self.contract_share, self.contract_price)])
        if not (self.fitted.contract_share and any(self.settings.energy_cost)):
            return []
        groups = self.group_margins().query("not posted")
        shares = groups["share"] * self.contract_share / self.fitted.contract_share
        return below_cost(
            self.fitted, self.money, self.currency, list(zip(groups["group"], shares, groups["rate"], strict=True))
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.price_assumed:
            return tuple(self.below_cost())
        state = "Charging is free" if is_free(self.fitted, self.given) else "The file shows no price"
        return (Notice(f"{state}, so only shares of today's price can be compared. Enter a price.", "--price"),)

    def demand_in(self, scenario: StressScenario) -> Demand:
        """Under a tariff that follows the clock, another sensitivity gives another reading of the same record."""
        return at_one_price(self.fitted, scenario.sensitivity) if scenario.sensitivity else self.demand

    def response_in(self, scenario: StressScenario) -> Response:
        sensitivity = scenario.sensitivity or self.response.sensitivity
        return replace(self.response, sensitivity=sensitivity, generosity=scenario.willingness)
