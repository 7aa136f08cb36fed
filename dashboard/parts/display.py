"""Text, tables and charts on a page. Streamlit reads most strings as Markdown, so users' text must go through here."""

from __future__ import annotations

import string
import weakref
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.answers.common import Answer
from dashboard.charts import Chart, playable, spec_of
from dashboard.parts.downloads import enrol_button
from dashboard.words.printing import lay_out, safe_csv
from dashboard.words.verdict import Verdict

_specs: dict[int, dict[str, Any]] = {}


def say(text: str, kind: str = "plain") -> None:
    role = ' role="alert"' if kind == "error" else ""
    st.html(f'<p class="cy cy-{kind}"{role}>{escape(text)}</p>')


def notes(texts: Iterable[str]) -> None:
    """One box, however many there are."""
    if len(texts := list(texts)) > 1:
        st.html(f'<div class="cy-note">{list_html(texts)}</div>')
    elif texts:
        say(texts[0], "note")


def list_html(texts: Iterable[str]) -> str:
    return f'<ul class="cy-list">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'


def bullets(texts: Iterable[str]) -> None:
    st.html(list_html(texts))


def figures_html(items: Iterable[Sequence[str]]) -> str:
    cards = "".join("<div><span>{}</span><b>{}</b><span>{}</span></div>".format(*map(escape, item)) for item in items)
    return f'<div class="cy-figures">{cards}</div>'


def figures(items: Iterable[Sequence[str]]) -> None:
    st.html(figures_html(items))


def _spec(chart: Chart) -> dict[str, Any]:
    """A chart that is kept between a page's runs is converted once. Charts cannot be hashed, so they go by their id."""
    if id(chart) not in _specs:
        _specs[id(chart)] = playable(spec_of(chart))
        weakref.finalize(chart, _specs.pop, id(chart), None)
    return _specs[id(chart)]


def show_chart(chart: Chart, text_px: int = 13, **options: Any) -> Any:
    text = {"labelFontSize": text_px, "titleFontSize": text_px}
    padding = {"left": 8, "right": 8, "top": 4, "bottom": 10}
    config = {"axis": text, "axisY": {"labelFlush": False}, "legend": text, "text": {"fontSize": text_px}}
    return st.vega_lite_chart(
        _spec(chart) | {"padding": padding, "config": config},
        width="stretch",
        **options,
    )


def toast(text: str) -> None:
    """A toast reads its text as Markdown, so every mark of punctuation is escaped."""
    escaped = "".join(f"\\{letter}" if letter in string.punctuation else letter for letter in text)
    st.toast(escaped, duration="long")


def download_table(label: str, table: pd.DataFrame, name: str) -> None:
    download(label, lambda: safe_csv(table), f"{name}.csv", key=f"table:{name}")


def table_html(table: pd.DataFrame) -> str:
    (head, *body), right, remarks = lay_out(table)

    def row(cells: Sequence[str], tag: str) -> str:
        kinds = [
            "figure" if figure else "prose" if len(cell) > 40 else "" for cell, figure in zip(cells, right, strict=True)
        ]
        return "".join(f'<{tag} class="{kind}">{escape(cell)}</{tag}>' for cell, kind in zip(cells, kinds, strict=True))

    rows = "</tr><tr>".join([row(head, "th"), *(row(cells, "td") for cells in body)])
    below = "".join(f'<p class="cy cy-quiet">{escape(remark)}</p>' for remark in remarks)
    return f'<div class="cy-table{" long" * (len(body) > 45)}"><table><tr>{rows}</tr></table></div>{below}'


def show_table(table: pd.DataFrame, name: str | None = None) -> None:
    """With a name, it can be downloaded too."""
    st.html(table_html(table))
    if name:
        download_table("Download this table", table, name)


def show_answer(answer: Answer, name: str | None = None) -> None:
    must_know, *method = answer.detail.split("\n")
    say(answer.message, "lead")
    if must_know:
        say(must_know, "quiet")
    if answer.chart:
        show_chart(answer.chart)
    for paragraph in method:
        say(paragraph, "quiet")
    if answer.table is not None:
        show_table(answer.table, name)


def show_verdict(words: Verdict) -> None:
    """The action, and under it the four answers."""
    answers = "".join(
        f'<dt>{label}</dt><dd class="cy-{label.lower()}">{escape(text)}</dd>' for label, text in words.answers
    )
    st.html(
        f'<div class="cy-verdict"><p class="cy cy-headline">{escape(words.headline)}</p>'
        f'<dl class="cy-answers">{answers}</dl></div>'
    )


def side_by_side(*drawn: Chart) -> None:
    for column, chart in zip(st.columns(len(drawn), gap="large"), drawn, strict=True):
        with column:
            show_chart(chart)


def download(label: str, data: Any, name: str, **options: Any) -> None:
    """A file that holds what is on screen, even if that was typed just now. `data` may be a function that makes it."""
    key = enrol_button(options.pop("key", f"{label}:{name}"))
    st.download_button(label, data, name, key=key, on_click="ignore", icon=":material/download:", **options)
