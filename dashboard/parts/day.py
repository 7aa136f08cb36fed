"""One day of a result as a Gantt chart."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dashboard.charts.gantt import GANTT_KEY, PICK, gantt
from dashboard.parts.controls import choice
from dashboard.parts.display import say, show_chart
from dashboard.parts.why import show_why
from dashboard.workspace import Workspace
from pricing_core import Result
from pricing_core.simulation import quotes


@st.fragment
def show_day(work: Workspace, result: Result, key: str, day_names: Sequence[str] = ()) -> None:
    explained = quotes.explainable(result)
    notable = result.notable_days((explained or result.scores.names)[0])
    names = day_names or [f"Day {number + 1}" for number in range(len(result.days))]
    columns = st.columns([2, 1, 1, 1, 2], vertical_alignment="bottom")
    index = choice(
        work,
        columns[0].selectbox,
        "Day",
        notable["typical"],
        options=range(len(names)),
        format_func=names.__getitem__,
        key=f"{key}:day",
        help="Every policy faces the same requests on it.",
    )
    for column, (name, position) in zip(columns[1:], notable.items(), strict=False):
        column.button(
            f"{name.capitalize()} day",
            on_click=work.view.update,
            args=({f"{key}:day": position},),
            width="stretch",
            key=f"{key}:{name}",
        )
    say(
        f"{GANTT_KEY} Click a bar to follow that request. Shift and scroll to zoom, "
        "drag to move, double-click to reset.",
        "quiet",
    )

    def picked() -> None:
        if points := st.session_state[f"{key}:gantt"]["selection"].get(PICK):
            work.view[f"{key}:request"] = int(points[0]["request"])

    show_chart(gantt(result, index), key=f"{key}:gantt", on_select=picked, selection_mode=PICK)
    if explained:
        show_why(work, result, index, explained, key)
