"""Simulate's second mode: some drivers book for a fee, and the rest walk in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.answers.beside_walk_ins import break_even, fees_compared, mixed_units, shares_compared
from dashboard.parts.controls import control, setting_field
from dashboard.parts.day import show_day
from dashboard.parts.display import figures, notes, say, show_answer, show_table
from dashboard.parts.runs import await_job
from dashboard.state.simulated import change_simulated, set_share_who_book
from dashboard.state.workspace import EXPLORATION, Workspace
from dashboard.words.amounts import amount_text
from dashboard.words.assumptions import cautions
from dashboard.words.beside_walk_ins import effect_cards, lead_sentences, mcts_sentence, terms_sentences
from dashboard.words.drivers import todays_drivers_sentence
from dashboard.words.wording import sentences
from dashboard.words.yardsticks import GLOSSES
from pricing_core.mixed import MixedResult, terms_of
from pricing_core.walk_in import WalkInSite

_MOST_PERCENT = 99  # if all drivers book, that is the other mode
_SHARE_HELP = (
    "Of the drivers who pay your public price, this share would book at the booking fee, and the rest walk in. Nobody "
    "knows it before bookings are offered."
)


def share_field(work: Workspace, share: float, change: Callable[[float], object], key: str) -> None:
    """The share who book is typed in percent."""
    control(
        work,
        st.number_input,
        "Assumed to book (%)",
        min(round(100 * share), _MOST_PERCENT),
        lambda percent: change(percent / 100),
        min_value=0,
        max_value=_MOST_PERCENT,
        step=5,
        help=_SHARE_HELP,
        key=key,
    )


def term_controls(work: Workspace) -> None:
    """Four fields, each in the next place of the row that they are drawn in. An empty one shows its default."""
    project = work.project.as_simulated()
    assert project.demand is not None
    site = WalkInSite(project.demand, project.settings)
    terms = terms_of(site)
    share_field(work, terms.share, partial(set_share_who_book, work), key="simulated:booking_share")
    defaults = {
        "booking_fee": "automatic" if site.price_assumed else amount_text(terms.fee),
        "bookable": str(terms.bookable),
        "hold_minutes": str(terms.hold_minutes),
    }
    for name, default in defaults.items():
        change = partial(change_simulated, work, name)
        setting_field(work, name, getattr(project.settings, name), change, placeholder=default, key=f"simulated:{name}")


def _todays_drivers(work: Workspace) -> str:
    """Empty until the advice is there, and in a scenario with another demand, of which it says nothing."""
    if "demand_scale" in work.project.simulated.changed:
        return ""
    if advice := work.advice_so_far():
        return todays_drivers_sentence(advice)
    if not (job := work.explore()).problem:
        await_job(job, EXPLORATION)
    return ""


def show_beside_walk_ins(work: Workspace, mixed: MixedResult) -> None:
    units = mixed_units(mixed)
    leading = break_even(mixed)
    say(lead_sentences(mixed.flat_fee, units), "result")
    figures(effect_cards(mixed.flat_fee, units))
    oracle = GLOSSES["oracle"] if "oracle" in mixed.names else ""
    say(sentences(_todays_drivers(work), mcts_sentence(mixed, units), oracle), "reasons")
    show_day(work, mixed, "mixed")

    notes(dict.fromkeys([*mixed.warnings, *cautions(work.project, None)]))
    where = "" if units.priced else "You can enter today's price on the Data page."
    say(sentences(terms_sentences(mixed.flat_fee, units), units.profit_note, where))
    if fees := fees_compared(mixed):
        show_answer(replace(fees, message="What each way to set the fee adds"))
    if leading.table is not None:
        show_table(leading.table, "booking-fees")
    if shares := shares_compared(mixed):
        show_answer(shares, "shares-who-book")
