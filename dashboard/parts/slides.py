"""Slides on screen: all of them for a look, or one at a time for an audience.

They are drawn by components, whose shadow root keeps the page's styles off them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from html import escape
from pathlib import Path

import streamlit as st

from dashboard.report import web
from dashboard.state.report import Report

_STYLE = web.STYLE + Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_PREVIEW = """export default function ({ data, parentElement }) {
  parentElement.querySelector('.preview').innerHTML = data.pages.join('')
}"""
_PRESENTING = web.KEYS + Path(__file__).with_name("presenting.js").read_text(encoding="utf-8")
_STAGE = """<div class="stage"><div class="pages"></div><nav aria-label="Slides">
<button class="back" title="Left arrow or Page Up">Back</button>
<span class="cy-count" role="status"></span>
<button class="next" title="Right arrow, Page Down or Space">Next</button>
<button class="leave" title="Escape">Leave</button>
<span class="remark"></span>
</nav></div>"""


def _pages(report: Report, placeholder: str | None) -> list[tuple[str, str]]:
    """Each page's key and markup. With a `placeholder`, that text stands in the place of each slide that waits."""
    pages = web.slides_html(report.deck)
    if placeholder is None:
        return pages
    names = [entry.name for entry in report.chosen]
    for entry in report.waiting:
        later = names[names.index(entry.name) + 1 :]
        place = next((index for index, (key, _) in enumerate(pages) if key in later), len(pages))
        markup = f'<section class="cy-waiting"><b>{escape(entry.label)}</b><span>{placeholder}</span></section>'
        pages.insert(place, (entry.name, markup))
    return pages


def _placeholder(report: Report) -> str | None:
    return "The figures for this slide are still being worked out." if report.runs.running else None


def preview_slides(report: Report) -> None:
    pages = _pages(report, _placeholder(report) or "This slide has not been made.")
    preview = st.components.v2.component("slide_preview", html='<div class="preview"></div>', css=_STYLE, js=_PREVIEW)
    preview(key="slide-preview", data={"pages": [markup for _, markup in pages]})


def present_slides(report: Report, remark: str, leave: Callable[[], None]) -> None:
    """Fills the window. `remark` stands beside the buttons."""
    pages = _pages(report, _placeholder(report))
    seen: Counter[str] = Counter()
    ids = []
    for key, _ in pages:
        seen[key] += 1
        ids.append(f"{key}:{seen[key]}")
    stage = st.components.v2.component("presenting", html=_STAGE, css=_STYLE, js=_PRESENTING)
    data = {"ids": ids, "pages": [markup for _, markup in pages], "remark": remark}
    stage(key="presenting", data=data, on_leave_change=leave)
