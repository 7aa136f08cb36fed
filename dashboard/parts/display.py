"""Text, tables and charts on a page. Streamlit reads most strings as Markdown, so users' text must go through here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.answers.common import Answer
from dashboard.charts import Chart, spec_of
from dashboard.tables import grid, safe_csv
from dashboard.verdict import Verdict
from dashboard.wording import without_flags


def say(text: str, kind: str = "plain") -> None:
    role = ' role="alert"' if kind == "error" else ""
    st.html(f'<p class="cy cy-{kind}"{role}>{escape(without_flags(text) if kind in ("note", "error") else text)}</p>')


def notes(texts: Iterable[str]) -> None:
    """One box, however many there are."""
    if len(texts := list(texts)) > 1:
        st.html(f'<div class="cy-note">{_list(map(without_flags, texts))}</div>')
    elif texts:
        say(texts[0], "note")


def _list(texts: Iterable[str]) -> str:
    return f'<ul class="cy-list">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'


def bullets(texts: Iterable[str]) -> None:
    st.html(_list(texts))


def figures(items: Iterable[Sequence[str]]) -> None:
    cards = "".join("<div><span>{}</span><b>{}</b><span>{}</span></div>".format(*map(escape, item)) for item in items)
    st.html(f'<div class="cy-figures">{cards}</div>')


def show_verdict(words: Verdict) -> None:
    st.html(
        f'<div class="cy-verdict"><p class="cy cy-headline">{escape(words.headline)}</p>{_list(words.sentences)}</div>'
    )
    figures(words.key_figures)


def show_chart(chart: Chart, text_px: int = 13, **options: Any) -> None:
    text = {"labelFontSize": text_px, "titleFontSize": text_px}
    padding = {"left": 8, "right": 8, "top": 4, "bottom": 10}
    st.vega_lite_chart(
        spec_of(chart) | {"padding": padding, "config": {"axis": text, "axisY": {"labelFlush": False}, "legend": text}},
        width="stretch",
        **options,
    )


def download_table(label: str, table: pd.DataFrame, name: str) -> None:
    st.download_button(
        label,
        lambda: safe_csv(table),
        f"{name}.csv",
        "text/csv",
        key=f"table:{name}",
        on_click="ignore",
        icon=":material/download:",
    )


def show_table(table: pd.DataFrame, name: str | None = None) -> None:
    """With a name, it can be downloaded too."""
    (head, *body), right, remarks = grid(table)

    def row(cells: Sequence[str], tag: str) -> str:
        kinds = [
            "figure" if figure else "prose" if len(cell) > 40 else "" for cell, figure in zip(cells, right, strict=True)
        ]
        return "".join(f'<{tag} class="{kind}">{escape(cell)}</{tag}>' for cell, kind in zip(cells, kinds, strict=True))

    rows = "</tr><tr>".join([row(head, "th"), *(row(cells, "td") for cells in body)])
    st.html(f'<div class="cy-table{" long" * (len(body) > 45)}"><table><tr>{rows}</tr></table></div>')
    if remarks:
        say("\n".join(remarks), "quiet")
    if name:
        download_table("Download this table", table, name)


def show_answer(answer: Answer, name: str | None = None) -> None:
    say(answer.sentence, "lead")
    if answer.chart:
        show_chart(answer.chart)
    if answer.table is not None:
        show_table(answer.table, name)
