"""Roughly, the growth in demand at which a change of price starts to pay, from queueing formulas and no simulation.

Each hour is taken as an Erlang-A queue in its steady state, with its own best price.
"""

from __future__ import annotations

import numpy as np

from pricing_core.demand import WEEK_SHARES
from pricing_core.station import served_share
from pricing_core.studies.break_even import GROWTH
from pricing_core.walk_in import WalkInSite

_MOST_RATES = 16


def estimated_growth(site: WalkInSite) -> float | None:
    """The least factor of `GROWTH` above 1 at which such prices beat today's by the margin. None if none does."""
    demand, settings = site.demand, site.settings
    stays, weights = demand.durations.table, demand.durations.weights(np.array(demand.willing_share))
    stay_min, kwh = np.sum(weights * stays), np.sum(weights * demand.energy_kwh(stays))
    kinds = (demand.kinds[0], demand.kinds[-1])
    drivers = np.array([kind.willing_per_day * np.reshape(kind.willing_share, (24, -1)).sum(axis=1) for kind in kinds])
    # A long stay spreads its load over the hours that follow.
    staying = np.exp(-60 * np.arange(24) / stay_min)
    load = sum(np.roll(drivers, later, axis=1) * share for later, share in enumerate(staying / staying.sum()))
    load = load * stay_min / 60 * settings.demand_scale * site.months.mean()

    dearer = site.rates[site.rates > site.today_rate]
    rates = np.append(site.today_rate, dearer[:: len(dearer) // _MOST_RATES + 1])
    units = site.paid_of_posted * (kwh if site.unit == "kWh" else stay_min)
    posted = (1 - site.contract_share) * site.demand_ratio(rates)
    coming = posted + site.contract_share
    paid = posted * (rates * units + site.tariff.a_session) + site.contract_share * site.contract_price * kwh
    worth = site.money.earnings(site.money.accounts(paid, coming * kwh * np.mean(site.money.cost_by_hour), coming))
    worth = coming if settings.effective_objective == "utilization" else worth

    offered = np.multiply.outer(np.multiply.outer(GROWTH[1:], load), coming)  # [growth, kind, hour, rate]
    value = served_share(offered, site.chargers, demand.patience_min / stay_min) * worth
    value *= (drivers * np.array(WEEK_SHARES)[:, None])[..., None]
    today, best = value[..., 0].sum(axis=(1, 2)), value.max(axis=3).sum(axis=(1, 2))
    pays = best - today > settings.margin_percent / 100 * np.abs(today)
    return GROWTH[1 + pays.argmax()] if pays.any() else None
