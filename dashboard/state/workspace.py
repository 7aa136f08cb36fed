"""One browser tab's work. A change is applied whole or not at all, so that bad input loses nothing."""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from dashboard.answers import READS, answer
from dashboard.answers.common import NEED_SESSIONS, Answer, for_questions, levers_of
from dashboard.state import autosave
from dashboard.state.jobs import Job
from dashboard.state.opening import Arrival, OpenWork, Unread, fitted_again, load_files
from dashboard.state.sample import sample
from pricing_core import (
    Advice,
    InputError,
    Project,
    ReadOptions,
    SessionLog,
    sample_path,
)
from pricing_core.booked import build_problem, no_coarser
from pricing_core.mixed import mixed_seconds, run_mixed
from pricing_core.project import (
    SHARED_AMOUNTS,
    WITH_DEFAULTS,
    Flags,
    Place,
    Question,
    at_site,
    entered_at,
    filled,
    network_defaults,
    noted,
    open_place,
    remembered,
    with_defaults,
    with_entered,
    with_price_everywhere,
)
from pricing_core.sessions import Upload, load
from pricing_core.site import changed
from pricing_core.studies import AdviceTask, Work, outcome_of, outcome_seconds
from pricing_core.workers import Progress, Workers

SIMULATION, EXPLORATION = "simulation", "exploration"
# The jobs that run on the Simulate page's own scenario. All others run on the facts.
SCENARIO_SIMULATION, CEILING, BY_DEMAND = "scenario simulation", "ceiling", "by demand"
MIXED_SIMULATION = "beside walk-ins"


@dataclass
class Workspace:
    project: Project
    log: SessionLog | None  # unfiltered; None for a project opened without its export, and for the published instance
    uploads: tuple[Upload, ...] = ()
    tab: str = field(default_factory=lambda: uuid.uuid4().hex)
    error: str | None = None
    refusals: tuple[str, ...] = ()  # every error so far, so that a download can tell if one came after its click
    unsaved: str | None = None  # why the last autosave failed
    saved: autosave.Saved | None = None  # the project's autosave, as this tab last saw it
    split_off: bool = False  # another tab had changed the autosave, so this tab's work has just got one of its own
    unread: Unread | None = None
    arrival: Arrival | None = None  # of the open export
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
            self._save()

    def _save(self) -> None:
        """If that fails, the work itself goes on."""
        with self._changing:
            last = self.saved
            try:
                self.saved = autosave.save(self.project, last)
            except InputError as error:
                self.unsaved = str(error)
            else:
                self.unsaved = None
                self.split_off = last is not None and last.path != self.saved.path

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
        self._take(fitted_again(self._opened, **changes))

    def pick_site(self, site: str, speed: str | None = None, **filters: Any) -> None:
        """Open a site, with what was entered for it. Charger types among the `filters` may pick its speed."""
        assert self.log is not None
        project = at_site(self.project, self.log, site, speed, Flags(filters=filters))
        self._take(OpenWork(project, self.log, self.uploads))

    @property
    def _opened(self) -> OpenWork:
        return OpenWork(self.project, self.log, self.uploads)

    def _take(self, opened: OpenWork) -> None:
        build_problem(opened.project.source, opened.project.settings)
        self.project, self.log, self.uploads = opened
        self.unread = None

    def _open(self, opened: OpenWork, saved: autosave.Saved | None = None, arrival: Arrival | None = None) -> None:
        """Without `saved` it is other work, and the work that it replaces keeps its autosave."""
        before = self.project.demand
        self._take(opened)
        self.tab = uuid.uuid4().hex
        self.saved = saved
        self.arrival = arrival
        if opened.project.demand != before:  # results say nothing of other data
            for job in self.jobs.values():
                job.cancel.set()
            self.jobs, self.finished, self.points = {}, {}, {}

    def open_sample(self) -> None:
        self._open(OpenWork(*sample(), (load(sample_path()),)))

    def open_project(self, project: Project) -> None:
        self._open(OpenWork(project))

    def resume(self, saved: autosave.Saved) -> None:
        self._open(OpenWork(saved.project), saved)

    def open_files(self, uploads: tuple[Upload, ...], options: ReadOptions | None = None, afresh: bool = False) -> None:
        """An export of any of the project's sites goes on from it, with `options` on top of the project's own."""
        loaded = load_files(self._opened, uploads, options or ReadOptions(), afresh)
        if isinstance(loaded, Unread):
            self.unread = loaded
        elif loaded.is_other_work:
            self._open(loaded.opened, arrival=loaded.arrival)
        elif loaded.arrival is None:  # a calendar alone
            self._take(loaded.opened)
        else:
            self._open(loaded.opened, self.saved, loaded.arrival)

    def start_afresh(self) -> None:
        """Make the open export a project of its own. The project that it went on from is saved again as it was."""
        arrival, saved = self.arrival, self.saved
        options = replace(self.project.read_options, timezone=None, merge_sites=(), part_sites=())
        if arrival is not None and arrival.continued:
            # Entries made since the export arrived stay in the present autosave.
            autosave.save(arrival.before, saved if self.project == arrival.after else None)
        self.open_files(self.uploads, options, afresh=True)

    def _project_for(self, kind: Hashable) -> Project:
        if kind == MIXED_SIMULATION:
            return self.project.as_simulated()
        if kind in (SCENARIO_SIMULATION, CEILING, BY_DEMAND):
            return self.project.where_everyone_books().as_simulated()
        return self.project

    def simulate(self, kind: str = SIMULATION) -> None:
        source = self.project.source
        settings = levers_of(self._project_for(kind))
        if kind == MIXED_SIMULATION:
            seconds = mixed_seconds(source, settings)
            simulation: Callable[[Workers, Progress], Any] = partial(run_mixed, source, settings, with_table=True)
        else:
            problem = build_problem(source, settings)
            seconds = outcome_seconds(problem)
            simulation = partial(outcome_of, problem)

        def run(job: Job) -> Any:
            job.expect(seconds)
            return simulation(Workers(None, job.cancel), job.report)

        self.start(kind, run)

    def explore(self) -> Job:
        """The job that works out the advice for the present levers."""
        job = self.jobs.get(EXPLORATION)
        if not (job and job.inputs == self.inputs(EXPLORATION)):
            task = AdviceTask(self.project.source, levers_of(self.project))

            def run(job: Job) -> Advice:
                job.expect(task.seconds())
                return task.run(Workers(None, job.cancel), job.report)

            self.start(EXPLORATION, run)
        return self.jobs[EXPLORATION]

    def advice_so_far(self) -> Advice | None:
        """For the present levers, if the simulation or the job of `explore` has given it."""
        if outcome := self.fresh(SIMULATION):
            return outcome.advice
        return self.fresh(EXPLORATION)

    def ask(self, question: Question) -> None:
        project, log, points = self.project, self.log, self.points
        if question.kind != "sites":  # the timesteps that are held at this site must not reach the others
            project = for_questions(project)

        def run(job: Job) -> Answer:
            return answer(question, job.runner(points, may_spawn=True), project, log)

        self.start(question, run)

    def inputs(self, kind: Hashable) -> Hashable:
        """All that a result depends on. It is stale once this differs."""
        project = self._project_for(kind)
        name = kind.kind if isinstance(kind, Question) else kind
        more: tuple[Hashable, ...] = ()
        if name in NEED_SESSIONS:
            more = (project.origin, project.filters, project.fit_options, project.costs, project.records[:-1])
        return project.demand, levers_of(project, *READS.get(str(name), ())), more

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
