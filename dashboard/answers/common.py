"""What an answer is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboard.charts import Chart
from dashboard.wording import Units
from pricing_core import Project, Result
from pricing_core.problem import build_problem
from pricing_core.simulation import Estimate

TITLES = {
    "sweep": "What if a setting changes?",
    "scenarios": "How do my scenarios compare?",
    "break-even": "When does dynamic pricing pay?",
    "charger": "Another charger, or dynamic pricing?",
    "slots": "Which slot length?",
    "timesteps": "What does a coarse timestep cost?",
    "stress": "What if the assumptions are wrong?",
    "backtest": "Would it have worked on my own days?",
    "sites": "Which of my sites?",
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
