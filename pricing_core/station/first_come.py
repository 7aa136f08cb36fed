"""The fast path, for a station with no bookings and no power limit. It gives the same ledger as the event loop.

A driver sees the price for the hour and the chargers free, and keeps it. One who accepts it charges at once, or waits
if the wait is within their patience, or leaves. Later arrivals never delay earlier ones, so each wait is known on
arrival, and the whole state is the time at which each charger is next free.
"""

from __future__ import annotations

import numpy as np

from pricing_core.compiled import inlined, kernel
from pricing_core.station.ledger import LEFT, PRICED_OUT, Visits
from pricing_core.station.model import Drivers, PostedPrices, Station, open_through


@inlined
def _look_with_closures(station: Station, free_at: np.ndarray, now_h: float, stay_h: float) -> tuple[int, int, float]:
    """A car takes only a charger that stays open until it is done, and leaves those that never close for others."""
    free, best, wait_h = 0, 0, np.inf
    for charger in range(station.open_by_hour[int(now_h) % 24]):
        free += free_at[charger] <= now_h
        begin_h = now_h if free_at[charger] <= now_h else free_at[charger] + station.handover_h
        until_free_h = max(free_at[charger] - now_h, 0.0)
        if until_free_h <= wait_h and charger < open_through(station, begin_h, begin_h + stay_h):
            best, wait_h = charger, until_free_h
    return free, best, wait_h


@inlined
def look(station: Station, free_at: np.ndarray, now_h: float, stay_h: float) -> tuple[int, int, float]:
    """The chargers free, the one that a driver would get, and the wait for it."""
    if station.closes:
        return _look_with_closures(station, free_at, now_h, stay_h)
    free, best, soonest_h = 0, 0, np.inf
    for charger in range(station.chargers):
        moment_h = free_at[charger]
        free += moment_h <= now_h
        best = charger if moment_h < soonest_h else best
        soonest_h = min(soonest_h, moment_h)
    return free, best, max(soonest_h - now_h, 0.0)


@inlined
def done_at(station: Station, now_h: float, wait_h: float, stay_h: float) -> float:
    return now_h + stay_h + (wait_h + station.handover_h if wait_h > 0 else 0.0)


@kernel
def _play(
    station: Station, drivers: Drivers, table: np.ndarray, demand_ratio: np.ndarray, free_at: np.ndarray, visits: Visits
) -> None:
    for i in range(len(drivers.arrive_h)):
        now_h, stay_h = drivers.arrive_h[i], drivers.stay_h[i]
        free, charger, wait_h = look(station, free_at, now_h, stay_h)
        rung = table[drivers.hour[i], free]
        visits.wait_h[i], visits.rung[i] = wait_h, rung
        if drivers.budget_rank[i] >= demand_ratio[rung]:
            visits.charger[i] = PRICED_OUT
        elif wait_h > drivers.patience_h[i]:
            visits.charger[i] = LEFT
        else:
            visits.charger[i], free_at[charger] = charger, done_at(station, now_h, wait_h, stay_h)


def play_first_come(station: Station, drivers: Drivers, prices: PostedPrices) -> Visits:
    """Here `wait_h` is also filled for those who did not stay. It is infinite where no charger would do."""
    visits = Visits.blank(len(drivers.arrive_h))
    free_at = np.full(station.chargers, -np.inf)
    _play(station, drivers, prices.table, prices.demand_ratio, free_at, visits)
    return visits
