"""One day of a result as a Gantt chart."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dashboard.answers.advice import can_show_walk_ins
from dashboard.answers.bookings import foremost, gantt_key
from dashboard.charts.gantt import PICK, WALK_IN_KEY, gantt, walk_in_gantt
from dashboard.parts.controls import choice
from dashboard.parts.display import say, show_chart
from dashboard.parts.why import show_why
from dashboard.state.workspace import Workspace
from pricing_core.booked import explainable
from pricing_core.studies import Outcome

_FOREMOST, _EVERY, _WALK_INS = "Gantt chart", "Every policy", "Without bookings"
_MOVES = "Shift and scroll to zoom, drag to move, double-click to reset."


@st.fragment
def show_day(work: Workspace, outcome: Outcome, key: str, day_names: Sequence[str] = ()) -> None:
    result, advice = outcome.result, outcome.advice
    explained = explainable(result)
    notable = result.notable_days((explained or result.scores.names)[0])
    names = day_names or [f"Day {number}{' (weekend)' * day.kind}" for number, day in enumerate(result.days, 1)]
    columns = st.columns([2.1, 1.3, 1.3, 1.3, 4], vertical_alignment="bottom")
    index = choice(
        work,
        columns[0].selectbox,
        "Day",
        notable["typical"],
        options=range(len(names)),
        format_func=names.__getitem__,
        key=f"{key}:day",
        help="Every policy faces the same requests on it.",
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
    views = [_FOREMOST, _EVERY, *[_WALK_INS] * bool(advice and can_show_walk_ins(advice))]
    options = {"options": views, "required": True, "label_visibility": "collapsed", "key": f"{key}:view"}
    view = choice(work, columns[4].segmented_control, "Show", _FOREMOST, width="stretch", **options)
    if advice and view == _WALK_INS:
        keys = tuple(name for name, option in advice.options.items() if option.prices is not None)
        show_chart(walk_in_gantt(advice, index, keys))
        say(f"{WALK_IN_KEY} {_MOVES}", "quiet")
        return

    def picked() -> None:
        if points := st.session_state[f"{key}:gantt"]["selection"].get(PICK):
            work.view[f"{key}:request"] = int(points[0]["request"])

    chart = gantt(result, index, () if view == _EVERY else foremost(result))
    show_chart(chart, key=f"{key}:gantt", on_select=picked, selection_mode=PICK)
    say(f"{gantt_key(result)} Click a bar to follow that request. {_MOVES}", "quiet")
    if explained:
        show_why(work, result, index, explained, key)
