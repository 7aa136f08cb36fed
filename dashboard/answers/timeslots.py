"""Which timeslot length to choose. The Timeslots page and the report give the same answer."""

from __future__ import annotations

from dashboard.answers.common import Answer, units_of
from dashboard.charts.timeslots import earnings_by_length
from dashboard.words.tables import readable
from dashboard.words.timeslots import TIMESLOT_MEANING, method, recommendation
from dashboard.words.wording import sentences
from pricing_core import Project
from pricing_core.studies import SlotLengths, TaskRunner, compare_slot_lengths, slot_study_settings


def goal_of_study(project: Project) -> str:
    """What the lengths are compared by: "revenue" or "profit"."""
    return slot_study_settings(project.settings).effective_objective


def lengths_compared(study: SlotLengths, project: Project) -> Answer:
    goal = goal_of_study(project)
    message, _, why = recommendation(study, goal).partition(". ")
    message = f"{message.removesuffix('.')}."
    if not study.earns_anything:
        return Answer(message, TIMESLOT_MEANING, None, None)
    detail = sentences(why, TIMESLOT_MEANING, method(study, at_a_site=project.demand is not None))
    table = readable(study.table(), units_of(project))
    return Answer(message, detail, earnings_by_length(study, goal), table)


def slots(runner: TaskRunner, project: Project) -> Answer:
    return lengths_compared(compare_slot_lengths(runner, project.source, project.settings), project)
