"""One day at the station: requests are quoted in order of arrival, and a driver books when the price fits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pricing_core.booked.arrivals import NO_START, Arrivals, Sales, arrivals_of
from pricing_core.booked.days import Day
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies.base import Policy, Request
from pricing_core.workers import Workers


def requests_of(problem: Problem, day: Day, first_slot: np.ndarray | None = None) -> Iterator[Request]:
    """Each request as a policy sees it: for the driver's own start, or for the one in `first_slot`."""
    arrivals, first = arrivals_of(problem, day), day.first_slot if first_slot is None else first_slot
    worth = problem.worth(day.first_slot, day.slots, moved_to=first)
    columns = (arrivals.step, first, arrivals.slots, arrivals.curve, *worth, arrivals.key)
    return map(Request._make, zip(*(column.tolist() for column in columns), strict=True))


def _sell(seller: Policy, arrivals: Arrivals, free: np.ndarray, sales: Sales, workers: Workers) -> None:
    shown = free.view()
    shown.flags.writeable = False
    left = free.data  # reads and writes single slots several times faster than the array does
    drivers = zip(*(column.tolist() for column in arrivals), strict=True)
    for index, (step, starts, slots, curve, slope, intercepts, key, best) in enumerate(drivers):
        offer, chosen = REFUSE, NO_START
        for first, intercept in zip(starts, intercepts, strict=True):
            if first != NO_START and all(left[first : first + slots]):
                workers.check()
                rung = seller.quote(Request(step, first, slots, curve, slope, intercept, key), shown)
                if chosen == NO_START or (rung != REFUSE and (offer == REFUSE or rung < offer)):
                    offer, chosen = rung, first
        if chosen != NO_START:
            sales.offers[index], sales.first_slot[index] = offer, chosen
        if REFUSE < offer <= best:
            for slot in range(chosen, chosen + slots):
                left[slot] -= 1


def play_day(problem: Problem, policy: Policy, day: Day, workers: Workers) -> Sales:
    """The cheapest quote that each driver got, and the start that it was for."""
    arrivals, free, sales = arrivals_of(problem, day), problem.capacity_on(day), Sales.none(day)
    if compiled := policy.compiled_day():
        compiled(arrivals, free, sales, workers)
    else:
        _sell(policy.for_day(), arrivals, free, sales, workers)
    return sales


def assign_chargers(first_slot: np.ndarray, slots: np.ndarray, sold: np.ndarray) -> np.ndarray:
    """A charger for each booking, and −1 for the rest.

    Drivers book capacity, not a bay. Handing out bays in order of start never needs more than the peak booked.
    """
    starts = first_slot.tolist()
    assigned, free_from = np.full(len(starts), -1), [0] * len(starts)
    for index in sorted(np.flatnonzero(sold).tolist(), key=starts.__getitem__):
        charger = next(charger for charger, slot in enumerate(free_from) if slot <= starts[index])
        assigned[index], free_from[charger] = charger, starts[index] + int(slots[index])
    return assigned
