"""The scenarios' accounts beside today's, and the decision, risk and next steps where a scenario is recommended."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dashboard.answers.scenarios import ADVISED, comparison_answer
from dashboard.charts.proposal import proposal_chart
from dashboard.report.deck.decision import (
    TRIAL_MEANING,
    advised_action,
    headline_figures,
    missing_costs_step,
    steps_slide,
)
from dashboard.report.deck.fitting import (
    WORDS_ABOVE_A_TABLE,
    new_slide,
    sentences_in,
    text_slides,
    title_and_rest,
    within,
    word_count,
)
from dashboard.report.slides import Slide
from dashboard.words import scenarios as words
from dashboard.words.accounts import NO_PROFIT
from dashboard.words.drivers import driver_counts
from dashboard.words.sensitivity import sensitivity_sentence
from dashboard.words.wording import Units, number, paragraphs, price, sentences, spaced
from pricing_core.advice import TODAY
from pricing_core.site import BEYOND, Site
from pricing_core.studies import ScenarioComparison, ScenarioYear

_NOT_DECIDED_BY_THE_OPERATOR = {"demand_scale", "yearly_growth", "price_sensitivity", "going_rate", "energy_cost"}
_SCENARIO_MEANING = "A scenario is a change to the site that we simulated for a whole year."
_WORDS_OF_REMARKS = 35
_WEEKS_TO_LOOK_AGAIN = "4 to 8 weeks"


def _only(found: ScenarioComparison, year: ScenarioYear) -> ScenarioComparison:
    return replace(found, years=(year,), declined=())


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
    return new_slide(name, title, points, table=table, cautions=cautions, sheets={name: table})


def comparison_slides(found: ScenarioComparison) -> list[Slide]:
    name = "Scenarios beside today"
    if [year.scenario for year in found.years] == [ADVISED] and found.advice.followed == TODAY:
        return [_todays_accounts(found)]
    finding = words.lead_sentence(found)
    title, lead = title_and_rest(finding, "These are a year's accounts for today and for each scenario.")
    table = words.comparison_table(found)
    basis = words.basis_sentences(found)
    remarks = words.scenario_remarks(found)
    slide = new_slide(name, title, table=table, notes=paragraphs(finding, basis, *remarks), sheets={name: table})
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
    return [new_slide("Scenarios by hour", title, points, chart=chart, notes=words.basis_sentences(found))]


def _changes_prices(found: ScenarioComparison, year: ScenarioYear) -> bool:
    return year.key != TODAY or year.settings.own_fees is not None or year.settings.price != found.today.settings.price


def _against_our_advice(found: ScenarioComparison, year: ScenarioYear) -> str:
    advice = found.advice
    if year.scenario.prices == "advised" or advice.action == "ask":
        return ""
    ours = f"Our own advice differs: {advised_action(advice)}"
    if advice.action != "set" or found.in_percent:
        return ours if _changes_prices(found, year) else ""
    if year.option.prices is not None and np.array_equal(year.option.prices, advice.tariff(advice.followed)):
        return ""
    gain = getattr(advice.accounts[advice.followed], found.measure) - getattr(found.today.accounts, found.measure)
    if gain <= year.change:
        return ours if _changes_prices(found, year) else ""
    amount = Units.of(advice).money_amount(gain)
    return f"Our own advice would earn more, adding {amount} of {found.measure} a year: {advised_action(advice)}"


def _beyond_the_evidence(found: ScenarioComparison, year: ScenarioYear) -> str:
    """By the rule that holds our own first step back."""
    advice = found.advice
    assert advice.demand is not None
    prices = year.option.prices
    if prices is None or year.key == TODAY or advice.price_assumed:
        return ""
    lowest, highest = Site(advice.demand, year.settings).rates_seen
    reaction = "so their reaction is an estimate that goes beyond the evidence"
    if round(prices.max() / highest, 9) > 1 + BEYOND:
        return f"Drivers here have never paid more than {price(round(highest, 3))}, {reaction}."
    if prices.min() * (1 + BEYOND) < lowest:
        return f"Drivers here have never paid less than {price(round(lowest, 3))}, {reaction}."
    return ""


def _doubts(found: ScenarioComparison, year: ScenarioYear) -> list[str]:
    assumed = ""
    if _NOT_DECIDED_BY_THE_OPERATOR & set(year.scenario.changed):
        assumed = "Part of the change comes from assuming other demand, drivers or costs, and not from a decision."
    return [text for text in (_against_our_advice(found, year), _beyond_the_evidence(found, year), assumed) if text]


def _amount(found: ScenarioComparison, change: float) -> str:
    """Without its sign."""
    amount = words.signed_change(found, abs(change)).removeprefix("+")
    return amount if found.in_percent else amount + spaced(found.advice.currency)


def _outcome_words(found: ScenarioComparison, year: ScenarioYear) -> str:
    if not year.change:
        return f"the same {found.measure} as today"
    return f"{_amount(found, year.change)} {'more' if year.change > 0 else 'less'} {found.measure} a year than today"


def _investment_sentence(found: ScenarioComparison, year: ScenarioYear) -> str:
    if not year.scenario.investment:
        return ""
    needs = f"It needs an investment of {number(year.scenario.investment, 0)}{spaced(found.advice.currency)}"
    years = found.payback_years(year)
    if years is None:
        return f"{needs}, and its payback is not known without the profit."
    if math.isinf(years):
        return f"{needs}, which it would never earn back."
    return f"{needs}, which it would earn back in {number(years, 1)} years if the gain is as expected."


def _what_changes(found: ScenarioComparison, year: ScenarioYear) -> str:
    units = Units.of(found.advice)
    prices = "Prices stay as they are today."
    if _changes_prices(found, year):
        unit = f" ({units.per_rate}){units.utc}" if units.priced else ""
        prices = f"The prices{unit} would be: {words.prices_words(found, year)}."
    others = words.other_changes(year)
    changes = "" if others == words.NOTHING else f"The site would run with: {others[:1].lower()}{others[1:]}."
    return sentences(changes, prices, _investment_sentence(found, year))


def _range_sentence(found: ScenarioComparison, year: ScenarioYear) -> str:
    if year.change_range is None:
        return "No range could be worked out for this change."
    unit = "" if found.in_percent else spaced(found.advice.currency)
    return f"The change in {found.measure} could be anything from {words.range_words(found, year)}{unit} a year."


def proposal_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    joint = "which" if year.change > 0 else "although it"
    before = ", before its investment" if year.scenario.investment else ""
    finding = f"We propose “{year.scenario.name}”, {joint} would bring {_outcome_words(found, year)}{before}."
    title, lead = title_and_rest(finding, f"The proposal would bring {_outcome_words(found, year)}{before}.")
    remarks = words.scenario_remarks(_only(found, year))
    remark = " ".join(within(sentences_in(" ".join(remarks)), _WORDS_OF_REMARKS)[0])  # the slide on the risk has all
    slide = new_slide(
        "The decision",
        title,
        (*lead, _what_changes(found, year), _range_sentence(found, year)),
        headline_figures(found.advice, year.option, year.accounts, is_a_change=True),
        proposal_chart(found, year),
        cautions=tuple(filter(None, [*_doubts(found, year), remark, Units.of(found.advice).profit_note])),
        notes=paragraphs(words.basis_sentences(found), *remarks),
    )
    return [slide]


def _risk_title(found: ScenarioComparison, year: ScenarioYear) -> str:
    if year.change_range is None:
        return "The risk of the proposal could not be put in money."
    worst = year.change_range[0]
    if worst < 0:
        return f"The proposal could bring as much as {_amount(found, worst)} less {found.measure} a year than today."
    adds = f"At the low end of its range, the proposal adds {_amount(found, worst)} of {found.measure} a year"
    return f"{adds}, before its investment." if year.scenario.investment else f"{adds}."


def proposal_risk_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    points = (
        f"The proposal is “{year.scenario.name}”. {_range_sentence(found, year)}",
        sensitivity_sentence(found.advice),
        "The range allows for doubt about that sensitivity, but takes the forecast of demand to be right.",
        *_doubts(found, year),
        *words.scenario_remarks(_only(found, year)),
    )
    return [new_slide("The risk", _risk_title(found, year), points, notes=words.basis_sentences(found))]


def proposal_steps_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    new = driver_counts(year.option)
    today = driver_counts(found.today.option)
    may_lose = year.change_range is None or year.change_range[0] < 0
    first = ""
    if _changes_prices(found, year) and (may_lose or _beyond_the_evidence(found, year)):
        first = f"Consider a price trial, since the gain is not sure. {TRIAL_MEANING}"
    expect = (
        f"Export the sessions again. Expect about {new.charge} drivers a day to charge, against {today.charge} today."
    )
    go_back = ""
    if _changes_prices(found, year):
        go_back = f"Go back to today's prices if the export shows that they would have brought more {found.measure}."
    steps = [
        ("First", first),
        ("Then" if first else "Now", f"Put “{year.scenario.name}” into effect. {_what_changes(found, year)}"),
        (f"After {_WEEKS_TO_LOOK_AGAIN}", expect),
        ("If it earns less", go_back),
        missing_costs_step(found.advice),
    ]
    return [steps_slide("Next, put the proposal into effect and check the result.", steps)]
