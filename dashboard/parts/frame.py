"""What surrounds every page: the tab's work, the sidebar and any error."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.parts.controls import control
from dashboard.parts.display import say, toast
from dashboard.parts.downloads import fresh_downloads
from dashboard.parts.earlier_work import show_earlier_work
from dashboard.state.workspace import Workspace
from dashboard.words.wording import counted, length
from pricing_core import InputError, advise
from pricing_core.booked import POLICIES, build_market, compile_policies
from pricing_core.project import open_place

_ONWARD = {
    "Demand": "See the demand",
    "Timeslots": "Choose the timeslots",
    "Simulate": "Simulate",
    "Advice": "Get the advice",
    "Report": "Go to the report",
    "Present": "Present",
}
_WITHOUT_A_SITE = {"Demand": "Timeslots", "Advice": "Report"}  # the published instance has no fit and no today
_BOUND_FOR = "frame:bound for"
_ANNOUNCED = "frame:refusals announced"
_REMEMBERED_TABS = 30
_CHARACTERS_IN_THE_BOX = 18
_STYLE = Path(__file__).with_name("style.css")

# Drawn inline: Streamlit would fetch an emoji or a Material icon for the browser's tab from the internet.
_BOLT = '<path fill="#2F8FCB" d="M14 1 4 14h6l-1 9 11-14h-7z"/>'
ICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{_BOLT}</svg>'
_LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 132 24" width="132" '
    f'height="24">{_BOLT}<text x="26" y="18" textLength="102" '
    'font-family="Arial, sans-serif" font-size="18" font-weight="bold" fill="#2F8FCB">chargeyield</text></svg>'
)


def _compile() -> None:
    """First what the advice needs, since its page must open at once."""
    sample = Workspace.with_sample().project
    advise(sample.source, sample.settings, bookings=False)
    compile_policies(["flat", "mcts", *POLICIES])


@st.cache_resource(show_spinner=False)
def _open_tabs() -> dict[str, Workspace]:
    """Made once for each server, which is also the time to start compiling."""
    threading.Thread(target=_compile, daemon=True).start()
    return {}


# The tabs that a browser still shows. That tells a duplicated tab from a reloaded one.
_connected_tabs: set[str] = set()


@st.cache_resource(show_spinner=False, scope="session", on_release=_connected_tabs.discard)
def _note_connected(tab: str) -> str:
    """Streamlit releases what this returns when the browser disconnects."""
    _connected_tabs.add(tab)
    return tab


def _workspace() -> Workspace:
    """A reload starts a new Streamlit session. The address names the tab, so its work is found again."""
    if "work" not in st.session_state:
        with st.spinner("Loading the sample"):
            sample = Workspace.with_sample()
        before = _open_tabs().get(st.query_params.get("tab", ""))
        if before:
            st.session_state.work = before.fork(reloaded=before.tab not in _connected_tabs)
        else:
            st.session_state.work = sample
        st.session_state.untouched = None if before else sample.project
    work = st.session_state.work
    work.wait_for_changes()
    _note_connected(work.tab)
    tabs = _open_tabs()
    tabs.pop(work.tab, None)
    tabs[work.tab] = work
    for old in list(tabs)[:-_REMEMBERED_TABS]:
        tabs.pop(old, None)
    if st.query_params.get("tab") != work.tab:
        st.query_params["tab"] = work.tab
    return work


def visibility(page: str) -> Literal["visible", "hidden"]:
    """Whether the navigation lists it."""
    return "hidden" if page == "Sites" and not _workspace().has_several_sites else "visible"


def _show_site(work: Workspace) -> None:
    """Its name, in a box that switches site if the export has several."""
    place = open_place(work.project)
    if work.log is None or place is None or len(sites := work.log.sites()) < 2:
        say(work.project.name, "strong")
        return
    control(
        work,
        st.selectbox,
        "Site",
        place.site,
        work.pick_site,
        options=list(sites),
        format_func=lambda name: name or "No site named",
        help="The busiest come first. Every page then shows this site, and what you entered at each site is kept.",
    )
    if len(work.project.name) > _CHARACTERS_IN_THE_BOX:  # sites often differ only at the end of their names
        say(work.project.name, "quiet")


def _sidebar(work: Workspace) -> None:
    with st.container():
        _show_site(work)
    market = build_market(work.project.source, work.project.settings)
    lines = [f"{counted(market.chargers, 'charger')}, timeslots of {length(market.slot_minutes)}"]
    if (scale := market.settings.demand_scale) != 1:
        lines.append(f"{scale:g} × today's demand")
    say("\n".join(lines + ["Synthetic data"] * work.project.synthetic), "quiet")
    show_earlier_work(work)


def go_to(page: str, work: Workspace, **query: str) -> None:
    """`query` stays in the address until another page is opened."""
    # The browser polls the old page's fragments until it hears of the new one. Streamlit would answer such a poll
    # under the old page's name, which leaves the new page blank. It ignores polls for fragments that it has dropped.
    # These names are private. Streamlit has no public way to drop a fragment before a page has been drawn to its end.
    if context := get_script_run_ctx():
        context.fragment_storage.clear()
    st.switch_page(st.session_state.pages[page], query_params={"tab": work.tab, **query})


def link(work: Workspace, label: str, page: str, **options: Any) -> None:
    """By a callback, since a button's own value is lost whenever a running job redraws the page first."""
    st.button(label, on_click=work.view.update, args=({_BOUND_FOR: page},), **options)


