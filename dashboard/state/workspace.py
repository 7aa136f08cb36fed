"""One browser tab's work. A change is applied whole or not at all, so that bad input loses nothing."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from dashboard.answers import READS, answer
from dashboard.answers.common import NEED_SESSIONS, Answer, for_questions, levers_of
from dashboard.state import autosave
from dashboard.state.jobs import Job
from pricing_core import (
    Advice,
    Filters,
    InputError,
    Project,
    ReadOptions,
    SessionLog,
    Settings,
    read_sessions,
    sample_path,
)
from pricing_core.booked import build_problem, check_run, no_coarser, run_problem
from pricing_core.demand import is_trial_calendar, with_trial_calendar
from pricing_core.project import Question, is_project, project_from_bytes
from pricing_core.sessions import Upload, load
from pricing_core.site import ENTERED, IN_MONEY, OF_A_SITE, SiteCosts, changed, reset, with_costs, with_entry
from pricing_core.studies import Outcome, TaskRunner, Work, explore
from pricing_core.workers import Workers

SIMULATION, EXPLORATION = "simulation", "exploration"
# As made up as the sample is. Energy costs more at its hub than at its other sites.
_SAMPLE_COSTS = Settings(energy_cost=(0.22,), payment_fee=2.0, session_cost=0.15, fixed_cost=400.0)
_HUB_COSTS = replace(_SAMPLE_COSTS, energy_cost=(0.34,), fixed_cost=9000.0)


def _with_costs_noted(project: Project, for_this_site: bool = False) -> Project:
    """With the present price and costs entered for all sites, or for this one alone."""
    if not project.demand:
        return project
    entry = SiteCosts.of(project.name if for_this_site else None, project.demand, project.settings)
    return replace(project, costs=with_entry(project.costs, entry))


@cache
def _sample() -> tuple[Project, SessionLog]:
    log = read_sessions(sample_path())
    project = Project(demand=None, settings=_SAMPLE_COSTS, filters=Filters(site=next(iter(log.sites()))))
    project = _with_costs_noted(project.fitted_to(log))
    return _with_costs_noted(replace(project, settings=_HUB_COSTS), for_this_site=True), log


class Unread(NamedTuple):
    """Files that need the operator's help."""

    uploads: tuple[Upload, ...]
    options: ReadOptions  # as tried so far
    error: InputError


