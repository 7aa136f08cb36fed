"""Why a request got its price."""

from __future__ import annotations

import math

import streamlit as st

from dashboard.charts import results as charts
from dashboard.names import POLICY
from dashboard.parts.controls import choice
from dashboard.parts.display import say, show_chart, show_table
from dashboard.tables import readable
from dashboard.wording import Units, clock, length, number
from dashboard.workspace import Workspace
from pricing_core import InputError, Quote, Result
from pricing_core.simulation import quotes


def _show_quote(quote: Quote, units: Units) -> None:
    if math.isinf(quote.opportunity_cost):
        say("Turned away: no charger is free for the whole stay.", "lead")
        return
    cost = (
        f"Selling it is expected to cost {number(quote.opportunity_cost)} {units.value} in "
        "later bookings (the opportunity cost)."
    )
    if quote.rate is None or quote.price is None:
        say(f"Refused. {cost} No allowed price makes up for that.", "lead")
    else:
        say(
            f"Quoted {number(quote.price)} {units.money}, or {units.rate(quote.rate)}. {cost} Net of that, "
            "this price has the highest expected value.",
            "lead",
        )
    show_chart(charts.ladder(quote, units))
    with st.expander("Every price considered"):
        show_table(readable(quote.ladder, units))


def _why(work: Workspace, result: Result, index: int, policy: str, key: str) -> None:
    problem, day, units = result.problem, result.days[index], Units.of(result.problem)
    ways = ["A request of this day", "A request that I type in", "All prices at a glance"]
    way = choice(
        work,
        st.radio,
        "Explain",
        ways[0],
        options=ways,
        horizontal=True,
        key=f"{key}:way",
        label_visibility="collapsed",
    )
    if way == ways[0]:
        if not len(day):
            say("This day has no requests.")
            return
        position = choice(
            work,
            st.number_input,
            "Request",
            len(day) // 2,
            min_value=0,
            max_value=len(day) - 1,
            key=f"{key}:request",
            width=220,
            help="Click a bar, or type its number.",
        )
        start_h = problem.clock_h(day.first_slot[position] * problem.grid.slot_h)
        say(
            f"At {clock(problem.clock_h(day.time_h[position]))} this driver asked for "
            f"{length(day.slots[position] * problem.grid.slot_minutes)} from {clock(start_h)}, with a hidden "
            f"budget of {number(day.budget[position])} {units.money}."
        )
        _show_quote(quotes.explain_request(result, policy, index, position), units)
        return
    columns = st.columns(4)
    minutes = choice(
        work,
        columns[0].number_input,
        "Stay (minutes)",
        quotes.typical_minutes(problem),
        min_value=1,
        max_value=1440,
        step=5,
        key=f"{key}:stay",
        help="It is rounded up to whole slots.",
    )
    lead_h = choice(
        work,
        columns[1].number_input,
        "Asked ahead by (hours)",
        1.0,
        min_value=0.0,
        max_value=48.0,
        step=0.5,
        key=f"{key}:lead",
        help="Earlier requests leave more time for others to come.",
    )
    say("Slots on either side of the stay are taken to be less full the further away they are.", "quiet")
    if way == ways[2]:
        say("An empty cell is a refusal.", "quiet")
        show_chart(charts.price_map(quotes.price_map(result, policy, minutes, lead_h), units))
        return
    start_h = choice(
        work,
        columns[2].number_input,
        "Start (hour of the day)",
        17.0,
        min_value=0.0,
        max_value=23.99,
        step=0.25,
        key=f"{key}:start",
        help="17.5 is half past five.",
    )
    booked = choice(
        work,
        columns[3].number_input,
        "Chargers already booked",
        0,
        min_value=0,
        max_value=problem.market.chargers,
        key=f"{key}:booked",
        help="During the stay.",
    )
    _show_quote(quotes.quote_at(result, policy, start_h, minutes, lead_h, booked), units)


@st.fragment
def show_why(work: Workspace, result: Result, index: int, explained: list[str], key: str) -> None:
    """A fragment, so that its controls do not draw the Gantt chart again."""
    st.subheader("Why this price?")
    policy = explained[0]
    if len(explained) > 1:
        policy = choice(
            work,
            st.selectbox,
            "Policy",
            policy,
            options=explained,
            format_func=lambda name: POLICY[name].name,
            key=f"{key}:policy",
            help="Whose quote to explain.",
        )
    try:
        _why(work, result, index, policy, key)
    except InputError as error:
        say(str(error), "error")
