"""The station beside SimPy, on the same drivers at the sample's hub: `python -m benchmarks.station [weeks]`."""

from __future__ import annotations

import sys
from functools import partial

import numpy as np

from benchmarks.simpy_station import SimpyRecord, SimpyStation
from benchmarks.speed import seconds
from pricing_core import Filters, Settings, fit_demand, read_sessions, sample_path
from pricing_core.station import Bookings, Drivers, PostedPrices, Station, play
from pricing_core.walk_in import WalkInSite

_AIM = 100  # times quicker than SimPy


def times_quicker(station: Station, drivers: Drivers, bookings: Bookings | None) -> float:
    """At today's price. Both must first agree on when each driver plugs in."""
    prices = PostedPrices.flat(station)
    ratios = prices.demand_ratio[prices.table]
    for_simpy = bookings or Bookings.none(len(drivers.arrive_h))

    def theirs() -> SimpyRecord:
        return SimpyStation(drivers, station.chargers, station.handover_h, ratios, for_simpy).run()

    ours = partial(play, station, drivers, prices, bookings)
    np.testing.assert_allclose(ours().start_h, theirs().start_h, rtol=0, atol=1e-6)
    return seconds(theirs, 3) / seconds(ours, 20)


def main(weeks: int = 26) -> None:
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    site, rng = WalkInSite(hub, Settings()), np.random.default_rng(0)
    drivers = site.draw(weeks, rng).drivers
    count = len(drivers.arrive_h)
    bookings = Bookings(rng.random(count) < 0.2, rng.random(count) < 0.1, np.zeros(count), hold_h=10 / 60)
    print(f"{count:,} drivers at {site.chargers} chargers. The aim is {_AIM} times quicker than SimPy.")
    print(f"The event loop, where a fifth book: {times_quicker(site.station, drivers, bookings):.0f} times quicker")
    print(f"The fast path, where nobody books: {times_quicker(site.station, drivers, None):.0f} times quicker")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
