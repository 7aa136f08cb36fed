"""The report as slides: one message and one chart to a screen."""

from __future__ import annotations

import base64
from html import escape

import streamlit as st

from dashboard.answers.common import Answer
from dashboard.parts.display import figures_html, list_html, table_html
from dashboard.parts.frame import go_to
from dashboard.parts.report import fresh_report
from dashboard.report import pictures
from dashboard.report.content import ReportContent
from dashboard.state.workspace import Workspace

_PROJECTOR = """<style>
[data-testid=stSidebar], [data-testid=stHeader] { display: none; }
</style>"""
_MOST_ROWS = 12


def _picture(part: Answer, width: int = 1000, least_height: int = 390) -> str:
    if part.chart is None:
        return "" if part.table is None else table_html(part.table.head(_MOST_ROWS))
    data = base64.b64encode(pictures.png(part.chart, width, least_height)).decode()
    return f'<img src="data:image/png;base64,{data}" alt="{escape(part.name)}">'


def _opening(content: ReportContent) -> str:
    words = content.verdict
    chart = _picture(Answer("", "", content.chart, None, "The options against today"), 620, 300)
    prices = "" if content.prices is None else table_html(content.prices)
    return (
        f"<small>{escape(content.title)} · {escape(content.byline)}</small><h2>{escape(words.headline)}</h2>"
        f'<p class="cy-gain">{escape(words.gain)}</p>'
        f'<div class="cy-stage cy-halves">{chart}<div>{prices}{list_html(words.sentences)}</div></div>'
        f"{figures_html(words.key_figures)}"
    )


def _slide(content: ReportContent, number: int) -> str:
    if not number:
        return _opening(content)
    if number > len(content.sections):
        return (
            f'<h2>What this rests on</h2><div class="cy-stage">{list_html([*content.basis, *content.cautions])}</div>'
        )
    part = content.sections[number - 1]
    return f'<h2>{escape(part.message)}</h2><p>{escape(part.detail)}</p><div class="cy-stage">{_picture(part)}</div>'


def show(work: Workspace) -> None:
    title = st.empty()
    if not (content := fresh_report(work)):
        title.title("Present")
        return
    last = len(content.sections) + bool(content.basis or content.cautions)
    number = min(work.view.get("slide", 0), last)
    mark = f'<span class="cy-mark">{escape(content.mark)}</span>' * bool(content.mark)
    st.html(_PROJECTOR)
    st.html(f'<section class="cy-slide">{mark}{_slide(content, number)}</section>')
    with st.container(key="slide-controls", horizontal=True, vertical_alignment="center"):
        for label, key, step, possible in (("Back", "Left", -1, number > 0), ("Next", "Right", 1, number < last)):
            st.button(
                label, on_click=work.view.update, args=({"slide": number + step},), disabled=not possible, shortcut=key
            )
        st.html(f'<span class="cy-count">{number + 1} of {last + 1}</span>', width="content")
        if st.button("Leave"):
            work.view["slide"] = 0
            go_to("Report", work)
