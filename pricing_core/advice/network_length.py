"""How exact a trial across the network will be, and so how long it must be."""

from __future__ import annotations

import math

from scipy import special

from pricing_core.advice.trial import LONGEST_TRIAL_WEEKS, can_tell, fewest_weeks
from pricing_core.demand import LEAST_BETWEEN, Contrast, NetworkOutlook


def network_margin(outlook: NetworkOutlook, prices: Contrast, weeks: int, at_a_site: bool = False) -> float:
    """In points of sensitivity. A site's own is wider than the network's, since sites differ."""
    spare = max(2, (outlook.sites - 1) * (weeks // 2 - 1))
    variance = outlook.variance / (weeks - weeks % 2) + at_a_site * LEAST_BETWEEN * prices.rises**2
    return prices.points(float(special.stdtrit(spare, 0.975)) * math.sqrt(variance))


def network_weeks(outlook: NetworkOutlook, prices: Contrast) -> int:
    """The fewest for a margin of 3 points, but no more than half a year if that is enough to tell."""
    enough = can_tell(LONGEST_TRIAL_WEEKS, network_margin(outlook, prices, LONGEST_TRIAL_WEEKS))
    return fewest_weeks(lambda weeks: network_margin(outlook, prices, weeks), LONGEST_TRIAL_WEEKS if enough else 52)
