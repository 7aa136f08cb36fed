"""What an answer is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from dashboard.charts import Chart
from dashboard.wording import Units
from pricing_core import Project, Result
from pricing_core.problem import build_problem
from pricing_core.simulation import Estimate


class Topic(NamedTuple):
    short: str
    title: str
    about: str


TOPICS = {
    "sweep": Topic("Vary a setting", "What if a setting changes?", "One setting as lines, or two as a heat map."),
    "scenarios": Topic(
        "Scenarios", "How do my scenarios compare?", "Sets of levers that you have named, under dynamic pricing."
    ),
    "gain": Topic(
        "Source of the gain", "Where does the gain come from?", "What each step from today's price to the oracle adds."
    ),
    "break-even": Topic(
        "When it pays", "When does dynamic pricing pay?", "Raises the demand until the gain is worth having."
    ),
    "charger": Topic("One more charger", "Another charger, or dynamic pricing?", "What each would add in a year."),
    "slots": Topic("Slot length", "Which slot length?", "Dynamic pricing with slots from 5 minutes to 2 hours."),
    "timesteps": Topic(
        "Timesteps", "What does a coarse timestep cost?", "What the planner loses as its error, ε₂/λ, grows."
    ),
    "stress": Topic(
        "Wrong assumptions",
        "What if the assumptions are wrong?",
        "Prices set for your assumptions, in worlds where one is 25% out.",
    ),
    "backtest": Topic(
        "My own days",
        "Would it have worked on my own days?",
        "Fits on the earlier days of your export, and replays the later ones.",
    ),
    "sites": Topic("My sites", "Which of my sites?", "Ranks the export's sites by what dynamic pricing would add."),
}
NEED_SESSIONS = ("backtest", "sites")


@dataclass(frozen=True, eq=False)
class Answer:
    title: str
    sentence: str
    chart: Chart | None
    table: pd.DataFrame | None  # as people read it
    result: Result | None = None  # when its days can be opened
    day_names: Sequence[str] = ()


def units_of(project: Project) -> Units:
    return Units.of(build_problem(project.source, project.settings))


def estimate_in(row: Any, name: str) -> Estimate:
    return Estimate(row[name], row[f"{name}_low"], row[f"{name}_high"])
