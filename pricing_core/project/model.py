"""A piece of work. It has totals and fitted numbers, but no single session."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import TypeAdapter

from pricing_core.booked import Published, Source, no_coarser
from pricing_core.project.contents import Contents
from pricing_core.project.next_export import handed_on, remembered
from pricing_core.project.opening import at_site, refitted
from pricing_core.sessions import SessionLog
from pricing_core.site import BESIDE_WALK_INS
from pricing_core.writing import write_atomically

FORMAT = "chargeyield-project"
FORMAT_VERSION = 5


@dataclass(frozen=True, kw_only=True)
class Project(Contents):
    """A fit with its settings, as `load_project` returns it and the dashboard saves it. It holds no single session.

    Attributes:
        demand: None for the published instance.
        settings: The levers and assumptions in force.
        read_options, filters, fit_options: How the export was read, selected from and fitted.
        origin: The export's name, its row counts and the reader's warnings.
        scenarios: Named settings.
        simulated: What the Simulate page changes about the facts. No advice rests on it.
        slides: Those of the report in their order, each as its key or as a what-if. None for the default ones.
        title, organisation, notes: The report's.
        costs: Those entered for all sites, in each currency.
        earlier: The site's fit to the export before this one, or as much of it as carries over.
        records: What was entered for each site and speed, and measured there. For the open one, the fields above
            are the newer.
    """

    @property
    def source(self) -> Source:
        """What to give to `advise`, `simulate` or `Quoter`."""
        return self.demand or Published()

    @property
    def name(self) -> str:
        """The site's."""
        return self.demand.name if self.demand else "Research paper's example"

    @property
    def synthetic(self) -> bool:
        """Whether the data are made up, as those of the sample and the published instance are."""
        return self.demand is None or self.demand.synthetic

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reader's and the fit's."""
        return (*self.origin.warnings, *(self.demand.warnings if self.demand else ()))

    def as_simulated(self) -> Project:
        """The project as the Simulate page runs it, with the changes of `simulated` in its settings."""
        if not self.simulated.changed:
            return self
        settings = self.simulated.applied_to(self.settings, self.demand)
        if "steps_per_slot" not in self.simulated.changed:
            settings = no_coarser(self.source, self.settings, self.source, settings)
        return replace(self, settings=settings)

    def where_everyone_books(self) -> Project:
        """The project without the terms that `simulated` sets for bookings beside walk-ins."""
        return replace(self, simulated=self.simulated.without(*BESIDE_WALK_INS))

    @property
    def simulates_walk_ins(self) -> bool:
        """Whether the Simulate page has bookings beside walk-ins. The published instance has no walk-ins."""
        return self.demand is not None and self.simulated.applied_to(self.settings, self.demand).beside_walk_ins

    def fitted_to(self, log: SessionLog) -> Project:
        """The project with its demand fitted afresh. Unless others are chosen, it takes the busiest site, and
        the rapid chargers where there are slow ones too."""
        return remembered(refitted(self, log), log)

    def continued_with(self, log: SessionLog) -> Project:
        """The project on the next export. Each site's settings and costs stay, and its price sensitivity carries over.

        A price that was typed in yields to the one that a later export shows, and so does a number of chargers.
        """
        return remembered(at_site(handed_on(self, log), log), log)

    def at_site(self, log: SessionLog, site: str, speed: str | None = None) -> Project:
        """The project opened at another of the log's sites, with what was entered and measured there."""
        return at_site(self, log, site, speed)

    def to_bytes(self) -> bytes:
        """The project file: JSON, in the present format."""
        body = {"format": FORMAT, "format_version": FORMAT_VERSION, **ADAPTER.dump_python(self, mode="json")}
        return json.dumps(body, separators=(",", ":"), allow_nan=False).encode()

    def save(self, path: str | Path) -> None:
        """Write the project file, wholly or not at all. Raises `InputError` if it cannot be written."""
        write_atomically(path, self.to_bytes())


ADAPTER = TypeAdapter(Project)
