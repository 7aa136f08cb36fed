"""The paper's experiment: MCTS against the flat rate, the ceiling and the oracle, and any day as a Gantt chart."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts.controls import button, control, panel, setting, setting_field, settings_row
from dashboard.parts.display import say
from dashboard.parts.everyone_books import show_everyone_books
from dashboard.parts.frame import page_title
from dashboard.parts.runs import show_latest, watch
from dashboard.parts.simulated import show_simulated
from dashboard.state.simulated import change_simulated, simulated_kind
from dashboard.state.workspace import Workspace
from dashboard.words.settings import SETTING
from pricing_core import InputError
from pricing_core.site import settings_in


def _controls(work: Workspace, columns: list[Any]) -> None:
    settings = work.project.as_simulated().settings
    for column, name in zip(columns, ("demand_scale", "flex_minutes"), strict=False):
        with column:
            change = partial(change_simulated, work, name)
            text = f"{SETTING[name].help} A change here is only tried on this page, and does not change the advice."
            setting_field(work, name, getattr(settings, name), change, help=text, key=f"simulated:{name}")
    with columns[2]:
        setting(work, "days")
    with columns[3]:
        button(work, "Run", lambda: work.simulate(simulated_kind(work)), icon=":material/play_arrow:", width="stretch")


def _advanced(work: Workspace) -> None:
    policies = work.project.settings.policies
    others = tuple(name for name in policies if name != "uct")
    control(
        work,
        st.checkbox,
        "Add the paper's UCT",
        "uct" in policies,
        lambda wanted: work.set(policies=(*others, *["uct"] * wanted)),
        help="The search as it was published, as a rival to MCTS. It takes minutes.",
    )
    setting(work, "policies")
    settings_row(work, *settings_in("solver"))


def show(work: Workspace) -> None:
    _controls(work, page_title(work, "Simulate", then="Advice", between=(0.95, 1.35, 0.85, 0.5)))
    kind = simulated_kind(work)
    with st.container():
        show_simulated(work)
    with st.container():
        try:
            if kind not in work.jobs and not work.latest(kind):
                work.simulate(kind)
        except InputError as error:
            say(str(error), "note")
        running = watch(work, kind)
    if not show_latest(work, kind, partial(show_everyone_books, work)):
        facing = "MCTS, the best flat rate and an oracle that knows every budget"
        say(f"{facing} are facing the same drivers." if running else f"Press Run to compare {facing}.", "lead")
    with panel(work, "Advanced"):
        _advanced(work)
