"""A sweep of one or two settings."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import pandas as pd

from dashboard.answers.common import SENSITIVITY_HELD_FIXED, Answer, units_of
from dashboard.charts import whatifs
from dashboard.words.accounts import todays_total
from dashboard.words.names import POLICY, option_words
from dashboard.words.settings import SETTING, setting_label, setting_words
from dashboard.words.tables import heading, readable
from dashboard.words.wording import Units, interval, listed, number, paragraphs, sentences, spaced
from dashboard.words.yardsticks import GLOSSES, before_fixed_costs
from pricing_core import Advice, InputError, Project
from pricing_core.advice import BOOKED
from pricing_core.booked import Problem, dynamic_policy
from pricing_core.site import IN_MONEY, parse_setting, setting_name, setting_text, settings_in
from pricing_core.studies import Point, Task, options_by_point, point_table, sweep_tasks

_VALUE = ["value", "value_low", "value_high"]
_OPTION_FIGURES = ["advice", "option", *_VALUE, "over_today", "over_today_low", "over_today_high", "revenue", "served"]
_POLICY_FIGURES = ["policy", *_VALUE, "gain_percent", "gain_percent_low", "gain_percent_high", "revenue", "served"]


def lean(project: Project) -> Project:
    """A site's sweep shows the options, which need no booked yardsticks."""
    policy = dynamic_policy(project.settings.policies)
    return (
        replace(project, settings=replace(project.settings, policies=(policy,)))
        if policy and project.demand
        else project
    )


def suggestions(problem: Problem) -> dict[str, str]:
    """The settings worth sweeping, each with values to start from."""
    values: dict[str, Sequence[Any]] = {name: words.sweep for name, words in SETTING.items() if words.sweep}
    for name in [name for name in values if name in IN_MONEY]:
        factors = values.pop(name)
        if not problem.market.price_assumed:
            values[name] = [float(f"{problem.market.today_rate * factor:.2g}") for factor in factors]
    fewest = max(1, problem.market.chargers - 2)
    values["chargers"] = range(fewest, fewest + 5)
    values["steps_per_slot"] = [max(1, round(problem.grid.steps_per_slot * factor)) for factor in (0.25, 0.5, 1, 2)]
    first = {"demand_scale": ""}
    return first | {name: ", ".join(map(setting_text, each)) for name, each in values.items()}


def sweep_grid(project: Project, vary: Sequence[str]) -> list[tuple[dict[str, Any], Task]]:
    values = {}
    for text in vary:
        name, _, listed = text.partition("=")
        if (name := setting_name(name)) in values or not listed.strip():
            raise InputError(f"{text!r} cannot be swept. Name each setting once, with its values: demand-scale=1,2,4.")
        values[name] = list(dict.fromkeys(parse_setting(name, value) for value in listed.split(",") if value.strip()))
    return sweep_tasks(project.source, project.settings, values)


def options_at_points(labels: Sequence[Mapping[str, Any]], advice: Sequence[Advice]) -> pd.DataFrame:
    """As `options_by_point`, with each percent taken of today's accounts there. It is NaN where they show a loss."""
    tables = []
    for label, each in zip(labels, advice, strict=True):
        table = options_by_point([label], [each])
        total = todays_total(each)
        for end in ("", "_low", "_high"):
            table[f"over_today{end}"] = 100 * table[f"yearly_gain{end}"] / total if total > 0 else math.nan
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _at(row: Any, names: Sequence[str]) -> str:
    def words(name: str) -> str:
        value = setting_text(row[name])
        if name == "demand_scale":
            return "the present demand" if row[name] == 1 else f"{value} times the present demand"
        return f"no {setting_words(name)}" if value == "none" else f"the {setting_words(name)} at {value}"

    return " and ".join(map(words, names))


def _span(lead: pd.DataFrame, names: Sequence[str], units: Units) -> tuple[str, str]:
    """How far the figure moves, to follow a subject; and a sentence on where its two ends lie."""
    column, what, unit = ("value", units.goal, f"{spaced(units.value)} a day")
    if not units.priced:
        column, what, unit = "over_today", f"the gain in {units.goal} over today", "%"
    low, high = (lead.iloc[place] for place in lead[column].fillna(0).to_numpy().argsort()[[0, -1]])
    varied = listed([f"the {setting_words(name)}" for name in names])
    span = f"{what} runs from {number(low[column])} to {number(high[column])}{unit} as we vary {varied}"
    if low[column] == high[column]:
        return f"{what} stays at {number(low[column])}{unit} as we vary {varied}", ""
    return span, f"It is lowest with {_at(low, names)}, and highest with {_at(high, names)}."


