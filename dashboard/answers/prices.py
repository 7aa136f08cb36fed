"""The answer about the operator's own tariff, as a flag or an earlier release gave it."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.common import Answer, has_own_tariff
from dashboard.charts import advice as charts
from dashboard.words.names import option_words
from dashboard.words.options import range_name, unsure_gain
from dashboard.words.overstay import overstay_sentences
from dashboard.words.own_fees import own_fees_sentence
from dashboard.words.tables import option_table
from dashboard.words.wording import Units, number, per, rough, sentences
from pricing_core import Advice, InputError, Project
from pricing_core.advice import OWN, TODAY, by_hour
from pricing_core.booked import build_problem
from pricing_core.studies import TaskRunner, overstay_effect, quick_advice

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
    if not (project.demand and has_own_tariff(project.settings)):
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
    typed = {band.price for band in project.settings.own_tariff}
    moved = "Some of its prices were moved to within the price limits." * bool(typed - {*advice.tariff(OWN).ravel()})
    detail = f"That is {_against(advice, best)}."
    if OWN in advice.needs_going_rate and not advice.price_assumed:
        message, detail = unsure_gain(advice, OWN), "The charts take today's price to be the going rate."
    elif project.settings.own_fees is None and (advice.tariff(OWN) == advice.tariff(TODAY)).all():
        message = f"Your tariff brings {_against(advice, TODAY)}."
    elif not advice.price_assumed and (ends := advice.yearly_gain_range(OWN)):
        low, high = (number(rough(end), 0, True) for end in ends)
        detail += f" Over the {range_name(advice)} range it brings {low} to {high}."
    overstay = overstay_effect(project.demand, project.settings)
    about_fees = [own_fees_sentence(advice), *(overstay_sentences(overstay, units) if overstay else ())]
    return Answer(message, sentences(detail, moved, *about_fees), drawn, table)
