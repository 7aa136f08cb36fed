"""Each finding as a message, a chart and a table. The page, the command line and the report all ask here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dashboard.answers import bookings, growth, network, power_limits, prices, timeslots, trust
from dashboard.answers.common import TOPICS, Answer, levers_of, units_of
from dashboard.answers.sweeps import lean, sweep_answer, sweep_grid
from dashboard.words.wording import paragraphs, sentences
from pricing_core import InputError, Project, SessionLog
from pricing_core.project import Question
from pricing_core.studies import TaskRunner

_SIMULATED: dict[str, Callable[[TaskRunner, Project], Answer]] = {
    "tariff": prices.own_tariff,
    "break-even": growth.when_it_pays,
    "charger": growth.charger,
    "power-limit": power_limits.best_power_limit,
    "bookings": bookings.do_they_pay,
    "slots": timeslots.slots,
    "timesteps": bookings.timesteps,
    "stress": trust.wrong_assumptions,
}
_RECORDED: dict[str, Callable[[TaskRunner, Project, SessionLog], Answer]] = {
    "backtest": trust.own_days,
    "sites": network.all_sites,
}
_IN_MONEY = ("tariff", "charger", "timesteps")
READS = {"tariff": ("own_tariff", "own_fees"), "charger": ("charger_cost",)}  # beside the levers


def answer(question: Question, runner: TaskRunner, project: Project, log: SessionLog | None) -> Answer:
    kind = question.kind
    project = replace(project, settings=levers_of(project, *READS.get(kind, ())))
    if kind in _IN_MONEY and not units_of(project).priced:
        message = f"The study “{TOPICS[kind].title}” needs today's price."
        found = Answer(message, "The export does not show that price, and none has been entered.", None, None)
    elif kind == "sweep":
        grid = sweep_grid(lean(project), question.vary)
        runner.run([task for _, task in grid])
        swept = sweep_answer(project, grid, runner.kept)
        assert swept is not None
        found = swept
    elif kind in _SIMULATED:
        found = _SIMULATED[kind](runner, project)
    elif log is None:
        raise InputError("This question needs the sessions themselves, which a project does not hold. Load the export.")
    else:
        found = _RECORDED[kind](runner, project, log)
    if kind in _SIMULATED:  # the others are also asked for directly, and carry the note themselves
        must_know, *method = found.detail.split("\n")
        found = replace(found, detail=paragraphs(sentences(must_know, units_of(project).profit_note), *method))
    return replace(found, name=TOPICS[kind].title)
