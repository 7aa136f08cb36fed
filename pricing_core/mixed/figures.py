"""A whole site's day, with its bookers and its walk-ins told apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing_core.walk_in import FIGURES, WalkInSite


def _share(part: float, whole: float) -> float:
    return float(np.clip(part / whole, 0, 1)) if whole > 0 else 0.0


@dataclass(frozen=True)
class SiteFigures:
    """Means a day for the whole site.

    Attributes:
        revenue, margin: Without VAT, and with the booking fees. The margin is the profit after the peak charge and
            before fixed costs.
        booking_fees: As paid, with VAT.
        used_h: Hours of charging.
        served, left: The drivers who charged, and the walk-ins who gave up.
        bookings, no_shows: The first includes the second.
        refused: Those who would pay the given fee, and were offered no booking. They walk in.
        walk_in_left_share: Of the walk-ins who accept the posted price or are on contract, those who gave up.
        walk_in_waited_share, walk_in_wait_min: Of the walk-ins who charged, those who waited, and the mean wait of all.
        late_share: Of the bookers who came, those who waited over 5 minutes.
    """

    revenue: float
    margin: float
    booking_fees: float
    used_h: float
    served: float
    left: float
    bookings: float
    no_shows: float
    refused: float
    walk_in_left_share: float
    walk_in_waited_share: float
    walk_in_wait_min: float
    late_share: float

    @classmethod
    def of(cls, site: WalkInSite, mean_day: np.ndarray, refused: float = 0.0) -> SiteFigures:
        """From [FIGURES]."""
        day = dict(zip(FIGURES, mean_day.tolist(), strict=True))
        accounts = site.accounts(mean_day)
        bookers = day["bookings"] - day["no_shows"]
        walk_ins_served = day["served"] - bookers
        walk_in_wait_h = max(day["wait_h"] - day["bookers_wait_h"], 0.0)
        return cls(
            revenue=float(accounts.revenue),
            margin=float(accounts.profit),
            booking_fees=day["booking_fees"],
            used_h=day["used_h"],
            served=day["served"],
            left=day["lost"],
            bookings=day["bookings"],
            no_shows=day["no_shows"],
            refused=float(refused),
            walk_in_left_share=_share(day["lost"], walk_ins_served + day["lost"]),
            walk_in_waited_share=_share(day["waited"] - day["bookers_waited"], walk_ins_served),
            walk_in_wait_min=60 * walk_in_wait_h / walk_ins_served if walk_ins_served > 0 else 0.0,
            late_share=_share(day["bookers_late"], bookers),
        )

    @property
    def mean_fee(self) -> float:
        """What a booking brought on average, with VAT."""
        return self.booking_fees / self.bookings if self.bookings > 0 else 0.0