def page_title(work: Workspace, title: str, then: str | None = None, between: Sequence[float] = ()) -> list[Any]:
    """A page's title, and a button for the page that follows from it. Returns columns of the widths `between`."""
    if work.project.demand is None and then in _WITHOUT_A_SITE:
        then = _WITHOUT_A_SITE[then]
    may_skip = then in ("Demand", "Timeslots", "Simulate")
    widths = [0.8, *between, 0.9] if between else [2.2, 0.9, 0.9]
    left, *middle, right = st.columns(widths, vertical_alignment="bottom")
    left.title(title)
    kind: Any = "primary" if may_skip or then == "Advice" else "secondary"
    if then:
        with right:
            link(work, _ONWARD[then], then, type=kind, icon=":material/arrow_forward:", width="stretch")
    if may_skip and work.project.demand:
        with middle[-1]:
            link(work, "Skip to the advice", "Advice", type="tertiary", width="stretch")
    return middle


def _announce_refusals(work: Workspace) -> None:
    """Each once, wherever the page is scrolled to. The next field's change may already have cleared `work.error`."""
    for reason in work.refusals[work.view.get(_ANNOUNCED, 0) :]:
        toast(f"That was not done. {reason}")
    work.view[_ANNOUNCED] = len(work.refusals)


def framed(show: Callable[[Workspace], None]) -> Callable[[], None]:
    def page() -> None:
        st.html(_STYLE)
        st.logo(_LOGO, icon_image=ICON, size="large")
        work = _workspace()
        if bound_for := work.view.pop(_BOUND_FOR, None):
            go_to(bound_for, work)
        with st.sidebar:
            _sidebar(work)
        # Always present, so that an error's coming or going does not redraw the controls below it.
        with st.container():
            if work.error:
                say(f"{work.error} Your work is unchanged.", "error")
                work.error = None
            _announce_refusals(work)
            if work.split_off:
                say(
                    "Another tab has changed this project, so this tab's work is now saved as a separate copy. "
                    "The other tab's is under Earlier work.",
                    "note",
                )
            if work.unsaved:
                say(
                    f"Your work is here, but autosave failed. {work.unsaved} The Report page can save it elsewhere.",
                    "note",
                )
        with fresh_downloads(work.refusals):
            try:
                show(work)
            except InputError as error:
                say(str(error), "error")

    return page
