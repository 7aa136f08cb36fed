"""From a ratio of demand at two prices to the sensitivity that would give it.

Two prices show only the mean elasticity between them, so that is what is reported. On any smooth curve it is the
sensitivity for a rise of 10% near their middle. The model's curve is anchored there, and so passes through both.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.price_effects.record import PLAUSIBLE, SENSITIVITY_LIMITS, Sensitivity
from pricing_core.price_effects.willingness import NEUTRAL_SENSITIVITY, Willingness
from pricing_core.tariffs import PRICE_LIMITS

WIDEST_MARGIN = (PLAUSIBLE[1] - PLAUSIBLE[0]) / 2  # a wider interval would say less than the plausible range does


class Unmeasured(Exception):
    """The reason why a change of price shows nothing."""


class Contrast(NamedTuple):
    """Two prices that are compared. Log ratios are of the drivers at the cheap one to those at the dear one."""

    cheap: float
    dear: float

    @property
    def rises(self) -> float:
        """How many rises of 10% lead from one to the other."""
        return math.log(self.dear / self.cheap, 1.1)

    def points(self, margin: float, sensitivity: float = NEUTRAL_SENSITIVITY) -> float:
        """A margin of the log ratio, in points of sensitivity."""
        return (100 - sensitivity) * margin / self.rises

    def anchor(self, sensitivity: float) -> float:
        """The price around which `Willingness` with this sensitivity gives the ratio that was seen."""
        anchors, unit = np.geomspace(self.cheap / 1.2, self.dear, 200), Willingness.around(1.0, sensitivity)
        cheap, dear = (special.log_ndtr((unit.mean - price / anchors) / unit.deviation) for price in self)
        miss = np.abs(cheap - dear + self.rises * math.log(1 - sensitivity / 100))
        return float(f"{np.clip(anchors[miss.argmin()], *PRICE_LIMITS):.3g}")

    def measure(self, log_ratio: float, margin: float, basis: str, too_wide: str) -> Sensitivity:
        """The measurement, unless it says too little or the impossible.

        Its width is judged at the default sensitivity, so that high estimates are not the ones kept.
        """
        if not self.points(margin) <= WIDEST_MARGIN:
            raise Unmeasured(too_wide)
        interval = -100 * np.expm1(-(log_ratio + margin * np.array([-1, 0, 1])) / self.rises)
        if interval[2] < 0:
            raise Unmeasured("Demand was clearly higher at the higher price, so something else must have moved it.")
        if interval[2] > SENSITIVITY_LIMITS[1]:
            raise Unmeasured("Demand moved by more than the change of price can explain.")
        # An estimate below the least that is allowed must not leave the interval with no width.
        interval[2] = max(interval[2], SENSITIVITY_LIMITS[0] + self.points(margin) / 2)
        low, value, high = np.clip(interval, *SENSITIVITY_LIMITS).round(1).tolist()
        return Sensitivity(True, value, low, high, basis, self.anchor(value), rests_on="site")
