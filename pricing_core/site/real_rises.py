"""How far real rises toward the going rate came out from our prediction, and the range that follows for the next one.

The error of a rise is the elasticity that the prediction lacked:

    error = ln(share predicted to stay / share of the energy that stayed) / ln(new price / old price)

From n errors with mean m and standard deviation s, the next one has the 95% prediction interval m ± t·s·√(1 + 1/n),
where t is Student's quantile for n − 1 degrees of freedom.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.price_effects import Sensitivity
from pricing_core.site.response import Response

_GRID_POINTS = 2000
_HIGHEST_BUDGET = 1 - 1e-9  # as a quantile


class Scatter(NamedTuple):
    """The errors of some real rises."""

    cases: int
    mean: float
    deviation: float

    @property
    def prediction_interval(self) -> tuple[float, float]:
        quantile = float(special.stdtrit(self.cases - 1, 0.975))
        margin = quantile * self.deviation * math.sqrt(1 + 1 / self.cases)
        return self.mean - margin, self.mean + margin


# Seven rises by Scottish councils. `python -m benchmarks.price_changes` prints these figures.
REAL_RISES = Scatter(cases=7, mean=0.13, deviation=0.25)


@dataclass(frozen=True, kw_only=True)
class WidenedResponse(Response):
    """An answer to price that lies at least as far from the `predicted` one as a real rise with this `error` would.

    Only rates above the recorded one are affected, since no real cut is known.
    """

    predicted: Response
    error: float

    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        assumed = super().acceptance(rates)
        rise = (np.maximum(rates, self.recorded_rate) + self.markup) / (self.recorded_rate + self.markup)
        kept = np.minimum(self.predicted.demand_ratio(rates) * rise**-self.error, 1.0)
        farther = np.minimum if self.error > 0 else np.maximum
        return np.where(rates > self.recorded_rate, farther(assumed, kept * self.accept_recorded), assumed)

    def budget_at(self, quantiles: np.ndarray) -> np.ndarray:
        """The inverse of `acceptance`, which above the recorded rate has no closed form."""
        assumed = super().budget_at(quantiles)
        top = np.array(_HIGHEST_BUDGET)
        highest = max(float(super().budget_at(top)), float(self.predicted.budget_at(top)))
        rates = np.linspace(self.recorded_rate, highest, _GRID_POINTS)
        widened = np.interp(quantiles, 1 - self.acceptance(rates), rates)
        return np.where(assumed > self.recorded_rate, widened, assumed)


def widened_to_real_rises(response: Response, predicted: Response, sensitivity: Sensitivity) -> Response:
    """Make the two ends of the range of `sensitivity` reach the two ends of the prediction interval.

    `response` is the answer to price at one point of that range, and `predicted` is the one at its middle.
    """
    least_error, most_error = REAL_RISES.prediction_interval
    from_middle = response.sensitivity - sensitivity.value
    if from_middle == 0:
        return response
    if from_middle > 0:
        error = most_error * from_middle / (sensitivity.high - sensitivity.value)
    else:
        error = least_error * from_middle / (sensitivity.low - sensitivity.value)
    return WidenedResponse(**vars(response), predicted=predicted, error=error)
