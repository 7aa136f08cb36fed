"""The one action with its price, profit, drivers and risk; then how sure it is, and the year's accounts."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.answers import advice as sections
from dashboard.charts import advice as charts
from dashboard.parts.controls import panel, setting
from dashboard.parts.costs import show_tariff_and_costs
from dashboard.parts.display import (
    bullets,
    notes,
    say,
    show_answer,
    show_chart,
    show_table,
    show_verdict,
)
from dashboard.parts.export import show_advised_tariff
from dashboard.parts.following import follow_advice
from dashboard.parts.frame import go_to, page_title
from dashboard.parts.network_trial import offer_network_trial
from dashboard.parts.sensitivity import show_trial
from dashboard.state.workspace import Workspace
from dashboard.words.assumptions import assumptions, cautions
from dashboard.words.options import best_change_words, others_sentence
from dashboard.words.tables import option_table, prices_table
from dashboard.words.verdict import HOW_SURE, Verdict, verdict
from pricing_core import Advice, Demand
from pricing_core.advice import PREVIOUS
from pricing_core.project import Question

_DIALOG = "advice:dialog"


def _ask_for_vat(work: Workspace) -> None:
    setting(work, "vat", key="advice:vat", placeholder="such as 20, or 0", width=240)


def _open_study(work: Workspace, group: str, kind: str) -> None:
    work.view["Your question"] = group
    work.ask(Question(kind))
    go_to("What-if", work, first="study")


def _next_step(work: Workspace, advice: Advice) -> None:
    """The button for the action. Its dialog stays open when the page is drawn again."""
    look = {"type": "primary", "icon": ":material/arrow_forward:"}
    labels = {"set": "Get the tariff", "trial": "Plan the trial"}
    if label := labels.get(advice.action):
        st.button(label, on_click=work.view.update, args=({_DIALOG: advice.action},), **look)  # type: ignore[arg-type]
    elif advice.decision and advice.decision.reason == "cost unknown":
        st.button("Enter the costs", on_click=work.view.update, args=({_DIALOG: "costs"},), **look)  # type: ignore[arg-type]
    elif advice.decision and advice.decision.reason == "vat unknown":
        _ask_for_vat(work)
    elif advice.decision and advice.decision.reason == "no trial can tell" and work.log and len(work.log.sites()) > 1:
        offer_network_trial(work)
    elif st.button("When would a change pay?", **look):  # type: ignore[arg-type]
        _open_study(work, "Growth", "break-even")


def _dialog(work: Workspace, demand: Demand, advice: Advice) -> None:
    dialogs = {
        "set": ("The tariff to set", partial(show_advised_tariff, work, advice)),
        "trial": ("Plan a price trial", partial(show_trial, work, demand)),
        "costs": ("Your price and costs", partial(show_tariff_and_costs, work, demand)),
    }
    if chosen := dialogs.get(work.view.get(_DIALOG, "")):
        title, show = chosen
        st.dialog(title, width="large", on_dismiss=lambda: work.view.pop(_DIALOG, None))(lambda: show())()


def _words(work: Workspace, advice: Advice) -> Verdict:
    return verdict(advice.with_booking_terms(**work.project.simulated.booking_terms))


def _action(work: Workspace, advice: Advice) -> None:
    words = _words(work, advice)
    show_verdict(words)
    if advice.action == "ask":
        if advice.needs_vat:
            _ask_for_vat(work)
        elif words.how_sure:
            with st.expander("Would bookings pay?"):
                bullets(words.how_sure)
        return
    picture, beside = st.columns([11, 9], gap="medium")
    with picture:
        show_chart(sections.leading_chart(advice))
        if advice.action == "set" and advice.followed == advice.option:  # why a longer bar is not the advised one
            say(others_sentence(advice), "quiet")
    with beside:
        if (prices := prices_table(advice)) is not None:
            show_table(prices)
        say(words.next_step)
        _next_step(work, advice)


def _review(advice: Advice) -> None:
    if found := sections.last_change(advice):
        st.subheader("Did it work?")
        drawn_above = advice.followed == PREVIOUS
        show_answer(replace(found, table=None, chart=None if drawn_above else found.chart))


def _how_sure(work: Workspace, advice: Advice) -> None:
    conditions, curve = _words(work, advice).how_sure, sections.how_sure(advice)
    if not conditions:
        return
    st.subheader(HOW_SURE)
    if curve is None:
        bullets(conditions)
        return
    text, picture = st.columns(2, gap="large")
    with text:
        bullets(conditions)
    with picture:
        say(f"What {best_change_words(advice)} would add, by how strongly drivers react", "strong")
        show_chart(curve.chart)


def _accounts(work: Workspace, advice: Advice) -> None:
    if accounts := sections.accounts(advice):
        st.subheader("The year's accounts")
        show_answer(replace(accounts, chart=None))
        if work.project.settings.peak_charge and st.button("Would a power limit pay?"):
            _open_study(work, "Power limit", "power-limit")


def _detail(work: Workspace, advice: Advice) -> None:
    with panel(work, "Every way of pricing, compared"):
        say(others_sentence(advice))
        show_table(option_table(advice), "options")
        if advice.followed != "live" and (prices := sections.prices_to_set(advice)):
            show_chart(prices.chart)
        say("Live prices, which follow the hour and the number of chargers that are free", "strong")
        show_chart(charts.live_prices(advice))
    said_above = _words(work, advice).how_sure
    with st.expander("What it rests on"):
        bullets(text for text in assumptions(advice) if text not in said_above)


def show(work: Workspace) -> None:
    page_title(work, "Advice", then="Report")
    if not (demand := work.project.demand):
        say(
            "The research paper's example has no price of its own to advise on. Its result is on the Simulate page.",
            "lead",
        )
        return
    with st.container():
        follow_advice(work, partial(_action, work))
    advice = work.advice_so_far()
    with st.container():
        if advice:
            _dialog(work, demand, advice)
            notes(cautions(work.project, advice))
            if advice.action != "ask":
                _how_sure(work, advice)
            _review(advice)
            if advice.action != "ask":
                _accounts(work, advice)
                _detail(work, advice)
    if work.view.get(_DIALOG) != "costs":
        with panel(work, "Your price and costs", expanded=bool(advice and advice.price_assumed)):
            show_tariff_and_costs(work, demand)
