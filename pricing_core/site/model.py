"""A site as both ways of selling see it: its fitted demand under the operator's settings."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.demand import Demand, month_factors
from pricing_core.notices import Notice
from pricing_core.price_effects import FARTHEST_ANCHOR, Sensitivity, at_rate
from pricing_core.site.anchor import BEYOND, Anchor
from pricing_core.site.margins import below_cost, group_margins
from pricing_core.site.money import Money
from pricing_core.site.power_limit import limit_is_as_logged, limit_notices
from pricing_core.site.price_limits import within_limits
from pricing_core.site.real_rises import widened_to_real_rises
from pricing_core.site.response import AS_ASSUMED, Response, StressScenario, at_one_price, clock_ratios, sensitivity_of
from pricing_core.site.settings import Settings
from pricing_core.site.tariffs import hours_between
from pricing_core.site.todays_price import (
    ANOTHER_UNIT,
    gross_factor,
    is_free,
    logged_price,
    price_of,
    tariff_of,
    vat_of,
    with_vat,
)
from pricing_core.site.year_of_drivers import calendar_months, drivers_by_month
from pricing_core.tariffs import SAME_RATE

_ASSUMED_PRICE_PER_KWH = 0.50  # the simulation needs some price, though no amount that rests on it is advice
# The curve is a guess far from where it is anchored. Without this limit, a test site went from 0.60 to 1.60 at once.
_REACH = 1.75
_FARTHEST_GOING_RATE = 5.0  # as a factor on the price. The real sites that are known were within 4
_PEAK_ABOVE_REACH = 1.5  # for the dearest hour of a tariff whose mean is within reach
_MOST_ON_CONTRACT = 0.9999  # somebody must be left to meet a price


def contract_price_of(demand: Demand, settings: Settings, price: float) -> float:
    """What drivers on contract pay per kWh, with VAT. Those whose rate is not known are taken to pay `price`."""
    if settings.contract_price is not None:
        return settings.contract_price
    groups = demand.prices.contracts
    rates = [price if group.rate is None else with_vat(group.rate, demand, settings) for group in groups]
    return float(np.average(rates, weights=[group.share for group in groups])) if demand.contract_share else price


def open_by_hour(chargers: int, settings: Settings) -> np.ndarray:
    """Chargers in service in each clock hour."""
    by_hour = np.full(24, chargers)
    for closure in settings.closures:
        hours = hours_between(closure.from_hour, closure.until_hour)
        by_hour[hours] = np.minimum(by_hour[hours], closure.chargers_left)
    return by_hour


def _without_amounts(settings: Settings) -> Settings:
    """Beside a stand-in price, a cost or a price limit would give percents that mean nothing."""
    objective = "revenue" if settings.effective_objective == "profit" else settings.objective
    return replace(settings, objective=objective, price_floor=None, price_cap=None, price_step=None)


def _with_a_stand_in(settings: Settings, was_free: bool) -> tuple[float, Settings]:
    """A price for a site that has none, and the settings that can be used beside it."""
    own = [band.price for band in settings.own_tariff] or [settings.flat_price or 0.0]
    if not (was_free and (settings.own_tariff or settings.flat_price)):
        return _ASSUMED_PRICE_PER_KWH, _without_amounts(settings)
    return min(own) if settings.tariff == "kwh" else _ASSUMED_PRICE_PER_KWH, settings


def _with_real_prices(demand: Demand, rate: float) -> Demand:
    """A trial that was measured from a calendar in percent was set around the price that has since been typed in."""
    prices = at_rate(demand.prices, rate)
    return demand if prices is demand.prices else replace(demand, prices=prices)


class Site:
    """Rates are per `unit` of the tariff, with VAT.

    The fitted drivers came at `recorded_price`. A typed price that differs is a change since the export, which they
    answer to as they would to any other.
    """

    def __init__(self, demand: Demand, settings: Settings) -> None:
        self.given = settings  # before the site's own values are filled in
        self.chargers = settings.chargers or demand.chargers_today
        self.currency = settings.currency or demand.currency or ""
        if settings.spot_prices and not settings.spot_prices.holds_in(self.currency):
            settings = replace(settings, spot_prices=None, energy_cost=(0.0,))  # what is paid on top is not the cost
        price, logged = price_of(demand, settings), logged_price(demand, settings)
        self.price_assumed = price is None
        # The log's prices are without VAT, and every price that the operator types or posts is with it.
        self.needs_vat = bool(price and logged) and demand.amounts == "net" and vat_of(demand, settings) is None
        if price is not None:
            demand = _with_real_prices(demand, price / gross_factor(demand, settings))
        self.was_free = is_free(demand, settings) or (logged is None and is_free(demand, Settings()))
        if price is None:
            (price, settings), logged = _with_a_stand_in(settings, self.was_free), None
            settings = replace(settings, own_fees=None)  # they are weighed against a bill that is not known
        self.in_another_unit = logged is not None and not 1 / ANOTHER_UNIT < price / logged < ANOTHER_UNIT
        self.recorded_price = price if logged is None or self.in_another_unit or self.needs_vat else logged
        self.changed_since = abs(price / self.recorded_price - 1) > SAME_RATE
        self.sensitivity = sensitivity_of(demand, settings)
        self.fitted = demand
        self.settings = replace(settings, chargers=self.chargers, price=price, vat=vat_of(demand, settings))
        self.months = month_factors(demand.year, demand.last_day, settings.yearly_growth)  # on today's drivers
        self.calendar_months = calendar_months(demand)
        self.money = Money(self.settings, drivers_by_month(demand, self.months) if settings.spot_prices else None)
        share = demand.contract_share if settings.contract_share is None else settings.contract_share
        self.contract_share = min(share, _MOST_ON_CONTRACT)
        self.contract_price = contract_price_of(demand, settings, self.recorded_price)
        self.tariff = tariff_of(demand, settings)
        self.paid_of_posted = demand.prices.paid_of_posted * self.tariff.rate_share
        self.unit, self.today_rate = "kWh", price
        if settings.tariff == "minute":  # the rate at which today's drivers would pay the same in all
            stays, weights = demand.durations.table, demand.durations.weights(np.array(demand.willing_share))
            kwh_a_minute = np.sum(weights * demand.energy_kwh(stays)) / np.sum(weights * stays)
            self.unit, self.today_rate = "minute", float(f"{price * kwh_a_minute:.4g}")
        recorded_rate = self.today_rate * (self.recorded_price / price)
        # Sessions at the minimum feel no change of the rate. So a change counts for less, as if the fees were larger.
        self._units_a_kwh, share = recorded_rate / self.recorded_price, self.tariff.rate_share
        markup = self.tariff.markup * self._units_a_kwh
        markup += (recorded_rate + markup) * (1 / share - 1)
        self.going_rate = self._going_rate()
        self._reach_origin, self._anchor = self._anchors(recorded_rate + markup, self.today_rate + markup)
        anchor_rate = recorded_rate + (self._anchor.middle - (recorded_rate + markup))
        self.response = Response(
            recorded_rate, anchor_rate, self.sensitivity.value, markup=markup, was_free=self.was_free
        )
        self.demand = at_one_price(demand, self.response)
        self.today_by_hour = (self.today_rate * clock_ratios(demand)).round(10)  # [weekday or weekend, hour]
        ladder = self.response.budgets.rates(recorded_rate)  # before price limits
        self.base_rates = ladder[ladder <= self._dearest_rate(ladder)]

    @property
    def _going_rate_is_credible(self) -> bool:
        ratio = (self.given.going_rate or 0) / (self.recorded_price + self.tariff.markup)
        return 1 / _FARTHEST_GOING_RATE < ratio < _FARTHEST_GOING_RATE

    @property
    def has_going_rate(self) -> bool:
        """Whether one was given that can be compared with the site's own price."""
        return self._going_rate_is_credible and not (self.price_assumed or self.needs_vat)

    def _going_rate(self) -> float | None:
        """On the scale of a rate with the response's markup. None where it has no say."""
        given = self.given.going_rate
        if given is None or self.sensitivity.measured or not self.has_going_rate:
            return None
        return given * self._units_a_kwh / self.tariff.rate_share

    def rate_at(self, share_of_going_rate: float) -> float:
        """The rate at which an ordinary session costs no more than this share of the going rate."""
        return (share_of_going_rate * (self.given.going_rate or 0) - self.tariff.markup) * self._units_a_kwh

    @property
    def _sensitivity_is_typed(self) -> bool:
        return self.given.price_sensitivity is not None

    def _anchors(self, recorded: float, today: float) -> tuple[float, Anchor]:
        """The price from which the reach is counted, and the anchor. All are per unit of the tariff, with the fees."""
        record = self.fitted.prices
        first = recorded * self._over_recorded(record.first_price)
        if self.sensitivity.measured:
            at_price = recorded * self._over_recorded(self.sensitivity.at_price)
            return at_price, Anchor.measured(at_price)
        own = Anchor.at_own_price(recorded, first)
        origin = own.middle if record.present else first  # a typed price is no evidence
        if self._sensitivity_is_typed:  # the operator's word is about today's price
            return origin, Anchor.typed(today, first * today / recorded)
        if self.going_rate is not None:
            return self.going_rate, Anchor.at_the_going_rate(self.going_rate, recorded)
        return origin, own

    def _over_recorded(self, price: float | None) -> float:
        """A price of the record over the one that the fitted drivers paid. Both are with the fees."""
        record = self.fitted.prices
        if price is None:
            return 1.0
        if record.present is not None:
            return price / record.present
        if self.price_assumed:
            return 1.0
        ratio = with_vat(price, self.fitted, self.given) / (self.recorded_price + self.tariff.markup)
        return float(np.clip(ratio, 1 / FARTHEST_ANCHOR, FARTHEST_ANCHOR))  # it is from an earlier export

    @property
    def reach(self) -> tuple[float, float]:
        """The lowest and the highest mean rate that there is evidence for. A typed price is none."""
        markup, (lowest, highest) = self.response.markup, self.rates_seen
        rate = self.response.recorded_rate
        rise = (self._reach_origin * _REACH - markup - rate) * self.tariff.rate_share  # fewer then pay the minimum
        return min(self._reach_origin / _REACH - markup, lowest), max(rate + rise, highest)

    def margins(self, rates: np.ndarray) -> np.ndarray:
        """What is left of each rate after the energy."""
        return rates - np.mean(self.money.cost_by_hour) * self.today_rate / (self.settings.price or 1)

    def _dearest_rate(self, ladder: np.ndarray) -> float:
        """Where even an empty site would charge more than the reach, no hour needs to."""
        best, highest = ladder[np.argmax(self.margins(ladder) * self.response.acceptance(ladder))], self.reach[1]
        return (1 + 1e-9) * (highest if best > highest else _PEAK_ABOVE_REACH * highest)

    def at_todays_price(self, value: float) -> float:
        """What an assumed sensitivity of this `value` at the anchor comes to at today's price."""
        if self.sensitivity.measured:
            return value
        return self.response_in(StressScenario(sensitivity=value)).lost_at_a_tenth_more(self.today_rate)

    @cached_property
    def shown_sensitivity(self) -> Sensitivity:
        """An assumed one is that at today's price. A measured one names its own."""
        found = self.sensitivity
        low, value, high = map(self.at_todays_price, (found.low, found.value, found.high))
        basis = found.basis
        if self.going_rate is not None and not self._sensitivity_is_typed:
            basis += f" The assumed figure follows from the going rate of {self.given.going_rate:g}."
        return replace(found, value=value, low=min(low, value), high=max(high, value), basis=basis)

    def shown_at_todays_price(self, value: float) -> float:
        """A value on the scale of `shown_sensitivity`, at today's price even if it was measured at another."""
        if not self.sensitivity.measured:
            return value
        return self.response_in(StressScenario(sensitivity=value)).lost_at_a_tenth_more(self.today_rate)

    @property
    def todays_sensitivity(self) -> tuple[float, float, float]:
        """The low end, the estimate and the high end at today's price. These are the ones that people are shown."""
        found = self.shown_sensitivity
        low, value, high = map(self.shown_at_todays_price, (found.low, found.value, found.high))
        return min(low, value), value, max(high, value)

    def may_be_far_below(self, rate: float) -> bool:
        """Whether what a rise to this mean rate would do turns on a going rate that nobody has given."""
        if self.sensitivity.measured or self.going_rate is not None or self.was_free:
            return False
        markup = self.response.markup
        return rate + markup > (1 + BEYOND + 1e-9) * (self.today_rate + markup)

    @property
    def as_recorded(self) -> bool:
        """Whether the settings describe the price, the demand, the chargers and the power limit of the log."""
        if not limit_is_as_logged(self.fitted, self.given):
            return False
        station = (self.settings.demand_scale, self.chargers, self.settings.closures)
        other_price = self.price_assumed or self.changed_since or self.in_another_unit
        may_be_another = self.needs_vat and self.given.price is not None
        return station == (1, self.fitted.chargers_today, ()) and not (other_price or may_be_another)

    @property
    def rates_seen(self) -> tuple[float, float]:
        """The lowest and the highest that drivers have met in the log."""
        record, rate, markup = self.fitted.prices, self.response.recorded_rate, self.response.markup
        if record.present and record.lowest and record.highest:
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

    @property
    def known_contract_price(self) -> float:
        """`contract_price`, but with nothing for the drivers on contract who are only taken to pay a stand-in."""
        return contract_price_of(self.fitted, self.given, 0.0) if self.price_assumed else self.contract_price

    def group_margins(self) -> pd.DataFrame:
        """Each group of drivers in the log, with its share, rate and margin."""
        return group_margins(self.fitted, self.money, gross_factor(self.fitted, self.given))

    def below_cost(self) -> list[str]:
        """A warning if drivers on contract pay less than their energy costs."""
        if self.given.contract_price is not None:
            return below_cost(self.fitted, self.money, self.currency, [("", self.contract_share, self.contract_price)])
        if not (self.fitted.contract_share and self.settings.has_energy_cost):
            return []
        groups = self.group_margins().query("not posted")
        shares = groups["share"] * self.contract_share / self.fitted.contract_share
        return below_cost(
            self.fitted, self.money, self.currency, list(zip(groups["group"], shares, groups["rate"], strict=True))
        )

    def _change_notice(self) -> list[str]:
        if self.in_another_unit:
            logged = f"{logged_price(self.fitted, self.given):.4g}"
            return [f"The export's price of {logged} is taken to be {self.recorded_price:g} in another unit."]
        if not self.changed_since:
            return []
        text = (
            f"The export shows a price of {self.recorded_price:.4g}, so {self.settings.price:g} is taken as a change "
            "since the export, which alters how many drivers come. If the export's amounts are wrong, enter your "
            "price as a past price."
        )
        return [Notice(text, "--price-history")]

    def _going_rate_notice(self) -> list[str]:
        given, own = self.given.going_rate, [band.price for band in self.given.own_tariff]
        if given is not None and not self._going_rate_is_credible:
            return [
                Notice(f"The going rate of {given:g} is too far from your price to be used. Check it.", "--going-rate")
            ]
        if self.may_be_far_below(float(np.mean(own)) if own else self.given.flat_price or 0.0):
            text = (
                "What so large a rise would earn depends on what rivals nearby charge (the going rate), which has not "
                "been entered. Until it is, rely on the range and not on the single figure."
            )
            return [Notice(text, "--going-rate")]
        return []

    def market_notice(self) -> list[str]:
        """A warning if the market prices cannot be used here, or if nothing is entered on top of them."""
        market = self.given.spot_prices
        if market and not market.holds_in(self.currency):
            text = (
                f"The market prices are in {market.currency}, but this site bills in {self.currency}, so its energy "
                f"cost is not known. Load prices in {self.currency}, or remove them and enter the whole energy cost."
            )
            return [Notice(text, "--spot-prices")]
        if self.settings.has_only_market_prices:
            text = (
                "Market prices leave out grid fees, levies and the supplier's margin, so profit is overstated and no "
                "lower price is advised. Enter what you pay on top for each kWh as the energy cost."
            )
            return [Notice(text, "--energy-cost")]
        return []

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._price_warnings(), *limit_notices(self.fitted, self.given))

    def _price_warnings(self) -> tuple[str, ...]:
        if self.needs_vat:
            text = (
                "The amounts in the file are without VAT, so what drivers pay is not known, and the going rate is not "
                "used. Enter the VAT rate, or 0 if there is none."
            )
            return (Notice(text, "--vat"),)
        if not self.price_assumed:
            return (*self._change_notice(), *self._going_rate_notice(), *self.market_notice(), *self.below_cost())
        state = "Charging is free" if is_free(self.fitted, self.given) else "The file shows no price"
        notices = [Notice(f"{state}, so no gain can be put in money. Enter a price.", "--price")]
        if self.given.own_fees is not None:
            text = "Your own fees are left out, because today's price is needed to tell how drivers would react."
            notices.append(Notice(text, "--price"))
        return tuple(notices)

    def demand_in(self, scenario: StressScenario) -> Demand:
        """Under a tariff that follows the clock, another sensitivity gives another reading of the same record."""
        response = replace(self.response_in(scenario), generosity=1.0)
        return self.demand if response == self.response else at_one_price(self.fitted, response)

    def response_in(self, scenario: StressScenario) -> Response:
        value = scenario.sensitivity or self.sensitivity.value
        moved = scenario.going_rate * self._anchor.price_for(value, self.sensitivity) - self._anchor.middle
        anchor_rate = self.response.anchor_rate + moved
        response = replace(self.response, sensitivity=value, anchor_rate=anchor_rate, generosity=scenario.willingness)
        if self.going_rate is None or self._sensitivity_is_typed:
            return response
        return widened_to_real_rises(response, self.response, self.sensitivity)
