"""The options without bookings up close: one day driver by driver, and the usual day hour by hour."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pricing_core.advice.options import OWN
from pricing_core.advice.pairing import as_walk_ins
from pricing_core.advice.result import Advice
from pricing_core.station import LEFT, PRICED_OUT, plugged_in_h
from pricing_core.streams import Stream, generator
from pricing_core.usage import hourly_use
from pricing_core.walk_in import WalkInSite, own_site

_DRIVERS = 100_000


def walk_in_day(advice: Advice, index: int, keys: Iterable[str]) -> pd.DataFrame:
    """The drivers of one of the booked days under each option, without those whom the price put off.

    Hours run from the midnight before the day. `charger` is NaN for one who left.
    """
    assert advice.bookings is not None and advice.demand is not None
    as_it_is, tables = WalkInSite(advice.demand, advice.settings), []
    unmoved = as_walk_ins(as_it_is, advice.bookings.problem, [advice.bookings.days[index]])
    for key in keys:
        site = own_site(as_it_is) if key == OWN else as_it_is
        walk_ins = site.moved(unmoved, advice.tariff(key))
        visits, rates = site.visits(walk_ins, advice.tariff(key))
        contract_rate = site.contract_price * site.today_rate / (site.settings.price or 1.0)
        start_h = np.where(visits.charger == LEFT, np.nan, plugged_in_h(site.station, walk_ins.drivers, visits))
        columns = {
            "option": key,
            "arrive_h": walk_ins.drivers.arrive_h,
            "start_h": start_h,
            "end_h": start_h + walk_ins.drivers.stay_h,
            "charger": np.where(visits.charger == LEFT, np.nan, visits.charger),
            "rate": np.where(walk_ins.units > 0, rates[visits.rung], contract_rate),
            "revenue": walk_ins.paid(rates[visits.rung]) * site.money.net_share * (visits.charger >= 0),
        }
        tables.append(pd.DataFrame(columns)[visits.charger != PRICED_OUT])
    return pd.concat(tables, ignore_index=True)


def usual_day(site: WalkInSite, prices: np.ndarray) -> pd.DataFrame:
    """For each clock hour of arrival, a day's mean revenue, profit before fixed costs, and drivers served and waiting;
    and the mean number of chargers in use."""
    unmoved = site.draw(site.weeks_for(_DRIVERS), generator(site.settings.seed, Stream.WALK_INS))
    walk_ins = site.moved(unmoved, prices)
    visits, rates = site.visits(walk_ins, prices)
    served = visits.charger >= 0
    accounts = site.money.accounts(walk_ins.paid(rates[visits.rung]), walk_ins.energy_cost, 1.0)
    weights = {
        "revenue": accounts.revenue * served,
        "profit": accounts.profit * served,
        "served": served,
        "waited": served & (visits.wait_h > 0),
    }
    hour = walk_ins.drivers.hour % 24
    columns = {name: np.bincount(hour, each, 24) / walk_ins.days for name, each in weights.items()}
    start_h = plugged_in_h(site.station, walk_ins.drivers, visits)[served]
    in_use = hourly_use(start_h, start_h + walk_ins.drivers.stay_h[served], walk_ins.days).mean(axis=0)
    return pd.DataFrame({"hour": np.arange(24), **columns, "in_use": in_use})


def by_hour(advice: Advice, keys: Iterable[str]) -> pd.DataFrame:
    """The `usual_day` of each of these options."""
    assert advice.demand is not None
    site = WalkInSite(advice.demand, advice.settings)
    days = {key: usual_day(own_site(site) if key == OWN else site, advice.tariff(key)) for key in keys}
    return pd.concat([day.assign(option=key) for key, day in days.items()], ignore_index=True)
