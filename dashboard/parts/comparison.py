"""The table of today and the scenarios, which follows every change with no button."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from dashboard.answers.scenarios import ADVISED, BEST, names_not_shown
from dashboard.parts.controls import button
from dashboard.parts.display import bullets, download_table, notes, say, show_chart, show_table
from dashboard.parts.own_tariff import first_bands
from dashboard.parts.runs import await_job, offer_to_start_again
from dashboard.parts.scenario_editor import EDITOR
from dashboard.state.jobs import Job
from dashboard.state.scenarios import COMPARISON, Compared, add_scenario, follow_comparison
from dashboard.state.workspace import EXPLORATION, Workspace
from dashboard.words.assumptions import cautions
from dashboard.words.drivers import todays_drivers_sentence
from dashboard.words.scenarios import SCENARIO_MEANING, basis_sentences, not_shown_sentence, scenario_remarks
from dashboard.words.wording import sentences
from pricing_core import Advice, Demand, Settings
from pricing_core.mixed import ASSUMED_SHARE
from pricing_core.project import Scenario
from pricing_core.site import price_of

_FIRST_LIMIT = 0.8  # of the site's monthly peak
_WAIT_S = 2.0  # for an answer, before the page is drawn without it


def _power_presets(demand: Demand, facts: Settings) -> list[Scenario]:
    """To lift a limit that the site has, or else to try one where that could save a peak charge."""
    if demand.power is None:
        return []
    if facts.power_limit is not None:
        return [Scenario("No power limit").with_settings(power_limit=None)]
    if not facts.peak_charge:
        return []
    peak_kw = facts.billed_peak or demand.power.peak_kw
    round_kw = float(f"{_FIRST_LIMIT * peak_kw:.2g}")
    return [Scenario("A power limit").with_settings(power_limit=round_kw)]


def _presets(work: Workspace) -> list[Scenario]:
    project = work.project
    charger = Scenario("One more charger", more_chargers=1, investment=project.settings.charger_cost)
    busier = Scenario("Twice the demand").with_settings(demand_scale=2.0)
    if project.demand is None:
        return [BEST, charger, busier]
    presets = [ADVISED, charger, Scenario("10% dearer", price_change_percent=10.0), busier]
    if price_of(project.demand, project.settings) is not None:
        own = Scenario("My own tariff", prices="own")
        presets.append(own.with_settings(own_tariff=first_bands(project, own)))
        terms = {"booking_share": ASSUMED_SHARE} | project.simulated.booking_terms
        presets.append(Scenario("Bookings for a fee").with_settings(**terms))
    return presets + _power_presets(project.demand, project.settings)


def _start(work: Workspace, preset: Scenario) -> None:
    add_scenario(work, preset)
    if preset.prices == "own":  # it says nothing until its bands are changed
        work.view[EDITOR] = True


def _show_presets(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        for preset in _presets(work):
            button(work, preset.name, partial(_start, work, preset), icon=":material/add:")


def _value_of(work: Workspace, job: Job, kind: str) -> Any:
    """None while the job runs, or if it gave none. The page then says why."""
    job.wait_for_an_answer(_WAIT_S)
    value = job.value
    if job.problem:
        say(job.problem, "note")
        offer_to_start_again(work, job, kind)
    elif value is None:
        await_job(job, kind)
    return value


def _advice(work: Workspace) -> Advice | None:
    """The Advice page's own, once it has been worked out."""
    return work.advice_so_far() or _value_of(work, work.explore(), EXPLORATION)


def _followed(work: Workspace) -> Compared | None:
    """The comparison of the present scenarios, if it is ready."""
    advice = _advice(work) if work.project.demand else None
    if work.project.demand and advice is None:
        return None
    return _value_of(work, follow_comparison(work, advice), COMPARISON)


def _say_not_shown(work: Workspace) -> None:
    if names := names_not_shown(work.project):
        say(f"{not_shown_sentence(names)} Choose which are shown in the panel below.", "quiet")


def show_comparison(work: Workspace) -> Compared | None:
    """The lead sentence, the presets and the table. Returns the comparison, unless it is still being worked out."""
    lead = st.container()
    _show_presets(work)  # above the table, whose changing height would move them from under the pointer
    table = st.container()
    compared = _followed(work)
    last = work.latest(COMPARISON)
    with lead:
        say(compared.answer.message if compared else "The comparison for these scenarios is not ready yet.", "lead")
        advice = work.advice_so_far() if work.project.demand else None
        say(sentences(todays_drivers_sentence(advice) if advice else "", SCENARIO_MEANING), "quiet")
    if compared:
        with table, st.container(key="comparison"):
            show_table(compared.answer.table)
        _say_not_shown(work)
    elif last and last.value.figures.advice.demand == work.project.demand:
        with table, st.container(key="comparison-stale"):
            show_table(last.value.answer.table)
    return compared


def show_differences(work: Workspace, compared: Compared) -> None:
    """What follows the table: the chart, and what to know about the figures."""
    found = compared.figures
    if remarks := scenario_remarks(found):
        bullets(remarks)
    if compared.answer.chart:
        if found.advice.demand:
            say("How each scenario differs from today, in each hour of an average day", "strong")
        show_chart(compared.answer.chart, text_px=12)
    is_incomplete = found.advice.demand and found.measure == "revenue"
    say(sentences(basis_sentences(found), "You can enter it on the Data page." if is_incomplete else ""), "quiet")
    notes(cautions(work.project, found.advice))
    download_table("Download this table", compared.answer.table, "comparison")
