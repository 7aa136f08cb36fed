"""Comparisons across settings. Gains are over the best flat rate unless a function says otherwise."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pricing_core.errors import InputError
from pricing_core.experiments.decision import recommend
from pricing_core.experiments.lab import Lab, Point, Task
from pricing_core.experiments.levers import changed
from pricing_core.problem import Published, Settings, Source, Surprise, build_market
from pricing_core.simulation import Estimate
from pricing_core.simulation.statistics import mean_of

MAX_POINTS = 400
SLOT_TOLERANCE = 0.02
DUEL = ("flat", "mcts")


def columns(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.mean, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def point_table(labels: Sequence[Mapping[str, Any]], points: Sequence[Point]) -> pd.DataFrame:
    """A row for each point and policy. `value` is the objective a day."""
    rows = [
        {**label, "policy": policy, **columns("value", mean_of(point.scores.values(policy))), **figures}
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
    grid = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    return [(changes, Task(source, changed(settings, **changes))) for changes in grid]


def sweep(
    source: Source, settings: Settings, vary: Mapping[str, Sequence[Any]], *, threads: int | None = None
) -> pd.DataFrame:
    """Simulate every combination of the values of one or two settings, such as {"demand_scale": [1, 2, 4]}."""
    labels, tasks = zip(*sweep_tasks(source, settings, vary), strict=True)
    return point_table(labels, Lab(threads).run(tasks))


def charger_or_pricing(lab: Lab, source: Source, settings: Settings) -> pd.DataFrame:
    """A year's gain from one more charger, from dynamic pricing, and from both."""
    chargers, settings = build_market(source, settings).chargers, replace(settings, policies=DUEL)
    now, more = lab.run([Task(source, settings), Task(source, replace(settings, chargers=chargers + 1))])
    options = {
        "charger": more.scores.values("flat"),
        "pricing": now.scores.values("mcts"),
        "both": more.scores.values("mcts"),
    }
    return pd.DataFrame(
        {"option": name, **columns("yearly_gain", mean_of(values - now.scores.values("flat")).times(now.days_per_year))}
        for name, values in options.items()
    )


def _grid_table(points: Sequence[Point], reference: Point) -> pd.DataFrame:
    return pd.DataFrame(
        {"slot_minutes": point.settings.slot_minutes, "steps_per_slot": point.settings.steps_per_slot}
        | columns("value", mean_of(point.scores.values("mcts")))
        | columns("change", mean_of(point.scores.values("mcts") - reference.scores.values("mcts")))
        | {
            "rounding_percent": 100 * point.rounding_loss,
            "relative_error": point.relative_error,
            "seconds": point.seconds["mcts"],
        }
        for point in points
    )


def slot_lengths(lab: Lab, source: Source, settings: Settings) -> tuple[pd.DataFrame, int]:
    """MCTS at each slot length against the best, and the longest slot shown to come within the tolerance of it."""
    lengths = (5, 10, 15, 20, 30, 60, 120)
    points = lab.run(
        [
            Task(source, replace(settings, policies=("mcts",), slot_minutes=minutes, steps_per_slot=None))
            for minutes in lengths
        ]
    )
    table = _grid_table(points, max(points, key=lambda point: point.scores.values("mcts").mean()))
    close = (table["change_low"] >= -SLOT_TOLERANCE * table["value"].abs().max()) | (table["change"] == 0)
    return table, int(table.loc[close, "slot_minutes"].max())


def timestep_cost(lab: Lab, source: Source, settings: Settings) -> pd.DataFrame:
    """MCTS from a fine grid to the coarsest valid one, against the finest."""
    if isinstance(source, Published):
        raise InputError(
            "On the published instance the timesteps define the arrivals themselves, so their "
            "cost cannot be measured. Use a site."
        )
    market = build_market(source, settings)
    steps = sorted({market.fewest_steps(target) for target in (0.01, 0.03, 0.06, 0.12, 0.2, 1.0)}, reverse=True)
    points = lab.run([Task(source, replace(settings, policies=("mcts",), steps_per_slot=count)) for count in steps])
    return _grid_table(points, points[0])


def stress(lab: Lab, source: Source, settings: Settings) -> pd.DataFrame:
    """Policies tuned on the assumed world, in worlds where one assumption is 25% out.

    The first row is as assumed. `over_today` is what the policy recommended there gains over today's price.
    """
    names = ("demand", "willingness") if isinstance(source, Published) else ("demand", "willingness", "lead")
    worlds = [("demand", 1.0), *itertools.product(names, (0.75, 1.25))]
    settings = replace(settings, policies=("current", "flat", "time-of-day", "mcts"))
    points = lab.run([Task(source, settings, Surprise(**{name: factor})) for name, factor in worlds])
    advised = recommend(points[0].scores, settings.margin_percent)
    return pd.DataFrame(
        {"assumption": name, "factor": factor, "recommended": recommend(point.scores, settings.margin_percent)}
        | columns("gain_percent", point.scores.gain_percent("mcts"))
        | columns("over_today", point.scores.gain_percent(advised, "current"))
        for (name, factor), point in zip(worlds, points, strict=True)
    )
