"""The control that adds, removes and orders slides.

Streamlit's buttons would merge quick clicks, and apply them to a list that has moved on. So the browser keeps the list,
changes it at once, and sends the whole of it with a stamp. It takes the server's list again once that stamp comes back.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

import streamlit as st

from dashboard.report.deck import chosen, offered
from dashboard.state.report import choose_slides, standard_names
from dashboard.state.workspace import Workspace

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_FRAME = """<div class="picker">
<section>
<header><b>Your slides, in order</b><button class="reset">Go back to the standard slides</button></header>
<ol class="chosen"></ol>
</section>
<section><header><b>More slides that you can add</b></header><ul class="others"></ul></section>
</div>"""
_KEY = "slide-picker"
_HEARD = "slide picker:heard"


def _take_choice(work: Workspace) -> None:
    choice = st.session_state.get(_KEY, {}).get("choice")
    if choice and choice["stamp"] != work.view.get(_HEARD):
        work.attempt(partial(choose_slides, work, choice["keys"]))
        work.view[_HEARD] = choice["stamp"]


def show_slide_picker(work: Workspace) -> None:
    _take_choice(work)  # a further request may have stopped the run that called back
    labels = {entry.name: entry.label for entry in offered(work.project)}
    data = {
        "names": labels,
        "offered": list(labels),
        "chosen": [entry.name for entry in chosen(work.project)],
        "standard": standard_names(work.project),
        "heard": work.view.get(_HEARD),
    }
    picker = st.components.v2.component("slide_picker", html=_FRAME, css=_STYLE, js=_SCRIPT)
    picker(key=_KEY, data=data, on_choice_change=partial(_take_choice, work))
