"""All that a report says, in order. This is the one place from which screen, PDF, HTML and workbook take figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import pandas as pd

from dashboard.answers import answer
from dashboard.answers.common import NEED_SESSIONS, TOPICS, Answer
from dashboard.answers.comparisons import gain_sources
from dashboard.assumptions import NOISE_ONLY, assumptions, cautions, demand_sentence
from dashboard.charts import demand as demand_charts
from dashboard.charts import results
from dashboard.charts.gantt import GANTT_KEY, gantt
from dashboard.names import POLICY, SETTING, meanings
from dashboard.report.tariff import exported_policy, price_table, tariff_remarks
from dashboard.tables import fit_table, policy_table, row_counts
from dashboard.verdict import Verdict, verdict
from dashboard.wording import counted, without_flags
from pricing_core import Project, Result, SessionLog, __version__
from pricing_core.experiments.decision import STEPS
from pricing_core.experiments.lab import Lab
from pricing_core.experiments.levers import including, setting_text
from pricing_core.problem import build_problem
from pricing_core.project import Question
from pricing_core.simulation import run_problem


@dataclass(frozen=True, eq=False)
class Story:
    title: str
    byline: str
    mark: str  # printed on every page
    verdict: Verdict
    assumptions: list[str]
    cautions: list[str]
    notes: str
    sections: list[Answer]
    appendix: list[Answer]


def left_out(question: Question) -> Answer:
    return Answer(
        TOPICS[question.kind].title,
        "Left out: this needs the sessions themselves, which a project file does not hold.",
        None,
        None,
    )


def compute(lab: Lab, project: Project, log: SessionLog | None) -> tuple[Result, list[Answer]]:
    result = run_problem(
        build_problem(project.source, including(project.settings, *STEPS)), lab.workers, progress=lab.progress
    )
    return result, [
        left_out(question) if question.kind in NEED_SESSIONS and log is None else answer(question, lab, project, log)
        for question in project.picked
    ]


def _appendix(project: Project, result: Result) -> list[Answer]:
    settings, grid, origin, parts = result.problem.settings, result.problem.grid, project.origin, []
    if project.demand:
        sentence = " ".join(
            [f"{origin.rows:,} rows were read from {origin.name}.", *map(without_flags, project.warnings)]
        )
        parts.append(Answer("Data quality", sentence, None, row_counts(origin)))
        days = pd.DataFrame(
            {"Period": ["First day", "Last day"], "Date": [project.demand.first_day, project.demand.last_day]}
        )
        parts.append(Answer("Period", f"{project.demand.days_in_service:,} days in service were fitted.", None, days))
    values = {SETTING[field.name][0]: getattr(settings, field.name) for field in fields(settings)}
    values[SETTING["currency"][0]] = result.problem.market.currency or None
    values[SETTING["policies"][0]] = ", ".join(POLICY[name].name for name in result.scores.names)
    values |= {SETTING[name][0]: getattr(settings, name) or "automatic" for name in ("mcts_iterations", "mcts_depth")}
    if project.demand:
        values |= {
            name.replace("_", " ").capitalize(): getattr(project.demand, name)
            for name in ("chargers_today", "day_type", "start_form", "duration_form")
        }
        values |= {
            "Charger types kept": "; ".join(project.filters.charger_types) or "all",
            "Time zone": project.read_options.timezone or "as in the file",
        }
    table = pd.DataFrame({"Setting": list(values), "Value": [setting_text(value) for value in values.values()]})
    sentence = (
        f"chargeyield {__version__}, seed {settings.seed}, {len(result.days):,} days, {grid.timesteps:,} "
        f"timesteps, ε₂/λ = {grid.relative_error:.4f}."
    )
    return [*parts, Answer("Settings", sentence, None, table)]


def tell(project: Project, result: Result, answers: Sequence[Answer] = ()) -> Story:
    words, demand, sections = verdict(result), project.demand, []
    if demand:
        sections.append(
            Answer("Demand against the fit", demand_sentence(demand), demand_charts.starts(demand), fit_table(demand))
        )
        sections.append(
            Answer(
                "How long drivers stay",
                "The line is the fit that the simulation uses.",
                demand_charts.durations(demand),
                None,
            )
        )
    sections.append(
        Answer(
            "The policies compared",
            " ".join(meanings(result.scores.names)),
            results.spread(result),
            policy_table(result),
        )
    )
    sections += filter(None, [gain_sources(result)])
    typical = result.notable_days(words.policy or result.scores.names[0])["typical"]
    sections.append(Answer("A typical day", GANTT_KEY, gantt(result, typical), None))
    if "flat" in result.policies:
        policy = exported_policy(result)
        sections.append(
            Answer(
                "A tariff that can be deployed today", tariff_remarks(result, policy), None, price_table(result, policy)
            )
        )
    period = f"{demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}" if demand else ""
    return Story(
        title=project.title or "Pricing review",
        byline=" · ".join(
            filter(
                None, [project.organisation, project.name, period, counted(result.problem.market.chargers, "charger")]
            )
        ),
        mark="SYNTHETIC DATA: not a real site" if project.synthetic else "",
        verdict=words,
        assumptions=[*assumptions(result.problem), NOISE_ONLY],
        cautions=cautions(result),
        notes=project.notes,
        sections=[*sections, *answers],
        appendix=_appendix(project, result),
    )
