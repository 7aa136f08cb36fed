"""The slides that carry the advice: the decision, its risk and the next steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from dashboard.answers import advice as sections
from dashboard.report.deck.fitting import (
    WORDS_ALONE,
    WORDS_BESIDE_A_CHART,
    new_slide,
    sentences_in,
    title_and_rest,
    within,
    word_count,
)
from dashboard.report.slides import Figure, Slide
from dashboard.words.accounts import as_in_the_accounts
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE, driver_counts, todays_drivers_sentence
from dashboard.words.follow_up import follow_up_sentence
from dashboard.words.sensitivity import sensitivity_sentence
from dashboard.words.tables import option_table, prices_table
from dashboard.words.verdict import verdict
from dashboard.words.wording import Units, capital, counted, paragraphs
from pricing_core import Advice, Option
from pricing_core.advice import PREVIOUS, TODAY, YearAccounts

TRIAL_MEANING = "In a price trial, a lower and a higher price take turns week by week, to measure how drivers react."
NEXT_STEPS = "Next steps"


def headline_figures(advice: Advice, option: Option, accounts: YearAccounts, is_a_change: bool) -> tuple[Figure, ...]:
    """A year's profit or revenue where it is known, and the two counts of drivers, each beside today's."""
    today = driver_counts(advice.options[TODAY])
    new = driver_counts(option)
    figures = [(WHO_CHARGE, new.charge, today.charge), (WHO_LEAVE, new.leave, today.leave)]
    if not (advice.price_assumed or advice.needs_vat):
        line = "profit" if advice.settings.has_energy_cost else "revenue"
        amount = as_in_the_accounts(advice, getattr(accounts, line))
        todays_amount = as_in_the_accounts(advice, getattr(advice.accounts[TODAY], line))
        figures.insert(0, (f"{capital(line)} a year", amount, todays_amount))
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


def _first_sentence(text: str) -> str:
    return " ".join(sentences_in(text)[:1])


def _needs_a_table(advice: Advice, prices: pd.DataFrame) -> bool:
    """One price, or the two of a trial, are already in the sentences."""
    if advice.decision and advice.decision.trial:
        return bool(advice.decision.trial.by_clock)
    return advice.action == "set" and len(prices) > 1


def decision_slides(advice: Advice) -> list[Slide]:
    """What to charge, the profit, the drivers lost and the risk, in the words of the verdict."""
    words = verdict(advice)
    title, lead = title_and_rest(advised_action(advice), "What the analysis advises")
    slide = new_slide("The decision", title, notes=paragraphs(*words.sentences))
    if advice.demand is None:
        points, _ = within([*lead, *words.sentences], WORDS_BESIDE_A_CHART)
        return [replace(slide, points=points, chart=sections.leading_chart(advice))]

    key = advice.followed
    figures = headline_figures(advice, advice.options[key], advice.accounts[key], is_a_change=key != TODAY)
    charge = words.charge
    if advice.action == "keep":  # its first sentence repeats the title
        charge = " ".join(sentences_in(charge)[1:])
    drivers = words.drivers
    if advice.action != "set":  # the key figures are today's
        drivers = drivers.removeprefix(todays_drivers_sentence(advice)).strip()
    points = (*lead, charge, words.gain, drivers, words.risk)
    if word_count(points) > WORDS_ALONE:  # the slide on the risk has the rest
        points = (*points[:-1], _first_sentence(words.risk))
    if word_count(points) <= WORDS_BESIDE_A_CHART and not (advice.price_assumed or advice.needs_vat):
        slide = replace(slide, chart=sections.leading_chart(advice))
    slide = replace(
        slide, figures=figures, points=tuple(filter(None, points)), sheets={"Options": option_table(advice)}
    )
    if (prices := prices_table(advice)) is None:
        return [slide]
    slide = replace(slide, sheets={**slide.sheets, "Prices": prices})
    if not _needs_a_table(advice, prices):
        return [slide]
    points = (*lead, _first_sentence(words.charge), words.gain, _first_sentence(words.risk))
    return [replace(slide, chart=None, table=prices, points=tuple(filter(None, points)))]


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
    return "The main risk is that drivers react to the new prices differently than we expect."


def risk_slides(advice: Advice) -> list[Slide]:
    words = verdict(advice)
    curve = sections.how_sure(advice)
    chart = curve and curve.chart
    said = [words.risk, sensitivity_sentence(advice)]
    if chart is None:
        said = list(within([*said, words.drivers if advice.action == "ask" else "", *words.how_sure], WORDS_ALONE)[0])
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
        steady = ("From then on", "Change nothing else, so that any difference is due to the price.")
        return "Next, change the prices and check the result.", [*steps, steady, ("After a month or two", review)]
    weeks = counted(follow_up.look_again_weeks, "week")
    steps += [
        (f"For {weeks}", "Change nothing else, and count the drivers who charge each day."),
        ("The check", follow_up_sentence(advice)),
        ("After that", "Export the sessions again, and measure what the change has earned before going any further."),
    ]
    return f"Next, set the new prices and check the result after {weeks}.", steps


def next_steps_slides(advice: Advice) -> list[Slide]:
    step = capital(verdict(advice).next_step.removeprefix("Next step: "))
    trial = advice.decision.trial if advice.decision else None
    if trial:
        weeks = counted(trial.weeks, "week")
        title = f"Next, run the price trial for {weeks}, and then decide on a lasting price."
        steps = [
            ("Now", verdict(advice).charge),
            ("Also", step if trial.sites > 1 else ""),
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
            ("Until then", "Leave the prices as they are, since the effect of a change cannot be told yet."),
        ]
    else:
        title = "Next, leave the prices as they are, and review them when something changes."
        steps = [
            ("Now", verdict(advice).headline),
            ("Next", step),
            ("Later", "Repeat this review with a new export when demand, costs or the prices of rivals have changed."),
        ]
    return [steps_slide(title, [*steps, missing_costs_step(advice)])]
