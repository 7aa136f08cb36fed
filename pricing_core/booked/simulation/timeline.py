"""A simulated day, driver by driver."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.booked.mdp import REFUSE
from pricing_core.booked.simulation.result import Result


def timeline(result: Result, policy: str, index: int) -> pd.DataFrame:
    """A row for each request of the day at this position, in the order asked, and then for each booking on contract.

    `fate` is "booked", "declined" by the driver, "held back" though there was room, or "full". `rate` and `price` are
    those quoted, and a `willing` driver would pay today's price. Hours run from the midnight before the day: the
    driver asks at `asked_h` for a start at `wanted_h`, and the offer is for `start_h` to `end_h`. `paid` includes VAT
    and fees. `revenue`, `profit` and `used_h` add up to the day's scores.
    """
    tables = [_requests(result, policy, index), _contracts(result, policy, index)]
    table = pd.concat(tables, ignore_index=True)
    served = (table["fate"] == "booked") & table["shows_up"]
    accounts = result.problem.market.money.accounts(table["paid"], table.pop("energy_cost") * served, served)
    used_h = (table["end_h"] - table["start_h"]) * served
    return table.assign(revenue=accounts.revenue, profit=accounts.profit, used_h=used_h)


def _fates(result: Result, policy: str, index: int) -> np.ndarray:
    day = result.days[index]
    sold = result.sold(policy, index)
    starts = result.start_slots(policy, index)
    free = result.problem.capacity_on(day)
    had_room = np.zeros(len(day), bool)
    for position, (first, slots) in enumerate(zip(starts.tolist(), day.slots.tolist(), strict=True)):
        had_room[position] = free[first : first + slots].all()
        free[first : first + slots] -= sold[position]
    quoted = result.offers[policy][index] != REFUSE
    return np.select([sold, quoted, had_room], ["booked", "declined", "held back"], "full")


def _requests(result: Result, policy: str, index: int) -> pd.DataFrame:
    problem = result.problem
    market = problem.market
    day = result.days[index]
    offers = result.offers[policy][index]
    sold = result.sold(policy, index)
    starts = result.start_slots(policy, index)
    units = market.units[day.first_slot, day.slots - 1]
    rate = np.where(offers == REFUSE, np.nan, problem.rates[offers])
    pays_the_price = sold & (day.shows_up | problem.settings.no_shows_pay)
    posted_paid = np.where(pays_the_price, market.paid_of_posted * rate * units, 0.0)
    charger = result.chargers(policy, index)[: len(day)]
    columns = {
        "on_contract": np.zeros(len(day), bool),
        "fate": _fates(result, policy, index),
        "shows_up": day.shows_up.astype(bool),
        "willing": day.budget >= market.today_rate * units,
        "charger": np.where(sold, charger, np.nan),
        "asked_h": market.day_start_hour + day.time_h,
        "wanted_h": market.day_start_hour + day.first_slot * problem.grid.slot_h,
        "start_h": market.day_start_hour + starts * problem.grid.slot_h,
        "end_h": market.day_start_hour + (starts + day.slots) * problem.grid.slot_h,
        "budget": day.budget,
        "rate": rate,
        "price": rate * units,
        "paid": posted_paid + market.fees * (sold & day.shows_up),
        "energy_cost": problem.energy_cost_at(day.first_slot, day.slots, starts),
    }
    return pd.DataFrame(columns)


def _contracts(result: Result, policy: str, index: int) -> pd.DataFrame:
    """They book before anything is sold, so they have no `asked_h`."""
    problem = result.problem
    market = problem.market
    log = result.contract_log(policy, index)
    first = log["first_slot"].to_numpy()
    slots = log["slots"].to_numpy()
    start_h = market.day_start_hour + first * problem.grid.slot_h
    columns = {
        "on_contract": True,
        "fate": "booked",
        "shows_up": True,
        "willing": True,
        "charger": log["charger"].to_numpy(float),
        "wanted_h": start_h,
        "start_h": start_h,
        "end_h": start_h + slots * problem.grid.slot_h,
        "paid": market.contract_price * market.products.energy_kwh[first, slots - 1],
        "energy_cost": problem.energy_cost[first, slots - 1],
    }
    return pd.DataFrame(columns)
