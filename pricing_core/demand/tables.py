"""A fit beside its record, as tidy tables."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pricing_core.demand.model import Demand
from pricing_core.usage import calendar, hourly_use, spans


def start_table(demand: Demand) -> pd.DataFrame:
    """Drivers a day in each hour."""
    return pd.DataFrame(
        {
            "hour": np.arange(24),
            "recorded": demand.sessions_per_day * np.array(demand.evidence.start_share_by_hour),
            "fitted": demand.sessions_per_day * demand.start_share_by_hour(),
        }
    )


def fate_table(demand: Demand) -> pd.DataFrame:
    """Drivers a day who came in each hour of the log, and charged at once, waited or left."""
    evidence = demand.evidence
    willing = demand.willing_per_day * np.reshape(demand.willing_share, (24, -1)).sum(axis=1)
    waited, left = np.array(evidence.waited_by_hour or np.zeros(24)), np.array(evidence.left_by_hour)
    if not len(left):  # a fit with no queue, from before these were kept
        left = np.maximum(willing - demand.sessions_per_day * demand.start_share_by_hour(), 0)
    else:  # on the log's days, which may have been busier or quieter than today
        willing *= (evidence.simulated.sessions + left.sum()) / max(willing.sum(), 1e-9)
    at_once = np.maximum(willing - waited - left, 0)
    return pd.DataFrame({"hour": np.arange(24), "at_once": at_once, "waited": waited, "left": left})


def week_table(demand: Demand) -> pd.DataFrame:
    """Willing drivers an hour, on weekdays and at weekends."""
    middles = (np.arange(96) + 0.5) / 4
    return pd.concat(
        pd.DataFrame({"days": name, "hour": middles}).assign(
            drivers=4 * kind.willing_per_day * np.reshape(kind.willing_share, (96, -1)).sum(axis=1)
        )
        for name, kind in zip(("Weekdays", "Weekends"), demand.week, strict=True)
    )


def duration_table(demand: Demand) -> pd.DataFrame:
    edges = np.array(demand.evidence.duration_edges_min)
    fitted = np.diff(demand.durations.share_up_to(edges, np.array(demand.start_share)))
    return pd.DataFrame(
        {"from_min": edges[:-1], "until_min": edges[1:], "recorded": demand.evidence.duration_share, "fitted": fitted}
    )


def weekly_table(demand: Demand) -> pd.DataFrame:
    """Recorded sessions a day in service, in each week counted back from the log's end. `date` is its middle."""
    evidence = demand.evidence
    days = pd.DataFrame(
        {"date": pd.date_range(demand.first_day, demand.last_day), "sessions_per_day": evidence.daily_sessions}
    )
    counted = days[np.isin(list(evidence.daily_status), ["U", "P"])]
    return counted.groupby((counted.index - len(days)) // 7).mean().reset_index(drop=True)


def charger_table(demand: Demand) -> pd.DataFrame:
    """Each unit's spells: "working", at "fault", or in a "gap" of the whole log. None while it was not installed."""
    record = demand.charger_record
    assert record is not None
    states = np.array(["working", "gap", "fault", "absent"])
    gap, midnight = np.repeat(np.array(list(demand.evidence.daily_status)) == "G", 24), pd.Timestamp(demand.first_day)
    by_hour = np.tile(gap.astype(np.int8), (len(record.ports), 1))
    for each in record.outages:
        by_hour[each.unit, each.from_hour : each.until_hour] = 2 if each.fault else 3
    unit, first = np.nonzero(np.diff(by_hour, prepend=-1))
    last = np.where(np.roll(first, -1) > 0, np.roll(first, -1), len(gap))
    ends = {name: midnight + pd.to_timedelta(hours, "h") for name, hours in (("from", first), ("until", last))}
    return pd.DataFrame({"unit": unit, "state": states[by_hour[unit, first]], **ends}).query("state != 'absent'")


def form_records(demand: Demand) -> list[dict[str, Any]]:
    """Each form with its parameters, and its score on the later days. Either is missing where the fit lacks it."""
    evidence, chosen = demand.evidence, {"start": demand.start_form, "duration": demand.duration_form}
    scores = {(each.quantity, each.form): each.log_likelihood for each in evidence.scores}
    parameters = {(each.quantity, each.form): dict(each.parameters) for each in evidence.forms}
    return [
        {"quantity": quantity, "form": form, "parameters": parameters.get((quantity, form), {})}
        | {"score": scores.get((quantity, form)), "in_use": chosen[quantity] == form}
        for quantity, form in dict.fromkeys([*parameters, *scores, *chosen.items()])
    ]


def occupancy_table(demand: Demand) -> pd.DataFrame:
    evidence = demand.evidence
    return pd.DataFrame(
        {"hour": range(24), "recorded": evidence.recorded.occupancy, "fitted": evidence.simulated.occupancy}
    )


def occupancy_by_weekday(sessions: pd.DataFrame) -> pd.DataFrame:
    """Mean chargers in use, by weekday (0 is Monday) and hour, over the days in service."""
    days = calendar(sessions["start"], "all")
    use = pd.DataFrame(hourly_use(*spans(sessions), len(days)), index=days.index.day_of_week.rename("weekday"))
    means = use[(days["status"] == "U").to_numpy()].groupby("weekday").mean()
    return means.reset_index().melt("weekday", var_name="hour", value_name="chargers")
