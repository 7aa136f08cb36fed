"""Compile the kernels into their cache, on all cores: `python -m dashboard.precompile`. `run.py` does so once."""

from __future__ import annotations

import os
import sys
from concurrent.futures import as_completed

from pricing_core import Filters, Published, Settings, advise, fit_demand, read_sessions, sample_path, simulate
from pricing_core.ceiling import ceiling_of
from pricing_core.workers import Workers, process_pool, submitted


def _search() -> None:
    for minutes in (0, 240):
        simulate(Published(), Settings(slot_minutes=240, flex_minutes=minutes, days=2, policies=("bid-price", "mcts")))


def _ceiling() -> None:
    ceiling_of(simulate(Published(), Settings(slot_minutes=720, days=1, policies=("flat",))), Workers())


def _advice() -> None:
    demand = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    advise(demand, Settings(days=2, policies=("current", "flat", "time-of-day", "oracle")))


def main() -> None:
    parts = {"MCTS": _search, "the ceiling": _ceiling, "the advice": _advice}  # the slowest first
    print(f"Compiling {', '.join(parts)} for this machine.", file=sys.stderr, flush=True)
    processes = min(os.cpu_count() or 1, len(parts))
    with process_pool(processes) as pool, submitted(pool, parts.values()) as futures:
        running = dict(zip(futures, parts, strict=True))
        for done, future in enumerate(as_completed(running), 1):
            future.result()
            print(f"  {done} of {len(parts)}: {running[future]}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
