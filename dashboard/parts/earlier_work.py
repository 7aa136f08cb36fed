"""The autosaves of other projects, to resume or to forget."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.parts.controls import button, choice, panel
from dashboard.parts.display import say
from dashboard.state import autosave
from dashboard.state.workspace import Workspace
from dashboard.words.keeping import numbered, project_name, project_summary

_TO_FORGET = "earlier work:to forget"


def show_earlier_work(work: Workspace) -> None:
    """Open while nothing has been done yet; later on, it is how to get back what a new file replaced."""
    offered = [saved for saved in autosave.recent(but=work.saved) if saved.project != work.project]
    if not offered:
        return
    files = {saved.path.stem: saved for saved in offered}
    labels = numbered([f"{project_name(saved.project)}, {saved.when:%d %b %Y %H:%M}" for saved in offered])
    names = dict(zip(files, labels, strict=True))
    is_untouched = not work.jobs and work.project is st.session_state.get("untouched")
    with panel(work, "Earlier work", expanded=is_untouched):
        chosen = choice(
            work,
            st.selectbox,
            "Saved on this computer",
            next(iter(files)),
            options=list(files),
            format_func=names.__getitem__,
            help="Each change is saved as you work. A project stays here until you forget it.",
        )
        saved = files[chosen]
        say(f"{names[chosen]}. {project_summary(saved.project)}", "quiet")
        if work.view.get(_TO_FORGET) == saved.data:
            _ask_before_forgetting(work, saved)
        else:
            button(work, "Resume", partial(work.resume, saved), width="stretch")
            button(work, "Forget", partial(work.view.update, {_TO_FORGET: saved.data}), width="stretch")


def _ask_before_forgetting(work: Workspace, saved: autosave.Saved) -> None:
    def keep() -> None:
        work.view.pop(_TO_FORGET, None)

    def forget() -> None:
        keep()
        autosave.forget(saved)

    say("Delete this work from this computer? That cannot be undone.", "note")
    button(work, "Keep it", keep, width="stretch")
    button(work, "Delete it", forget, width="stretch")
