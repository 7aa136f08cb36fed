"""The station's event loop, in continuous time.

There are two lines, each first come, first served: the calendar of bookings, and the queue of walk-ins. A walk-in asks
for a charger on arriving, and a booking asks `hold_h` before its start. Three things can happen next:

- A charger comes free. It goes to the first booking that waits, or else to the first walk-in who has not given up.
- A booking asks. It takes a free charger, which then stands empty until the driver comes, or it waits for one.
- A walk-in asks. They take a free charger, or wait for as long as their patience lasts.

On asking, a driver sees the price for their hour and the chargers free, and keeps it. A charger that is held is not
free. One who will not pay that price is priced out, and holds nothing.

Nobody is unplugged, so a booker can be late, but a booker never gives up. A no-show's booking lapses `grace_h` after
its start. A walk-in takes only a charger that stays open until they are done. A booking takes one that is open for the
time booked, so a booker who is late may run on into a closure.

Under a limit on power, the cars that are charging may be slowed between one event and the next, as `power.py` says.
A car's plugging in is then an event too. Nobody foresees the slowing, so a slowed car may also run on into a closure.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import inlined, kernel
from pricing_core.station.ledger import LEFT, PRICED_OUT, Ledger, Occupation, Visits
from pricing_core.station.model import Bookings, Drivers, PostedPrices, Station, open_through
from pricing_core.station.power import Charging, Supply, next_plug_in, share_power

_NOBODY = -1
_NO_CHARGER = -1


class _WaitingLine(NamedTuple):
    """Those from `front` up to `back` have asked, and may still be waiting."""

    drivers: np.ndarray  # their rows, in the order in which they ask
    asks_h: np.ndarray  # when each does so, and then infinity
    front: np.ndarray  # [1]: an array, so that the kernel can move it
    back: np.ndarray  # [1]

    @classmethod
    def of(cls, members: np.ndarray, arrive_h: np.ndarray, ahead_h: float) -> _WaitingLine:
        rows = np.flatnonzero(members)
        asks_h = np.append(arrive_h[rows] - ahead_h, np.inf)
        return cls(rows, asks_h, np.zeros(1, np.int64), np.zeros(1, np.int64))


class _World(NamedTuple):
    station: Station
    drivers: Drivers
    prices: PostedPrices
    bookings: Bookings
    occupant: np.ndarray  # [chargers]: the driver who uses it or for whom it is held, or _NOBODY
    free_at: np.ndarray  # [chargers]: when it comes free, or last did
    joined: np.ndarray  # [drivers]: they accepted the price, and some charger is open for their stay
    visits: Visits
    occupation: Occupation
    supply: Supply


@inlined
def _plugs_in_at(world: _World, driver: int, now_h: float) -> float:
    """If they are given a charger now."""
    arrive_h = world.drivers.arrive_h[driver]
    if now_h > arrive_h:
        return now_h + world.station.handover_h
    return arrive_h


@inlined
def _finishes_at(world: _World, driver: int, now_h: float) -> float:
    """When a charger that is given to this driver now will come free again, unless their car is slowed."""
    if world.bookings.no_show[driver]:
        return world.drivers.arrive_h[driver] + world.bookings.grace_h
    return _plugs_in_at(world, driver, now_h) + world.drivers.stay_h[driver]


@inlined
def _usable_chargers(world: _World, driver: int, now_h: float) -> int:
    """The first so many chargers stay open for long enough."""
    if not world.station.closes:
        return world.station.chargers
    arrive_h = world.drivers.arrive_h[driver]
    if world.bookings.booked[driver]:
        return open_through(world.station, arrive_h, arrive_h + world.drivers.stay_h[driver])
    return open_through(world.station, arrive_h, _finishes_at(world, driver, now_h))


@inlined
def _is_waiting(world: _World, driver: int, now_h: float) -> bool:
    if not world.joined[driver] or world.visits.charger[driver] >= 0:
        return False
    waited_h = now_h - world.drivers.arrive_h[driver]
    if world.bookings.no_show[driver]:
        return waited_h < world.bookings.grace_h
    return world.bookings.booked[driver] or waited_h <= world.drivers.patience_h[driver]


@inlined
def _first_waiting(world: _World, line: _WaitingLine, charger: int, now_h: float) -> int:
    """The first in this line who can use the charger, or _NOBODY."""
    while line.front[0] < line.back[0] and not _is_waiting(world, line.drivers[line.front[0]], now_h):
        line.front[0] += 1
    for place in range(line.front[0], line.back[0]):
        driver = line.drivers[place]
        if _is_waiting(world, driver, now_h) and charger < _usable_chargers(world, driver, now_h):
            return driver
    return _NOBODY


@inlined
def _count_free(world: _World, now_h: float) -> int:
    free = 0
    for charger in range(world.station.open_by_hour[int(np.floor(now_h)) % 24]):
        free += world.occupant[charger] == _NOBODY
    return free


@inlined
def _pick_free(world: _World, usable: int) -> int:
    """The charger that has been free for longest. Where some close, the last, to spare those that do not."""
    best = _NO_CHARGER
    for charger in range(usable):
        if world.occupant[charger] != _NOBODY:
            continue
        if best == _NO_CHARGER or world.station.closes or world.free_at[charger] < world.free_at[best]:
            best = charger
    return best


@inlined
def _give(world: _World, charger: int, driver: int, now_h: float) -> None:
    world.occupant[charger] = driver
    world.free_at[charger] = _finishes_at(world, driver, now_h)
    world.visits.charger[driver] = charger
    world.visits.wait_h[driver] = max(now_h - world.drivers.arrive_h[driver], 0.0)
    world.occupation.from_h[driver] = now_h
    if not world.bookings.no_show[driver]:
        world.supply.plugged_at[charger] = _plugs_in_at(world, driver, now_h)


@inlined
def _ask(world: _World, line: _WaitingLine) -> None:
    """The next driver of this line asks for a charger."""
    driver = line.drivers[line.back[0]]
    now_h = line.asks_h[line.back[0]]
    line.back[0] += 1

    rung = world.prices.table[world.drivers.hour[driver], _count_free(world, now_h)]
    world.visits.rung[driver] = rung
    if world.drivers.budget_rank[driver] >= world.prices.demand_ratio[rung]:
        world.visits.charger[driver] = PRICED_OUT
        return

    world.visits.charger[driver] = LEFT  # unless they are given a charger in time
    usable = _usable_chargers(world, driver, now_h)
    world.joined[driver] = usable > 0
    charger = _pick_free(world, usable)
    if charger != _NO_CHARGER:
        _give(world, charger, driver, now_h)


@inlined
def _come_free(world: _World, calendar: _WaitingLine, queue: _WaitingLine, charger: int) -> None:
    now_h = world.free_at[charger]
    world.occupation.until_h[world.occupant[charger]] = now_h
    world.occupant[charger] = _NOBODY
    world.supply.plugged_at[charger] = np.inf
    driver = _first_waiting(world, calendar, charger, now_h)
    if driver == _NOBODY:
        driver = _first_waiting(world, queue, charger, now_h)
    if driver != _NOBODY:
        _give(world, charger, driver, now_h)


@inlined
def _next_to_come_free(world: _World) -> tuple[int, float]:
    """Which charger, and when. The time is infinite if all are free already."""
    first = _NO_CHARGER
    first_h = np.inf
    for charger in range(world.station.chargers):
        if world.occupant[charger] != _NOBODY and world.free_at[charger] < first_h:
            first = charger
            first_h = world.free_at[charger]
    return first, first_h


@kernel
def _run(world: _World, calendar: _WaitingLine, queue: _WaitingLine) -> None:
    now_h = -np.inf
    while True:
        booking_h = calendar.asks_h[calendar.back[0]]
        walk_in_h = queue.asks_h[queue.back[0]]
        plug_in_h = np.inf
        if world.supply.limit_kw < np.inf:
            share_power(world.supply, world.occupant, world.free_at, now_h, min(booking_h, walk_in_h))
            plug_in_h = next_plug_in(world.supply, now_h)
        charger, comes_free_h = _next_to_come_free(world)
        now_h = min(comes_free_h, booking_h, walk_in_h, plug_in_h)
        if now_h == np.inf:
            return
        if now_h == comes_free_h:
            _come_free(world, calendar, queue, charger)
        elif now_h == booking_h:
            _ask(world, calendar)
        elif now_h == walk_in_h:
            _ask(world, queue)


def play_events(
    station: Station, drivers: Drivers, prices: PostedPrices, bookings: Bookings, charging: Charging | None = None
) -> Ledger:
    count = len(drivers.arrive_h)
    if not len(bookings.booked) == len(bookings.no_show) == len(bookings.fee) == count:
        raise ValueError(f"The bookings need an entry for each of the {count} drivers.")
    if not (bookings.hold_h >= 0 and bookings.grace_h >= 0):
        raise ValueError("The hold and the grace must be 0 or more.")
    booked = np.asarray(bookings.booked, bool)
    no_show = booked & np.asarray(bookings.no_show, bool)
    fee = np.asarray(bookings.fee, float)
    bookings = Bookings(booked, no_show, fee, float(bookings.hold_h), float(bookings.grace_h))
    world = _World(
        station,
        drivers,
        prices,
        bookings,
        occupant=np.full(station.chargers, _NOBODY),
        free_at=np.full(station.chargers, -np.inf),
        joined=np.zeros(count, bool),
        visits=Visits.blank(count),
        occupation=Occupation(np.full(count, np.nan), np.full(count, np.nan)),
        supply=Supply.of(station.limit_kw, charging, drivers.stay_h, station.chargers),
    )
    calendar = _WaitingLine.of(booked, drivers.arrive_h, bookings.hold_h)
    queue = _WaitingLine.of(~booked, drivers.arrive_h, 0.0)
    _run(world, calendar, queue)

    stood = booked & world.joined
    bookings = bookings._replace(booked=stood, no_show=no_show & stood, fee=np.where(stood, fee, 0.0))
    return Ledger(
        station, drivers, prices.rates, world.visits, bookings, world.occupation, charging, world.supply.recorded()
    )
