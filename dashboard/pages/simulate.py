"""MCTS against its yardsticks, where everyone books or only some do, and any day as a Gantt chart."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.parts.beside_walk_ins import show_beside_walk_ins, term_controls
from dashboard.parts.controls import button, control, panel, setting, setting_field, settings_row
from dashboard.parts.display import say
from dashboard.parts.everyone_books import show_everyone_books
from dashboard.parts.frame import page_title
from dashboard.parts.runs import show_latest, watch
from dashboard.parts.simulated import show_simulated
from dashboard.state.simulated import change_simulated, set_mode, simulated_kind
from dashboard.state.workspace import MIXED_SIMULATION, Workspace
from dashboard.words.settings import SETTING
from dashboard.words.yardsticks import GLOSSES
from pricing_core import InputError
from pricing_core.site import settings_in

_EVERYONE, _BESIDE = "Everyone books", "Bookings beside walk-ins"
_COMPARED = "MCTS, a flat rate and the oracle"


def _kind(work: Workspace) -> str:
    return MIXED_SIMULATION if work.project.simulates_walk_ins else simulated_kind(work)


def _switch_to(work: Workspace, mode: str) -> None:
    set_mode(work, beside_walk_ins=mode == _BESIDE)
    if mode == _EVERYONE and work.fresh(_kind(work)) is None:  # the other mode starts by itself
        work.simulate(_kind(work))


def _header(work: Workspace) -> None:
    switch, run = page_title(work, "Simulate", then="Advice", between=(2.0, 0.5))
    if work.project.demand:
        with switch:
            control(
                work,
                st.segmented_control,
                "Who books",
                _BESIDE if work.project.simulates_walk_ins else _EVERYONE,
                partial(_switch_to, work),
                options=[_EVERYONE, _BESIDE],
                required=True,
                label_visibility="collapsed",
                width="stretch",
            )
    with run:
        button(work, "Run", lambda: work.simulate(_kind(work)), icon=":material/play_arrow:", width="stretch")


def _tried_here(work: Workspace, name: str) -> None:
    value = getattr(work.project.as_simulated().settings, name)
    text = f"{SETTING[name].help} A change here is only tried on this page, and does not change the advice."
    setting_field(work, name, value, partial(change_simulated, work, name), help=text, key=f"simulated:{name}")


def _controls(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if work.project.simulates_walk_ins:
            term_controls(work)
        else:
            _tried_here(work, "demand_scale")
            _tried_here(work, "flex_minutes")
            setting(work, "days")


def _start_if_due(work: Workspace, kind: str) -> None:
    """Bookings beside walk-ins follow every change. Where everyone books, only the first run starts by itself."""
    job = work.jobs.get(kind)
    if kind == MIXED_SIMULATION:
        due = work.fresh(kind) is None and not (job and job.inputs == work.inputs(kind))
    else:
        due = job is None and not work.latest(kind)
    if due:
        work.simulate(kind)


def _advanced(work: Workspace) -> None:
    policies = work.project.settings.policies
    if work.project.simulates_walk_ins:
        with st.container(horizontal=True):
            _tried_here(work, "demand_scale")
            setting(work, "days")
    else:
        others = tuple(name for name in policies if name != "uct")
        control(
            work,
            st.checkbox,
            "Add the paper's own search (UCT)",
            "uct" in policies,
            lambda wanted: work.set(policies=(*others, "uct") if wanted else others),
            help="This runs the search exactly as the research paper has it, beside our MCTS. It takes minutes.",
        )
    setting(work, "policies")
    settings_row(work, *settings_in("solver"))


def show(work: Workspace) -> None:
    _header(work)
    _controls(work)
    kind = _kind(work)
    with st.container():
        show_simulated(work)
    with st.container():
        try:
            _start_if_due(work, kind)
        except InputError as error:
            say(str(error), "note")
        running = watch(work, kind)
    show_result = show_beside_walk_ins if kind == MIXED_SIMULATION else show_everyone_books
    if not show_latest(work, kind, partial(show_result, work)):
        say(f"{_COMPARED} are facing the same drivers." if running else f"Press Run to compare {_COMPARED}.", "lead")
        say(f"{GLOSSES['mcts']} {GLOSSES['oracle']}")
    with panel(work, "Advanced"):
        _advanced(work)