def _advice_along(lead: pd.DataFrame, names: Sequence[str]) -> str:
    runs = [(key, list(rows)) for key, rows in groupby((row for _, row in lead.iterrows()), lambda row: row["advice"])]
    if len(runs) == 1:
        return f"The best choice is {option_words(runs[0][0])} throughout."
    if len(names) > 1:
        return "The best way to price differs from case to case."
    told = []
    for key, rows in runs:
        first = _at(rows[0], names)
        cases = f"With {first}" if len(rows) == 1 else f"From {first} to {_at(rows[-1], names)}"
        told.append(f"{cases}, the best choice is {option_words(key)}.")
    return sentences(*told)


def _cost_of_a_cap(points: Sequence[Point], units: Units) -> str:
    by_cap = sorted(points, key=lambda point: point.settings.price_cap or math.inf)
    tightest, loosest = by_cap[0].advice, by_cap[-1].advice
    if not (tightest and loosest and len(points) > 1 and units.priced):
        return ""
    tightest = tightest.at_best_prices
    loosest = loosest.at_best_prices
    cost = loosest.options[loosest.option].over(tightest.options[tightest.option])
    amount = number(cost.mean) + spaced(units.value)
    return f"The lowest price cap costs {amount} a day, compared with the highest ({interval(cost)})."


def sweep_answer(
    project: Project, grid: Sequence[tuple[dict[str, Any], Task]], kept: Mapping[Any, Any]
) -> Answer | None:
    """From the points that have finished so far. A site shows its options, and the published instance its policies."""
    if not (done := [(label, kept[task]) for label, task in grid if task in kept]):
        return None
    units, names, points = units_of(project), list(done[0][0]), [point for _, point in done]
    plain = {name for name in names if all(type(label[name]) in (int, float) for label, _ in grid)}
    labels = [
        {name: value if name in plain else setting_text(value) for name, value in label.items()} for label, _ in done
    ]
    if project.demand:
        table = options_at_points(labels, [point.advice for point in points])[[*names, *_OPTION_FIGURES]]
        if not set(names) & set(settings_in("booking")):  # or else the bookings are all that changes
            table = table[table["option"] != BOOKED]
        leads, subject, measure = table["option"] == table["advice"], "At the best prices", "over_today"
    else:
        table = point_table(labels, points)[[*names, *_POLICY_FIGURES]]
        policy = dynamic_policy(points[0].scores.names) or points[0].scores.names[0]
        leads, subject, measure = table["policy"] == policy, f"With {POLICY[policy].name}", "gain_percent"
    units = replace(units, not_entered=tuple(name for name in units.not_entered if name not in names))
    if "objective" in names:  # the objectives have different units, so revenue is the common measure
        units = replace(units, objective="revenue")
        table = table.assign(value=table["revenue"], value_low=math.nan, value_high=math.nan)
    lead, titles = table[leads], [setting_label(name) for name in names]
    if len(names) == 1:
        measure = "value" if units.priced else measure
        chart = whatifs.lines(table, names[0], measure, titles[0], heading(measure, units))
    else:
        measure = measure if lead[measure].notna().all() else "value"
        chart = whatifs.heat_map(lead, names[0], names[1], measure, (titles[0], titles[1], heading(measure, units)))
    notes = dict.fromkeys(text for point in points for text in point.warnings)
    span, ends = _span(lead, names, units)
    caution = SENSITIVITY_HELD_FIXED if project.demand else ""
    findings = sentences(
        ends,
        GLOSSES["mcts"] if subject.endswith(POLICY["mcts"].name) else "",
        _advice_along(lead, names) if project.demand else "",
        _cost_of_a_cap(points, units) if names == ["price_cap"] else "",
        caution,
        units.profit_note,
    )
    detail = paragraphs(findings, sentences(*list(notes)[:3]))
    basis = before_fixed_costs(project.settings) if units.objective == "profit" else ""
    return Answer(f"{subject}, {span}{basis}.", detail, chart, readable(table, units), caution=caution)
