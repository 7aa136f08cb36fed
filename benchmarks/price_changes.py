"""Real rises by Scottish councils, against the prediction. `python -m benchmarks.price_changes CHANGES.csv`

Each is tried at a quiet synthetic site at the old price, with the new one as the operator's own tariff.
"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

from benchmarks.priced_sites import Site, log_of
from pricing_core import Settings, advise, fit_demand


def predicted(before: float, after: float, going_rate: float | None) -> tuple[float, float, float]:
    """The share of sessions kept, with its range."""
    demand = fit_demand(log_of(Site([before] * 84, drivers=10).sessions(np.random.default_rng(0), "A")))
    advice = advise(demand, Settings(flat_price=after, going_rate=going_rate), bookings=False)
    today, ends = advice.options["today"], advice.yearly_gain_range("own")
    assert ends is not None
    low, high = (1 + np.array(ends) / (today.value * advice.days_per_year)) * before / after
    return advice.options["own"].served / today.served, low, high


def outcomes(changes: pd.DataFrame, known: bool) -> pd.DataFrame:
    rises = changes[["price_before", "price_after", "going_rate"]].itertuples(index=False)
    found = pd.DataFrame(
        [predicted(before, after, rate if known else None) for before, after, rate in rises],
        columns=["predicted", "low", "high"],
    )
    table = pd.concat([changes[["council", "speed", "sessions_kept"]], found], axis=1)
    return table.assign(
        error=table["predicted"] - table["sessions_kept"],
        held=table["sessions_kept"].between(table["low"], table["high"]),
    )


def main(path: str) -> None:
    for known in (True, False):
        table = outcomes(pd.read_csv(path), known)
        print(
            f"{table.round(2).to_string()}\nGoing rate {'known' if known else 'unknown'}: out by "
            f"{100 * table['error'].abs().mean():.1f} points; the range holds {table['held'].sum()} of {len(table)}.\n"
        )


if __name__ == "__main__":
    main(sys.argv[1])
