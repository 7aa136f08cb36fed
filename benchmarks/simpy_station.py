"""The walk-in station in SimPy, as an independent check on the compiled one and a yardstick for its speed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import simpy

from pricing_core.station import Drivers


def simpy_starts(drivers: Drivers, chargers: int, handover_h: float, demand_ratios: np.ndarray) -> np.ndarray:
    """When each driver plugs in, or NaN. `demand_ratios` [hour, chargers free] is that of the price on show."""
    world, starts = simpy.Environment(), np.full(len(drivers.arrive_h), np.nan)
    site = simpy.Resource(world, chargers)

    def visit(index: int, stay_h: float, patience_h: float) -> Iterator[Any]:
        came_h = world.now
        with site.request() as turn:
            yield turn | world.timeout(patience_h)
            if turn.triggered:
                yield world.timeout(handover_h if world.now > came_h else 0)
                starts[index] = world.now
                yield world.timeout(stay_h)

    def arrivals() -> Iterator[Any]:
        columns = zip(*(column.tolist() for column in drivers), strict=True)
        for index, (arrive_h, stay_h, patience_h, budget_rank, hour) in enumerate(columns):
            yield world.timeout(max(arrive_h - world.now, 0))
            if budget_rank < demand_ratios[hour, chargers - site.count]:
                world.process(visit(index, stay_h, patience_h))  # type: ignore[arg-type]

    world.process(arrivals())  # type: ignore[arg-type]
    world.run()
    return starts
