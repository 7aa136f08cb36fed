"""The ceiling, and MCTS's share of it: python -m benchmarks.ceiling [published [MINUTES ...]|sites]"""

from __future__ import annotations

import sys
import time

import pandas as pd

from pricing_core import Filters, Published, Settings, fit_demand, read_sessions, sample_path, simulate
from pricing_core.booked import Source
from pricing_core.ceiling import ceiling_of, ceilings
from pricing_core.workers import Workers

_QUICK = {"days": 10, "policies": ("mcts",)}  # the ceiling plays days of its own


def _row(source: Source, **changes: object) -> dict[str, object]:
    result = simulate(source, Settings(**_QUICK, **changes))  # type: ignore[arg-type]
    began, processor = time.perf_counter(), time.process_time()
    fluid, *_, ceiling = ceilings(result, Workers(None))
    assert ceiling.earned
    return {
        "fluid": fluid.value,
        "ceiling": ceiling.value,
        "window": ceiling.window_slots,
        "days": ceiling.days,
        "mcts": ceiling.earned.mean,
        "±": ceiling.earned.mean - ceiling.earned.low,
        "at least %": ceiling.percent_at_least,
        "seconds": time.perf_counter() - began,
        "processor s": time.process_time() - processor,
    }


def published(*minutes: str) -> pd.DataFrame:
    lengths = [*map(int, minutes)] or [720, 480, 360, 180, 120, 60, 40, 20]
    return pd.DataFrame({"slot": each} | _row(Published(), slot_minutes=each) for each in lengths)


def sites() -> pd.DataFrame:
    sample = read_sessions(sample_path())
    fitted = [fit_demand(sample.select(Filters(site=site))) for site in sample.sites()]
    large = _row(fitted[0], chargers=20, slot_minutes=5, demand_scale=2.4)
    return pd.DataFrame([*({"site": each.name} | _row(each) for each in fitted), {"site": "large"} | large])


if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or ["published"]
    ceiling_of(simulate(Published(), Settings(slot_minutes=120, chargers=1, policies=("flat",))), Workers())  # compiles
    print({"published": published, "sites": sites}[name](*arguments).round(3).to_string(index=False))  # type: ignore[operator]
