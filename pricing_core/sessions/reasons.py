"""Why a row is left out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.notices import Notice, Remark
from pricing_core.sessions.credits import Joined
from pricing_core.sessions.log import DUPLICATE, TOO_LONG
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.repeats import join_repeats

_LAPSED = "booking that lapsed"


def _duplicates(rows: pd.DataFrame, order: np.ndarray, among: np.ndarray) -> np.ndarray:
    start = rows["start"].to_numpy()
    tied = start[order][1:] == start[order][:-1]
    suspects = np.zeros(len(rows), bool)
    suspects[order[1:][tied]] = suspects[order[:-1][tied]] = True
    suspects &= among
    repeated = np.zeros(len(rows), bool)
    key = rows.loc[suspects, ["start", "duration_min", "energy_kwh", "site", "charger", "connector", "likeness"]]
    if "driver" in rows:
        key = key.assign(driver=rows.loc[suspects, "driver"])
    repeated[suspects] = key.round({"duration_min": 2, "energy_kwh": 3}).duplicated()
    return repeated


def account_for(rows: pd.DataFrame, order: np.ndarray, options: ReadOptions) -> list[str]:
    """Give each row its `reason`, which is empty if it is kept. `order` is that of the starts. Returns what to say."""
    joining, selected = options.row_joining != "off", rows["selected"].to_numpy()
    why, said = join_repeats(rows if joining else rows.copy(), order)
    if not joining:
        passed_over = (why > 0) & ~_duplicates(rows, order, selected) | (why == Joined.CREDIT) | rows["seems_later"]
        text = (
            f"{passed_over.sum():,} rows seem to be intervals, repeats or credits of the same session as another row, "
            "so demand may be overstated. To count each session once, have such rows joined."
        )
        why, said = np.zeros_like(why), [Notice(text, "--row-joining auto")] if passed_over.any() else []
    minutes, standing = rows["duration_min"].to_numpy(), selected & ~rows["later"].to_numpy() & (why == 0)
    tests = {
        "filler": rows["filler"],
        "not selected": ~selected,
        "part of a session in another row": rows["later"] | (why == Joined.AFTER_MIDNIGHT) | (why == Joined.FEE),
        _LAPSED: rows["lapsed"],
        "credit": why == Joined.CREDIT,
        "bill cancelled by a credit": why == Joined.CANCELLED,
        "resumes an earlier session": why == Joined.RESUMED,
        "no readable start": rows["start"].isna(),
        "no end or duration": np.isnan(minutes),
        "zero duration": minutes == 0,
        "ends before it starts": minutes < 0,
        DUPLICATE: (why == Joined.REPEAT) | _duplicates(rows, order, standing),
        TOO_LONG: minutes > 60 * options.longest_stay_h,
    }
    codes = np.select(list(tests.values()), range(1, len(tests) + 1))
    rows["reason"] = pd.Categorical.from_codes(codes, ["", *tests])
    if lapsed := (rows["reason"] == _LAPSED).sum():
        text = (
            f"{lapsed:,} rows are bookings that lapsed, with no energy taken. They are not counted as sessions, and "
            "their fees are not part of the price of charging."
        )
        said.append(Remark(text))
    return said
