"""The options without bookings up close: one day driver by driver, and the usual day hour by hour."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pricing_core.advice.options import OWN
from pricing_core.advice.pairing import as_walk_ins
from pricing_core.advice.result import Advice
from pricing_core.streams import Stream, generator
from pricing_core.usage import hourly_use
from pricing_core.walk_in import WalkInSite, ledger_table, own_site

_DRIVERS = 100_000


def walk_in_day(advice: Advice, index: int, key: str) -> pd.DataFrame:
    """The `ledger_table` of one of the booked days under an option, with each driver's revenue and profit.

    Hours run from the midnight before the day. A driver has the same index under every option.
    """
    assert advice.bookings is not None and advice.demand is not None
    as_it_is = WalkInSite(advice.demand, advice.settings)
    unmoved = as_walk_ins(as_it_is, advice.bookings.problem, [advice.bookings.days[index]])
    site = own_site(as_it_is) if key == OWN else as_it_is
    walk_ins = site.moved(unmoved, advice.tariff(key))
    ledger = site.ledger(walk_ins, advice.tariff(key))
    table = ledger_table(walk_ins, ledger)
    accounts = site.money.accounts(table["paid"], table["energy_cost"], ledger.served)
    table = table.assign(revenue=accounts.revenue, profit=accounts.profit)
    # Drivers who move to a cheaper hour change their order of arrival, but keep their budgets.
    by_budget = table.iloc[np.argsort(walk_ins.drivers.budget_rank, kind="stable")]
    return by_budget.set_axis(np.argsort(unmoved.drivers.budget_rank, kind="stable")).sort_index()


def usual_day(site: WalkInSite, prices: np.ndarray) -> pd.DataFrame:
    """For each clock hour of arrival, a day's mean revenue, profit before fixed costs, and drivers served and waiting;
    and the mean number of chargers in use."""
    unmoved = site.draw(site.weeks_for(_DRIVERS), generator(site.settings.seed, Stream.WALK_INS))
    walk_ins = site.moved(unmoved, prices)
    ledger = site.ledger(walk_ins, prices)
    served = ledger.served
    accounts = site.money.accounts(walk_ins.paid(ledger), walk_ins.energy_cost, 1.0)
    weights = {
        "revenue": accounts.revenue * served,
        "profit": accounts.profit * served,
        "served": served,
        "waited": ledger.wait_h > 0,
    }
    hour = walk_ins.drivers.hour % 24
    columns = {name: np.bincount(hour, each, 24) / walk_ins.days for name, each in weights.items()}
    in_use = hourly_use(ledger.start_h[served], ledger.end_h[served], walk_ins.days).mean(axis=0)
    return pd.DataFrame({"hour": np.arange(24), **columns, "in_use": in_use})


def by_hour(advice: Advice, keys: Iterable[str]) -> pd.DataFrame:
    """The `usual_day` of each of these options."""
    assert advice.demand is not None
    site = WalkInSite(advice.demand, advice.settings)
    days = {key: usual_day(own_site(site) if key == OWN else site, advice.tariff(key)) for key in keys}
    return pd.concat([day.assign(option=key) for key, day in days.items()], ignore_index=True)
