"""One trial across all the sites: its plan, the sites that change price together, and one download."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts.controls import button, choice, control
from dashboard.parts.display import download, say
from dashboard.parts.frame import go_to
from dashboard.parts.tariff_check import show_gaps_of_sites
from dashboard.report.network_trial import (
    network_trial_archive,
    network_trial_sentences,
    network_weeks_table,
    trial_exports,
)
from dashboard.report.ocpi import Issuer
from dashboard.report.trial import WHAT_A_TRIAL_IS, what_follows
from dashboard.state.workspace import Workspace
from pricing_core import InputError
from pricing_core.advice import WEEK_LIMITS
from pricing_core.project import Question
from pricing_core.studies import Network, NetworkTrial, plan_network_trial

_OPEN, _PLAN, _GROUP = "network trial:open", "network trial:plan", "network trial:group"


def trial_dates(work: Workspace, key: str) -> tuple[int | None, datetime.date | None]:
    """The controls for a trial's length and first day."""
    (length, first), (least, most) = st.columns(2), WEEK_LIMITS
    field = {"min_value": least, "max_value": most, "step": 2, "placeholder": "as many as needed"}
    text = "A longer trial is more exact, and costs more."
    weeks = choice(work, length.number_input, "Weeks", None, key=f"{key}:weeks", value=None, help=text, **field)
    field = {"min_value": datetime.date(2000, 1, 1), "help": "By default, next Monday. Prices change at midnight."}
    return weeks, choice(work, first.date_input, "First day", None, key=f"{key}:start", value=None, **field)


def _set_groups(work: Workspace, groups: list[tuple[str, ...]]) -> None:
    work.refit(fit_options=replace(work.project.fit_options, together=tuple(dict.fromkeys(groups))))
    work.ask(Question("sites"))


def _groups(work: Workspace, sites: list[str]) -> None:
    saved = {" + ".join(group): group for group in work.project.fit_options.together}

    def add() -> None:
        _set_groups(work, [*saved.values(), tuple(st.session_state[_GROUP])])
        st.session_state[_GROUP] = []

    picked, added = st.columns([3, 1], vertical_alignment="bottom")
    text = (
        "Drivers would use one of these in place of another, so they change price together. If the export has "
        "coordinates, sites that are close together are grouped already."
    )
    picked.multiselect("Sites close together", sites, key=_GROUP, placeholder="none", help=text)
    with added:
        button(work, "Group", add, width="stretch")
    if saved:
        control(
            work,
            st.multiselect,
            "Your groups",
            list(saved),
            lambda kept: _set_groups(work, [saved[name] for name in kept]),
            options=list(saved),
            help="Remove one to undo it.",
        )


def _plan(network: Network, weeks: int | None, start: datetime.date | None) -> NetworkTrial:
    """Kept between the page's runs, since a large network takes a while."""
    inputs, known = (weeks, start), st.session_state.get(_PLAN)
    if not (known and known[0] is network and known[1] == inputs):
        with st.spinner("Planning each site's calendar"):
            trial = plan_network_trial(network, weeks, start)
        st.session_state[_PLAN] = known = network, inputs, trial
    return known[2]


def show_network_trial(work: Workspace, network: Network, issuer: Issuer | None) -> None:
    """A button, and once it is pressed the plan."""
    if not work.log or len(sites := list(work.log.sites())) < 2:
        return
    if not work.view.get(_OPEN):
        kind = "primary" if (network.table["action"] == "trial").any() else "secondary"
        button(work, "Plan a trial across the sites", lambda: work.view.update({_OPEN: True}), type=kind)
        return
    st.subheader("A trial across the sites")
    say(WHAT_A_TRIAL_IS, "quiet")
    words, controls = st.columns(2, gap="large")
    with controls:
        weeks, start = trial_dates(work, "network trial")
        _groups(work, sites)
    with words:
        try:
            trial = _plan(network, weeks, start)
        except InputError as error:
            say(str(error), "note")
            return
        say(" ".join(network_trial_sentences(trial)))
        left_out = show_gaps_of_sites(work, trial_exports(trial), "trial")
        if issuer:
            archive = partial(network_trial_archive, trial, issuer, left_out)
            download("Calendars and OCPI tariffs", archive, "trial.zip", type="primary")
        say(what_follows(trial.billed), "quiet")
    st.dataframe(network_weeks_table(trial), hide_index=True)


def offer_network_trial(work: Workspace) -> None:
    """The way there from one site's advice."""
    if not work.log:
        say("Planning it needs all the sites' sessions. Load the export on the Data page.", "note")
    elif st.button("Plan a trial across the sites", type="primary"):
        work.view |= {_OPEN: True, "advice:dialog": ""}
        go_to("Sites", work)
