"""The answer about the operator's own tariff, as a flag or an earlier release gave it."""

from __future__ import annotations

import math
from dataclasses import replace

from dashboard.answers.common import Answer, has_own_tariff
from dashboard.charts import advice as charts
from dashboard.words.accounts import todays_total
from dashboard.words.options import prices_phrase, range_words, unsure_gain
from dashboard.words.overstay import overstay_sentences
from dashboard.words.own_fees import own_fees_sentence
from dashboard.words.tables import option_table
from dashboard.words.wording import Units, per, sentences
from pricing_core import Advice, InputError, Project
from pricing_core.advice import OWN, TODAY, advice_seconds, advising, by_hour
from pricing_core.booked import build_problem
from pricing_core.studies import TaskRunner, overstay_effect, quick_advice

_HOURLY = {
    "revenue": "Takings ({money})",
    "served": "Drivers an hour who charge",
    "waited": "Drivers who wait",
    "in_use": "Chargers in use",
}


def _against(advice: Advice, key: str) -> str:
    """In percent of that option's accounts, where they are above zero."""
    theirs = advice.yearly_gain(key).mean
    change = advice.yearly_gain(OWN).mean - theirs
    total = todays_total(advice) + theirs
    percent = 100 * abs(change) / total if total > 0 else math.nan
    if not change or percent < 0.05:
        return f"the same as {prices_phrase(advice, key)}"
    size = "" if math.isnan(percent) else f"{percent:.1f}% "
    return f"{size}{'more' if change > 0 else 'less'} than {prices_phrase(advice, key)}"


def own_tariff(runner: TaskRunner, project: Project) -> Answer:
    if not (project.demand and has_own_tariff(project.settings)):
        raise InputError(
            "There is no tariff of your own yet, or no site to try it at. Set its bands.", flag="--own-tariff"
        )
    problem = build_problem(project.demand, project.settings)
    runner.announce(advice_seconds(problem))
    advice = quick_advice(problem, advising(runner.workers, runner.progress))
    best = advice.runner_up() if advice.option == TODAY else advice.option
    keys, units = (TODAY, best, OWN), Units.of(advice)
    titles = {column: title.format(money=per(units.money, "hour")) for column, title in _HOURLY.items()}
    if not project.demand.patience_min:
        del titles["waited"]
    drawn = charts.hourly(by_hour(advice, keys), titles, advice)
    message = f"Your tariff brings {_against(advice, TODAY)}: {units.gain(advice.yearly_gain(OWN).mean)} a year."
    table = option_table(replace(advice, options={key: advice.options[key] for key in keys}))
    typed = {band.price for band in project.settings.own_tariff}
    moved = "Some of its prices were moved to within the price limits." * bool(typed - {*advice.tariff(OWN).ravel()})
    detail = f"That is {_against(advice, best)}."
    if OWN in advice.needs_going_rate and not advice.price_assumed:
        message = "What your tariff brings depends on what rivals nearby charge."
        detail = f"{unsure_gain(advice, OWN)} The charts assume that rivals charge today's price."
    elif project.settings.own_fees is None and (advice.tariff(OWN) == advice.tariff(TODAY)).all():
        message = f"Your tariff brings {_against(advice, TODAY)}."
    elif not advice.price_assumed and advice.yearly_gain_range(OWN):
        detail += (
            f" Depending on how drivers answer to price, the change from today runs from {range_words(advice, OWN)}."
        )
    overstay = overstay_effect(project.demand, project.settings)
    about_fees = [own_fees_sentence(advice), *(overstay_sentences(overstay, units) if overstay else ())]
    return Answer(message, sentences(detail, moved, *about_fees), drawn, table)
