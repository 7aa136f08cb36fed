"""What drivers will pay, and the ladder of rates that the station may quote.

A driver's budget per unit is Normal(μ, σ). With σ = μ/2, the rate that earns most from plentiful chargers is
0.834 μ, which 63% accept. Today's price is put at that point, so the assumption alone yields no gain. Another price
sensitivity changes σ and keeps the 63%, so that it leaves the number of requests alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

_NORMAL = NormalDist()
_TODAY_Z = -0.331688  # solves (2 + z)·φ(z) = 1 − Φ(z), the first-order condition for σ = μ/2
ACCEPT_TODAY = 1 - _NORMAL.cdf(_TODAY_Z)
NEUTRAL_SENSITIVITY = round(100 * (1 - (1 - _NORMAL.cdf(_TODAY_Z + 0.1 * (2 + _TODAY_Z))) / ACCEPT_TODAY), 1)

# Rungs are σ/12 apart, which is 5% of today's price by default, and span acceptance from 99% down to 1%.
_RUNGS = np.arange(-24, 33) / 12


@dataclass(frozen=True)
class Willingness:
    """The normal distribution of budgets per unit of the tariff."""

    mean: float
    deviation: float

    @classmethod
    def around(cls, today_rate: float, price_sensitivity: float) -> Willingness:
        dearer_z = _NORMAL.inv_cdf(1 - ACCEPT_TODAY * (1 - price_sensitivity / 100))
        deviation = 0.1 * today_rate / (dearer_z - _TODAY_Z)
        return cls(today_rate - _TODAY_Z * deviation, deviation)

    def rates(self, today_rate: float) -> np.ndarray:
        """The ladder before price limits. It passes through today's rate exactly."""
        step = float(f"{self.deviation / 12 / today_rate:.2g}") * today_rate
        rates = today_rate + 12 * _RUNGS * step
        return rates[rates > 0.01 * today_rate]
