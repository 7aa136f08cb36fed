"""The project that the app opens with. Its costs and going rates are as made up as its sessions."""

from __future__ import annotations

from functools import cache

from pricing_core import Filters, Project, SessionLog, Settings, read_sessions, sample_path
from pricing_core.project import with_entered

_COSTS = Settings(energy_cost=(0.22,), payment_fee=2.0, session_cost=0.15, fixed_cost=400.0)
_ENTERED: dict[str, dict[str, object]] = {
    "Motorway": {"going_rate": 0.69, "energy_cost": (0.34,), "fixed_cost": 9000.0},
    "Retail": {"going_rate": 0.52},
    "Village": {"going_rate": 0.59},
}


@cache
def sample() -> tuple[Project, SessionLog]:
    log = read_sessions(sample_path())
    project = Project(demand=None, settings=_COSTS, filters=Filters(site=next(iter(log.sites())))).fitted_to(log)
    for record in project.records:
        project = with_entered(project, record.place, _ENTERED[record.place.site.split()[0]])
    return project, log
