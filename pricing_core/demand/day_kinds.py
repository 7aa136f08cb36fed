"""Which of a log's days are alike: in their price, and in being weekdays or weekends."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from pricing_core.price_effects import PriceRecord
from pricing_core.tariffs import SAME_RATE

_FEWEST_AT_A_PRICE = 14  # days
FEWEST_FOR_A_SHAPE = 150  # sessions


def at_present_price(used: np.ndarray, prices: PriceRecord) -> np.ndarray:
    """Those of the `used` days that had today's price, or all of them if too few did."""
    past = np.abs(np.array(prices.daily, dtype=float) / (prices.present or np.nan) - 1) > SAME_RATE
    return used & ~past if np.count_nonzero(used & ~past) >= _FEWEST_AT_A_PRICE else used


def weekends_differ(days: pd.DataFrame, start_h: np.ndarray, day: np.ndarray) -> bool:
    """Whether there are enough of each kind of day, and they differ in level or in shape: at 1%, and by enough."""
    used, weekend = (days["status"] == "U").to_numpy(), days.index.day_of_week >= 5
    counts = [days["sessions"].to_numpy()[used & (weekend == kind)] for kind in (False, True)]
    if min(map(len, counts)) < 4 or max(map(np.sum, counts)) < FEWEST_FOR_A_SHAPE:
        return False
    error = np.sqrt(sum(max(each.var(ddof=1), 1e-9) / len(each) for each in counts))
    gap = abs(counts[0].mean() - counts[1].mean())
    if gap > error * special.stdtrit(len(counts[1]) - 1, 0.995) and gap > 0.05 * counts[0].mean():
        return True
    if min(map(np.sum, counts)) < FEWEST_FOR_A_SHAPE:
        return False
    one, other = (np.sort(start_h[weekend[day] == kind]) for kind in (False, True))
    distance = np.abs(np.searchsorted(one, start_h) / len(one) - np.searchsorted(other, start_h) / len(other)).max()
    return bool(special.kolmogorov(distance * np.sqrt(len(one) * len(other) / len(start_h))) < 0.01 and distance > 0.04)
