"""A site's revenue, sessions and use over time, straight from its sessions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.tariffs import amounts_filled
from pricing_core.usage import calendar, charged, hourly_use, spans

_MOST_SINGLE_DAYS = 62
_MOST_DAYS_IN_WEEKS = 731


def _frequency(days: int) -> str:
    if days <= _MOST_SINGLE_DAYS:
        return "D"
    return "W" if days <= _MOST_DAYS_IN_WEEKS else "M"


def history_table(sessions: pd.DataFrame) -> pd.DataFrame:
    """A row for each day or, in a longer log, for each calendar week or month, which runs `from` a date `until` one.

    `revenue` and `sessions` are means for a day in service, so that a week which the log covers in part can be compared
    with the others. `chargers_in_use` is the mean over those days' hours. Revenue is as the file gives it, with a blank
    amount taken to be like the others, and is NaN where there is none. A period with no day in service has no row.
    """
    sessions = charged(sessions)
    days = calendar(sessions["start"], "all")
    dates = sessions["start"].dt.normalize()
    amounts = pd.Series(amounts_filled(sessions), sessions.index)
    revenue = amounts.groupby(dates).sum(min_count=1)
    daily = pd.DataFrame(
        {
            "revenue": revenue.reindex(days.index, fill_value=0.0 if revenue.notna().any() else np.nan),
            "sessions": days["sessions"],
            "chargers_in_use": hourly_use(*spans(sessions), len(days)).mean(axis=1),
        }
    )
    in_service = daily[days["status"] == "U"]
    means = in_service.groupby(in_service.index.to_period(_frequency(len(days)))).mean()
    means.insert(0, "from", means.index.start_time)
    means.insert(1, "until", (means.index + 1).start_time)
    return means.reset_index(drop=True)
