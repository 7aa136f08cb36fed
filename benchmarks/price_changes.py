"""Real rises by Scottish councils, against the prediction. `python -m benchmarks.price_changes CHANGES.csv`

Each is tried at a quiet synthetic site at the old price, with the new one as the operator's own tariff. The product's
range rests on these same rises, so each is also tried against the prediction interval that the others give.
"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

from benchmarks.priced_sites import Site, log_of
from pricing_core import Settings, advise, fit_demand
from pricing_core.site.real_rises import Scatter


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
    table = pd.concat([changes[["council", "speed", "sessions_kept", "energy_kept"]], found], axis=1)
    return table.assign(
        rise=changes["price_after"] / changes["price_before"],
        error=table["predicted"] - table["sessions_kept"],
        held=table["sessions_kept"].between(table["low"], table["high"]),
    )


def scatter_of(table: pd.DataFrame) -> Scatter:
    """From `outcomes`. It is in energy, since that is what the operator is paid for."""
    errors = np.log(table["predicted"] / table["energy_kept"]) / np.log(table["rise"])
    return Scatter(len(errors), float(errors.mean()), float(errors.std()))


def leave_one_out(table: pd.DataFrame) -> pd.DataFrame:
    """`outcomes`, with each range replaced by the prediction interval from the other rises alone."""
    least, most = np.transpose([scatter_of(table.drop(index=case)).prediction_interval for case in table.index])
    low = table["predicted"] * table["rise"] ** -most
    high = np.minimum(table["predicted"] * table["rise"] ** -least, 1.0)
    return table.assign(low=low, high=high, held=table["sessions_kept"].between(low, high))


def show(title: str, table: pd.DataFrame) -> None:
    held_in_energy = table["energy_kept"].between(table["low"], table["high"])
    width = (table["high"] - table["low"]).mean()
    print(
        f"{table.round(2).to_string()}\n{title}: out by {100 * table['error'].abs().mean():.1f} points. The range is "
        f"{100 * width:.0f} points wide, and holds {table['held'].sum()} of {len(table)} in sessions and "
        f"{held_in_energy.sum()} in energy.\n"
    )


def main(path: str) -> None:
    changes = pd.read_csv(path)
    known = outcomes(changes, known=True)
    show("Going rate known", known)
    show("Going rate known, each rise left out in turn", leave_one_out(known))
    show("Going rate unknown", outcomes(changes, known=False))
    print(scatter_of(known))


if __name__ == "__main__":
    main(sys.argv[1])
