"""The scenarios' accounts beside today's."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.scenarios import ADVISED, comparison_answer
from dashboard.report.deck.fitting import (
    TITLE_CHARACTERS,
    WORDS_ABOVE_A_TABLE,
    new_slide,
    text_slides,
    title_and_rest,
    word_count,
)
from dashboard.report.deck.scenario_sheet import comparison_sheet
from dashboard.report.slides import Slide
from dashboard.words import scenarios as words
from dashboard.words.accounts import NO_PROFIT
from dashboard.words.wording import Units, paragraphs, sentences
from pricing_core.advice import TODAY
from pricing_core.studies import ScenarioComparison

_HOURS_LEAVE_OUT = (
    "The hours leave out the peak charge and fixed costs, so a scenario can gain in every hour and still lose over "
    "the year."
)
_SCENARIO_MEANING = "A scenario is a change to the site that we simulated for a whole year."


def _todays_accounts(found: ScenarioComparison) -> Slide:
    """Where the advised prices are the only scenario, and are today's, their column would only repeat the first."""
    name = "The year ahead"
    table = words.comparison_table(found).iloc[:, :2]
    table = table[table.iloc[:, 1] != words.NOTHING]
    title = "No lasting change of price is advised now, so this is the year ahead as the site runs today."
    points = (
        "The figures are a forecast for the next twelve months, made from the site's own records.",
        "No other prices, fees or number of chargers have been set beside it.",
    )
    unknown = Units.of(found.advice).profit_note if found.advice.settings.has_energy_cost else NO_PROFIT
    cautions = tuple(filter(None, [unknown]))
    sheet = comparison_sheet(replace(found, years=()))
    return new_slide(name, title, points, table=table, cautions=cautions, sheets={name: sheet})


def comparison_slides(found: ScenarioComparison) -> list[Slide]:
    name = "Scenarios beside today"
    if [year.scenario for year in found.years] == [ADVISED] and found.advice.followed == TODAY:
        return [_todays_accounts(found)]
    finding = words.lead_sentence(found)
    without_range = replace(found, years=tuple(replace(year, change_range=None) for year in found.years))
    heading = finding if len(finding) <= TITLE_CHARACTERS else words.lead_sentence(without_range)  # the table has it
    title, lead = title_and_rest(heading, "These are a year's accounts for today and for each scenario.")
    table = words.comparison_table(found)
    basis = words.basis_sentences(found)
    remarks = words.scenario_remarks(found)
    sheets = {name: comparison_sheet(found)}
    slide = new_slide(name, title, table=table, notes=paragraphs(finding, basis, *remarks), sheets=sheets)
    profit_note = Units.of(found.advice).profit_note
    if word_count([*lead, profit_note, *remarks]) <= WORDS_ABOVE_A_TABLE:
        cautions = tuple(filter(None, [sentences(*lead, profit_note), *remarks]))
        return [replace(slide, points=(_SCENARIO_MEANING,), cautions=cautions)]
    cautions = (sentences(profit_note, "The next slide says what else to know about these figures."),)
    more = text_slides(name, "What to know about the scenarios' figures", [*lead, _SCENARIO_MEANING, *remarks, basis])
    return [replace(slide, cautions=cautions), *more]


def by_hour_slides(found: ScenarioComparison) -> list[Slide]:
    chart = comparison_answer(found).chart
    if chart is None or not any(year.change for year in found.years):
        return []
    points = (words.lead_sentence(found), "Each line is a scenario's usual day, less the same day as it is today.")
    title = "These are the hours of the day in which each scenario differs from today."
    cautions: tuple[str, ...] = ()
    if found.measure == "profit" and any(year.settings.peak_charge for year in (found.today, *found.years)):
        cautions = (_HOURS_LEAVE_OUT,)
    return [
        new_slide(
            "Scenarios by hour", title, points, chart=chart, cautions=cautions, notes=words.basis_sentences(found)
        )
    ]
