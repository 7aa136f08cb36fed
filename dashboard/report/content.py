"""All that a report says, in order. Screen, slides, PDF, HTML and workbook take their figures from here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dashboard.answers import advice as sections
from dashboard.answers import answer, bookings
from dashboard.answers.common import NEED_SESSIONS, TOPICS, Answer
from dashboard.answers.growth import how_far_off
from dashboard.charts import Chart
from dashboard.charts import advice as charts
from dashboard.report.appendix import appendix
from dashboard.words.assumptions import cautions, money_sentence, sensitivity_sentence
from dashboard.words.verdict import Verdict, rates_words, verdict
from dashboard.words.wording import Units, clock, counted, price
from pricing_core import Advice, Project, SessionLog
from pricing_core.advice import TODAY
from pricing_core.booked import build_problem, run_problem
from pricing_core.project import Question
from pricing_core.site import bands_of, including
from pricing_core.studies import Outcome, TaskRunner, growth_for_a_change

PriceList = list[tuple[str, list[tuple[str, str]]]]  # for each kind of day: its hours and their prices


@dataclass(frozen=True, eq=False)
class ReportContent:
    title: str
    byline: str
    mark: str  # printed on every page
    verdict: Verdict
    chart: Chart | None  # the options against today
    prices_title: str
    prices: PriceList
    distance: str  # how far off a change is, when none is advised
    basis: list[str]
    cautions: list[str]
    notes: str
    sections: list[Answer]
    appendix: list[Answer]


def left_out(question: Question) -> Answer:
    title = TOPICS[question.kind].title
    return Answer(
        f"“{title}” is left out.", "It needs the sessions, which a project file does not hold.", None, None, title
    )


def compute(runner: TaskRunner, project: Project, log: SessionLog | None) -> tuple[Outcome, list[Answer]]:
    problem = build_problem(
        project.source, including(project.settings, "current", "flat", "time-of-day", "mcts", "oracle")
    )
    return Outcome.of(run_problem(problem, runner.workers, progress=runner.progress), runner.workers), [
        left_out(question) if question.kind in NEED_SESSIONS and log is None else answer(question, runner, project, log)
        for question in project.picked
    ]


def price_list(advice: Advice) -> tuple[str, PriceList]:
    """The prices to set, as a driver would see them, under a heading."""
    units, option = Units.of(advice), advice.options[advice.option]
    unit = "as a share of today's" if advice.price_assumed else f"{units.money} per {units.tariff}"
    title = f"The prices to set ({unit})"

    def shown(rate: float) -> str:
        return rates_words(advice, np.array(rate)).split()[0] if advice.price_assumed else price(rate)

    if option.prices is None:
        return title, [("With bookings", [("On average", shown(round(option.mean_price, 2)))])] if advice.demand else []
    prices = advice.tariff(advice.option)
    if advice.option == "live":
        levels = np.unique(option.prices)
        names = ["Quietest", *["…"] * (len(levels) - 2), "Fullest"]
        return title, [("By the hour and the chargers free", list(zip(names, map(shown, levels), strict=False)))]
    return title, [
        (
            f"{days.replace('all', 'all days').capitalize()}{units.utc}",
            [
                (
                    "All day" if len(band.hours) == 24 else f"{clock(band.from_hour)}–{clock(band.until_hour)}",
                    shown(band.price),
                )
                for band in bands
            ],
        )
        for days, bands in groupby(bands_of(prices[..., 0]), lambda band: band.days)
    ]


def _sections(outcome: Outcome) -> list[Answer]:
    advice, result, found = outcome.advice, outcome.result, []
    if advice and advice.demand:
        about_prices = (sections.how_sure, sections.prices_to_set, sections.gain_sources, sections.effect_on_drivers)
        found = [*(section(advice) for section in about_prices), sections.typical_day(advice)]
        found.append(sections.demand_fit(advice.demand))
    elif advice:
        found = [sections.gain_sources(advice)]
    return [*filter(None, found), bookings.policies_compared(result), bookings.booked_day(result)]


def report_content(project: Project, outcome: Outcome, answers: Sequence[Answer] = ()) -> ReportContent:
    advice, demand = outcome.advice, project.demand
    period = f"{demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}" if demand else ""
    about = [project.organisation, project.name, period, counted(outcome.result.problem.market.chargers, "charger")]
    prices_title, prices = price_list(advice) if advice and advice.option != TODAY else ("", [])
    distance = ""
    if advice and demand and advice.option == TODAY:
        distance = how_far_off(advice, growth_for_a_change(demand, project.settings))
    return ReportContent(
        title=project.title or "Pricing review",
        byline=" · ".join(filter(None, about)),
        mark="SYNTHETIC DATA: not a real site" if project.synthetic else "",
        verdict=verdict(advice),
        chart=charts.options(advice) if advice and len(advice.options) > 1 else None,
        prices_title=prices_title,
        prices=prices,
        distance=distance,
        basis=[sensitivity_sentence(advice), money_sentence(advice)] if advice and demand else [],
        cautions=cautions(project, advice, outcome.result),
        notes=project.notes,
        sections=[*_sections(outcome), *answers],
        appendix=appendix(project, outcome),
    )
