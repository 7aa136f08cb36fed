"""The terms on which bookings are sold beside walk-ins. This is the one place that fills in their defaults."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing_core.notices import Notice
from pricing_core.walk_in import WalkInSite

ASSUMED_SHARE = 0.2  # we know of no published figure for how many drivers book
_BOOKABLE_SHARE_OF_CHARGERS = 1 / 3
_FEE_SHARE_OF_BILL = 0.1


@dataclass(frozen=True)
class BookingTerms:
    """How bookings are sold beside walk-ins.

    Attributes:
        share: Of the drivers who pay the posted price, those who book at `fee` when there is room.
        fee: For one booking, with VAT, on top of the posted price.
        bookable: The most bookings that share a timeslot. It is never more than the chargers.
        hold_minutes: From this long before its start, a booking takes the next charger that comes free.
        share_assumed, fee_assumed: Whether they are defaults, and not the operator's.
        usual_bill: What a session at today's posted price costs on average, with VAT.
    """

    share: float
    fee: float
    bookable: int
    hold_minutes: int
    share_assumed: bool
    fee_assumed: bool
    usual_bill: float


def _usual_bill(site: WalkInSite) -> float:
    durations = site.demand.durations
    weights = durations.weights(np.array(site.demand.willing_share))
    units = site.demand.energy_kwh(durations.table) if site.unit == "kWh" else durations.table
    mean_units = float(np.average(units, weights=weights))
    return site.today_rate * site.paid_of_posted * mean_units + site.tariff.a_session


def terms_of(site: WalkInSite) -> BookingTerms:
    """The site's settings for bookings, with the defaults of those that are not given.

    Where today's price is not known, a fee cannot be weighed against a bill, so the default stands in for it.
    """
    settings = site.settings
    usual_bill = _usual_bill(site)

    share = settings.booking_share if settings.beside_walk_ins else None
    fee = settings.booking_fee
    if site.price_assumed and fee != 0:
        fee = None
    round_fee = float(f"{_FEE_SHARE_OF_BILL * usual_bill:.1g}")
    bookable = settings.bookable or max(1, round(_BOOKABLE_SHARE_OF_CHARGERS * site.chargers))
    return BookingTerms(
        share=ASSUMED_SHARE if share is None else share,
        fee=round_fee if fee is None else fee,
        bookable=min(bookable, site.chargers),
        hold_minutes=settings.hold_minutes,
        share_assumed=share is None,
        fee_assumed=fee is None,
        usual_bill=usual_bill,
    )


def notices_of(site: WalkInSite) -> tuple[str, ...]:
    """Where the terms or the figures are not what the settings asked for."""
    settings = site.settings
    notices = []
    if settings.bookable and settings.bookable > site.chargers:
        text = f"The site cannot take more bookings at once than it has chargers, so {site.chargers} is used."
        notices.append(Notice(text, "--bookable"))
    if site.price_assumed and settings.booking_fee:
        text = "Your booking fee cannot be weighed until today's price is known, so about a tenth of a bill is used."
        notices.append(Notice(text, "--price"))
    if settings.effective_objective == "utilization":
        text = "A booking fee is money, so bookings beside walk-ins are priced and judged by revenue, not by hours."
        notices.append(Notice(text, "--objective"))
    return tuple(notices)
