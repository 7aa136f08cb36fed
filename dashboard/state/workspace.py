"""One browser tab's work. A change is applied whole or not at all, so that bad input loses nothing."""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dashboard.answers import READS, answer
from dashboard.answers.common import NEED_SESSIONS, Answer, for_questions, levers_of
from dashboard.state import autosave
from dashboard.state.jobs import Job
from dashboard.state.sample import sample
from pricing_core import (
    Advice,
    Filters,
    InputError,
    Project,
    ReadOptions,
    SessionLog,
    read_sessions,
    sample_path,
)
from pricing_core.booked import build_problem, check_run, no_coarser, run_problem
from pricing_core.project import (
    SHARED_AMOUNTS,
    WITH_DEFAULTS,
    Flags,
    Place,
    Question,
    at_site,
    entered_at,
    filled,
    is_later,
    is_project,
    network_defaults,
    noted,
    open_place,
    project_from_bytes,
    refitted,
    remembered,
    with_defaults,
    with_entered,
    with_price_everywhere,
)
from pricing_core.sessions import Upload, load
from pricing_core.site import IN_MONEY, OF_A_SITE, changed, reset
from pricing_core.studies import Outcome, TaskRunner, Work, explore
from pricing_core.tariffs import calendar_options, is_trial_calendar
from pricing_core.workers import Workers

