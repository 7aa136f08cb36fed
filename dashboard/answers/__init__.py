"""Each what-if as a sentence, a chart and a table. The page, the command line and the report all ask here."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.common import TOPICS, Answer, units_of
from dashboard.answers.comparisons import STUDIES
from dashboard.answers.recorded import backtest_answer, sites_answer
from dashboard.answers.sweeps import sweep_answer, sweep_grid
from dashboard.tables import readable
from pricing_core import InputError, Project, SessionLog
from pricing_core.experiments.lab import Lab
from pricing_core.experiments.sites import rank_sites
from pricing_core.project import Question


def answer(question: Question, lab: Lab, project: Project, log: SessionLog | None) -> Answer:
    if question.kind == "sweep":
        grid = sweep_grid(project, question.vary)
        lab.run([task for _, task in grid])
        whole = sweep_answer(project, grid, lab.kept)
        assert whole is not None
        return whole
    if question.kind in STUDIES:
        units = units_of(project)
        sentence, chart, table = STUDIES[question.kind](lab, project, units)
        return Answer(TOPICS[question.kind].title, sentence, chart, readable(table, units))
    if log is None:
        raise InputError("This question needs the sessions themselves, which a project does not hold. Load the export.")
    if question.kind == "backtest":
        return backtest_answer(lab, project, log)
    every_site = log.select(replace(project.filters, site=None))
    return sites_answer(
        project,
        log,
        rank_sites(
            lab, every_site, replace(project.fit_options, chargers_today=None), replace(project.settings, chargers=None)
        ),
    )
