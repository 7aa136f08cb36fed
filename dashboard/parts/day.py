"""One day of a result as a Gantt chart, and beside it the driver who was clicked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import streamlit as st

from dashboard.answers.advice import can_show_walk_ins
from dashboard.answers.bookings import foremost
from dashboard.charts import once_per_result
from dashboard.charts.gantt import PICK, gantt_chart
from dashboard.charts.gantt_days import GanttDay, everyone_books, nobody_books, some_book
from dashboard.parts.controls import choice
from dashboard.parts.display import say, show_chart
from dashboard.parts.why import show_why
from dashboard.state.workspace import Workspace
from dashboard.words.day import chart_key, quote_reason
from dashboard.words.names import Look
from pricing_core import Result
from pricing_core.booked import explain_request, explainable, telling_request
from pricing_core.mixed import FLAT, NO_BOOKINGS, MixedResult
from pricing_core.studies import Outcome

_FOREMOST = "Gantt chart"
_EVERY = "All charts"
_WALK_INS = "Without bookings"
_MOVES = "Hold Shift and scroll to zoom, drag to move, and double-click to reset."
_telling_request = once_per_result(telling_request)


def _choose_day(
    work: Workspace, names: Sequence[str], notable: dict[str, int], views: list[str], key: str
) -> tuple[int, str]:
    """The row of controls. Returns the day's position and the view."""
    columns = st.columns([2.1, 1.3, 1.3, 1.3, 4], vertical_alignment="bottom")
    index = choice(
        work,
        columns[0].selectbox,
        "Day",
        notable["typical"],
        options=range(len(names)),
        format_func=names.__getitem__,
        key=f"{key}:day",
        help="Each chart of this day has the same drivers.",
        label_visibility="collapsed",
    )
    for column, (name, position) in zip(columns[1:], notable.items(), strict=False):
        column.button(
            f"{name.capitalize()} day",
            on_click=work.view.update,
            args=({f"{key}:day": position},),
            width="stretch",
            key=f"{key}:{name}",
        )
    options = {"options": views, "required": True, "label_visibility": "collapsed", "key": f"{key}:view"}
    return index, choice(work, columns[4].segmented_control, "Show", _FOREMOST, width="stretch", **options)


def _outcome_html(look: Look, outcome: str, clicked: bool) -> str:
    kind = "cy-outcome cy-clicked" if clicked else "cy-outcome"
    return f'<p class="cy {kind}" style="border-color: {look.colour}"><b>{escape(look.name)}:</b> {escape(outcome)}</p>'


def _show_driver(day: GanttDay, group: str, driver: int, reason: str) -> None:
    """What the clicked group did with a driver, and then what the others did."""
    rows = day.drivers[day.drivers["driver"] == driver].set_index("group")
    others = [_outcome_html(day.looks[name], rows["outcome"][name], False) for name in rows.index if name != group]
    paragraphs = [
        f'<p class="cy">{escape(rows["who"][group])}</p>',
        _outcome_html(day.looks[group], rows["outcome"][group], True),
        '<p class="cy cy-strong">The same driver in the other charts</p>' if others else "",
        *others,
        f'<p class="cy cy-quiet">{escape(reason)}</p>' if reason else "",
    ]
    st.html(f'<div class="cy-driver">{"".join(paragraphs)}</div>')


def _reason(day: GanttDay, group: str, driver: int, result: Result | None, index: int) -> str:
    """Why the clicked group asked what it did. Empty for a driver who could have booked and did not ask."""
    position = day.of(group).set_index("driver")["position"][driver]
    if day.bookers and math.isnan(position):
        return ""
    if result and day.units.priced and group in explainable(result):
        return quote_reason(group, explain_request(result, group, index, int(position)), day.units, day.walk_ins)
    look = day.looks[group]
    return f"{look.name}: {look.meaning}."


def _show_gantt(work: Workspace, day: GanttDay, index: int, key: str, result: Result | None = None) -> None:
    """With the `result` that holds the policies, their quotes are explained too."""
    field = f"{key}:driver:{index}:{day.walk_ins}"

    def picked() -> None:
        if points := st.session_state[f"{key}:gantt"]["selection"].get(PICK):
            work.view[f"{key}:group"] = points[0]["group"]
            work.view[field] = int(points[0]["driver"])

    chart, beside = st.columns([29, 11], gap="small")
    with chart:
        show_chart(gantt_chart(day), key=f"{key}:gantt", on_select=picked, selection_mode=PICK)
        say(f"{chart_key(day.bookers, day.walk_ins)} {_MOVES}", "quiet")
    if day.drivers.empty:
        with beside:
            say("Nobody comes on this day.")
        return
    group = work.view.get(f"{key}:group")
    if group not in day.looks:
        group = next(iter(day.looks))
    all_booked = None if day.walk_ins else result
    with beside, st.container(key=f"driver-{key}", gap="xsmall"):
        story = st.container(gap="xsmall")
        first_shown = _telling_request(all_booked, index) if all_booked else day.example
        limits: dict[str, Any] = {"min_value": 0, "max_value": int(day.drivers["driver"].max())}
        text = "The day's drivers are numbered from 0, including those whom the price put off."
        driver = choice(work, st.number_input, "Driver number", first_shown, key=field, help=text, **limits)
        with story:
            if f"{key}:group" not in work.view:
                say("Click any bar or cross to follow its driver.", "quiet")
            _show_driver(day, group, driver, _reason(day, group, driver, result, index))
    if all_booked:
        with chart:
            show_why(work, all_booked, index, driver, key)


def _show_mixed_day(work: Workspace, mixed: MixedResult, key: str) -> None:
    names = [f"Day {number + 1}" for number in range(mixed.days)]
    index, view = _choose_day(work, names, mixed.notable_days(FLAT), [_FOREMOST, _WALK_INS], key)
    policies = (NO_BOOKINGS, FLAT) if view == _WALK_INS else mixed.names
    _show_gantt(work, some_book(mixed, index, policies), index, key, mixed.planning)


def _show_booked_day(work: Workspace, outcome: Outcome, key: str, day_names: Sequence[str]) -> None:
    result = outcome.result
    advice = outcome.advice
    notable = result.notable_days((explainable(result) or result.scores.names)[0])
    names = day_names or [
        f"Day {number} (weekend)" if day.kind else f"Day {number}" for number, day in enumerate(result.days, 1)
    ]
    views = [_FOREMOST, _EVERY, _WALK_INS] if can_show_walk_ins(advice) else [_FOREMOST, _EVERY]
    index, view = _choose_day(work, names, notable, views, key)
    if advice and view == _WALK_INS:
        keys = tuple(name for name, option in advice.options.items() if option.prices is not None)
        _show_gantt(work, nobody_books(advice, index, keys), index, key)
    elif view == _EVERY:
        _show_gantt(work, everyone_books(result, index, tuple(result.offers), True), index, key, result)
    else:
        _show_gantt(work, everyone_books(result, index, foremost(result)), index, key, result)


@st.fragment
def show_day(work: Workspace, outcome: Outcome | MixedResult, key: str, day_names: Sequence[str] = ()) -> None:
    if isinstance(outcome, MixedResult):
        _show_mixed_day(work, outcome, key)
    else:
        _show_booked_day(work, outcome, key, day_names)
