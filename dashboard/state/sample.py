"""The project that the app opens with. Its costs and going rates are as made up as its sessions."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from pricing_core import Filters, Project, SessionLog, Settings, read_sessions, sample_path
from pricing_core.project import COSTS, noted, with_own

_COSTS = Settings(energy_cost=(0.22,), payment_fee=2.0, session_cost=0.15, fixed_cost=400.0)
_HUB_COSTS = replace(_COSTS, energy_cost=(0.34,), fixed_cost=9000.0, going_rate=0.69)
_GOING_RATES = {"Retail": 0.52, "Village": 0.59}


@cache
def sample() -> tuple[Project, SessionLog]:
    log = read_sessions(sample_path())
    project = Project(demand=None, settings=_COSTS, filters=Filters(site=next(iter(log.sites())))).fitted_to(log)
    records = []
    for record in project.records:
        going_rate = _GOING_RATES.get(record.place.site.split()[0])
        records.append(replace(record, entered=replace(record.entered, going_rate=going_rate)))
    project = with_own(replace(project, records=tuple(records)), COSTS)
    return noted(replace(project, settings=_HUB_COSTS)), log
