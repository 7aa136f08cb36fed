"""The line that says when a page shows Simulate's scenario, and the way back to the facts."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.parts.controls import button
from dashboard.parts.display import say
from dashboard.state.simulated import reset_simulated
from dashboard.state.workspace import Workspace
from dashboard.words.simulated import simulated_words


def show_simulated(work: Workspace) -> None:
    if not (tried := simulated_words(work.project.simulated)):
        return
    words, back = st.columns([10, 2], vertical_alignment="center")
    with words:
        scenario = f"Simulate and Timeslots show a scenario with {tried}"
        say(f"{scenario}. A scenario only tries a change out, so the advice is still for the site as it is.", "note")
    with back:
        button(work, "Reset to today", partial(reset_simulated, work), width="stretch")
