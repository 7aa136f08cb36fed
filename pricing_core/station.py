"""A walk-in station in continuous time, with a queue: first come, first served.

A driver sees the price for the hour and the chargers free, and keeps it. One who accepts it charges at once, or waits
if the wait is within their patience, or leaves. Later arrivals never delay earlier ones, so each wait is known on
arrival, and the whole state is the time at which each charger is next free.

A price's `demand_ratio` is the number of drivers who accept it for each one who accepts today's. A driver's
`budget_rank` is uniform, with 0 for the highest budget, and they accept a price whose ratio is greater. So the same
drivers serve for every price sensitivity.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.compiled import inlined, kernel

LEFT, PRICED_OUT = -1, -2  # in place of a charger
_MOST_WAITING = 12


class Drivers(NamedTuple):
    """In order of arrival."""

    arrive_h: np.ndarray  # from some midnight
    stay_h: np.ndarray
    patience_h: np.ndarray
    budget_rank: np.ndarray
    hour: np.ndarray  # int16: the row of the price table, which is 24 × kind of day + clock hour


class Station(NamedTuple):
    chargers: int
    open_by_hour: np.ndarray  # [24]: the first so many chargers are in service
    closes: bool
    handover_h: float  # from one car's leaving until the next in the queue is plugged in

    @classmethod
    def of(cls, open_by_hour: Any, chargers: int, handover_h: float = 0.0) -> Station:
        hours = np.resize(open_by_hour, 24).astype(np.int64)
        return cls(int(chargers), hours, bool(hours.min() < chargers), float(handover_h))


class Visits(NamedTuple):
    """What became of each driver."""

    charger: np.ndarray  # or LEFT, or PRICED_OUT
    wait_h: np.ndarray  # until a charger is free, whether or not they stayed; infinite when none would do
    rung: np.ndarray  # of the price that they saw


@inlined
def _open_through(station: Station, begin_h: float, end_h: float) -> int:
    fewest = station.chargers
    for hour in range(int(begin_h + 1e-9), int(end_h - 1e-9) + 1):
        fewest = min(fewest, station.open_by_hour[hour % 24])
    return fewest


@inlined
def _look_with_closures(station: Station, free_at: np.ndarray, now_h: float, stay_h: float) -> tuple[int, int, float]:
    """A car takes only a charger that stays open until it is done, and leaves those that never close for others."""
    free, best, wait_h = 0, 0, np.inf
    for charger in range(station.open_by_hour[int(now_h) % 24]):
        free += free_at[charger] <= now_h
        begin_h = now_h if free_at[charger] <= now_h else free_at[charger] + station.handover_h
        until_free_h = max(free_at[charger] - now_h, 0.0)
        if until_free_h <= wait_h and charger < _open_through(station, begin_h, begin_h + stay_h):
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


def play(
    station: Station, drivers: Drivers, table: np.ndarray | None = None, demand_ratio: np.ndarray | None = None
) -> Visits:
    """`table` [hour, chargers free] holds rungs, and `demand_ratio` each rung's. With neither, the price is today's."""
    if table is None or demand_ratio is None:
        table, demand_ratio = np.zeros((48, station.chargers + 1), np.int16), np.ones(1)
    count = len(drivers.arrive_h)
    visits = Visits(np.empty(count, np.int16), np.empty(count), np.empty(count, np.int16))
    _play(
        station,
        drivers,
        np.ascontiguousarray(table, np.int16),
        demand_ratio,
        np.full(station.chargers, -np.inf),
        visits,
    )
    return visits


def plugged_in_h(station: Station, drivers: Drivers, visits: Visits) -> np.ndarray:
    """When each driver's session starts, or would have."""
    return drivers.arrive_h + visits.wait_h + station.handover_h * (visits.wait_h > 0)


def served_share(load: np.ndarray, chargers: int, patience_stays: float) -> np.ndarray:
    """Of drivers who offer this load in erlangs, and will wait for so many mean stays. With no patience, Erlang B."""
    chance, total, busy = np.ones_like(load), np.ones_like(load), np.zeros_like(load)
    for cars in range(1, chargers + 1 + _MOST_WAITING * (patience_stays > 0)):
        charging = min(cars, chargers)
        chance = chance * load / (charging + (cars - charging) / max(patience_stays, 1e-9))
        total, busy = total + chance, busy + charging * chance
        chance, busy, total = chance / total, busy / total, np.ones_like(load)
    return busy / np.maximum(load, 1e-12)
