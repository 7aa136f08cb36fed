"""The price at which the sensitivity holds, and how far that may be out. Prices here are with the fees.

A measurement holds where it was made. An assumed sensitivity holds at the going rate, or failing that at the site's
own. The doubt about that price is part of the range: its gentle end is anchored at the dearest price
that it may be, and its steep end at the cheapest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.price_effects import FARTHEST_ANCHOR, Sensitivity

# The share by which the gap to the going rate may be smaller or larger, in logarithms. It was fitted to real rises,
# but is too narrow by itself to foretell a new one, so `real_rises.py` widens the range.
_GAP_DOUBT = 1 / 3
_OVERSTATED = 1.2  # the factor by which an operator's figure for the going rate may be too high
BEYOND = 0.3  # how far from every price in the log a price may lie before it is a step beyond the evidence
FAR_BELOW = 3.0  # the going rate, over the price, of councils whose real rises are known: from 2 to 4


class Anchor(NamedTuple):
    middle: float
    cheapest: float
    dearest: float
    recorded: float  # the price that the log shows

    @classmethod
    def measured(cls, at_price: float) -> Anchor:
        return cls(at_price, at_price, at_price, at_price)

    @classmethod
    def at_the_going_rate(cls, going_rate: float, recorded: float) -> Anchor:
        doubt = max(going_rate / recorded, recorded / going_rate) ** _GAP_DOUBT
        return cls(going_rate, going_rate / max(doubt, _OVERSTATED), going_rate * doubt, recorded)

    @classmethod
    def typed(cls, price: float, first_price: float) -> Anchor:
        """The first price stays in the range, or each rise on an assumption would make the next one seem as safe."""
        first_price = float(np.clip(first_price, price / FARTHEST_ANCHOR, price * FARTHEST_ANCHOR))
        return cls(price, min(price, first_price), max(price, first_price), price)

    @classmethod
    def at_own_price(cls, price: float, first_price: float) -> Anchor:
        """The first price, unless the site has since left it far behind: then it was not the best, and today's is."""
        gap = np.log(first_price / price)
        kept = np.interp(abs(gap), np.log([1 + BEYOND, FARTHEST_ANCHOR]), [1, 0])
        return cls.typed(price, first_price)._replace(middle=float(price * np.exp(kept * gap)))

    def price_for(self, value: float, sensitivity: Sensitivity) -> float:
        """For a sensitivity of this `value`. Beyond the steep end, the going rate ceases to count."""
        if value == sensitivity.value or self.cheapest == self.dearest:
            return self.middle
        knots = [sensitivity.low, sensitivity.value, sensitivity.high, 2 * sensitivity.high]
        prices = [self.dearest, self.middle, self.cheapest, min(self.cheapest, self.recorded)]
        return float(np.interp(value, knots, prices))
