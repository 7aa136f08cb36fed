"""Which timeslot length to choose. The Timeslots page and the report give the same answer."""

from __future__ import annotations

from dashboard.answers.common import Answer, units_of
from dashboard.charts.timeslots import earnings_by_length
from dashboard.words.tables import readable
from dashboard.words.timeslots import method, recommendation
from pricing_core import Project
from pricing_core.studies import SlotLengths, TaskRunner, compare_slot_lengths, slot_study_settings


def goal_of_study(project: Project) -> str:
    """What the lengths are compared by: "revenue" or "profit"."""
    return slot_study_settings(project.settings).effective_objective


def lengths_compared(study: SlotLengths, project: Project) -> Answer:
    goal = goal_of_study(project)
    detail = method(study, at_a_site=project.demand is not None)
    if not study.earns_anything:
        return Answer(recommendation(study, goal), "", None, None)
    table = readable(study.table(), units_of(project))
    return Answer(recommendation(study, goal), detail, earnings_by_length(study, goal), table)


def slots(runner: TaskRunner, project: Project) -> Answer:
    return lengths_compared(compare_slot_lengths(runner, project.source, project.settings), project)
