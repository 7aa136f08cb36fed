"""How long before its first slot a booking is made. Each shape has a mean of 1 and a longest lead.

They are written out because scipy.stats takes longer to check its arguments than the rest of a day takes to draw.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.booked.grid import Grid, check_timesteps
from pricing_core.site import Settings

_CUT = 4.0  # the exponential ends here, in scale lengths, so that selling has an opening time
_KEPT = -special.expm1(-_CUT)
_SCALE = 1 / ((1 - (_CUT + 1) * np.exp(-_CUT)) / _KEPT)


class LeadShape(NamedTuple):
    """`envelope(low, high)` is the share of leads in that range, under a density that is nowhere below the true one
    and that takes the same course, up to a factor, through every range of that length. The ceiling rests on it."""

    longest: float
    share_within: Callable[[np.ndarray], np.ndarray]  # for leads up to the longest
    quantile: Callable[[np.ndarray], np.ndarray]
    envelope: Callable[[np.ndarray, np.ndarray], np.ndarray]


LEAD_SHAPES = {
    "exponential": LeadShape(
        _CUT * _SCALE,
        lambda lead: -special.expm1(-lead / _SCALE) / _KEPT,
        lambda share: -special.log1p(-share * _KEPT) * _SCALE,
        lambda low, high: (low < _CUT * _SCALE) * (np.exp(-low / _SCALE) - np.exp(-high / _SCALE)) / _KEPT,
    ),
    "uniform": LeadShape(
        2.0, lambda lead: lead / 2, lambda share: 2 * share, lambda low, high: (low < 2) * (high - low) / 2
    ),
    "bell": LeadShape(
        2.0,
        lambda lead: np.where(lead < 1, lead**2 / 2, 1 - (2 - lead) ** 2 / 2),
        lambda share: np.where(share < 0.5, np.sqrt(2 * share), 2 - np.sqrt(2 * (1 - share))),
        lambda low, high: (high - low) * np.maximum(1 - np.abs(np.clip(1, low, high) - 1), 0),
    ),
}


def lead_grid(settings: Settings, slot_minutes: int, steps_per_slot: int, requests_by_slot: np.ndarray) -> Grid:
    """The grid on which a day's requests for each first slot arrive, as far ahead as the settings say."""
    lead = LEAD_SHAPES[settings.lead_shape]
    lead_in_slots = settings.lead_hours * 60 / slot_minutes
    lead_slots = math.ceil(lead.longest * lead_in_slots - 1e-9)
    check_timesteps((lead_slots + len(requests_by_slot)) * steps_per_slot)
    edges = np.arange(lead_slots * steps_per_slot + 1) / steps_per_slot / lead_in_slots
    lag_weight = np.diff(lead.share_within(np.minimum(edges, lead.longest)))
    return Grid(slot_minutes, steps_per_slot, lead_slots, requests_by_slot, lag_weight)
