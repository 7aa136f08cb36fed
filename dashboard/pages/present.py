"""The report in large type, for a projector."""

from __future__ import annotations

import streamlit as st

from dashboard.parts.display import say, show_chart, show_table
from dashboard.parts.frame import go_to
from dashboard.parts.story import first_page, fresh_story
from dashboard.workspace import Workspace

_PROJECTOR = """<style>
html:root { font-size: 1.45vw !important; }
[data-testid=stSidebar], [data-testid=stHeader], [data-testid=stElementToolbar] { display: none; }
[data-testid=stMainBlockContainer] { padding-top: .5rem !important; max-width: none !important; }
</style>"""


def show(work: Workspace) -> None:
    title = st.empty()
    if not (story := fresh_story(work)):
        title.title("Present")
        return
    st.html(_PROJECTOR)
    if story.mark:
        say(story.mark, "mark")
    first_page(story)
    for part in story.sections:
        st.divider()
        say(part.title, "headline")
        say(part.sentence)
        if part.chart:
            show_chart(part.chart.properties(height=max(part.chart.height, 420)), text_px=18)
        elif part.table is not None:
            show_table(part.table)
    if st.button("Leave the presentation"):
        go_to("Report", work)
