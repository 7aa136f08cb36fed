"""A piece of work, and the JSON file that holds it. It has totals and fitted numbers, but no single session."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from pricing_core.booked import Published, Source
from pricing_core.demand import Demand, FitOptions, fit_demand
from pricing_core.errors import InputError
from pricing_core.notices import Notice, Remark
from pricing_core.sessions import Filters, ReadOptions, SessionLog, decode, load, main_speed
from pricing_core.site import ImpliedObjective, Settings, SiteCosts
from pricing_core.writing import write_atomically

FORMAT, FORMAT_VERSION = "chargeyield-project", 3
QUESTIONS = (
    *("tariff", "sweep", "scenarios", "break-even", "charger"),
    *("bookings", "slots", "timesteps", "stress", "backtest", "sites"),
)


@dataclass(frozen=True)
class Origin:
    """How the export was read."""

    name: str = ""
    rows: int = 0
    dropped: tuple[tuple[str, int], ...] = ()
    mapping: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # those of the warnings that bear on a result

    @property
    def kept(self) -> int:
        return self.rows - sum(count for _, count in self.dropped)


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings


@dataclass(frozen=True)
class Question:
    """A what-if. A sweep's `vary` holds one or two texts such as "demand-scale=1,2,4"."""

    kind: str
    vary: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in QUESTIONS:
            raise InputError(f"There is no what-if called {self.kind!r}. Choose from {', '.join(QUESTIONS)}.")


