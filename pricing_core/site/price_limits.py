"""The operator's price limits: a floor, a cap and a step for every price."""

from __future__ import annotations

import math

import numpy as np

from pricing_core.errors import InputError
from pricing_core.site.settings import Settings


def within_limits(rates: np.ndarray, settings: Settings) -> np.ndarray:
    """Move each rate to the nearest one that the price limits allow."""
    floor, cap, step = settings.price_floor, settings.price_cap, settings.price_step
    least, most = floor or 0.0, cap or math.inf
    if step:
        least = max(1, math.ceil(least / step - 1e-9)) * step
        most = math.floor(cap / step + 1e-9) * step if cap else math.inf
        if least > most:
            raise InputError(f"No price that is a multiple of {step:g} lies between the floor and the cap. Widen them.")
        rates = np.round(rates / step) * step
    return np.round(np.clip(rates, least, most), 10)
