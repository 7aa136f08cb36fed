"""Time and memory, on an otherwise idle Linux machine: python -m benchmarks.speed"""

from __future__ import annotations

import resource
import time
from collections.abc import Callable
from functools import partial

from pricing_core import Filters, Quoter, Settings, advise, fit_demand, read_sessions, sample_path, simulate
from pricing_core.booked import build_problem, compile_policies


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least of a few runs."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def main() -> None:
    compile_policies(Settings().policies)
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    # First, and from small to large, since the peak of memory never falls.
    for chargers, minutes, requests in ((6, 15, 400), (20, 15, 1000), (20, 5, 1000)):
        scale = requests / build_problem(hub, Settings()).grid.requests
        took = seconds(partial(simulate, hub, Settings(chargers=chargers, slot_minutes=minutes, demand_scale=scale)))
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{chargers} chargers, {minutes} min, {requests} requests: {took:.1f} s, {peak_mb:.0f} MB")
    runs = ([simulate(hub, Settings(policies=("mcts",)), threads=threads) for _ in range(3)] for threads in (1, 2))
    one, two = (min(result.seconds["mcts"] for result in results) for results in runs)
    print(f"100 days of mcts: {one:.2f} s on one thread, {two:.2f} s on two, {one / two:.2f} times")
    print(f"the advice without bookings: {seconds(partial(advise, hub, bookings=False)):.2f} s")
    print(f"one quote: {1000 * seconds(partial(Quoter(hub).quote, 17, 30, 2), 5):.2f} ms")


if __name__ == "__main__":
    main()