@dataclass(frozen=True, kw_only=True)
class Project:
    """A fit with its settings, as `load_project` returns it and the dashboard saves it. It holds no single session.

    Attributes:
        demand: None for the published instance.
        settings: The levers and assumptions in force.
        read_options, filters, fit_options: How the export was read, selected from and fitted.
        origin: The export's name, its row counts and the reader's warnings.
        scenarios: Named settings.
        picked: The what-ifs for the report.
        title, organisation, notes: The report's.
        costs: The prices and costs entered for each site, and for all. `settings` holds those of the present one.
        earlier: The site's fit to the export before this one, from which its price sensitivity carries over.
    """

    demand: Demand | None
    settings: Settings = field(default_factory=Settings)
    read_options: ReadOptions = field(default_factory=ReadOptions)
    filters: Filters = field(default_factory=Filters)
    fit_options: FitOptions = field(default_factory=FitOptions)
    origin: Origin = field(default_factory=Origin)
    scenarios: tuple[Scenario, ...] = ()
    picked: tuple[Question, ...] = ()
    title: str = ""
    organisation: str = ""
    notes: str = ""
    costs: tuple[SiteCosts, ...] = ()
    earlier: Demand | None = None

    @property
    def source(self) -> Source:
        """What to give to `advise`, `simulate` or `Quoter`."""
        return self.demand or Published()

    @property
    def name(self) -> str:
        """The site's."""
        return self.demand.name if self.demand else "Published instance"

    @property
    def synthetic(self) -> bool:
        """Whether the data are made up, as those of the sample and the published instance are."""
        return self.demand is None or self.demand.synthetic

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reader's and the fit's."""
        return (*self.origin.warnings, *(self.demand.warnings if self.demand else ()))

    def fitted_to(self, log: SessionLog) -> Project:
        """The project with its demand fitted afresh. Unless others are chosen, it takes the busiest site, and
        the rapid chargers where there are slow ones too."""
        filters, notes = self.filters, []
        if filters.site is None and len(sites := log.select(filters).sites()) > 1:
            filters = replace(filters, site=next(iter(sites)))
            notes.append(
                Notice(
                    f"The file has {len(sites)} sites, and the busiest is used: {filters.site}.", "--site picks another"
                )
            )
        speeds = log.select(replace(filters, speed=None)).speeds()
        if filters.speed is None and not filters.charger_types:
            filters = replace(filters, speed=main_speed(speeds))
        if filters.speed in speeds and len(speeds) > 1:
            counts = f"{speeds[filters.speed]:,} of {sum(speeds.values()):,} sessions"
            apart = f"Rapid and slow chargers are fitted apart, and these are the {filters.speed} ones: {counts}."
            notes.append(Remark(apart, "--speed picks the others"))
        log = log.select(filters)
        doubts = tuple(text for text in log.warnings if not isinstance(text, Remark))
        read = (log.name, log.rows, tuple(log.dropped.items()), tuple(log.mapping.items()))
        origin = Origin(*read, (*notes, *log.warnings), doubts)
        same_site = self.earlier and (self.earlier.name in log.sites() or not any(log.sites()))
        demand = fit_demand(log, self.fit_options, earlier=self.earlier if same_site else None)
        return replace(self, demand=demand, filters=filters, origin=origin)

    def continued_with(self, log: SessionLog) -> Project:
        """The project on the site's next export. Its settings and costs stay, and its price sensitivity carries over.

        A price that was typed in yields to the one that a later export shows, and so does a number of chargers.
        """
        earlier, settings = self.demand, self.settings
        if not earlier or log.sessions["start"].iloc[-1].date() <= earlier.last_day or self._cuts_off(log):
            return self.fitted_to(log)
        if earlier.prices and not earlier.prices.anchor and settings.price:
            earlier = replace(earlier, prices=replace(earlier.prices, first_price=settings.price))
        filters = replace(self.filters, first_day=None, last_day=None)
        options = replace(self.fit_options, chargers_today=None)
        project = replace(self, earlier=earlier, filters=filters, fit_options=options).fitted_to(log)
        if (log.sessions[["cost", "price_per_kwh"]] > 0).any(axis=None):
            costs = tuple(
                replace(each, entered=replace(each.entered, price=None)) if each.site else each for each in self.costs
            )
            project = replace(project, settings=replace(settings, price=None), costs=costs)
        return project

    def _cuts_off(self, log: SessionLog) -> bool:
        """Whether this is the export that was fitted, whose later days were only filtered out."""
        return bool(self.filters.last_day) and (log.name, log.rows) == (self.origin.name, self.origin.rows)

    def to_bytes(self) -> bytes:
        """The project file: JSON, in the present format."""
        body = {"format": FORMAT, "format_version": FORMAT_VERSION, **_ADAPTER.dump_python(self, mode="json")}
        saved = [body["settings"], *(case["settings"] for case in body["scenarios"])]
        for entry, settings in zip(saved, (self.settings, *(case.settings for case in self.scenarios)), strict=True):
            entry["objective"] = "auto" if isinstance(settings.objective, ImpliedObjective) else settings.objective
        return json.dumps(body, separators=(",", ":"), allow_nan=False).encode()

    def save(self, path: str | Path) -> None:
        """Write the project file, wholly or not at all. Raises `InputError` if it cannot be written."""
        write_atomically(path, self.to_bytes())


_ADAPTER = TypeAdapter(Project)


def is_project(data: bytes) -> bool:
    return data[:20].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and bool(
        re.search(rb'"format_version"|"chargeyield-project"', data[:2_000_000].replace(b"\0", b""))
    )


def _from_format_1(project: Project) -> Project:
    """Later fields have defaults that mean one kind of day and no queue.

    Format 1 did not tell remarks from other warnings, and wrote the command line's flags into them.
    """
    flag = re.compile(r" \((--[^)]*)\)")

    def plain(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(Notice(flag.sub("", text), ", ".join(flag.findall(text))) for text in texts)

    origin, demand = project.origin, project.demand
    if demand:
        warnings = plain(demand.warnings)
        remarks = tuple(text for text in warnings if text.startswith("Daily counts"))
        demand = replace(demand, warnings=warnings, remarks=remarks)
    origin = replace(origin, warnings=plain(origin.warnings), doubts=plain(origin.doubts))
    return replace(project, demand=demand, origin=origin)


def project_from_bytes(data: bytes) -> Project:
    try:
        text = decode(data)
        body = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(
            "The project file is damaged: it is not whole JSON. Open an earlier copy, or fit the export again."
        ) from None
    if (
        not isinstance(body, dict)
        or body.get("format") != FORMAT
        or type(version := body.get("format_version")) is not int
        or version < 1
    ):
        raise InputError(
            "This is not a chargeyield project. Choose a file that was saved as one from the Report page.",
            flag="--out of the fit command",
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"The project has format version {version}, from a newer chargeyield; this one reads up "
            f"to {FORMAT_VERSION}. Update chargeyield."
        )
    try:
        project = _ADAPTER.validate_json(text)
        project.to_bytes()
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"The project file is damaged at {'.'.join(map(str, first['loc']))}: {first['msg']}. Open an earlier copy."
        ) from None
    except ValueError:
        raise InputError(
            "The project file is damaged: it holds a number that is not finite. Open an earlier copy."
        ) from None
    if version < 3 and project.demand:  # these fitted rapid and slow chargers together, and joined no rows or sites
        as_written = replace(project.read_options, row_joining="off", site_merging="off")
        project = replace(project, filters=replace(project.filters, speed="all"), read_options=as_written)
    return _from_format_1(project) if version == 1 else project


def load_project(path: str | Path) -> Project:
    """Open a project that this or any earlier release saved.

    Args:
        path: Of its JSON file.

    Raises:
        InputError: The file is missing, damaged, not a project, or from a newer release.
    """
    return project_from_bytes(load(path).data)
