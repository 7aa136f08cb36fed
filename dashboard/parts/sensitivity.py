"""How drivers answer to price: the evidence, the operator's word on it, and a trial where there is none."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache

import streamlit as st

from dashboard.charts.demand import price_history
from dashboard.parts.controls import button, choice, control, panel, setting
from dashboard.parts.display import download, notes, say, show_chart, show_table
from dashboard.parts.export import tariff_downloads
from dashboard.parts.network_trial import offer_network_trial, trial_dates
from dashboard.report.trial import (
    WHAT_A_TRIAL_IS,
    bands_in_utc,
    shared_sentence,
    shows_prices,
    trial_calendar,
    trial_export,
    trial_sentences,
    trial_weeks,
    what_follows,
)
from dashboard.state.workspace import Workspace
from dashboard.words.amounts import amount_text, parse_amount
from dashboard.words.printing import safe_csv
from dashboard.words.sensitivity import sensitivity_in_words
from pricing_core import Demand, InputError, Settings, TrialPlan, plan_trial
from pricing_core.advice import shared_trial
from pricing_core.site import Site, Terms
from pricing_core.tariffs import dated_prices

_PRICE_AFTER_A_DATE = re.compile(r"=\s*([0-9]+[.,][0-9]+)")
_plan = lru_cache(maxsize=8)(plan_trial)


@lru_cache(maxsize=8)
def _shared(demand: Demand, settings: Settings) -> TrialPlan | None:
    return shared_trial(Site(demand, settings))


def _past_prices(work: Workspace) -> None:
    options = work.project.fit_options

    def change(text: str) -> None:
        history = dated_prices(text)
        for price in _PRICE_AFTER_A_DATE.findall(text):
            parse_amount(price)  # refuses one that can be read in two ways
        work.refit(fit_options=replace(options, price_history=history))

    control(
        work,
        st.text_input,
        "Past prices per kWh",
        ", ".join(f"{date}={amount_text(price)}" for date, price in options.price_history),
        change,
        placeholder="such as 2026-01-05=0.60, 2026-03-02=0.75",
        disabled=work.log is None,
        help="Use this if the export's prices are missing or wrong. Write each first day, then its price with VAT.",
    )


def _own_trial(work: Workspace, site: Site) -> None:
    demand = site.fitted
    terms = Terms.of(demand, site.settings, priced=not site.price_assumed)
    words, calendar = st.columns(2, gap="large")
    with words:
        summary = st.container()
        weeks, start = trial_dates(work, "trial")
        try:
            plan = _plan(demand, work.project.settings, weeks, start)
        except InputError as error:
            say(str(error), "note")
            return
        with summary:
            say(" ".join(trial_sentences(plan, terms)))
        download("Calendar (CSV)", safe_csv(trial_calendar(plan, terms), marked=False), "trial.csv")
        notes(bands_in_utc(plan, terms))
        if plan.priced:
            tariff_downloads(work, trial_export(plan, terms), "trial", with_table=False)
        say(what_follows(shows_prices(demand)), "quiet")
    with calendar:
        show_table(trial_weeks(plan, terms))


def show_trial(work: Workspace, demand: Demand) -> None:
    """The trial that the advice would name: the one across all the sites, or else this site's own."""
    site = Site(demand, work.project.settings)
    if shared := _shared(demand, work.project.settings):
        say(shared_sentence(shared))
        offer_network_trial(work)
        if not choice(work, st.toggle, "Try this site alone instead", False):
            return
    _own_trial(work, site)


def show_sensitivity(work: Workspace) -> None:
    """For a site, not for the published instance."""
    demand = work.project.demand
    assert demand is not None
    site = Site(demand, work.project.settings)
    say(f"{sensitivity_in_words(site)} {site.shown_sensitivity.basis}")
    if demand.prices.highest:
        show_chart(price_history(site.fitted, site.currency))
    overrule, undo, typed = st.columns([1, 1, 2], vertical_alignment="bottom")
    with overrule:
        _, today, _ = site.todays_sensitivity
        setting(work, "price_sensitivity", replace(site.settings, price_sensitivity=today))
    measured = demand.prices.sensitivity.measured
    if work.project.settings.price_sensitivity is not None:
        with undo:
            label = "Use the measured value" if measured else "Use the default"
            button(work, label, lambda: work.set(price_sensitivity=None))
    with typed:
        _past_prices(work)
    with panel(work, "Plan a price trial", expanded=not measured):
        say(WHAT_A_TRIAL_IS, "quiet")
        show_trial(work, demand)
