"""How far prices by time of day lean on the assumption that drivers keep to their hour."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.options import Option
from pricing_core.site import StressScenario
from pricing_core.streams import Stream, generator

_DRIVERS = 60_000
_STEP = 0.15


def movers_for_flat(comparison: SiteComparison, options: Mapping[str, Option]) -> float | None:
    """The share of movers above which the flat rate earns more than the tariff by time of day.

    It is 1 if no share is enough, and None if that tariff has no lead to lose.
    """
    site, prices = comparison.site, comparison.prices
    promised = options["time-of-day"].over(options["flat"]).mean
    if promised <= 0 or not np.ptp(prices["time-of-day"], axis=1).any():
        return None
    walk_ins = site.draw(site.weeks_to_compare(_DRIVERS), generator(0, Stream.WALK_INS))

    def lead_at(share: float) -> float:
        comparison.workers.check()
        scenario = StressScenario(mover_share=share)
        by_clock, flat = (site.values(site.run(walk_ins, prices[key], scenario)) for key in ("time-of-day", "flat"))
        return float(np.mean(by_clock - flat))

    share, lead = site.settings.mover_share, promised
    luck = lead_at(share) - promised  # of these fewer weeks
    while share < 1:
        more = min(share + _STEP, 1.0)
        if (then := lead_at(more) - luck) <= 0:
            return round(share + (more - share) * lead / (lead - then), 2)
        share, lead = more, then
    return 1.0
