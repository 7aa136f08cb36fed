"""What the operator has entered: at any place, open or not, and as the defaults that fill a place's empty fields.

Values go by the names of `Settings`, and None stands for an empty field.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pricing_core.errors import InputError
from pricing_core.project.belonging import noted, open_place, record_of, shared_in
from pricing_core.project.contents import AnyProject, Contents
from pricing_core.project.record import COSTS, SHARED_AMOUNTS, Place, SiteRecord, only
from pricing_core.site import OF_A_SITE, Settings, changed

# An empty field takes the network's default. An empty price limit, on the other hand, means that there is no limit.
WITH_DEFAULTS = (*COSTS, "vat", "currency")


def entered_at(project: Contents, place: Place) -> dict[str, Any]:
    """The place's own value of each setting that a place can have, without the defaults that fill the empty ones."""
    record = record_of(noted(project), place)
    values = dict.fromkeys(SHARED_AMOUNTS) | _given(record.entered, OF_A_SITE)
    return values | {name: getattr(record.entered, name) for name in record.own}


def network_defaults(project: Contents, currency: str | None) -> dict[str, Any]:
    """The defaults of the sites whose export is in this currency."""
    return _given(shared_in(noted(project), currency).entered, WITH_DEFAULTS)


def with_entered(project: AnyProject, place: Place, values: Mapping[str, Any]) -> AnyProject:
    """With these values as the place's own. The place that is open stays open.

    No other place changes, except that the first currency given for an export that names none becomes the default.
    """
    _check_names(values, (*OF_A_SITE, *SHARED_AMOUNTS), "for one site")
    project = noted(project)
    if values.get("currency") and _has_no_currency(project):
        project = with_defaults(project, None, {"currency": values["currency"]})
    record = record_of(project, place)
    emptied = {name for name in WITH_DEFAULTS if name in values and values[name] is None}
    own = {*record.own, *values} - emptied
    record = replace(
        record,
        entered=replace(record.entered, **filled(values)),
        own=tuple(name for name in SHARED_AMOUNTS if name in own),
    )
    project = _with_record_in_place(project, record)
    if project.demand is None or place != open_place(project):
        return project
    defaults = shared_in(project, project.demand.currency).entered
    in_force = filled(values) | {name: getattr(defaults, name) for name in emptied}
    return noted(replace(project, settings=changed(project.settings, **in_force)))


def with_defaults(project: AnyProject, currency: str | None, values: Mapping[str, Any]) -> AnyProject:
    """With these defaults for the sites whose export is in this currency. Their own values stay."""
    _check_names(values, WITH_DEFAULTS, "as a default for all sites")
    project = noted(project)
    before = shared_in(project, currency)
    after = replace(before, entered=changed(only(before.entered, SHARED_AMOUNTS), **filled(values)))
    if before in project.costs:
        project = replace(project, costs=tuple(after if entry == before else entry for entry in project.costs))
    else:
        project = replace(project, costs=(*project.costs, after))
    place = open_place(project)
    if project.demand is None or place is None:
        return project
    defaults = shared_in(project, project.demand.currency).entered
    own = record_of(project, place).own
    in_force = {name: getattr(defaults, name) for name in values if name not in own}
    return replace(project, settings=changed(project.settings, **in_force))


def filled(values: Mapping[str, Any]) -> dict[str, Any]:
    """With each None as the value that `Settings` has when it is not given."""
    return {name: getattr(Settings, name) if value is None else value for name, value in values.items()}


def _has_no_currency(project: Contents) -> bool:
    if project.demand is None or project.demand.currency:
        return False
    return network_defaults(project, None)["currency"] is None


def _given(settings: Settings, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: getattr(settings, name) for name in names}
    return {name: None if value == getattr(Settings, name) else value for name, value in values.items()}


def _check_names(values: Mapping[str, Any], allowed: tuple[str, ...], where: str) -> None:
    for name in values:
        if name not in allowed:
            raise InputError(f"{name.replace('_', '-')} cannot be entered {where}.")


def _with_record_in_place(project: AnyProject, record: SiteRecord) -> AnyProject:
    """The order of the records tells which were open most lately, so a new one goes first."""
    if all(each.place != record.place for each in project.records):
        return replace(project, records=(record, *project.records))
    return replace(project, records=tuple(record if each.place == record.place else each for each in project.records))