SIMULATION, EXPLORATION = "simulation", "exploration"
# The jobs that run on the Simulate page's own scenario. All others run on the facts.
SCENARIO_SIMULATION, CEILING, BY_DEMAND = "scenario simulation", "ceiling", "by demand"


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
    refusals: tuple[str, ...] = ()  # every error so far, so that a download can tell if one came after its click
    unsaved: str | None = None  # why the last autosave failed
    unread: Unread | None = None
    jobs: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind
    finished: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind that has a value
    points: dict[Work, Any] = field(default_factory=dict)
    view: dict[str, Any] = field(default_factory=dict)  # choices that change no figure
    _changing: threading.RLock = field(default_factory=threading.RLock, init=False, compare=False, repr=False)

    @classmethod
    def with_sample(cls) -> Workspace:
        return cls(*sample(), uploads=(load(sample_path()),))

    def fork(self, reloaded: bool = False) -> Workspace:
        """The same work under a new name. A reloaded tab takes over the running jobs, and a duplicate runs its own."""
        jobs = {kind: job for kind, job in self.jobs.items() if reloaded or not job.running}
        if reloaded:
            self.jobs = {}
        return replace(self, tab=uuid.uuid4().hex, jobs=jobs, finished=dict(self.finished), view=dict(self.view))

    def attempt(self, change: Callable[[], object]) -> None:
        before, self.error = self.project, None
        with self._changing:
            try:
                change()
            except InputError as error:
                self.error = str(error)
                self.refusals += (self.error,)
        if self.project != before:
            if (job := self.jobs.get(EXPLORATION)) and job.inputs != self.inputs(EXPLORATION):
                job.cancel.set()
                del self.jobs[EXPLORATION]
            self.unsaved = autosave.save(self.tab, self.project)

    def wait_for_changes(self) -> None:
        """Streamlit starts a page's next run while the run before may still be applying a slow change."""
        with self._changing:
            pass

    def set(self, **changes: Any) -> None:
        """Change settings, or empty them with None. An amount becomes the open site's own.

        Timesteps that are held follow, so that no run has a worse grid than the one seen.
        """
        project, source, seen = self.project, self.project.source, self.project.settings
        if place := open_place(project):
            amounts = {name: value for name, value in changes.items() if name in SHARED_AMOUNTS}
            project = with_entered(project, place, amounts)
            if self.log is not None and not self.has_several_sites:  # then no page shows the defaults
                emptied = {name: None for name in WITH_DEFAULTS if name in amounts and amounts[name] is None}
                project = with_defaults(project, self._export_currency, emptied)
            changes = {name: value for name, value in changes.items() if name not in amounts}
        settings = changed(project.settings, **filled(changes))
        if "steps_per_slot" not in changes:
            settings = no_coarser(source, seen, source, settings)
        self._take_entries(replace(project, settings=settings))

    def entered(self, place: Place | None = None) -> dict[str, Any]:
        """What was entered at a place, by default the open one. None is an empty field."""
        place = place or open_place(self.project)
        assert place is not None, "the published instance has no site"
        return entered_at(self.project, place)

    def enter(self, place: Place, **values: Any) -> None:
        """Enter values at any place, without opening it. None empties a field."""
        if place == open_place(self.project):
            self.set(**values)
            return
        project = with_entered(self.project, place, values)
        if self.log is not None and values.keys() & {"price", "vat"}:
            project = remembered(project, self.log, only_at=place)
        self.project = project

    @property
    def defaults(self) -> dict[str, Any]:
        """What fills the empty fields of the sites that bill in the open site's currency. None is no default."""
        return network_defaults(self.project, self._export_currency)

    def set_defaults(self, **values: Any) -> None:
        self._take_entries(with_defaults(self.project, self._export_currency, values))

    @property
    def _export_currency(self) -> str | None:
        return self.project.demand.currency if self.project.demand else None

    def _take_entries(self, project: Project) -> None:
        build_problem(project.source, project.settings)
        is_net = self.log is not None and self.log.amounts == "net"
        if is_net and project.settings.vat != self.project.settings.vat:  # past prices and calendars include VAT
            self.refit(settings=project.settings, costs=project.costs, records=project.records)
        else:
            self.project = noted(project)

    @property
    def has_several_sites(self) -> bool:
        """Or one with rapid and slow chargers, which are advised apart."""
        return self.log is not None and (len(self.log.sites()) > 1 or len(self.log.speeds()) > 1)

    def share_price(self) -> None:
        """Enter this site's price at all that have none, in an export that shows none."""
        assert self.log is not None
        self.project = with_price_everywhere(self.project, self.log)

    def distrust_amounts(self) -> None:
        """Take the typed price as the one that held all along, whatever the bills say."""
        project, price = self.project, self.project.settings.price
        assert project.demand is not None and price is not None
        options = replace(project.fit_options, price_history=((project.demand.first_day.isoformat(), price),))
        self.refit(fit_options=options, settings=replace(project.settings, price=None))

    def describe(self, **changes: Any) -> None:
        self.project = replace(self.project, **changes)

    def refit(self, **changes: Any) -> None:
        """Change how the open site is read, filtered or fitted."""
        before, project, log = self.project, replace(self.project, **changes), self.log
        assert log is not None
        if "read_options" in changes:
            log = read_sessions(self.uploads, project.read_options)
        if "read_options" in changes and "filters" not in changes:
            project = self._read_again(project, log)
        else:
            project = refitted(project, log)
        if log is not self.log or project.fit_options.for_another_site() != before.fit_options.for_another_site():
            project = remembered(project, log)
        if open_place(project) == open_place(before):
            project = replace(
                project, settings=no_coarser(before.source, before.settings, project.source, project.settings)
            )
        self._take(project, log, self.uploads)

    def _read_again(self, project: Project, log: SessionLog) -> Project:
        """Other columns may give other sites. If the open one is gone, what was entered for it stays in its record."""
        assert self.log is not None
        if log.mapping == self.log.mapping and log.sites().keys() == self.log.sites().keys():
            return refitted(project, log)
        if project.name in log.sites():
            return refitted(replace(project, filters=Filters(site=project.name)), log)
        if len(log.sites()) == len(self.log.sites()) == 1:
            return refitted(replace(project, filters=Filters()), log)
        return at_site(replace(project, filters=Filters()), log)

    def pick_site(self, site: str, speed: str | None = None, **filters: Any) -> None:
        """Open a site, with what was entered for it. Charger types among the `filters` may pick its speed."""
        assert self.log is not None
        self._take(at_site(self.project, self.log, site, speed, Flags(filters=filters)), self.log, self.uploads)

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
        self._open(*sample(), (load(sample_path()),))

    def open_project(self, project: Project) -> None:
        self._open(project, None, ())

    def open_files(self, uploads: tuple[Upload, ...], options: ReadOptions | None = None, afresh: bool = False) -> None:
        """Exports, a project and a trial's calendar, or some of these. The open site's next export goes on from it."""
        if calendars := [upload for upload in uploads if is_trial_calendar(upload.data)]:
            if others := tuple(upload for upload in uploads if upload not in calendars):
                self.open_files(others, options, afresh)
            if self.log is None or self.unread:
                raise InputError("A trial's calendar needs the export from those weeks. Load them together.")
            for calendar in calendars:
                self.refit(fit_options=replace(self.project.fit_options, **calendar_options(calendar.data)))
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
                project = replace(project, read_options=options or project.read_options)
                if project.name not in log.sites():  # another of its sites is
                    project = replace(project, filters=replace(project.filters, site=None))
                project = project.continued_with(log)
            else:
                settings = reset(project.settings, (*OF_A_SITE, *IN_MONEY, "demand_scale", "objective"))
                project = Project(demand=None, settings=settings, organisation=project.organisation)
                log = read_sessions(uploads, options)
                project = replace(project, read_options=options or project.read_options).fitted_to(log)
            self._open(project, log, uploads)
        except InputError as error:
            self.unread = Unread(uploads, options or ReadOptions(), error.with_traceback(None))

    def _next_export(self, uploads: tuple[Upload, ...], options: ReadOptions | None) -> SessionLog | None:
        """Their log, if these files are the project's own export or a later one of its sites."""
        project, demand = self.project, self.project.demand
        own_export = project.origin.name == " + ".join(upload.name for upload in uploads)
        if not demand or project.demand is sample()[0].demand:
            return None
        try:
            log = read_sessions(uploads, options or project.read_options)
        except InputError:
            if own_export and self.log is None:
                raise
            return None
        # The session's id is taken only in an export that repeats it.
        differing = {role for role, _ in log.mapping.items() ^ set(project.origin.mapping)} - {"session"}
        if own_export and self.log is None:
            return log
        if not any(log.sites()):
            same_site = not differing and log.currency == demand.currency
            return log if same_site and is_later(project, log) else None
        known = [demand.name, *(record.place.site for record in project.records)]
        site = next((name for name in known if name in log.sites()), None)
        if site is None or (site == demand.name and log.select(Filters(site=site)).currency != demand.currency):
            return None
        return log if self.log is None or is_later(project, log) else None

    def _project_for(self, kind: Hashable) -> Project:
        return self.project.as_simulated() if kind in (SCENARIO_SIMULATION, CEILING, BY_DEMAND) else self.project

    def simulate(self, kind: str = SIMULATION) -> None:
        problem = build_problem(self.project.source, levers_of(self._project_for(kind)))
        check_run(problem)

        def run(job: Job) -> Outcome:
            workers = Workers(None, job.cancel)
            result = run_problem(problem, workers, progress=job.report)
            job.publish(Outcome(result, None))
            job.report(1.0, "working out the advice")
            return Outcome.of(result, workers)

        self.start(kind, run)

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
        project, log, points = self.project, self.log, self.points
        if question.kind != "sites":  # the timesteps that are held at this site must not reach the others
            project = for_questions(project)

        def run(job: Job) -> Answer:
            runner = TaskRunner(
                cancel=job.cancel, kept=points, progress=job.report, publish=job.publish, may_spawn=True
            )
            return answer(question, runner, project, log)

        self.start(question, run)

    def inputs(self, kind: Hashable) -> Hashable:
        """All that a result depends on. It is stale once this differs."""
        project = self._project_for(kind)
        name = kind.kind if isinstance(kind, Question) else kind
        more: tuple[Hashable, ...] = ()
        if name in NEED_SESSIONS:
            more = (project.origin, project.filters, project.fit_options, project.costs, project.records[:-1])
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
