"""The one control with which the operator merges sites or parts them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts.controls import control, panel
from dashboard.state.workspace import Workspace
from pricing_core import Filters, InputError, SessionLog, read_sessions
from pricing_core.notices import OfSites
from pricing_core.project import noted, renamed
from pricing_core.site import reset


def _regroup(work: Workspace, site: str, before: tuple[str, ...], chosen: list[str]) -> None:
    """The work stays on the site that the chosen names make up, and its price and costs follow it."""
    if not chosen:
        raise InputError("A site needs at least one name. To look at another site, pick it in the sidebar.")
    project = work.project
    options = project.read_options.with_site(chosen, instead_of=before)
    merged = read_sessions(work.uploads, options).merged_sites
    name = next((whole for whole, names in merged.items() if chosen[0] in names), chosen[0])
    work.refit(
        read_options=options,
        filters=Filters(site=name, first_day=project.filters.first_day, last_day=project.filters.last_day),
        fit_options=replace(project.fit_options, chargers_today=None),
        settings=reset(project.settings, ("chargers",)),
        records=renamed(noted(project), site, name).records,
    )


def merge_or_part(work: Workspace, log: SessionLog, at_site: SessionLog) -> None:
    names = sorted(name for site in log.sites() for name in log.merged_sites.get(site, [site]) if name)
    if len(names) < 2 or not (site := next(iter(at_site.sites()))):
        return
    own = log.merged_sites.get(site, (site,))
    in_question = len(own) > 1 or any(isinstance(text, OfSites) for text in at_site.warnings)
    with panel(work, "Merge or part sites", expanded=in_question, key=f"panel:merging:{log.name}"):
        control(
            work,
            st.multiselect,
            "Names in the file that make up this site",
            list(own),
            partial(_regroup, work, site, own),
            options=sorted({*names, *own}),
            help="Add a name if drivers would swap its chargers for these. Remove one to make it a site of its own.",
        )
