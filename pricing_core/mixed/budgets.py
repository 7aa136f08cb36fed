"""What drivers will pay for a booking.

Budgets are normal, and anchored so that the given fee earns most when chargers are plentiful. With a share A of those
who ask accepting it, and z the normal quantile of 1 − A, that fixes

    deviation = fee · φ(z) / A        mean = fee − z · deviation

A is the 63% that accept today's price elsewhere in the model, which makes the deviation half the mean. So more drivers
ask than book. If over 63% are to book, then everyone asks, and A is the share who book.

A driver's `rank` is uniform, with 0 for the keenest. Those whose rank is under the share book at the given fee, so a
larger share keeps the bookers of a smaller one.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from scipy import special

from pricing_core.mixed.terms import BookingTerms
from pricing_core.price_effects import ACCEPT_TODAY, Willingness

_NORMAL = NormalDist()
_MOST_ACCEPT = 0.999  # if all accepted, the budgets would have no spread


def asking_share(terms: BookingTerms) -> float:
    """Of the drivers who pay the posted price, those who ask what a booking would cost."""
    return min(terms.share / ACCEPT_TODAY, 1.0)


def fee_willingness(terms: BookingTerms) -> Willingness:
    """The distribution of budgets among those who ask."""
    accept = min(max(terms.share, ACCEPT_TODAY), _MOST_ACCEPT)
    z = _NORMAL.inv_cdf(1 - accept)
    deviation = terms.fee * _NORMAL.pdf(z) / accept
    return Willingness(terms.fee - z * deviation, deviation)


def budgets_at(rank: np.ndarray, terms: BookingTerms) -> np.ndarray:
    """The most that each of those who ask would pay for a booking, with VAT."""
    willingness = fee_willingness(terms)
    budgets = willingness.mean - willingness.deviation * special.ndtri(rank / asking_share(terms))
    least = np.where(rank < terms.share, terms.fee, 0.0)
    return np.maximum(budgets, least)
