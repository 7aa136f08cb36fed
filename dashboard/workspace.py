"""One browser tab's work. A change is applied whole or not at all, so that bad input loses nothing."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from dashboard import autosave
from dashboard.answers.common import NEED_SESSIONS
from dashboard.jobs import Job
from pricing_core import Filters, FitOptions, InputError, Project, ReadOptions, SessionLog, read_sessions, sample_path
from pricing_core.experiments.lab import Point, Task
from pricing_core.experiments.levers import changed
from pricing_core.problem import build_problem
from pricing_core.project import Question, is_project, project_from_bytes
from pricing_core.sessions import Upload
from pricing_core.sessions.files import load

SIMULATION = "simulation"


@cache
def _sample() -> tuple[Project, SessionLog]:
    log = read_sessions(sample_path())
    return Project(demand=None, filters=Filters(site=next(iter(log.sites())))).fitted_to(log), log


@dataclass
class Workspace:
    project: Project
    log: SessionLog | None  # unfiltered; None for a project opened without its export, and for the published instance
    uploads: tuple[Upload, ...] = ()
    tab: str = field(default_factory=lambda: uuid.uuid4().hex)
    error: str | None = None
    unread: tuple[Upload, ...] = ()  # files that need the operator's help, with the options tried so far
    unread_options: ReadOptions = field(default_factory=ReadOptions)
    jobs: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind
    finished: dict[Hashable, Job] = field(default_factory=dict)  # the latest of each kind that has a value
    points: dict[Task, Point] = field(default_factory=dict)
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
            if self.project != before:
                autosave.save(self.tab, self.project)
        except InputError as error:
            self.error = str(error)

    def set(self, **changes: Any) -> None:
        """Change settings. Timesteps chosen for one slot length mean little at another, so they return to automatic."""
        settings = changed(
            self.project.settings, **({"steps_per_slot": None} if "slot_minutes" in changes else {}) | changes
        )
        build_problem(self.project.source, settings)
        self.project = replace(self.project, settings=settings)

    def describe(self, **changes: Any) -> None:
        self.project = replace(self.project, **changes)

    def refit(self, **changes: Any) -> None:
        """Change how the present files are read, filtered or fitted."""
        project, log = replace(self.project, **changes), self.log
        if "read_options" in changes:
            log = read_sessions(self.uploads, project.read_options)
            if log.mapping != (self.log and self.log.mapping):
                project = replace(project, filters=Filters())
        assert log is not None
        self._take(project.fitted_to(log), log, self.uploads)

    def _take(self, project: Project, log: SessionLog | None, uploads: tuple[Upload, ...]) -> None:
        build_problem(project.source, project.settings)
        self.project, self.log, self.uploads, self.unread = project, log, uploads, ()

    def open_project(self, project: Project) -> None:
        self._take(project, None, ())
        self.tab = uuid.uuid4().hex  # the work that it replaces keeps its autosave

    def open_files(self, uploads: tuple[Upload, ...], options: ReadOptions | None = None) -> None:
        if is_project(uploads[0].data):
            return self.open_project(project_from_bytes(uploads[0].data))
        project = self.project
        if self.log or project.origin.name != " + ".join(
            upload.name for upload in uploads
        ):  # else: an open project's own export
            # Chargers, prices and closures belong to a site; the rest of the operator's choices carry over.
            own = dict.fromkeys(("chargers", "price", "steps_per_slot", "flat_price", "price_floor", "price_cap"))
            settings = changed(project.settings, **own, closures=(), demand_scale=1.0)
            project = Project(
                demand=None, settings=settings, fit_options=FitOptions(), organisation=project.organisation
            )
        self.unread, self.unread_options = uploads, options or project.read_options
        log = read_sessions(uploads, self.unread_options)
        self._take(replace(project, read_options=self.unread_options).fitted_to(log), log, uploads)
        self.tab = uuid.uuid4().hex
        return None

    def inputs(self, kind: Hashable) -> Hashable:
        """All that a result depends on. It is stale once this differs."""
        project = self.project
        name = kind.kind if isinstance(kind, Question) else kind
        more = (project.origin, project.filters, project.fit_options) if name in NEED_SESSIONS else ()
        return project.demand, project.settings, more, project.scenarios if name == "scenarios" else ()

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
