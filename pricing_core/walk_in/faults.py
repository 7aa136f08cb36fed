"""What broken chargers cost. It needs no price sensitivity."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing_core.demand import Demand
from pricing_core.site import Settings
from pricing_core.walk_in.site import WalkInSite
from pricing_core.walk_in.tally import FIGURES, without_peak

_DRIVERS = 30_000


def yearly_fault_cost(demand: Demand, settings: Settings) -> float | None:
    """What the sessions lost to faults would have earned in a year at today's price, had they gone on as in the log.

    It is profit before the peak charge under that objective, and otherwise revenue. None while no price is known.
    """
    site = WalkInSite(demand, replace(settings, demand_scale=1.0, closures=()))
    if site.price_assumed:
        return None
    if not demand.evidence.lost_to_faults:
        return 0.0
    total = site.run(site.draw(site.weeks_for(_DRIVERS), np.random.default_rng(0)), site.today).sum(axis=0)
    a_session = float(site.earnings(without_peak(total))) / max(total[FIGURES.index("served")], 1)
    return float(a_session * demand.evidence.lost_to_faults * demand.days_per_year)
