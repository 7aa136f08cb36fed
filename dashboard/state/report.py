"""The runs behind the chosen slides. They go one at a time, the quickest first, and other pages' results are reused."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dashboard.answers.common import NEED_SESSIONS
from dashboard.report.deck import (
    ADVICE,
    BOOKED_POLICIES,
    BOOKED_RUN,
    COMPARED,
    MIXED_RUN,
    TRIED_RUN,
    WITH_CEILING,
    Need,
    SlideEntry,
    build_deck,
    chosen,
    chosen_keys,
    compute,
    left_out,
    mixed_settings,
    needs_of,
    offered,
    scenarios_in_deck,
)
from dashboard.report.slides import Deck
from dashboard.state.ceiling import follow_ceiling
from dashboard.state.jobs import Job
from dashboard.state.simulated import tried
from dashboard.state.workspace import CEILING, EXPLORATION, MIXED_SIMULATION, SCENARIO_SIMULATION, SIMULATION, Workspace
from pricing_core import InputError, Project
from pricing_core.project import Question

_KEPT = "report:slides"
_STARTED = "report:jobs started"
_starting = threading.Lock()  # Streamlit begins a page's next run before the last has ended, and both would start a job


@dataclass
class Runs:
    """How far the runs for the chosen slides have come. All `results` are for the present data and settings."""

    results: dict[Need, Any] = field(default_factory=dict)
    running: Job | None = None
    stopped: list[Hashable] = field(default_factory=list)  # the kinds of job that failed or were cancelled
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    deck: Deck  # of the slides that are ready
    chosen: list[SlideEntry]
    waiting: list[SlideEntry]  # for a run, which may have stopped
    runs: Runs

    @property
    def empty(self) -> list[SlideEntry]:
        """The entries that have their results, and nothing to show at this site."""
        accounted_for = {slide.key for slide in self.deck.slides} | {entry.name for entry in self.waiting}
        return [entry for entry in self.chosen if entry.name not in accounted_for]


def _needs(project: Project) -> list[Need]:
    """With the results that others are made from."""
    needs = needs_of(project)
    if COMPARED in needs and ADVICE not in needs and project.demand:
        needs.insert(0, ADVICE)
    if WITH_CEILING in needs and BOOKED_RUN not in needs:
        needs.insert(needs.index(WITH_CEILING), BOOKED_RUN)
    return needs


def _shared_kind(work: Workspace, need: Need) -> Hashable | None:
    """The job of another page that gives just this result, if there is one."""
    project = work.project
    if isinstance(need, Question):
        return need
    if need == ADVICE:
        return EXPLORATION
    if need == MIXED_RUN and project.simulates_walk_ins and not tried(project):
        return MIXED_SIMULATION
    if not set(project.settings.policies) >= set(BOOKED_POLICIES):
        return None
    if need == WITH_CEILING and not tried(project):
        return CEILING
    return {BOOKED_RUN: SIMULATION, TRIED_RUN: SCENARIO_SIMULATION}.get(need)


def _kind(work: Workspace, need: Need) -> Hashable:
    return _shared_kind(work, need) or ("slides", need)


def _inputs(work: Workspace, need: Need) -> Hashable:
    if kind := _shared_kind(work, need):
        return work.inputs(kind)
    facts = work.inputs(SIMULATION)
    if need == COMPARED:
        return facts, scenarios_in_deck(work.project)
    if need == MIXED_RUN:
        return facts, mixed_settings(work.project)
    if need == TRIED_RUN:
        return work.inputs(SCENARIO_SIMULATION)
    return facts


def _fresh(work: Workspace, need: Need) -> Any:
    if isinstance(need, Question) and need.kind in NEED_SESSIONS and work.log is None:
        return left_out(need)
    if need == ADVICE and (advice := work.advice_so_far()):
        return advice
    job = work.latest(_kind(work, need))
    return job.value if job and job.inputs == _inputs(work, need) else None


def _start(work: Workspace, need: Need, results: dict[Need, Any]) -> Job:
    kind = _kind(work, need)
    if outdated := work.jobs.pop(kind, None):
        outdated.cancel.set()
    if isinstance(need, Question):
        work.ask(need)
    elif kind == EXPLORATION:
        work.explore()
    elif kind == CEILING:
        follow_ceiling(work)
    elif isinstance(kind, str):
        work.simulate(kind)
    else:
        project = work.project
        log = work.log
        points = work.points
        at_hand = dict(results)
        work.jobs[kind] = Job(_inputs(work, need), lambda job: compute(need, job.runner(points), project, log, at_hand))
    work.view[_STARTED] = work.view.get(_STARTED, {}) | {kind: work.jobs[kind]}
    return work.jobs[kind]


def _drop_needless_jobs(work: Workspace, needs: list[Need]) -> None:
    """Those that were started for a slide that has since been removed."""
    wanted = {_kind(work, need) for need in needs}
    for kind, job in work.view.get(_STARTED, {}).items():
        if kind not in wanted and job.running and work.jobs.get(kind) is job:
            work.jobs.pop(kind).cancel.set()


def _rests_on_a_failure(need: Need, needs: list[Need], runs: Runs) -> bool:
    basis = {COMPARED: ADVICE, WITH_CEILING: BOOKED_RUN}.get(need) if isinstance(need, str) else None
    return basis in needs and basis not in runs.results


def _follow_runs(work: Workspace) -> Runs:
    """Start the next run. One that failed is passed over, and after one that was cancelled no other is started."""
    needs = _needs(work.project)
    _drop_needless_jobs(work, needs)
    runs = Runs()
    cancelled = False
    for need in needs:
        kind = _kind(work, need)
        job = work.jobs.get(kind)
        if job and job.inputs != _inputs(work, need):
            job = None
        was_running = job is not None and job.running  # asked first, since it may end at any moment
        if (value := _fresh(work, need)) is not None:
            runs.results[need] = value
        elif was_running:
            runs.running = runs.running or job
        elif job and job.problem:
            runs.stopped.append(kind)
            runs.problems.append(job.problem)
            cancelled = cancelled or job.cancel.is_set()
        elif not (runs.running or cancelled or _rests_on_a_failure(need, needs, runs)):
            try:
                runs.running = _start(work, need, runs.results)
            except InputError as error:  # such as a run that is too large
                runs.problems.append(str(error))
    return runs


def follow_report(work: Workspace) -> Report:
    """The slides that fresh results allow. Call it again when `runs.running` has ended, which starts the next run."""
    with _starting:
        runs = _follow_runs(work)
    deck, waiting = build_deck(work.project, runs.results, work.view.setdefault(_KEPT, {}))
    return Report(deck, chosen(work.project), waiting, runs)


def run_again(work: Workspace, runs: Runs) -> None:
    for kind in runs.stopped:
        work.jobs.pop(kind, None)


def standard_names(project: Project) -> list[str]:
    return [entry.name for entry in chosen(replace(project, slides=None))]


def choose_slides(work: Workspace, names: Sequence[str]) -> None:
    """Of the entries that are offered here. Chosen ones that apply only to other sites keep their places."""
    project = work.project
    if list(names) == standard_names(project):
        work.describe(slides=None)
        return
    on_offer = {entry.name: entry.key for entry in offered(project)}
    keys = [on_offer[name] for name in names if name in on_offer]
    for place, key in enumerate(chosen_keys(project)):
        if key not in on_offer.values():
            keys.insert(place, key)
    work.describe(slides=tuple(keys))
