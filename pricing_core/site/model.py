"""A site as both ways of selling see it: its fitted demand under the operator's settings."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.demand import Demand, month_factors
from pricing_core.notices import Notice
from pricing_core.price_effects import FARTHEST_ANCHOR
from pricing_core.site.margins import below_cost, group_margins
from pricing_core.site.money import Money
from pricing_core.site.price_limits import within_limits
from pricing_core.site.response import AS_ASSUMED, Response, StressScenario, at_one_price, clock_ratios, sensitivity_of
from pricing_core.site.settings import Settings
from pricing_core.site.tariffs import hours_between
from pricing_core.site.todays_price import gross_factor, is_free, logged_price, price_of, tariff_of, vat_of, with_vat
from pricing_core.tariffs import SAME_RATE

_ASSUMED_PRICE_PER_KWH = 0.50  # the simulation needs some price, though no amount that rests on it is advice
_ANOTHER_UNIT = 10.0  # a typed price so many times the log's is no change of price, but cents or another currency
_MOST_ON_CONTRACT = 0.9999  # somebody must be left to meet a price


def contract_price_of(demand: Demand, settings: Settings, price: float) -> float:
    """What drivers on contract pay per kWh, with VAT. Those whose rate is not known are taken to pay `price`."""
    if settings.contract_price is not None:
        return settings.contract_price
    groups = demand.prices.contracts if demand.prices else ()
    rates = [price if group.rate is None else with_vat(group.rate, demand, settings) for group in groups]
    return float(np.average(rates, weights=[group.share for group in groups])) if demand.contract_share else price


def open_by_hour(chargers: int, settings: Settings) -> np.ndarray:
    """Chargers in service in each clock hour."""
    by_hour = np.full(24, chargers)
    for closure in settings.closures:
        hours = hours_between(closure.from_hour, closure.until_hour)
        by_hour[hours] = np.minimum(by_hour[hours], closure.chargers_left)
    return by_hour


class Site:
    """Rates are per `unit` of the tariff, with VAT.

    The fitted drivers came at `recorded_price`. A typed price that differs is a change since the export, which they
    answer to as they would to any other.
    """

    def __init__(self, demand: Demand, settings: Settings) -> None:
        self.given = settings  # before the site's own values are filled in
        self.chargers = settings.chargers or demand.chargers_today
        self.currency = settings.currency or demand.currency or ""
        price, logged = price_of(demand, settings), logged_price(demand, settings)
        self.price_assumed = price is None
        if price is None:
            price = _ASSUMED_PRICE_PER_KWH
        self.in_another_unit = False
        if logged is None or self.price_assumed:
            self.recorded_price = price
        elif 1 / _ANOTHER_UNIT < price / logged < _ANOTHER_UNIT:
            self.recorded_price = logged
        else:
            self.recorded_price, self.in_another_unit = price, True
        self.changed_since = abs(price / self.recorded_price - 1) > SAME_RATE
        self.sensitivity = sensitivity_of(demand, settings)
        self.fitted, self.demand = demand, at_one_price(demand, self.sensitivity.value)
        filled = {"price": price, "price_sensitivity": self.sensitivity.value, "vat": vat_of(demand, settings)}
        self.settings = replace(settings, chargers=self.chargers, **filled)  # type: ignore[arg-type]
        self.money = Money(self.settings)
        self.months = month_factors(demand.year, demand.last_day, settings.yearly_growth)  # on today's drivers
        share = demand.contract_share if settings.contract_share is None else settings.contract_share
        self.contract_share = min(share, _MOST_ON_CONTRACT)
        self.contract_price = contract_price_of(demand, settings, self.recorded_price)
        self.tariff = tariff_of(demand, settings)
        self.paid_of_posted = (demand.prices.paid_of_posted if demand.prices else 1.0) * self.tariff.rate_share
        self.unit, self.today_rate = "kWh", price
        if settings.tariff == "minute":  # the rate at which today's drivers would pay the same in all
            stays, weights = demand.durations.table, demand.durations.weights(np.array(self.demand.willing_share))
            kwh_a_minute = np.sum(weights * demand.energy_kwh(stays)) / np.sum(weights * stays)
            self.unit, self.today_rate = "minute", float(f"{price * kwh_a_minute:.4g}")
        recorded_rate = self.today_rate * (self.recorded_price / price)
        markup = self.tariff.markup * recorded_rate / self.recorded_price
        anchor_rate = recorded_rate + (recorded_rate + markup) * (self._anchor_ratio() - 1)
        self.response = Response(recorded_rate, anchor_rate, self.sensitivity.value, markup=markup)
        self.today_by_hour = (self.today_rate * clock_ratios(demand)).round(10)  # [weekday or weekend, hour]
        self.base_rates = self.response.budgets.rates(recorded_rate)  # the ladder, before price limits

    def _anchor_ratio(self) -> float:
        """The price at which the sensitivity holds, over the recorded one. Both are with the fees."""
        record = self.fitted.prices
        if record is None or record.anchor is None:
            return 1.0
        anchor = with_vat(record.anchor, self.fitted, self.given)
        if record.present is not None:
            return anchor / with_vat(record.present, self.fitted, self.given)
        if self.price_assumed:
            return 1.0
        ratio = anchor / (self.recorded_price + self.tariff.markup)  # from an earlier export
        return ratio if 1 / FARTHEST_ANCHOR <= ratio <= FARTHEST_ANCHOR else 1.0

    @property
    def as_recorded(self) -> bool:
        """Whether the settings describe the price, the demand and the chargers of the log."""
        station = (self.settings.demand_scale, self.chargers, self.settings.closures)
        other_price = self.price_assumed or self.changed_since or self.in_another_unit
        return station == (1, self.fitted.chargers_today, ()) and not other_price

    @property
    def rates_seen(self) -> tuple[float, float]:
        """The lowest and the highest that drivers have met in the log."""
        record, rate, markup = self.fitted.prices, self.response.recorded_rate, self.response.markup
        if record and record.present and record.lowest and record.highest:
            lowest, highest = ((rate + markup) * price / record.present for price in (record.lowest, record.highest))
            return lowest - markup, highest - markup
        return rate, rate

    @cached_property
    def nearest_by_hour(self) -> np.ndarray:
        """Today's rates or, where the price limits forbid them, the nearest that they allow."""
        return self.today_by_hour if self.today_allowed else within_limits(self.today_by_hour, self.settings)

    @cached_property
    def today_allowed(self) -> bool:
        return self.allows(self.today_by_hour)

    def allows(self, rates: np.ndarray) -> bool:
        return np.allclose(within_limits(rates, self.settings), rates, rtol=1e-9, atol=0)

    def accept_today(self, scenario: StressScenario = AS_ASSUMED) -> float:
        """The share of all who ask that accept today's price."""
        response = replace(self.response_in(scenario), generosity=1.0)
        return response.accept_recorded * float(response.demand_ratio(np.array(self.today_rate)))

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

    def _change_notice(self) -> list[str]:
        if self.in_another_unit:
            logged = f"{logged_price(self.fitted, self.given):.4g}"
            return [f"The log shows a price of {logged}, which is taken to be {self.recorded_price:g} in another unit."]
        if not self.changed_since:
            return []
        text = (
            f"The log shows a price of {self.recorded_price:.4g}, so {self.settings.price:g} is taken as a change "
            "since the export, which drivers answer to. If the amounts are wrong, enter it as a past price."
        )
        return [Notice(text, "--price-history")]

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.price_assumed:
            return (*self._change_notice(), *self.below_cost())
        state = "Charging is free" if is_free(self.fitted, self.given) else "The file shows no price"
        return (Notice(f"{state}, so only shares of today's price can be compared. Enter a price.", "--price"),)

    def demand_in(self, scenario: StressScenario) -> Demand:
        """Under a tariff that follows the clock, another sensitivity gives another reading of the same record."""
        return at_one_price(self.fitted, scenario.sensitivity) if scenario.sensitivity else self.demand

    def response_in(self, scenario: StressScenario) -> Response:
        sensitivity = scenario.sensitivity or self.response.sensitivity
        return replace(self.response, sensitivity=sensitivity, generosity=scenario.willingness)
