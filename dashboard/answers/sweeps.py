"""A sweep of one or two settings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from dashboard.answers.common import Answer, units_of
from dashboard.charts import whatifs
from dashboard.names import POLICY, SETTING, setting_words
from dashboard.tables import heading, readable
from dashboard.wording import interval, number, without_flags
from pricing_core import InputError, Project
from pricing_core.experiments import studies
from pricing_core.experiments.decision import dynamic_policy
from pricing_core.experiments.lab import Point, Task
from pricing_core.experiments.levers import parse_setting, setting_name, setting_text
from pricing_core.problem import Problem
from pricing_core.simulation.statistics import mean_of

_FIGURES = [
    "value",
    "value_low",
    "value_high",
    "gain_percent",
    "gain_percent_low",
    "gain_percent_high",
    "revenue",
    "margin",
    "served",
]


def _lead_policy(point: Point) -> str:
    return dynamic_policy(point.scores) or next(
        (name for name in ("time-of-day", "flat") if name in point.scores.names), point.scores.names[0]
    )


def suggestions(problem: Problem) -> dict[str, str]:
    """The settings worth sweeping, each with values to start from."""

    def around(*factors: float) -> str:
        return ", ".join(setting_text(float(f"{problem.market.today_rate * factor:.2g}")) for factor in factors)

    return {
        "demand_scale": "0.5, 1, 1.5, 2",
        "chargers": ", ".join(str(max(1, problem.market.chargers - 2) + more) for more in range(5)),
        "slot_minutes": "5, 15, 30, 60",
        "steps_per_slot": ", ".join(
            str(max(1, round(problem.grid.steps_per_slot * factor))) for factor in (0.25, 0.5, 1, 2)
        ),
        "price_sensitivity": "5, 10, 20, 30",
        "lead_hours": "0.5, 1, 2, 4, 8",
        "flat_price": around(0.8, 1, 1.2, 1.4, 1.6),
        "objective": "revenue, profit, utilization",
        "energy_cost": around(0, 0.25, 0.5),
        "tariff": "kwh, minute",
        "price_cap": around(1, 1.2, 1.5, 2, 3),
        "price_floor": around(0.5, 1, 1.2, 1.5),
        "price_step": "0.01, 0.05, 0.1",
        "closures": "none, 2-5:0, 17-19:1",
        "no_show_share": "0, 0.1, 0.2",
    }


def sweep_grid(project: Project, vary: Sequence[str]) -> list[tuple[dict[str, Any], Task]]:
    values = {}
    for text in vary:
        name, _, listed = text.partition("=")
        if (name := setting_name(name)) in values or not listed.strip():
            raise InputError(f"{text!r} cannot be swept. Name each setting once, with its values: demand-scale=1,2,4.")
        values[name] = list(dict.fromkeys(parse_setting(name, value) for value in listed.split(",") if value.strip()))
    return studies.sweep_tasks(project.source, project.settings, values)


def sweep_answer(
    project: Project, grid: Sequence[tuple[dict[str, Any], Task]], kept: dict[Task, Point]
) -> Answer | None:
    """From the points that have finished so far."""
    if not (done := [(label, kept[task]) for label, task in grid if task in kept]):
        return None
    units, names, policy = units_of(project), list(done[0][0]), _lead_policy(done[0][1])
    plain = {name for name in names if all(type(label[name]) in (int, float) for label, _ in grid)}
    labels = [
        {name: value if name in plain else setting_text(value) for name, value in label.items()} for label, _ in done
    ]
    table = studies.point_table(labels, [point for _, point in done])
    if "objective" in names:  # the objectives have different units, so revenue is the common measure
        units = replace(units, objective="revenue")
        revenue = [
            studies.columns("value", mean_of(point.scores.values(name, "revenue")))
            for _, point in done
            for name in point.scores.names
        ]
        table[["value", "value_low", "value_high"]] = pd.DataFrame(revenue)
    lead = table[table["policy"] == policy]
    low, high = lead.loc[lead["value"].idxmin()], lead.loc[lead["value"].idxmax()]

    def at(row: Any) -> str:
        return " and ".join(
            f"{setting_words(name)} {'× ' * (name == 'demand_scale')}{setting_text(row[name])}" for name in names
        )

    sentence = (
        f"{POLICY[policy].name}: {units.goal} runs from {number(low['value'])} {units.value} a day at "
        f"{at(low)} to {number(high['value'])} at {at(high)}."
    )
    measure = "gain_percent" if policy != "flat" and lead["gain_percent"].notna().all() else "value"
    if measure == "gain_percent":
        sentence += f" A gain over the best flat rate is shown at {(lead['gain_low'] > 0).sum()} of {len(lead)} points."
    if names == ["price_cap"] and len(done) > 1:
        by_cap = sorted((point for _, point in done), key=lambda point: point.settings.price_cap or math.inf)
        cost = mean_of(by_cap[-1].scores.values(policy) - by_cap[0].scores.values(policy))
        sentence += (
            f" Against the loosest cap, the tightest costs {number(cost.mean)} {units.value} a day ({interval(cost)})."
        )
    notes = dict.fromkeys(without_flags(text) for _, point in done for text in point.warnings)
    titles = [SETTING[name][0] for name in names]
    if len(names) == 1:
        chart = whatifs.lines(table, names[0], "value", titles[0], heading("value", units))
    else:
        chart = whatifs.heat_map(lead, names[0], names[1], measure, (titles[0], titles[1], heading(measure, units)))
    shown = readable(table[[*names, "policy", *_FIGURES]], units)
    return Answer(
        f"What if {' and '.join(map(setting_words, names))} changed?",
        " ".join([sentence, *list(notes)[:3]]),
        chart,
        shown,
    )
