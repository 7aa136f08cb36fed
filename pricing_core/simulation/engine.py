"""One day at the station: requests are quoted in order of arrival, and a driver books when the price fits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pricing_core.policies import Policy, Request
from pricing_core.problem import REFUSE, Day, Problem
from pricing_core.problem.days import Stream
from pricing_core.workers import Workers


def requests_of(problem: Problem, day: Day) -> Iterator[Request]:
    """Each request as a policy sees it. Its random key depends on the seed, the day and its position alone."""
    first_key = int(np.random.SeedSequence([problem.settings.seed, Stream.QUOTES, day.number]).generate_state(1)[0])
    columns = (
        problem.grid.step_at(day.time_h),
        day.first_slot,
        day.slots,
        problem.acceptance_row(day.slots),
        *problem.worth(day.first_slot, day.slots),
        (first_key << 24) + np.arange(len(day)),
    )
    return map(Request._make, zip(*(column.tolist() for column in columns), strict=True))


def play_day(problem: Problem, policy: Policy, day: Day, workers: Workers) -> np.ndarray:
    """The rung offered to each request, or REFUSE."""
    seller = policy.for_day()
    free = problem.capacity.copy()
    shown = free.view()
    shown.flags.writeable = False
    left = free.data  # reads and writes single slots several times faster than the array does
    offers = [REFUSE] * len(day)
    on_sale, best = problem.on_sale(day.first_slot, day.time_h).tolist(), problem.best_rung(day).tolist()
    for index, request in enumerate(requests_of(problem, day)):
        first, end = request.first_slot, request.first_slot + request.slots
        if on_sale[index] and all(left[first:end]):
            workers.check()
            offers[index] = rung = seller.quote(request, shown)
            if REFUSE < rung <= best[index]:
                for slot in range(first, end):
                    left[slot] -= 1
    return np.array(offers, dtype=np.int16)


def assign_chargers(day: Day, sold: np.ndarray, chargers: int) -> np.ndarray:
    """A charger for each booking, and −1 for the rest.

    Drivers book capacity, not a bay. Handing out bays in order of start never needs more than the peak booked.
    """
    assigned, free_from = np.full(len(day), -1), [0] * chargers
    for index in sorted(np.flatnonzero(sold).tolist(), key=lambda index: day.first_slot[index]):
        first = int(day.first_slot[index])
        charger = next(charger for charger, slot in enumerate(free_from) if slot <= first)
        assigned[index], free_from[charger] = charger, first + int(day.slots[index])
    return assigned
