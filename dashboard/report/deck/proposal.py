"""The decision, the risk and the next steps where a scenario is recommended."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dashboard.charts.proposal import outcomes_chart, proposal_chart
from dashboard.report.deck.decision import (
    TRIAL_MEANING,
    advised_action,
    headline_figures,
    missing_costs_step,
    steps_slide,
)
from dashboard.report.deck.fitting import (
    new_slide,
    sentences_in,
    title_and_rest,
    within,
)
from dashboard.report.deck.proposal_detail import accounts_sheets
from dashboard.report.slides import Slide
from dashboard.words import scenarios as words
from dashboard.words.drivers import driver_counts
from dashboard.words.follow_up import follow_up_sentence
from dashboard.words.sensitivity import sensitivity_sentence
from dashboard.words.wording import Units, counted, number, paragraphs, price, sentences, spaced
from pricing_core.advice import TODAY
from pricing_core.site import BEYOND, Site
from pricing_core.studies import ScenarioComparison, ScenarioYear, scenario_follow_up

_NOT_DECIDED_BY_THE_OPERATOR = {"demand_scale", "yearly_growth", "price_sensitivity", "going_rate", "energy_cost"}
_WORDS_OF_REMARKS = 35
_WEEKS_TO_LOOK_AGAIN = "4 to 8 weeks"


def _only(found: ScenarioComparison, year: ScenarioYear) -> ScenarioComparison:
    return replace(found, years=(year,), declined=())


def _changes_prices(found: ScenarioComparison, year: ScenarioYear) -> bool:
    return year.key != TODAY or year.settings.own_fees is not None or year.settings.price != found.today.settings.price


def _low_end_of_the_advice(found: ScenarioComparison) -> str:
    """The advice has a range only in its own objective."""
    advice = found.advice
    ends = advice.yearly_gain_range(advice.followed) if advice.objective == found.measure else None
    if ends is None:
        return "though no range could be worked out for that"
    amount = Units.of(advice).money_amount(abs(ends[0]))
    return f"{'but lose' if ends[0] < 0 else 'or'} {amount} at the low end of its range"


def _alternative(found: ScenarioComparison, year: ScenarioYear) -> str:
    """The advice, where it differs. The slides speak for the operator, so it is never called ours."""
    advice = found.advice
    if year.scenario.prices == "advised" or advice.action == "ask":
        return ""
    other = f"The analysis found an alternative: “{advised_action(advice)}”"
    if advice.action != "set" or found.in_percent:
        return other if _changes_prices(found, year) else ""
    if year.option.prices is not None and np.array_equal(year.option.prices, advice.tariff(advice.followed)):
        return ""
    gain = getattr(advice.accounts[advice.followed], found.measure) - getattr(found.today.accounts, found.measure)
    if gain <= year.change and not _changes_prices(found, year):
        return ""
    if gain <= 0:
        return other
    amount = Units.of(advice).money_amount(gain)
    return f"{other} It would add {amount} of {found.measure} a year, {_low_end_of_the_advice(found)}."


def _beyond_the_evidence(found: ScenarioComparison, year: ScenarioYear) -> str:
    """By the rule that holds the advice's first step back."""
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
    return [text for text in (_alternative(found, year), _beyond_the_evidence(found, year), assumed) if text]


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
    others = words.other_changes(year, found.advice.currency)
    changes = "" if others == words.NOTHING else f"The site would run with: {others[:1].lower()}{others[1:]}."
    return sentences(changes, prices)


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
        (*lead, sentences(_what_changes(found, year), _investment_sentence(found, year)), _range_sentence(found, year)),
        headline_figures(found.advice, year.option, year.accounts, is_a_change=True),
        proposal_chart(found, year),
        cautions=tuple(filter(None, [*_doubts(found, year), remark, Units.of(found.advice).profit_note])),
        notes=paragraphs(words.basis_sentences(found), *remarks),
        sheets=accounts_sheets(found, year),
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
    points = [f"The proposal is “{year.scenario.name}”. {_range_sentence(found, year)}"]
    if year.change_range is not None:
        points.append(sensitivity_sentence(found.advice))
        points.append(
            "The range allows for doubt about that sensitivity, but takes the forecast of demand to be right."
        )
    remarks = words.scenario_remarks(_only(found, year))
    slide = new_slide(
        "The risk",
        _risk_title(found, year),
        tuple(points),
        chart=outcomes_chart(found, year),
        cautions=tuple(filter(None, [*_doubts(found, year), *remarks, Units.of(found.advice).profit_note])),
        notes=words.basis_sentences(found),
    )
    return [slide]


def _investment_step(found: ScenarioComparison, year: ScenarioYear) -> str:
    investment = year.scenario.investment
    if not investment:
        if year.scenario.more_chargers > 0:
            return "Get a quote for installing the chargers, since the figures leave that cost out."
        return ""
    quote = f"Get a firm quote. {_investment_sentence(found, year)}"
    years = found.payback_years(year)
    if years is None or math.isinf(years) or year.change_range is None:
        return quote
    worst = year.change_range[0]
    if worst <= 0:
        return f"{quote} At the low end of the range it would never be earned back."
    return f"{quote} At the low end of the range that would take {number(investment / worst, 1)} years."


def _checking_steps(found: ScenarioComparison, year: ScenarioYear) -> list[tuple[str, str]]:
    new = driver_counts(year.option)
    today = driver_counts(found.today.option)
    count = (
        f"Change nothing else, and count the drivers. Expect about {new.charge} a day to charge, "
        f"against {today.charge} today."
    )
    measure = "Export the sessions again, and measure what the change has earned."
    if follow_up := scenario_follow_up(found, year):
        return [
            (f"For {counted(follow_up.look_again_weeks, 'week')}", count),
            ("The check", follow_up_sentence(replace(found.advice, follow_up=follow_up))),
            ("After that", measure),
        ]
    go_back = ""
    if _changes_prices(found, year):
        go_back = f"Go back to today's prices if the export shows that they would have brought more {found.measure}."
    return [(f"For {_WEEKS_TO_LOOK_AGAIN}", count), ("After that", measure), ("If it earns less", go_back)]


def proposal_steps_slides(found: ScenarioComparison, year: ScenarioYear) -> list[Slide]:
    may_lose = year.change_range is None or year.change_range[0] < 0
    trial = ""
    if _changes_prices(found, year) and (may_lose or _beyond_the_evidence(found, year)):
        trial = f"Consider a price trial, since the gain is not sure. {TRIAL_MEANING}"
    investment = _investment_step(found, year)
    steps = [
        ("Before investing", investment),
        ("First", trial),
        (
            "Then" if trial or investment else "Now",
            f"Put “{year.scenario.name}” into effect. {_what_changes(found, year)}",
        ),
        *_checking_steps(found, year),
        missing_costs_step(found.advice),
    ]
    return [steps_slide("Next, put the proposal into effect and check the result.", steps)]
