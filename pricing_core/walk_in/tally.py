"""Drivers with what each would bring, and the money and the days' figures that are read from their ledger."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.compiled import kernel
from pricing_core.station import CHARGED, LEFT, NO_SHOW, OUTCOMES, PRICED_OUT, Drivers, Ledger, Visits

LATE_MINUTES = 5  # a booker who waits longer than this for a charger counts as kept waiting

# A day's figures. Money is as billed, with VAT. Those up to `posted_billed` cover bookers and walk-ins together.
FIGURES = (
    "billed",  # booking fees included
    "energy_cost",
    "units",
    "used_h",  # of the stays as they were, slowed or not
    "served",
    "waited",
    "wait_h",
    "lost",
    "priced_out",  # of those who would pay today's price
    "posted_billed",
    "bookings",  # no-shows included
    "booking_fees",
    "no_shows",
    "bookers_waited",
    "bookers_wait_h",
    "bookers_late",
    "held_h",  # for which chargers stood empty for bookers
    "slowed_h",  # the part of `used_h` that a power limit added
    "peak_kw",  # `tally` leaves it at 0. Its mean over the days is the mean monthly peak: see `walk_in.peaks`
)
PEAK = FIGURES.index("peak_kw")
_BILLED, _ENERGY_COST, _UNITS, _USED_H, _SERVED, _WAITED, _WAIT_H, _LOST, _PRICED_OUT, _POSTED_BILLED = range(10)


class WalkIns(NamedTuple):
    """Drivers, with what each would bring."""

    drivers: Drivers
    units: np.ndarray  # that they pay the posted price for, after discounts: kWh or minutes, and 0 on contract
    energy_cost: np.ndarray
    day: np.ndarray
    days: int
    energy_kwh: np.ndarray
    paid_anyway: np.ndarray  # whatever rate is posted: the fees, or a contract's price
    power_rank: np.ndarray  # uniform: it places the car's power among those that the log shows
    by_month: bool = False  # whether each day has the market prices of its `month_of`, or else those of the mean day

    def paid(self, ledger: Ledger) -> np.ndarray:
        """What each paid, with VAT and with any booking fee."""
        paid = np.where(ledger.served, ledger.rate * self.units + self.paid_anyway, 0.0)
        if ledger.bookings is not None:
            paid += ledger.bookings.fee
        return paid


@kernel
def _add_visits(
    walk_ins: WalkIns,
    outcome: np.ndarray,
    visits: Visits,
    stay_h: np.ndarray,
    rates: np.ndarray,
    ratio_today: np.ndarray,
    days: np.ndarray,
) -> None:
    for i in range(len(walk_ins.day)):
        day = days[walk_ins.day[i]]
        if outcome[i] == CHARGED:
            posted = rates[visits.rung[i]] * walk_ins.units[i]
            day[_BILLED] += posted + walk_ins.paid_anyway[i]
            day[_POSTED_BILLED] += posted
            day[_ENERGY_COST] += walk_ins.energy_cost[i]
            day[_UNITS] += walk_ins.units[i]
            day[_USED_H] += stay_h[i]
            day[_SERVED] += 1
            day[_WAITED] += visits.wait_h[i] > 0
            day[_WAIT_H] += visits.wait_h[i]
        elif outcome[i] == LEFT:
            day[_LOST] += 1
        elif outcome[i] == PRICED_OUT:
            day[_PRICED_OUT] += walk_ins.drivers.budget_rank[i] < ratio_today[walk_ins.drivers.hour[i]]


def _add_bookings(walk_ins: WalkIns, ledger: Ledger, days: np.ndarray) -> None:
    assert ledger.bookings is not None
    bookers = np.flatnonzero(ledger.booked)
    fee = ledger.bookings.fee[bookers]
    wait_h = np.nan_to_num(ledger.wait_h[bookers])
    amounts = {
        "billed": fee,
        "bookings": np.ones(len(bookers)),
        "booking_fees": fee,
        "no_shows": ledger.outcome[bookers] == NO_SHOW,
        "bookers_waited": wait_h > 0,
        "bookers_wait_h": wait_h,
        "bookers_late": wait_h > LATE_MINUTES / 60,
        "held_h": np.nan_to_num((ledger.held_until_h - ledger.held_from_h)[bookers]),
    }
    for name, amount in amounts.items():
        days[:, FIGURES.index(name)] += np.bincount(walk_ins.day[bookers], amount, walk_ins.days)


def tally(walk_ins: WalkIns, ledger: Ledger, ratio_today: np.ndarray) -> np.ndarray:
    """[day, FIGURES]. `ratio_today` is the demand ratio of today's price, for each row of the price table."""
    days = np.zeros((walk_ins.days, len(FIGURES)))
    _add_visits(walk_ins, ledger.outcome, ledger.visits, ledger.drivers.stay_h, ledger.rates, ratio_today, days)
    if ledger.bookings is not None:
        _add_bookings(walk_ins, ledger, days)
    if ledger.drawn is not None:
        slowed_h = np.bincount(walk_ins.day, ledger.slowed_h, walk_ins.days)
        days[:, FIGURES.index("used_h")] += slowed_h
        days[:, FIGURES.index("slowed_h")] = slowed_h
    return days


def without_peak(days: np.ndarray) -> np.ndarray:
    """[..., FIGURES], for a figure that is before the peak charge."""
    days = days.copy()
    days[..., PEAK] = 0
    return days


def ledger_table(walk_ins: WalkIns, ledger: Ledger) -> pd.DataFrame:
    """A row for each driver, in order of arrival. A time or a charger that does not apply is NaN.

    `paid` is with VAT, and includes the booking `fee`. The other columns are described in `Ledger`.
    """
    served = ledger.served
    columns = {
        "day": walk_ins.day,
        "outcome": pd.Series(ledger.outcome).map(OUTCOMES),
        "booked": ledger.booked,
        "on_contract": ledger.drivers.budget_rank < 0,
        "charger": np.where(ledger.charger >= 0, ledger.charger, np.nan),
        "arrive_h": ledger.drivers.arrive_h,
        "held_from_h": ledger.held_from_h,
        "held_until_h": ledger.held_until_h,
        "wait_h": ledger.wait_h,
        "start_h": ledger.start_h,
        "end_h": ledger.end_h,
        "gave_up_h": ledger.gave_up_h,
        "rate": ledger.rate,
        "energy_kwh": walk_ins.energy_kwh * served,
        "energy_cost": walk_ins.energy_cost * served,
        "fee": 0.0 if ledger.bookings is None else ledger.bookings.fee,
        "paid": walk_ins.paid(ledger),
    }
    return pd.DataFrame(columns)
