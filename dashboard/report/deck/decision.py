"""The slides that carry our advice: the decision, its risk and the next steps."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from dashboard.answers import advice as sections
from dashboard.report.deck.fitting import (
    WORDS_ALONE,
    WORDS_BESIDE_A_CHART,
    new_slide,
    paragraphs,
    sentences_in,
    table_slides,
    title_and_rest,
    within,
)
from dashboard.report.slides import Figure, Slide
from dashboard.words.accounts import accounts_decimals
from dashboard.words.assumptions import sensitivity_sentence
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE, driver_counts
from dashboard.words.follow_up import follow_up_sentence
from dashboard.words.tables import option_table, prices_table
from dashboard.words.verdict import verdict
from dashboard.words.wording import Units, capital, counted, number, spaced
from pricing_core import Advice, Option
from pricing_core.advice import PREVIOUS, TODAY, YearAccounts

SENSITIVITY_MEANING = "Price sensitivity is the share of drivers who go elsewhere when the price rises by 10%."
TRIAL_MEANING = "In a price trial, a lower and a higher price take turns week by week, to measure how drivers react."
NEXT_STEPS = "Next steps"


def money_figure(advice: Advice, accounts: YearAccounts, line: str) -> str:
    """A line of the accounts, rounded as their table is."""
    return number(round(getattr(accounts, line), accounts_decimals(advice)), 0)


def headline_figures(advice: Advice, option: Option, accounts: YearAccounts, is_a_change: bool) -> tuple[Figure, ...]:
    """A year's profit or revenue where it is known, and the two counts of drivers, each beside today's."""
    today = driver_counts(advice.options[TODAY])
    new = driver_counts(option)
    figures = [(WHO_CHARGE, new.charge, today.charge), (WHO_LEAVE, new.leave, today.leave)]
    if not (advice.price_assumed or advice.needs_vat):
        line = "profit" if advice.settings.has_energy_cost else "revenue"
        amount = money_figure(advice, accounts, line) + spaced(advice.currency)
        figures.insert(0, (f"{capital(line)} a year", amount, money_figure(advice, advice.accounts[TODAY], line)))
    return tuple(
        Figure(label, value, f"{before} today" if is_a_change else "at today's prices")
        for label, value, before in figures
    )


def advised_action(advice: Advice) -> str:
    """The verdict's headline, unless that asks for an entry, which only the operator can make."""
    if advice.needs_vat:
        return "No price can be advised until the VAT rate is known."
    if advice.action == "ask":
        return "No price can be advised until a price for today is given."
    return verdict(advice).headline


def decision_slides(advice: Advice) -> list[Slide]:
    words = verdict(advice)
    title, lead = title_and_rest(advised_action(advice), "Our advice")
    said = [*lead, TRIAL_MEANING if advice.action == "trial" else "", words.gain, words.drivers]
    points = tuple(filter(None, [*said, *sentences_in(words.risk)[:1]]))
    notes = paragraphs(words.risk, *words.how_sure)
    if advice.demand is None:
        chart = sections.leading_chart(advice) if len(advice.compared) > 1 else None
        points, _ = within([*points, *words.how_sure], WORDS_BESIDE_A_CHART)
        return [new_slide("The decision", title, points, chart=chart, notes=notes)]

    key = advice.followed
    figures = headline_figures(advice, advice.options[key], advice.accounts[key], is_a_change=key != TODAY)
    prices = prices_table(advice)
    sheets = {"Options": option_table(advice)}
    if prices is not None:
        sheets["Prices"] = prices
    shared = {"figures": figures, "notes": notes, "sheets": sheets}
    if prices is not None and len(prices) > 1:  # a single price is in the title
        return table_slides(new_slide("The decision", title, points, table=prices, **shared))
    return [new_slide("The decision", title, points, chart=sections.leading_chart(advice), **shared)]


def _risk_title(advice: Advice) -> str:
    goal = Units.of(advice).goal
    if advice.action == "ask":
        return "The risk of a change cannot be put in money yet."
    if advice.action == "trial":
        return "We do not know well enough how drivers react to price, so a trial should come before any change."
    if advice.action == "keep":
        return f"Keeping today's prices puts no {goal} at risk, but a gain could be missed."
    if advice.followed == PREVIOUS:
        return "The old prices earned more, but drivers who were lost may not all come back."
    ends = advice.yearly_gain_range()
    if ends is None or ends[0] < 0:
        return f"The new prices could bring less {goal} than today's."
    return "The main risk is that drivers react to the new prices otherwise than we expect."


def risk_slides(advice: Advice) -> list[Slide]:
    words = verdict(advice)
    curve = sections.how_sure(advice)
    chart = curve and curve.chart
    said = [words.risk, f"{SENSITIVITY_MEANING} {sensitivity_sentence(advice)}"]
    if chart is None:
        said = list(within([*said, *words.how_sure], WORDS_ALONE)[0])
    notes = paragraphs(curve.sentence if curve else "", *words.how_sure)
    return [new_slide("The risk", _risk_title(advice), tuple(filter(None, said)), chart=chart, notes=notes)]


def steps_slide(title: str, steps: Sequence[tuple[str, str]]) -> Slide:
    table = pd.DataFrame([step for step in steps if step[1]], columns=["When", "What to do"])
    return new_slide(NEXT_STEPS, title, table=table, sheets={NEXT_STEPS: table})


def missing_costs_step(advice: Advice) -> tuple[str, str]:
    if not advice.settings.has_energy_cost:
        return "Meanwhile", "Find out what the site pays for energy, so that profit can be worked out as well."
    if note := Units.of(advice).profit_note:
        return "Meanwhile", f"Complete the costs. {note}"
    return "Meanwhile", ""


def _steps_after_setting(advice: Advice) -> tuple[str, list[tuple[str, str]]]:
    steps = [("Now", verdict(advice).headline)]
    if (follow_up := advice.follow_up) is None:
        review = "Export the sessions again, and measure what the change has earned."
        return "Next, change the prices and check the result.", [*steps, ("After a month or two", review)]
    weeks = counted(follow_up.look_again_weeks, "week")
    steps += [
        (f"After {weeks}", follow_up_sentence(advice)),
        ("Then", "Export the sessions again, and measure what the change has earned before going any further."),
    ]
    return f"Next, set the new prices and check the result after {weeks}.", steps


def next_steps_slides(advice: Advice) -> list[Slide]:
    step = capital(verdict(advice).next_step.removeprefix("Next step: "))
    trial = advice.decision.trial if advice.decision else None
    if trial:
        weeks = counted(trial.weeks, "week")
        title = f"Next, run the price trial for {weeks}, and then decide on a lasting price."
        steps = [
            ("Now", step),
            ("During the trial", f"{TRIAL_MEANING} Change nothing else, so that any difference is due to the price."),
            (f"After {weeks}", "Export the sessions again. The measured reaction then shows which price to keep."),
        ]
    elif advice.action == "set":
        title, steps = _steps_after_setting(advice)
    elif advice.action == "ask":
        title = "Next, supply the missing figure, so that prices can be advised."
        steps = [
            ("Now", step),
            ("Then", "Repeat this review. It will say what to charge, what that earns and how many drivers it costs."),
            ("Until then", "Leave the prices as they are."),
        ]
    else:
        title = "Next, leave the prices as they are, and review them when something changes."
        steps = [
            ("Now", verdict(advice).headline),
            ("Next", step),
            ("Later", "Repeat this review with a new export when demand, costs or the prices of rivals have changed."),
        ]
    return [steps_slide(title, [*steps, missing_costs_step(advice)])]