@dataclass
class Workspace:
    project: Project
    log: SessionLog | None  # unfiltered; None for a project opened without its export, and for the published instance
    uploads: tuple[Upload, ...] = ()
    tab: str = field(default_factory=lambda: uuid.uuid4().hex)
    error: str | None = None
    unsaved: str | None = None  # why the last autosave failed
    unread: Unread | None = None
    jobs: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind
    finished: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind that has a value
    points: dict[Work, Any] = field(default_factory=dict)
    view: dict[str, Any] = field(default_factory=dict)  # choices that change no figure

    @classmethod
    def with_sample(cls) -> Workspace:
        return cls(*_sample(), uploads=(load(sample_path()),))

    def fork(self) -> Workspace:
        """The same work under a new name, for a reloaded or duplicated tab."""
        return replace(
            self, tab=uuid.uuid4().hex, jobs=dict(self.jobs), finished=dict(self.finished), view=dict(self.view)
        )

    def attempt(self, change: Callable[[], object]) -> None:
        before, self.error = self.project, None
        try:
            change()
        except InputError as error:
            self.error = str(error)
        if self.project != before:
            if (job := self.jobs.get(EXPLORATION)) and job.inputs != self.inputs(EXPLORATION):
                job.cancel.set()
                del self.jobs[EXPLORATION]
            self.unsaved = autosave.save(self.tab, self.project)

    def set(self, **changes: Any) -> None:
        """Change settings. Timesteps that are held follow, so that no run has a worse grid than the one seen."""
        source, seen = self.project.source, self.project.settings
        if "energy_cost" in changes and not any(seen.energy_cost) and seen.objective == "revenue":
            changes = {"objective": "auto"} | changes  # projects from before costs were asked for all name revenue
        settings = changed(seen, **changes)
        if "steps_per_slot" not in changes:
            settings = no_coarser(source, seen, source, settings)
        build_problem(source, settings)
        self.project = replace(self.project, settings=settings)
        if changes.keys() & ENTERED:
            self.project = _with_costs_noted(self.project, self.has_own_costs)

    @property
    def has_several_sites(self) -> bool:
        """Or one with rapid and slow chargers, which are advised apart."""
        return self.log is not None and (len(self.log.sites()) > 1 or len(self.log.speeds()) > 1)

    @property
    def has_own_costs(self) -> bool:
        return any(entry.site == self.project.name for entry in self.project.costs)

    def share_costs(self, shared: bool) -> None:
        """Make the present price and costs those of all sites, or of this one alone."""
        others = tuple(entry for entry in self.project.costs if entry.site != self.project.name)
        project = replace(self.project, costs=others)
        if shared or not others:
            project = _with_costs_noted(project)
        self.project = project if shared else _with_costs_noted(project, for_this_site=True)

    def describe(self, **changes: Any) -> None:
        self.project = replace(self.project, **changes)

    def refit(self, **changes: Any) -> None:
        """Change how the present files are read, filtered or fitted."""
        project, log = replace(self.project, **changes), self.log
        assert log is not None
        if "read_options" in changes:
            before, log = log.mapping, read_sessions(self.uploads, project.read_options)
            if log.mapping != before and "filters" not in changes:
                project = replace(project, filters=Filters())
        project = project.fitted_to(log)
        settings = no_coarser(self.project.source, self.project.settings, project.source, project.settings)
        self._take(replace(project, settings=settings), log, self.uploads)

    def pick_site(self, site: str, same_filters: bool = False, speed: str | None = None) -> None:
        """What was typed in for the last site, or speed, stays behind, and so do amounts in another currency."""
        assert self.log is not None
        filters, before = (
            replace(self.project.filters if same_filters else Filters(), site=site, speed=speed),
            self.project.demand,
        )
        currency = self.log.select(filters).currency
        in_other_money = (*IN_MONEY, "currency") if before and currency != before.currency else ()
        settings = reset(self.project.settings, (*OF_A_SITE, *in_other_money))
        self.refit(filters=filters, fit_options=self.project.fit_options.for_another_site(), settings=settings)
        assert self.project.demand is not None
        self.describe(settings=with_costs(self.project.settings, self.project.costs, self.project.demand))

    def _take(self, project: Project, log: SessionLog | None, uploads: tuple[Upload, ...]) -> None:
        build_problem(project.source, project.settings)
        self.project, self.log, self.uploads, self.unread = project, log, uploads, None

    def _open(self, project: Project, log: SessionLog | None, uploads: tuple[Upload, ...]) -> None:
        """The work that is replaced keeps its autosave. Its results say nothing of other data, so they go."""
        before = self.project.demand
        self._take(project, log, uploads)
        self.tab = uuid.uuid4().hex
        if project.demand != before:
            for job in self.jobs.values():
                job.cancel.set()
            self.jobs, self.finished, self.points = {}, {}, {}

    def open_sample(self) -> None:
        sample = Workspace.with_sample()
        self._open(sample.project, sample.log, sample.uploads)

    def open_project(self, project: Project) -> None:
        self._open(project, None, ())

    def open_files(self, uploads: tuple[Upload, ...], options: ReadOptions | None = None, afresh: bool = False) -> None:
        """Exports, a project and a trial's calendar, or some of these. The open site's next export goes on from it."""
        if calendars := [upload for upload in uploads if is_trial_calendar(upload.data)]:
            if others := tuple(upload for upload in uploads if upload not in calendars):
                self.open_files(others, options, afresh)
            if self.log is None or self.unread:
                raise InputError("A trial's calendar needs the export from those weeks. Load them together.")
            self.refit(fit_options=with_trial_calendar(self.project.fit_options, calendars[0].data))
            return
        if projects := [upload for upload in uploads if is_project(upload.data)]:
            if len(projects) > 1:
                raise InputError("Several of these files are projects. Open one at a time.")
            self.open_project(project_from_bytes(projects[0].data))
            if not (uploads := tuple(upload for upload in uploads if upload is not projects[0])):
                return
        project = self.project
        try:
            if not afresh and (log := self._next_export(uploads, options)):
                project = replace(project, read_options=options or project.read_options).continued_with(log)
            else:
                settings = reset(
                    project.settings, (*OF_A_SITE, *IN_MONEY, *ENTERED, "currency", "demand_scale", "objective")
                )
                project = Project(demand=None, settings=settings, organisation=project.organisation)
                log = read_sessions(uploads, options)
                project = replace(project, read_options=options or project.read_options).fitted_to(log)
            self._open(project, log, uploads)
        except InputError as error:
            self.unread = Unread(uploads, options or ReadOptions(), error.with_traceback(None))

    def _next_export(self, uploads: tuple[Upload, ...], options: ReadOptions | None) -> SessionLog | None:
        """Their log, if these files are the project's own export or a later one of its site."""
        project, demand = self.project, self.project.demand
        own_export = project.origin.name == " + ".join(upload.name for upload in uploads)
        if not demand or project.demand is _sample()[0].demand:
            return None
        try:
            log = read_sessions(uploads, options or project.read_options)
        except InputError:
            if own_export and self.log is None:
                raise
            return None
        # The session's id is taken only in an export that repeats it.
        differing = {role for role, _ in log.mapping.items() ^ set(project.origin.mapping)} - {"session"}
        unnamed = not any(log.sites()) and not differing
        same_site = (demand.name in log.sites() or unnamed) and log.select(
            Filters(site=project.filters.site)
        ).currency == demand.currency
        later = log.sessions["start"].iloc[-1].date() > demand.last_day
        return log if (own_export and self.log is None) or (same_site and later) else None

    def simulate(self) -> None:
        problem = build_problem(self.project.source, levers_of(self.project))
        check_run(problem)

        def run(job: Job) -> Outcome:
            workers = Workers(None, job.cancel)
            return Outcome.of(run_problem(problem, workers, progress=job.report), workers)

        self.start(SIMULATION, run)

    def explore(self) -> Job:
        """The options for the present levers: at once without bookings, and with them as the job goes on."""
        job = self.jobs.get(EXPLORATION)
        if not (job and job.inputs == self.inputs(EXPLORATION)):
            problem = build_problem(self.project.source, levers_of(self.project))
            self.start(EXPLORATION, lambda job: explore(problem, job.cancel, job.publish))
        return self.jobs[EXPLORATION]

    def advice_so_far(self) -> Advice | None:
        """For the present levers, from the simulation or from as much as has been explored."""
        if outcome := self.fresh(SIMULATION):
            return outcome.advice
        job = self.jobs.get(EXPLORATION)
        return job.so_far.advice if job and job.so_far and job.inputs == self.inputs(EXPLORATION) else None

    def ask(self, question: Question) -> None:
        project, log, points = for_questions(self.project), self.log, self.points

        def run(job: Job) -> Answer:
            runner = TaskRunner(cancel=job.cancel, kept=points, progress=job.report, publish=job.publish)
            return answer(question, runner, project, log)

        self.start(question, run)

    def inputs(self, kind: Hashable) -> Hashable:
        """All that a result depends on. It is stale once this differs."""
        project = self.project
        name = kind.kind if isinstance(kind, Question) else kind
        more = (project.origin, project.filters, project.fit_options, project.costs) if name in NEED_SESSIONS else ()
        return (
            project.demand,
            levers_of(project, *READS.get(str(name), ())),
            more,
            project.scenarios if name == "scenarios" else (),
        )

    def start(self, kind: Hashable, work: Callable[[Job], Any]) -> None:
        if (job := self.jobs.get(kind)) and job.running:
            if job.inputs == self.inputs(kind) and not job.cancel.is_set():
                return  # Run was pressed twice
            job.cancel.set()
        self.latest(kind)
        self.jobs[kind] = Job(self.inputs(kind), work)

    def latest(self, kind: Hashable) -> Job | None:
        """The last run of this kind that succeeded."""
        if (job := self.jobs.get(kind)) and job.value is not None:
            self.finished[kind] = job
        return self.finished.get(kind)

    def fresh(self, kind: Hashable) -> Any:
        job = self.latest(kind)
        return job.value if job and job.inputs == self.inputs(kind) else None
