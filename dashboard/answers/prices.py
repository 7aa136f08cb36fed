"""Answers about the operator's own tariffs and scenarios."""

from __future__ import annotations

from dataclasses import replace

import altair as alt

from dashboard.answers.common import Answer, units_of
from dashboard.charts import advice as charts
from dashboard.charts import whatifs
from dashboard.words.names import option_words
from dashboard.words.options import range_name, unsure_gain
from dashboard.words.settings import setting_words
from dashboard.words.tables import heading, option_table, readable
from dashboard.words.wording import Units, number, per, rough, sentences, spaced
from pricing_core import Advice, InputError, Project
from pricing_core.advice import OWN, TODAY, by_hour
from pricing_core.booked import build_problem
from pricing_core.site import SPECS, setting_text, spelled_out
from pricing_core.studies import TaskRunner, quick_advice, scenario_table

_HOURLY = {
    "revenue": "Takings ({money})",
    "served": "Drivers served an hour",
    "waited": "Drivers who wait",
    "in_use": "Chargers in use",
}


def _against(advice: Advice, key: str) -> str:
    change = advice.options[OWN].percent_over(advice.options[key]).mean
    if not abs(change) >= 0.05:
        return f"the same as {option_words(key)}"
    return f"{abs(change):.1f}% {'more' if change > 0 else 'less'} than {option_words(key)}"


def own_tariff(runner: TaskRunner, project: Project) -> Answer:
    if not (project.demand and (project.settings.own_tariff or project.settings.flat_price)):
        raise InputError(
            "There is no tariff of your own yet, or no site to try it at. Set its bands.", flag="--own-tariff"
        )
    advice = quick_advice(build_problem(project.demand, project.settings))
    best = advice.runner_up() if advice.option == TODAY else advice.option
    keys, units = (TODAY, best, OWN), Units.of(advice)
    titles = {column: title.format(money=per(units.money, "hour")) for column, title in _HOURLY.items()}
    if not project.demand.patience_min:
        del titles["waited"]
    drawn = charts.hourly(by_hour(advice, keys), titles, units)
    message = f"Your tariff brings {_against(advice, TODAY)}: {units.gain(advice.yearly_gain(OWN).mean)} a year."
    table = option_table(replace(advice, options={key: advice.options[key] for key in keys}))
    together = alt.concat(*(chart.properties(width=330, height=150) for chart in drawn), columns=2)
    typed = {band.price for band in project.settings.own_tariff}
    moved = "Some of its prices were moved to within the price limits." * bool(typed - {*advice.tariff(OWN).ravel()})
    detail = f"That is {_against(advice, best)}."
    if OWN in advice.needs_going_rate and not advice.price_assumed:
        message, detail = unsure_gain(advice, OWN), "The charts take today's price to be the going rate."
    elif (advice.tariff(OWN) == advice.tariff(TODAY)).all():
        message = f"Your tariff brings {_against(advice, TODAY)}."
    elif not advice.price_assumed and (ends := advice.yearly_gain_range(OWN)):
        low, high = (number(rough(end), 0, True) for end in ends)
        detail += f" Over the {range_name(advice)} range it brings {low} to {high}."
    return Answer(message, sentences(detail, moved), together, table, advice=advice, panels=drawn)


def scenarios(runner: TaskRunner, project: Project) -> Answer:
    if not project.scenarios:
        raise InputError("There is no scenario yet. Set the levers, name them, and save them as one.")
    # Scenarios share the present days and seed, or luck would pass for a difference.
    common = {name: getattr(project.settings, name) for name in ("days", "seed", "policies")}
    cases = {"Present settings": project.settings} | {
        case.name: replace(case.settings, **common) for case in project.scenarios
    }
    table, found = scenario_table(runner, project.source, cases)
    unseen = ("steps_per_slot", "error_target", "charger_cost")
    in_force = [spelled_out(each.settings, project.demand) for each in found]
    differing = [name for name in SPECS if name not in unseen and len({getattr(each, name) for each in in_force}) > 1]
    for place, name in enumerate(name for name in differing if name != "own_tariff"):
        table.insert(1 + place, name, [setting_text(getattr(each, name)) for each in in_force])
    units = units_of(project)
    units = replace(units, objective="revenue") if "objective" in differing else units
    best = table.loc[table["change"][1:].idxmax()]
    finding = "gains most" if best["change"] > 0 and not best["change_low"] <= 0 else "comes closest"
    change = f"{number(best['change'], signed=True)}{spaced(units.value)} a day"
    message = f"“{best['scenario']}” {finding}: {change} against the present settings."
    differences = ", ".join(map(setting_words, differing)) or "nothing"
    detail = f"Each runs its best option, or its own tariff. They differ in {differences}."
    chart = whatifs.bars(table, "scenario", "change", heading("change", units))
    return Answer(message, detail, chart, readable(table, units))
