"""The detail behind a quote: every price that was considered, and the search."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.charts import once_per_result
from dashboard.charts import quotes as charts
from dashboard.parts.controls import amount, choice, panel
from dashboard.parts.display import say, show_chart, show_table, side_by_side
from dashboard.state.workspace import Workspace
from dashboard.words.day import quote_reason
from dashboard.words.names import POLICY
from dashboard.words.tables import readable
from dashboard.words.wording import Units, bracketed, counted, number, spaced
from pricing_core import InputError, Quote, Result
from pricing_core.booked import (
    Settling,
    UctQuote,
    explain_request,
    explainable,
    price_map,
    quote_at,
    typical_minutes,
    uct_day,
    with_search,
)

_FULL = "No price is quoted, because no charger is free for the whole stay."
_uct_day = once_per_result(uct_day)


def _quoted(price: float, rate: float, units: Units) -> str:
    return f"Quoted {number(price)}{spaced(units.money)}, or {units.rate(rate)}."


def _search_words(search: Settling, units: Units) -> str:
    first = f"{number(search.cost[0])}{spaced(units.value)}"
    start = f"MCTS first estimated those later bookings to be worth {first}."
    if len(search.cost) == 1:
        return f"{start} A closer estimate was unlikely to improve the price, so it looked no further."
    return (
        f"{start} To be surer, it simulated {counted(len(search.cost) - 1, 'possible future')} with and without "
        f"this booking, and arrived at {number(search.cost[-1])}."
    )


def _show_uct(quote: UctQuote | None, units: Units) -> None:
    if quote is None:
        say(_FULL, "lead")
        return
    futures = counted(int(quote.actions["visits"].sum()), "simulated future")
    refusal = quote.actions.iloc[-1]
    if quote.rate is None or quote.price is None:
        say(f"Refused. Over {futures}, no price earned more on average than refusing.", "lead")
    else:
        say(f"{_quoted(quote.price, quote.rate, units)} Over {futures}, this price earned the most.", "lead")
    show_chart(charts.visits(quote, units))
    if refusal["visits"]:
        value = f"{number(refusal['value'])}{spaced(units.value)}"
        say(f"Refusing was tried {counted(int(refusal['visits']), 'time')}, and earned {value} on average.", "quiet")
    with st.expander("Every price considered"):
        names = [
            f"Rate ({units.per_rate})",
            f"Price{bracketed(units.money)}",
            "Times tried",
            f"Average earnings{bracketed(units.value)}",
        ]
        show_table(quote.actions.iloc[:-1].set_axis(names, axis=1))


def _show_quote(result: Result, policy: str, ask: Callable[[Result], Quote]) -> None:
    (quote, search), units = with_search(result, policy, ask), Units.of(result.problem)
    if math.isinf(quote.opportunity_cost):
        say(_FULL, "lead")
        return
    if quote.rate is None or quote.price is None:
        say(f"Refused. {quote_reason(policy, quote, units)}")
    else:
        say(f"{_quoted(quote.price, quote.rate, units)} {quote_reason(policy, quote, units)}")
    if search:
        say(_search_words(search, units))
    drawn = [charts.ladder(quote, units)]
    if search and len(search.cost) > 1:
        drawn.append(charts.settling(search, units))
    side_by_side(*drawn)
    with st.expander("Every price considered"):
        show_table(readable(quote.ladder.rename(columns={"price": "booking_price"}), units))


def _why_request(result: Result, index: int, policy: str, position: int) -> None:
    units = Units.of(result.problem)
    if position >= len(result.days[index]):
        say("No price was quoted to this driver. Click a booking or a cross in the chart.")
        return
    if policy == "uct":
        with st.spinner("Playing the day again"):
            quote = _uct_day(result, index)[position]
        _show_uct(quote, units)
    else:
        _show_quote(result, policy, lambda result: explain_request(result, policy, index, position))


def _why(work: Workspace, result: Result, index: int, policy: str, position: int, key: str) -> None:
    problem, kind, units = result.problem, result.days[index].kind, Units.of(result.problem)
    ways = ["The chosen driver", "A request that I type in", "All prices at a glance"]
    way = ways[0]
    if policy != "uct":
        look = {"horizontal": True, "label_visibility": "collapsed"}
        way = choice(work, st.radio, "Explain", way, options=ways, key=f"{key}:way", **look)
    if way == ways[0]:
        _why_request(result, index, policy, position)
        return
    columns = iter(st.columns(4))

    def ask(name: str, label: str, default: int, limits: tuple[int, int], step: int, text: str) -> Any:
        field = {"min_value": limits[0], "max_value": limits[1], "step": step, "help": text}
        return choice(work, next(columns).number_input, label, default, key=f"{key}:{name}", **field)

    def ask_hours(name: str, label: str, default: float, most: float, text: str) -> float:
        field = f"{key}:{name}"

        def change(new: float | None) -> None:
            work.view[field] = default if new is None else new

        hours: float = work.view.get(field, default)
        with next(columns):
            amount(work, label, hours, change, (0.0, most), key=field, help=text)
        return hours

    rounded = "It is rounded up to whole timeslots, the blocks of time in which bookings are sold."
    minutes = ask("stay", "Stay (minutes)", typical_minutes(problem), (1, 1440), 5, rounded)
    lead_h = ask_hours("lead", "Asked ahead by (hours)", 1.0, 48.0, "Others may still book until the stay begins.")
    if len(problem.kinds) > 1:
        say("These are prices for a weekend, like the day above." if kind else "These are weekday prices.", "quiet")
    say("We assume that fewer chargers are booked before and after this stay than during it.", "quiet")
    if way == ways[2]:
        say("Where a cell is empty, no booking would be offered.", "quiet")
        show_chart(charts.price_map(price_map(result, policy, minutes, lead_h, kind), units))
        return
    start_h = ask_hours("start", f"Start (hour of the day){units.utc}", 17.0, 23.99, "17.5 is half past five.")
    booked = ask(
        "booked", "Chargers already booked", 0, (0, problem.market.chargers), 1, "How many are taken during this stay."
    )
    _show_quote(result, policy, lambda result: quote_at(result, policy, start_h, minutes, lead_h, booked, kind))


@st.fragment
def show_why(work: Workspace, result: Result, index: int, position: int, key: str) -> None:
    """Folded away, and worked out only when open. A fragment, so that its controls do not draw the chart again."""
    explained = explainable(result)
    if "uct" in result.offers:
        explained.append("uct")
    if not explained:
        return
    detail = panel(work, "Why this price? The detail", key=f"{key}:why")
    if not detail.open:
        return
    with detail:
        if not Units.of(result.problem).priced:
            say("Enter today's price on the Data page to follow a quote.", "quiet")
            return
        policy = explained[0]
        if len(explained) > 1:
            policy = choice(
                work,
                st.selectbox,
                "Way to price",
                policy,
                options=explained,
                format_func=lambda name: POLICY[name].name,
                key=f"{key}:policy",
                help="The one whose price is explained.",
            )
        try:
            _why(work, result, index, policy, position, key)
        except InputError as error:
            say(str(error), "error")
