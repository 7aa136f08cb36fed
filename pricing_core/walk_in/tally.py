"""Walk-in drivers with what each would bring, and a day's figures from their visits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import kernel
from pricing_core.station import LEFT, Drivers, Visits

# A day's figures, in the order that `tally` adds them up. Money is as billed, with VAT.
FIGURES = (
    "billed",
    "energy_cost",
    "units",
    "used_h",
    "served",
    "waited",
    "wait_h",
    "lost",
    "priced_out",
    "posted_billed",
)


class WalkIns(NamedTuple):
    """Drivers, with what each would bring."""

    drivers: Drivers
    units: np.ndarray  # that they pay the posted price for, after discounts: kWh or minutes, and 0 on contract
    energy_cost: np.ndarray
    day: np.ndarray
    days: int
    energy_kwh: np.ndarray
    paid_anyway: np.ndarray  # whatever rate is posted: the fees, or a contract's price

    def paid(self, rates: np.ndarray) -> np.ndarray:
        """What each would pay, with VAT, on seeing their one of `rates`."""
        return rates * self.units + self.paid_anyway


@kernel
def tally(walk_ins: WalkIns, visits: Visits, rates: np.ndarray, ratio_today: np.ndarray, days: np.ndarray) -> None:
    for i in range(len(walk_ins.day)):
        day = days[walk_ins.day[i]]
        if visits.charger[i] >= 0:
            day[0] += rates[visits.rung[i]] * walk_ins.units[i] + walk_ins.paid_anyway[i]
            day[1] += walk_ins.energy_cost[i]
            day[2] += walk_ins.units[i]
            day[3] += walk_ins.drivers.stay_h[i]
            day[4] += 1
            day[5] += visits.wait_h[i] > 0
            day[6] += visits.wait_h[i]
            day[9] += rates[visits.rung[i]] * walk_ins.units[i]
        elif visits.charger[i] == LEFT:
            day[7] += 1
        else:
            day[8] += walk_ins.drivers.budget_rank[i] < ratio_today[walk_ins.drivers.hour[i]]
