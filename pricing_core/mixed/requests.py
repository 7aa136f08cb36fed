"""Which walk-in drivers ask to book, and the calendar that gives or refuses them a booking.

A booking starts when its driver would have arrived, and takes every timeslot that the stay touches.

The site's drivers are fitted to sessions that took place, so all of them come. A no-show is therefore one more person,
who books and stays away. Taking one of the site's drivers away instead would charge bookings with a lost session that
the site would not have had without them either.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.booked import DEFAULT_SLOT_MINUTES, LEAD_SHAPES, book_in_turn
from pricing_core.mixed.budgets import asking_share
from pricing_core.mixed.terms import BookingTerms
from pricing_core.station import Drivers
from pricing_core.walk_in import WalkIns, WalkInSite

_DAYS_A_WEEK = 7


class BookingRequests(NamedTuple):
    """The drivers who ask to book, in the order in which they ask. Times and slots count from the first midnight."""

    driver: np.ndarray  # their places among all drivers
    rank: np.ndarray  # uniform, with 0 for the keenest to book
    booked_at_h: np.ndarray
    first_slot: np.ndarray
    end_slot: np.ndarray  # one past the last
    shows_up: np.ndarray


def slot_minutes_of(site: WalkInSite) -> int:
    return site.settings.slot_minutes or DEFAULT_SLOT_MINUTES


def _with_no_shows(walk_ins: WalkIns, like: np.ndarray) -> tuple[WalkIns, np.ndarray]:
    """The drivers with a no-show added for each place in `like`, and the new places of the drivers and the no-shows.

    Each no-show wants what that driver wants, but a week later, so that the two do not compete for one moment.
    """
    drivers = walk_ins.drivers
    day = (walk_ins.day[like] + _DAYS_A_WEEK) % walk_ins.days
    arrive_h = drivers.arrive_h[like] + 24.0 * (day - walk_ins.day[like])
    order = np.argsort(np.concatenate([drivers.arrive_h, arrive_h]), kind="stable")

    def joined(column: np.ndarray, added: np.ndarray | None = None) -> np.ndarray:
        return np.concatenate([column, column[like] if added is None else added])[order]

    everyone = walk_ins._replace(
        drivers=Drivers(
            arrive_h=joined(drivers.arrive_h, arrive_h),
            stay_h=joined(drivers.stay_h),
            patience_h=joined(drivers.patience_h),
            budget_rank=joined(drivers.budget_rank),
            hour=joined(drivers.hour),
        ),
        units=joined(walk_ins.units),
        energy_cost=joined(walk_ins.energy_cost),
        day=joined(walk_ins.day, day),
        energy_kwh=joined(walk_ins.energy_kwh),
        paid_anyway=joined(walk_ins.paid_anyway),
        power_rank=joined(walk_ins.power_rank),
    )
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return everyone, place


def requests_among(
    site: WalkInSite, terms: BookingTerms, walk_ins: WalkIns, pays_posted: np.ndarray, points: np.ndarray
) -> tuple[WalkIns, BookingRequests]:
    """The drivers with the no-shows among them, and those of them who ask to book.

    Args:
        site, terms: The site, with its settings for lead times and no-shows, and its terms for bookings.
        walk_ins: Whole weeks of drivers.
        pays_posted: Which of them are not on contract, and accept the posted price.
        points: Three rows of uniform numbers, with one for each driver: their rank, lead time and turning up.
    """
    settings = site.settings
    rank, lead_quantile, turning_up = points
    asks = np.flatnonzero(pays_posted & (rank < asking_share(terms)))
    shows_up = turning_up[asks] >= settings.no_show_share

    driver = asks
    if not shows_up.all():
        count = len(pays_posted)
        walk_ins, place = _with_no_shows(walk_ins, asks[~shows_up])
        driver = place[asks]
        driver[~shows_up] = place[count:]

    slot_h = slot_minutes_of(site) / 60
    arrive_h = walk_ins.drivers.arrive_h[driver]
    first_slot = np.floor(arrive_h / slot_h).astype(np.int64)
    end_slot = np.ceil((arrive_h + walk_ins.drivers.stay_h[driver]) / slot_h).astype(np.int64)
    lead_h = settings.lead_hours * LEAD_SHAPES[settings.lead_shape].quantile(lead_quantile[asks])
    booked_at_h = first_slot * slot_h - lead_h

    order = np.argsort(booked_at_h, kind="stable")
    columns = (driver, rank[asks], booked_at_h, first_slot, end_slot, shows_up)
    return walk_ins, BookingRequests(*(column[order] for column in columns))


def find_room(site: WalkInSite, bookable: int, requests: BookingRequests, agreed: np.ndarray) -> np.ndarray:
    """Which of the requests get a booking. Those that have `agreed` a fee are taken in turn, while there is room."""
    booked = np.zeros(len(agreed), bool)
    if not agreed.any():
        return booked
    open_by_five_minutes = site.station.open_by_hour.repeat(12)
    open_by_slot = open_by_five_minutes.reshape(-1, slot_minutes_of(site) // 5).min(axis=1)

    # A driver who moved to a cheaper hour can come before the first midnight, so the calendar starts a day early.
    first = requests.first_slot[agreed] + len(open_by_slot)
    end = requests.end_slot[agreed] + len(open_by_slot)
    left = np.resize(np.minimum(open_by_slot, bookable), end.max()).astype(np.int16)
    fits = np.zeros(len(first), bool)
    book_in_turn(first, end, left, fits)
    booked[agreed] = fits
    return booked
