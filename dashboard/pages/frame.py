"""What surrounds every page: the tab's work, the sidebar and any error."""

from __future__ import annotations

import threading
from collections.abc import Callable

import streamlit as st

from dashboard import autosave
from dashboard.pages.parts import STYLE, say
from dashboard.workspace import Workspace
from pricing_core import InputError
from pricing_core.policies import POLICIES
from pricing_core.simulation.run import compile_policies

_REMEMBERED_TABS = 30


@st.cache_resource(show_spinner=False)
def _open_tabs() -> dict[str, Workspace]:
    """Made once for each server, which is also the time to start compiling."""
    threading.Thread(target=compile_policies, args=(["flat", "mcts", *POLICIES],), daemon=True).start()
    return {}


def _workspace() -> Workspace:
    """A reload starts a new Streamlit session. The address names the tab, so its work is found again."""
    if "work" not in st.session_state:
        with st.spinner("Loading the sample"):
            sample = Workspace.with_sample()
        before = _open_tabs().get(st.query_params.get("tab", ""))
        st.session_state.work = before.fork() if before else sample
        st.session_state.saved = [] if before else autosave.recent()
    work, tabs = st.session_state.work, _open_tabs()
    tabs.pop(work.tab, None)
    tabs[work.tab] = work
    for old in list(tabs)[:-_REMEMBERED_TABS]:
        tabs.pop(old, None)
    if st.query_params.get("tab") != work.tab:
        st.query_params["tab"] = work.tab
    return work


def _offer_saved(work: Workspace) -> None:
    saved = st.selectbox(
        "Earlier work",
        st.session_state.saved,
        format_func=lambda saved: f"{saved.when:%d %b %H:%M} · {saved.project.title or saved.project.name}",
        help="Saved on this computer as you worked.",
    )
    resume, forget = st.columns(2)
    if resume.button("Resume", width="stretch"):
        work.attempt(lambda: work.open_project(saved.project))
        st.session_state.saved = []
        st.rerun()
    if forget.button("Forget", width="stretch"):
        autosave.forget(saved.project)
        st.session_state.saved.remove(saved)
        st.rerun()


def framed(show: Callable[[Workspace], None]) -> Callable[[], None]:
    def page() -> None:
        st.html(STYLE)
        work = _workspace()
        with st.sidebar:
            say(work.project.name)
            if work.project.synthetic:
                say("Synthetic data, not a real site.", "quiet")
            if st.session_state.saved:
                _offer_saved(work)
        # Always present, so that an error's coming or going does not redraw the controls below it.
        with st.container():
            if work.error:
                say(f"{work.error} Your work is unchanged.", "error")
                st.toast("That change was not made. The reason is at the top of the page.")
                work.error = None
        try:
            show(work)
        except InputError as error:
            say(str(error), "error")

    return page
