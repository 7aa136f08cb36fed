"""The drivers of booked days as walk-ins, so that both ways of selling can meet the very same people."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pricing_core.booked import Day, Problem
from pricing_core.site import AS_ASSUMED, StressScenario
from pricing_core.station import Drivers
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import ALWAYS, WalkIns, WalkInSite

APART_H = 96.0  # between days that each start empty, as a day of bookings does


def _columns(site: WalkInSite, units: np.ndarray, day: Day, scenario: StressScenario) -> np.ndarray:
    """Start, stay, patience and budget rank of a booked day's drivers, as rows, in order of start."""
    assert day.start_h is not None and day.stay_h is not None
    budget = day.budget / units[day.first_slot, day.slots - 1]
    start_h, stay_h, budget_rank = day.start_h, day.stay_h, site.response_in(scenario).demand_ratio(budget)
    if day.contract_h is not None:
        start_h, stay_h = np.append(start_h, day.contract_h[:, 0]), np.append(stay_h, day.contract_h[:, 1])
        budget_rank = np.append(budget_rank, np.full(len(day.contract_h), ALWAYS))
    drawn = generator(site.settings.seed, Stream.PATIENCE, day.number).standard_exponential(len(start_h))
    patience_h = drawn * scenario.patience * site.demand.patience_min / 60
    if day.patience_h is not None:
        patience_h[: len(day)] = day.patience_h
    return np.array([start_h, stay_h, patience_h, budget_rank])[:, np.argsort(start_h, kind="stable")]


def as_walk_ins(
    site: WalkInSite, problem: Problem, days: Sequence[Day], scenario: StressScenario = AS_ASSUMED
) -> WalkIns:
    """Everyone comes: no-shows and lead times belong to bookings."""
    columns = [_columns(site, problem.market.units, day, scenario) for day in days]
    start_h, stay_h, patience_h, budget_rank = np.ascontiguousarray(np.concatenate(columns, axis=1))
    index = np.repeat(np.arange(len(days)), [each.shape[1] for each in columns])
    clock_h = start_h + site.demand.day_start_hour
    hour = 24 * site.kinds_of(5 * np.array([day.kind for day in days]))[index] + clock_h.astype(int) % 24
    drivers = Drivers(APART_H * index + clock_h, stay_h, patience_h, budget_rank, hour.astype(np.int16))
    return site.walk_ins(drivers, site.demand.energy_kwh(60 * stay_h), index, len(days))
