"""Where today's price is not known, the model runs on a stand-in. Here its amounts become an index."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pricing_core import Advice, Result, TrialPlan
from pricing_core.advice import TODAY
from pricing_core.mixed import MixedResult
from pricing_core.tariffs import TODAY_INDEX

# The keys of the JSON that hold amounts. An interval's ends, NAME_low and NAME_high, follow from NAME.
_PRICES = ("prices", "mean_rate", "mean_price")
_OBJECTIVE_A_DAY = ("value", "gain", "policy_expects")
_OBJECTIVE_A_YEAR = ("yearly_gain", "yearly_gain_range", "yearly_gain_if_nobody_moves", "range")
_LESS_REAL_COSTS = ("margin",)  # which cannot be taken from an index
_FEES = ("booking_fees", "mean_fee")  # which rest on the stand-in, and have no index of their own
_NOT_FROM_THE_STAND_IN = ("price_sensitivity", "accounts", "settings")

_LOG_AMOUNTS = ("budget", "best_price", "offered")
_FEE_LOG_AMOUNTS = ("budget", "offered", "fee", "paid")
_DIGITS = 9


def _index(amounts: Any, todays: Any) -> Any:
    """Of a number, or of an array, list or dictionary of them."""
    if amounts is None:
        return None
    if isinstance(amounts, dict):
        return {key: _index(each, todays) for key, each in amounts.items()}
    with np.errstate(divide="ignore", invalid="ignore"):  # a site that sells nothing has no index
        return np.round(TODAY_INDEX * np.asarray(amounts, float) / todays, _DIGITS)


@dataclass(frozen=True)
class Index:
    """Today's price stands at 100, and so does today's revenue, of a day or of a year."""

    todays: dict[str, float]  # for each key that holds an amount, what stands at 100

    @classmethod
    def of(cls, advice: Advice) -> Index:
        revenue = advice.options[TODAY].revenue
        todays = dict.fromkeys(_PRICES, float(advice.tariff(TODAY).mean()))
        todays["revenue"] = revenue
        if advice.objective != "utilization":  # which is in hours
            todays |= dict.fromkeys(_OBJECTIVE_A_DAY, revenue)
            todays |= dict.fromkeys(_OBJECTIVE_A_YEAR, revenue * advice.days_per_year)
        return cls(todays)

    def applied(self, data: dict[str, Any]) -> dict[str, Any]:
        converted = {}
        for key, value in data.items():
            name = key.removesuffix("_low").removesuffix("_high")
            if name in self.todays:
                converted[key] = _index(value, self.todays[name])
            elif name in (*_LESS_REAL_COSTS, *_FEES):
                converted[key] = None
            elif isinstance(value, dict) and name not in _NOT_FROM_THE_STAND_IN:
                converted[key] = self.applied(value)
            else:
                converted[key] = value
        return converted


def indexed(data: dict[str, Any], advice: Advice | None, first: Advice | None = None) -> dict[str, Any]:
    """A JSON object about this advice, with its amounts as an index if no price is known, and a key that says so.

    Args:
        data: The object.
        advice: None for what has no advice, and so no amounts that rest on a stand-in.
        first: The first of several cases without a price. They all share its index, so that they can be compared.
    """
    if advice is None or not advice.price_assumed:
        return data | {"indexed": False}
    return Index.of(first or advice).applied(data) | {"indexed": True}


def indexed_log(result: Result) -> pd.DataFrame:
    """The log of requests. If no price is known, what each booking would cost at today's price stands at 100."""
    log, market = result.log(), result.problem.market
    if not market.price_assumed:
        return log
    todays = market.today_rate * market.units[log["first_slot"], log["slots"] - 1]
    return log.assign(**{name: _index(log[name], todays) for name in _LOG_AMOUNTS}, unit="today's price = 100")


def indexed_fee_log(mixed: MixedResult) -> pd.DataFrame:
    """The log of requests to book beside walk-ins. If no price is known, a usual bill stands at 100."""
    log = mixed.log()
    if not mixed.flat_fee.price_assumed:
        return log
    amounts = {name: _index(log[name], mixed.terms.usual_bill) for name in _FEE_LOG_AMOUNTS}
    return log.assign(**amounts, unit="a usual bill = 100")


def indexed_plan(plan: TrialPlan) -> dict[str, Any]:
    """A trial's costs and its schedule, as JSON. Without a price, its cost is not known."""
    schedule = [
        {"date": date.isoformat(), "price": price if plan.priced else _index(price, plan.today)}
        for date, price in plan.schedule
    ]
    return {
        "cost": plan.cost if plan.priced else None,
        "expected_cost": plan.expected_cost if plan.priced else None,
        "schedule": schedule,
        "indexed": not plan.priced,
    }


def indexed_calendar(calendar: pd.DataFrame) -> pd.DataFrame:
    """A network's calendar, with an index in the column of prices at each site that has only percents."""
    prices = calendar.reindex(columns=["price"])["price"]
    bands = calendar.reindex(columns=["bands"], fill_value="")["bands"]
    only_percent = prices.isna() & (bands == "")
    prices = prices.mask(only_percent, TODAY_INDEX + calendar["percent"])
    return calendar.assign(price=prices, bands=bands.replace("", None), indexed=only_percent)
