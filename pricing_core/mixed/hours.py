"""What bookings change in each hour of the day."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import ndimage

from pricing_core.mixed.flat import loss_before_fees
from pricing_core.mixed.market import planning_kinds
from pricing_core.mixed.terms import ASSUMED_SHARE, BookingTerms, terms_of
from pricing_core.mixed.weeks import DrawnWeeks, batch_numbers
from pricing_core.station import Ledger
from pricing_core.usage import hourly_use
from pricing_core.walk_in import FIGURES, WalkIns, WalkInSite

_SMOOTHING = (1, 2, 1)  # a booking displaces walk-ins who arrive a little before it and after it
_PRIOR_BOOKINGS = 30  # an hour with fewer bookings than this leans on the mean of all hours


def _by_hour(site: WalkInSite, walk_ins: WalkIns, ledger: Ledger) -> np.ndarray:
    """Totals [kind of day, clock hour of arrival, FIGURES]."""
    row = 24 * planning_kinds(site, walk_ins.days)[walk_ins.day] + walk_ins.drivers.hour % 24
    in_rows = walk_ins._replace(drivers=ledger.drivers, day=row.astype(np.int32), days=48)
    return site.sales(in_rows, ledger).reshape(2, 24, len(FIGURES))


def displaced_by_hour(training: DrawnWeeks, terms: BookingTerms) -> np.ndarray:
    """The mean cost of a booking to the rest of the site, [kind of day, clock hour], in the objective's money.

    It hardly depends on the share who book, so a small share is raised to give enough bookings to measure.
    """
    site = training.site
    weeks = training.offering(replace(terms, share=max(terms.share, ASSUMED_SHARE)))
    before = _by_hour(site, training.walk_ins, training.without_bookings)
    after = _by_hour(site, weeks.walk_ins, weeks.at_the_flat_fee().ledger)

    loss = ndimage.convolve1d(loss_before_fees(site, before, after), _SMOOTHING, mode="wrap")
    bookings = ndimage.convolve1d(after[..., FIGURES.index("bookings")], _SMOOTHING, mode="wrap")
    mean_loss = loss.sum() / max(bookings.sum(), 1)
    return (loss + _PRIOR_BOOKINGS * mean_loss) / (bookings + _PRIOR_BOOKINGS)


def _usual_day(site: WalkInSite, walk_ins: WalkIns, ledger: Ledger) -> pd.DataFrame:
    figures = _by_hour(site, walk_ins, ledger).sum(axis=0) / walk_ins.days
    accounts = site.accounts(figures)
    in_use = hourly_use(ledger.start_h[ledger.served], ledger.end_h[ledger.served], walk_ins.days)
    columns = {
        "revenue": accounts.revenue,
        "profit": accounts.profit,
        "served": figures[:, FIGURES.index("served")],
        "waited": figures[:, FIGURES.index("waited")],
        "in_use": in_use.mean(axis=0),
    }
    return pd.DataFrame(columns)


def hourly_change(site: WalkInSite, prices: np.ndarray | None = None) -> pd.DataFrame:
    """A day with bookings at the flat fee, less the same day without them. The hours add up to `flat_fee`'s change.

    For each clock `hour` of arrival it has the `revenue`, the `profit` before fixed costs, and the drivers who were
    `served` and who `waited`. `in_use` is the mean number of chargers with a car plugged in during that hour.
    """
    posted = site.today if prices is None else prices
    changes = []
    for number in batch_numbers(site):
        drawn = DrawnWeeks.batch(site, posted, number)
        weeks = drawn.offering(terms_of(site))
        before = _usual_day(site, drawn.walk_ins, drawn.without_bookings)
        changes.append(_usual_day(site, weeks.walk_ins, weeks.at_the_flat_fee().ledger) - before)
    return pd.concat(changes).groupby(level=0).mean().rename_axis("hour").reset_index()
