"""Credits, which take back a bill or a part of it. Stays are rows with their outlet, times in minutes and id."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
import pandas as pd

from pricing_core.notices import Remark
from pricing_core.sessions.intervals import SLACK_MIN

_CORRECTED_MIN = 15.0  # the most by which a new bill's start may differ, where no id shows it to be the same session


class Joined(IntEnum):
    """Why a row is no session of its own."""

    REPEAT = 1
    CREDIT = 2
    CANCELLED = 3
    RESUMED = 4
    AFTER_MIDNIGHT = 5
    FEE = 6


def same_stay(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Pairs of rows at one outlet that share an id or else their start, with the nearest in time first."""
    one, other = (rows.reset_index(names="row") for rows in (one, other))
    by_id = one[one["session"] > 0].merge(other, on=["outlet", "session"])
    by_id = by_id[(by_id["start_x"] - by_id["start_y"]).abs() < 60 * 1440]
    by_start = one.assign(at=one["start"]).merge(other.assign(at=other["start"]), on=["outlet", "at"])
    by_start = by_start[by_start["named_x"] | (by_start["end_x"] == by_start["end_y"])]
    pairs = pd.concat([by_start, by_id]).drop_duplicates(["row_x", "row_y"])
    pairs["apart"] = (pairs["start_x"] - pairs["start_y"]).abs()
    return pairs.sort_values(["apart", "row_y"], kind="stable")


def _replaced(cancelled: pd.DataFrame, live: pd.DataFrame) -> set[int]:
    """The cancelled bills for which there is a new one, whose times may have been corrected too."""
    pairs = same_stay(cancelled, live)
    mine, theirs = (rows[rows["named"]].reset_index(names="row").sort_values("start") for rows in (cancelled, live))
    near = pd.merge_asof(mine, theirs, on="start", by="outlet", direction="nearest", tolerance=_CORRECTED_MIN)
    same_end = (near["end_x"] - near["end_y"]).abs() <= SLACK_MIN
    return {*pairs["row_x"][pairs["apart"] < 720], *near["row_x"][same_end]}


def settle_credits(rows: pd.DataFrame, stays: pd.DataFrame, why: np.ndarray) -> list[str]:
    """A credit cancels the bill of its amount, and a smaller one is taken off the bill."""
    cost, marked = rows["cost"].to_numpy(copy=True), rows["credit"].to_numpy()
    is_credit = (marked | (cost < 0))[stays.index]
    if not is_credit.any():
        return []
    credits, bills = stays[is_credit], stays[~is_credit & (stays["end"] > stays["start"])]
    pairs = same_stay(credits, bills)
    pairs["left"] = np.nan_to_num(cost[pairs["row_y"]] - np.abs(cost[pairs["row_x"]]))
    found: dict[int, int] = {}
    cancelled: set[int] = set()
    for credit, bill in pairs.loc[pairs["left"].abs() < 0.005, ["row_x", "row_y"]].to_numpy().tolist():
        if credit not in found and bill not in cancelled:
            found[credit] = bill
            cancelled.add(bill)
    # Files that overlap may hold a credit twice, or a bill twice.
    in_full = pairs[pairs["left"].abs() < 0.005]
    partial = pairs[~pairs["row_x"].isin(in_full["row_x"]) & (pairs["left"] > 0)].drop_duplicates("row_x")
    partial = partial.drop_duplicates(["row_y", "left", "start_x"])
    np.subtract.at(cost, partial["row_y"].to_numpy(), np.abs(cost[partial["row_x"]]))
    replaced = _replaced(bills.loc[sorted(cancelled)], bills.drop(index=list(cancelled)))
    cost[list(cancelled - replaced)] *= 0
    # Without a bill, it takes both signs: there are negative prices, and "Credit" may name a kind of card.
    why[[*pairs["row_x"], *credits.index[marked[credits.index] & (cost[credits.index] < 0)]]] = Joined.CREDIT
    why[list(replaced)] = Joined.CANCELLED
    rows["cost"], rows["superseded"] = cost, rows.index.isin(in_full["row_y"])
    if not (count := np.sum(why == Joined.CREDIT)):
        return []
    return [
        Remark(
            f"{count:,} rows are credits, which are set against their bills. {len(replaced):,} sessions count at their "
            f"corrected amount, and {len(cancelled - replaced) + len(partial):,} at what was left after a refund.",
            "--row-joining off",
        )
    ]
