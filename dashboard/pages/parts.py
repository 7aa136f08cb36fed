"""What pages are built from. Streamlit reads most strings as Markdown, so users' text must go through here."""

from __future__ import annotations

import html
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.answers.common import Answer
from dashboard.charts import Chart
from dashboard.jobs import Job
from dashboard.names import POLICY, SETTING
from dashboard.tables import as_text, safe_csv
from dashboard.verdict import Verdict
from dashboard.wording import without_flags
from dashboard.workspace import Workspace
from pricing_core import Settings
from pricing_core.experiments.levers import parse_setting, setting_text
from pricing_core.problem.settings import CHOICES, LIMITS

STYLE = """<style>
[data-testid=stMainBlockContainer] { padding: 3.2rem 2.5rem 4rem; max-width: 1500px; }
.cy { margin: 0; overflow-wrap: anywhere; white-space: pre-wrap; }
.cy-lead { font-size: 1.15rem; }
.cy-headline { font-size: 1.7rem; font-weight: 700; line-height: 1.25; }
.cy-quiet { font-size: .9rem; opacity: .75; }
.cy-note, .cy-error { padding: .5rem .8rem; border-left: 4px solid #E69F00; background: #E69F001F; border-radius: 4px; }
.cy-error { border-color: #D55E00; background: #D55E0029; }
.cy-figures { display: flex; flex-wrap: wrap; gap: .8rem; }
.cy-figures div { flex: 1 1 8rem; padding: .6rem .9rem; border: 1px solid #8884; border-radius: 8px; }
.cy-figures b { display: block; font-size: 1.45rem; }
.cy-figures span { font-size: .88rem; opacity: .8; }
</style>"""


def say(text: str, kind: str = "plain") -> None:
    role = ' role="alert"' if kind == "error" else ""
    st.html(f'<p class="cy cy-{kind}"{role}>{html.escape(without_flags(text))}</p>')


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        say(text, "note")


def figures(items: Iterable[Sequence[str]]) -> None:
    cards = "".join(
        "<div><span>{}</span><b>{}</b><span>{}</span></div>".format(*map(html.escape, item)) for item in items
    )
    st.html(f'<div class="cy-figures">{cards}</div>')


def show_verdict(words: Verdict) -> None:
    say(words.headline, "headline")
    say(" ".join(words.sentences), "lead")
    figures(words.key_figures)


def show_chart(chart: Chart) -> None:
    st.altair_chart(chart, width="stretch")


def show_table(table: pd.DataFrame, name: str | None = None) -> None:
    if len(table) <= 9 < len(table.columns) and table.iloc[:, 0].is_unique:  # a few wide rows would be cut off
        text = as_text(table)
        st.dataframe(text.set_index(text.columns[0]).T, width="stretch", height="content")
    else:
        st.dataframe(table, hide_index=True, width="stretch", placeholder="–")
    if name:
        st.download_button(
            "Download this table",
            lambda: safe_csv(table),
            f"{name}.csv",
            "text/csv",
            key=f"table:{name}",
            on_click="ignore",
        )


def show_answer(answer: Answer, name: str | None = None) -> None:
    say(answer.sentence, "lead")
    if answer.chart:
        show_chart(answer.chart)
    if answer.table is not None:
        show_table(answer.table, name)


def control(
    work: Workspace,
    widget: Callable[..., Any],
    label: str,
    value: Any,
    change: Callable[[Any], object],
    /,
    **options: Any,
) -> Any:
    """A widget that always shows `value`. If `change` refuses a new one, the error is shown and the old one returns."""
    key = options.pop("key", label)
    st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: work.attempt(lambda: change(st.session_state[key])), **options)


def by_name(change: Callable[..., object], name: str) -> Callable[[Any], object]:
    return lambda new: change(**{name: new})


def choice(work: Workspace, widget: Callable[..., Any], label: str, default: Any, **options: Any) -> Any:
    """A control that changes only the view, and is remembered across pages."""
    key = options.pop("key", label)
    value = work.view.get(key, default)
    allowed = "options" not in options or value in options["options"]
    if not allowed or ("max_value" in options and value is not None and value > options["max_value"]):
        value = default
    return control(work, widget, label, value, lambda new: work.view.update({key: new}), key=key, **options)


def setting(work: Workspace, name: str, shown: Settings | None = None, **options: Any) -> None:
    """The control for one setting. `shown` has the source's defaults filled in."""
    (label, text), value = SETTING[name], getattr(shown or work.project.settings, name)

    def change(new: Any) -> None:
        if isinstance(new, str):
            new = parse_setting(name, new)
        work.set(**{name: getattr(Settings, name) if new is None else new})

    widget: Callable[..., Any]
    if "widget" in options:
        widget = options.pop("widget")
    elif name in LIMITS:
        least, most = LIMITS[name]
        widget, value = st.number_input, None if value is None else type(least)(value)
        options = {"min_value": least, "max_value": most, "placeholder": "none", **options}
        options |= {"value": None} if getattr(Settings, name) is None else {}
        options |= {} if isinstance(least, int) else {"format": "%g"}
    elif name in CHOICES:
        widget, options = (
            st.selectbox,
            {"options": CHOICES[name], "format_func": lambda word: {"kwh": "kWh"}.get(word, word.capitalize())},
        )
    elif name == "policies":
        widget, value = st.multiselect, [policy for policy in value if policy in POLICY and policy != "own-flat"]
        options = {
            "options": [policy for policy in POLICY if policy != "own-flat"],
            "format_func": lambda policy: POLICY[policy].name,
        }
    elif isinstance(value, bool):
        widget = st.toggle
    else:
        widget, value = st.text_input, setting_text(value)
    control(work, widget, label, value, change, help=text, **options)


def settings_row(work: Workspace, *names: str, shown: Settings | None = None) -> None:
    for column, name in zip(st.columns(len(names), vertical_alignment="bottom"), names, strict=True):
        with column:
            setting(work, name, shown)


def _status(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping…"
    if job.doing == "compiling":
        return "Compiling the search for this machine. This happens once, and takes about half a minute."
    doing = POLICY[job.doing].name if job.doing in POLICY else job.doing.capitalize() or "Starting"
    return doing if job.seconds_left is None else f"{doing} · about {job.seconds_left:,.0f} s left"


def watch(work: Workspace, kind: Hashable, meanwhile: Callable[[], None] | None = None) -> bool:
    """Progress and Cancel while a job runs, and why it failed if it did. True while it runs."""
    if not (job := work.jobs.get(kind)):
        return False

    @st.fragment(run_every=0.5)
    def progress() -> None:
        if not job.running:
            st.rerun()
        bar, button = st.columns([6, 1], vertical_alignment="bottom")
        bar.progress(min(job.share, 1.0), _status(job))
        button.button("Cancel", on_click=job.cancel.set, key=f"cancel:{kind}", width="stretch")
        if meanwhile:
            meanwhile()

    if running := job.running:
        progress()
    elif job.problem and job.inputs == work.inputs(kind):
        say(job.problem, "note" if job.cancel.is_set() else "error")
    return running


def latest_value(work: Workspace, kind: Hashable) -> Any:
    """The last result, under a warning if its inputs have changed since."""
    if (job := work.latest(kind)) and work.fresh(kind) is None:
        say(
            "Stale: the data or settings have changed since these results were made. Run again to update them.", "error"
        )
    return job and job.value
