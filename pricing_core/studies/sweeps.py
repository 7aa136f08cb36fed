"""Every combination of the values of one or two settings."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pricing_core.advice import NEAREST, Advice
from pricing_core.booked import Source
from pricing_core.errors import InputError
from pricing_core.site import BESIDE_WALK_INS, Settings, trying
from pricing_core.statistics import Estimate, mean_of
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.tasks import Point, Task

MAX_POINTS = 400


def estimate_columns(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.mean, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def point_table(labels: Sequence[Mapping[str, Any]], points: Sequence[Point]) -> pd.DataFrame:
    """A row for each point and policy. `value` is the objective a day."""
    rows = [
        {**label, "policy": policy, **estimate_columns("value", mean_of(point.scores.values(policy))), **figures}
        | {"advice": point.advice and point.advice.option}
        for label, point in zip(labels, points, strict=True)
        for policy, figures in point.scores.summary().to_dict("index").items()
    ]
    return pd.DataFrame(rows)


def sweep_tasks(
    source: Source, settings: Settings, vary: Mapping[str, Sequence[Any]]
) -> list[tuple[dict[str, Any], Task]]:
    if not 1 <= len(vary) <= 2:
        raise InputError("A sweep varies one setting, or two different ones.")
    if not 1 <= (count := math.prod(map(len, vary.values()))) <= MAX_POINTS:
        raise InputError(f"That sweep has {count:,} points. Give from 1 to {MAX_POINTS}.")
    if any(name in BESIDE_WALK_INS for name in vary):
        raise InputError(
            "In a sweep every driver books, so the share who book, the booking fee, the bookings at once and the hold "
            "cannot be varied. Simulate bookings beside walk-ins instead, which compares several shares."
        )
    grid = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    return [(changes, Task(source, trying(settings, **changes))) for changes in grid]


def sweep(
    source: Source, settings: Settings, vary: Mapping[str, Sequence[Any]], *, threads: int | None = None
) -> pd.DataFrame:
    """Simulate every combination of the values of one or two settings.

    Args:
        source: A fitted `Demand`, or the `Published` instance.
        settings: Those that stay the same.
        vary: Fields of `Settings` and their values, such as {"demand_scale": [1, 2, 4]}.
        threads: By default, one for each core.

    Returns:
        A row for each point and booked policy: the settings varied, the columns of `Result.summary`, `value` (the
        objective a day) with its 95% interval, and `advice`, the key of the option that `advise` gives there.
    """
    labels, tasks = zip(*sweep_tasks(source, settings, vary), strict=True)
    return point_table(labels, TaskRunner(threads).run(tasks))


def options_by_point(labels: Sequence[Mapping[str, Any]], advice: Sequence[Advice]) -> pd.DataFrame:
    """A row for each point and option, at its best prices."""
    at_best_prices = [each.at_best_prices for each in advice]
    rows = [
        {
            **label,
            "option": key,
            "advice": each.option,
            **figures,
            **estimate_columns("value", mean_of(each.options[key].values)),
        }
        for label, each in zip(labels, at_best_prices, strict=True)
        for key, figures in each.summary().to_dict("index").items()
        if key != NEAREST
    ]
    return pd.DataFrame(rows)
