"""A simulated day in the order in which it was sold."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.booked.arrivals import Sales
from pricing_core.booked.mdp import REFUSE
from pricing_core.booked.simulation.result import Result
from pricing_core.booked.simulation.scores import OBJECTIVE_COLUMN, DayTotals


def timeline(result: Result, policy: str, index: int) -> pd.DataFrame:
    """A row for the opening of the day at this position, and then one for each request.

    `fate` is "booked", "declined" by the driver, "held back" though there was room, or "full". `rate` and `price` are
    those quoted. `bookings` and `total`, which is in the unit of the objective, count all that is sold so far.
    """
    problem, day, objective = result.problem, result.days[index], result.problem.settings.effective_objective
    offers, sold, starts = result.offers[policy][index], result.sold(policy, index), result.start_slots(policy, index)
    left, had_room = problem.capacity_on(day), np.zeros(len(day), bool)
    for position, (first, slots) in enumerate(zip(starts.tolist(), day.slots.tolist(), strict=True)):
        had_room[position] = left[first : first + slots].all()
        left[first : first + slots] -= sold[position]
    slope, intercept = problem.worth(day.first_slot, day.slots, day.shows_up, starts)
    worth = sold * (slope * problem.rates[offers] * (objective != "utilization") + intercept)
    opening = DayTotals(problem, [day]).of(Sales.none(day))[OBJECTIVE_COLUMN[objective]].iloc[0]
    rate = np.where(offers == REFUSE, np.nan, problem.rates[offers])
    fate = np.select([sold, offers != REFUSE, had_room], ["booked", "declined", "held back"], "full")
    return pd.DataFrame(
        {
            "fate": ["", *fate.tolist()],
            "rate": [np.nan, *rate],
            "price": [np.nan, *rate * problem.market.units[day.first_slot, day.slots - 1]],
            "bookings": np.cumsum([0, *sold]),
            "total": np.cumsum([opening, *worth]),
        }
    )
