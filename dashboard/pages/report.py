"""Preview, present and download the result; export the tariff; save the project."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.answers.common import NEED_SESSIONS, Answer
from dashboard.names import POLICY
from dashboard.pages.parts import by_name, choice, control, notes, say, show_answer, show_chart, show_verdict, watch
from dashboard.pages.simulate import start_simulation
from dashboard.pages.whatif import start_question
from dashboard.report import FORMATS
from dashboard.report.story import Story, left_out, tell
from dashboard.report.tariff import TARIFF_POLICIES, Issuer, exported_policy, ocpi_tariff, price_table, share_kept
from dashboard.tables import safe_csv
from dashboard.workspace import SIMULATION, Workspace
from pricing_core import InputError, Result

_PROJECTOR = """<style>
html { font-size: 24px !important; }
[data-testid=stSidebar], [data-testid=stHeader], [data-testid=stElementToolbar] { display: none; }
[data-testid=stMainBlockContainer] { padding-top: 1rem !important; }
</style>"""


def _story(work: Workspace) -> tuple[Story, Result] | None:
    """Only ever from fresh results. Whatever is missing or stale is offered to be run."""
    questions = [question for question in work.project.picked if work.log or question.kind not in NEED_SESSIONS]
    missing = [kind for kind in (SIMULATION, *questions) if work.fresh(kind) is None]

    def prepare() -> None:
        if SIMULATION in missing:
            start_simulation(work)
        for question in questions:
            if question in missing:
                start_question(work, question)

    if missing:
        if not sum(watch(work, kind) for kind in missing):
            say("The report needs results for the present data and settings.", "lead")
            st.button("Prepare the report", type="primary", on_click=work.attempt, args=(prepare,))
        return None
    answers: list[Answer] = [
        work.fresh(question) if question in questions else left_out(question) for question in work.project.picked
    ]
    return tell(work.project, work.fresh(SIMULATION), answers), work.fresh(SIMULATION)


def _first_page(story: Story) -> None:
    notes(filter(None, [story.mark]))
    say(f"{story.title} · {story.byline}", "quiet")
    show_verdict(story.verdict)
    say("\n".join(f"• {text}" for text in (*story.verdict.assumptions, story.caveat)))
    notes(story.cautions)
    say(story.notes)


def _tariff(work: Workspace, result: Result) -> None:
    if not (kinds := [policy for policy in TARIFF_POLICIES if policy in result.policies]) or "flat" not in kinds:
        say("Add the best flat rate to the policies on the Simulate page to export a tariff.", "note")
        return
    columns = st.columns(5)
    policy = choice(
        work,
        columns[0].selectbox,
        "Tariff",
        exported_policy(result),
        options=kinds,
        format_func=lambda name: POLICY[name].name,
        help="Dynamic prices cannot be exported as a table.",
    )
    fields = {
        "Country code": "Two letters, such as GB.",
        "Party id": "Your three-character OCPI id.",
        "Currency": "Three letters, if the export names none.",
    }
    country, party, currency = [
        choice(work, column.text_input, label, "", help=text)
        for column, (label, text) in zip(columns[1:], fields.items(), strict=False)
    ]
    vat = choice(
        work,
        columns[4].number_input,
        "VAT in today's price (%)",
        0.0,
        min_value=0.0,
        max_value=100.0,
        step=1.0,
        help="OCPI prices exclude VAT, so it is taken out.",
    )
    say(share_kept(result, policy))
    try:
        tariff, remarks = ocpi_tariff(
            result, policy, Issuer(country.strip(), party.strip(), currency.strip(), vat or None)
        )
    except InputError as error:
        say(str(error), "error")
        return
    left, right, *_ = st.columns(4)
    left.download_button(
        "Price table (CSV)", safe_csv(price_table(result, policy)), "tariff.csv", on_click="ignore", width="stretch"
    )
    right.download_button(
        "OCPI 2.2.1 tariff", lambda: json.dumps(tariff, indent=2), "tariff.json", on_click="ignore", width="stretch"
    )
    say(" ".join(remarks), "quiet")


def present(work: Workspace) -> None:
    if not (told := _story(work)):
        return
    st.html(_PROJECTOR)
    _first_page(story := told[0])
    for part in story.sections:
        st.divider()
        say(part.title, "headline")
        say(" ".join(filter(None, [part.sentence, story.mark])))
        if part.chart:
            show_chart(
                part.chart.configure_axis(labelFontSize=17, titleFontSize=18)
                .configure_legend(labelFontSize=17)
                .properties(height=max(part.chart.height, 400))
            )
        elif part.table is not None:
            st.html(part.table.to_html(index=False, border=0, col_space=220, justify="left"))
    say("Use the browser's Back button to leave.", "quiet")


def show(work: Workspace) -> None:
    st.title("Report")
    project, told = work.project, _story(work)
    columns = st.columns(len(FORMATS) + 1)
    if told:
        for column, (suffix, kind) in zip(columns, FORMATS.items(), strict=False):
            column.download_button(
                kind.label,
                partial(kind.write, told[0]),
                f"report.{suffix}",
                type="primary" if suffix == "pdf" else "secondary",
                on_click="ignore",
                width="stretch",
            )
    columns[-1 if told else 0].download_button(
        "Save the project",
        project.to_bytes,
        "project.json",
        on_click="ignore",
        width="stretch",
        help="The fit and all settings, with no driver data. Open it on the Data page.",
    )
    for column, name in zip(st.columns([1, 1, 2]), ("title", "organisation", "notes"), strict=True):
        widget: Callable[..., object] = partial(st.text_area, height=68) if name == "notes" else st.text_input
        with column:
            control(
                work,
                widget,
                name.capitalize(),
                getattr(project, name),
                by_name(work.describe, name),
                help="Printed on page one.",
            )
    if project.picked:
        picked = list(project.picked)
        control(
            work,
            st.multiselect,
            "What-ifs in the report",
            picked,
            lambda kept: work.describe(picked=tuple(kept)),
            options=picked,
            format_func=lambda question: " ".join([question.kind, *question.vary]),
            help="Add more on the What-if page.",
        )
    if not told:
        return
    story, result = told
    with st.expander("Export the tariff"):
        _tariff(work, result)
    with st.container(border=True):
        _first_page(story)
        for part in (*story.sections, *story.appendix):
            say(part.title, "headline")
            show_answer(part)
