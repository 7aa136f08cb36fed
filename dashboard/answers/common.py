"""What an answer is, and the questions that can be asked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from dashboard.charts import Chart
from dashboard.charts.gantt_days import GanttDay
from dashboard.words.wording import Units
from pricing_core import Project, Settings
from pricing_core.booked import build_problem, for_what_ifs
from pricing_core.project import Scenario
from pricing_core.site import reset
from pricing_core.studies import Network, Outcome


class Topic(NamedTuple):
    title: str
    about: str


TOPICS = {
    "tariff": Topic("Try my own tariff", "See your own prices and fees, hour by hour, beside today's and the best."),
    "sweep": Topic("Vary a setting", "See what the site earns at several values of one setting, or of two together."),
    "break-even": Topic(
        "When does it pay?", "Find how busy the site must be before prices that vary earn more than a flat rate."
    ),
    "charger": Topic("One more charger", "See what a charger would add in a year, beside what the best prices add."),
    "power-limit": Topic(
        "Power limit",
        "See a year's profit against the most power that the site may draw, and so whether a cap or a bigger grid "
        "connection would pay.",
    ),
    "bookings": Topic(
        "Do bookings pay?", "Find how far drivers must be willing to move their start before bookings for everyone pay."
    ),
    "slots": Topic(
        "Timeslot length",
        "Find which length of timeslot, the block of time in which bookings are sold, earns the most.",
    ),
    "timesteps": Topic("Planning error", "See what is lost when the prices of bookings are planned more coarsely."),
    "stress": Topic("Wrong assumptions", "See how much the advice would miss if one of its assumptions were wrong."),
    "backtest": Topic(
        "My own days", "Take the advice from the earlier days of your export, and try it on the later ones."
    ),
    "sites": Topic("All my sites", "The advice for every site of the export."),
}
# The studies on the What-if page. Scenarios answer "tariff" and "charger" there, so only a report asks those.
GROUPS = {
    "Vary a setting": ("sweep",),
    "Growth": ("break-even",),
    "Power limit": ("power-limit",),
    "Bookings": ("bookings", "timesteps"),
    "Trust": ("stress", "backtest"),
}
# The published instance has bookings and nothing else.
PUBLISHED_GROUPS = {
    "Vary a setting": ("sweep",),
    "Growth": ("break-even",),
    "Bookings": ("slots",),
    "Trust": ("stress",),
}
NEED_SESSIONS = ("backtest", "sites")
# For a study that gives the gain of other prices at a site with an interval, and not with the advice's range.
SENSITIVITY_HELD_FIXED = (
    "The intervals hold the price sensitivity (how many drivers a higher price puts off) fixed, so other prices are "
    "less sure than they look here, and may even lose money."
)


@dataclass(frozen=True, eq=False)
class Answer:
    message: str  # the finding, in one short sentence that can head a slide
    detail: str  # a line for each paragraph: first what the reader must know, and then the method
    chart: Chart | None
    table: pd.DataFrame | None  # as people read it
    name: str = ""  # short, for a sheet or a file
    outcome: Outcome | None = None  # when its days can be opened
    day_names: Sequence[str] = ()
    network: Network | None = None
    scenario: Scenario | None = None  # what it names as the best, to set beside today
    day: GanttDay | None = None  # the one that its Gantt chart draws
    caution: str = ""  # a sentence of the detail without which the chart and the table would mislead
    meaning: str = ""  # a sentence of the detail that explains a name in both

    @property
    def sentence(self) -> str:
        return f"{self.message} {self.detail}".strip()


def units_of(project: Project) -> Units:
    return Units.of(build_problem(project.source, project.settings))


def levers_of(project: Project, *kept: str) -> Settings:
    """The settings without those that only one question reads, so that setting them starts no other run."""
    return reset(project.settings, {"own_tariff", "own_fees", "charger_cost"} - set(kept))


def for_questions(project: Project) -> Project:
    """In the app, a what-if keeps the ε₂/λ that the operator saw, and not the timesteps that gave it."""
    return replace(project, settings=for_what_ifs(project.source, project.settings))


def has_own_tariff(settings: Settings) -> bool:
    return bool(settings.own_tariff or settings.flat_price) or settings.own_fees is not None
