"""Set the levers, and ask one question at a time."""

from __future__ import annotations

import streamlit as st

from dashboard.answers import answer
from dashboard.answers.common import NEED_SESSIONS, TITLES
from dashboard.answers.comparisons import gain_sources
from dashboard.answers.sweeps import sweep_answer, sweep_grid
from dashboard.names import SETTING
from dashboard.pages.day import show_day
from dashboard.pages.parts import choice, control, latest_value, say, settings_row, show_answer, show_chart, watch
from dashboard.pages.simulate import run_button
from dashboard.verdict import NOISE_ONLY
from dashboard.workspace import SIMULATION, Workspace
from pricing_core import InputError
from pricing_core.experiments.lab import Lab
from pricing_core.experiments.levers import read_hourly_costs
from pricing_core.problem import Problem, build_problem
from pricing_core.project import Question, Scenario

_GAIN = "Where does the gain come from?"
_NOTHING = "(nothing)"


def _suggestions(problem: Problem) -> dict[str, str]:
    def around(*factors: float) -> str:
        return ", ".join(f"{problem.market.today_rate * factor:.2g}" for factor in factors)

    return {
        "demand_scale": "0.5, 1, 1.5, 2, 3, 4",
        "chargers": ", ".join(str(max(1, problem.market.chargers - 2) + more) for more in range(5)),
        "slot_minutes": "5, 15, 30, 60",
        "steps_per_slot": ", ".join(
            str(max(1, round(problem.grid.steps_per_slot * factor))) for factor in (0.25, 0.5, 1, 2)
        ),
        "price_sensitivity": "5, 10, 20, 30",
        "lead_hours": "0.5, 1, 2, 4, 8",
        "flat_price": around(0.8, 1, 1.2, 1.4, 1.6),
        "objective": "revenue, profit, utilization",
        "energy_cost": around(0, 0.25, 0.5),
        "tariff": "kwh, minute",
        "price_cap": around(1, 1.2, 1.5, 2, 3),
        "price_floor": around(0.5, 1, 1.2, 1.5),
        "price_step": "0.01, 0.05, 0.1",
        "closures": "none, 2-5:0, 17-19:1",
        "no_show_share": "0, 0.1, 0.2",
    }


def start_question(work: Workspace, question: Question) -> None:
    project, log = work.project, work.log
    work.start(
        question,
        lambda job: answer(question, Lab(cancel=job.cancel, kept=work.points, progress=job.report), project, log),
    )


def _levers(work: Workspace, problem: Problem) -> None:
    def costs() -> None:
        if file := st.session_state["costs"]:
            work.attempt(lambda: work.set(energy_cost=read_hourly_costs(file.getvalue())))

    with st.expander("Levers: objective, guard rails, closures and no-shows. They apply on every page"):
        settings_row(work, "demand_scale", "chargers", "days", "effort", shown=problem.settings)
        settings_row(work, "tariff", "price_floor", "price_cap", "price_step", "flat_price")
        settings_row(work, "closures", "no_show_share", "no_shows_pay")
        settings_row(work, "objective", "energy_cost")
        st.file_uploader(
            "Or energy costs by hour, from a CSV",
            key="costs",
            on_change=costs,
            help="24 rows, each an hour (0 to 23) and its cost per kWh.",
        )


def _sweep(work: Workspace, problem: Problem) -> Question:
    suggested, columns, vary = _suggestions(problem), st.columns([2, 3, 2, 3]), []
    for index, (label, names) in enumerate((("Vary", [*suggested]), ("And, for a heat map", [_NOTHING, *suggested]))):
        name = choice(
            work,
            columns[2 * index].selectbox,
            label,
            names[0],
            options=names,
            format_func=lambda name: SETTING.get(name, [name])[0],
            help="The setting to vary.",
        )
        if name != _NOTHING:
            values = choice(
                work,
                columns[2 * index + 1].text_input,
                "Values",
                suggested[name],
                key=f"values:{index}:{name}",
                help="Separated by commas, with a decimal point.",
            )
            vary.append(f"{name.replace('_', '-')}={values}")
    return Question("sweep", tuple(vary))


def _scenarios(work: Workspace) -> None:
    scenarios, columns = work.project.scenarios, st.columns([2, 2, 3], vertical_alignment="bottom")

    def save() -> None:
        if (name := st.session_state["scenario"].strip()) in ("", "Present settings"):
            raise InputError("Give the scenario a name of its own first.")
        work.describe(
            scenarios=(*(case for case in scenarios if case.name != name), Scenario(name, work.project.settings))
        )

    columns[0].text_input(
        "Name for the present settings", key="scenario", help="Set the levers above, then save them under a name."
    )
    columns[1].button("Save as a scenario", on_click=work.attempt, args=(save,))
    with columns[2]:
        names = [case.name for case in scenarios]
        control(
            work,
            st.multiselect,
            "Saved scenarios",
            names,
            lambda kept: work.describe(scenarios=tuple(case for case in scenarios if case.name in kept)),
            options=names,
            placeholder="None yet",
            help="Remove one to delete it.",
        )


def _gain(work: Workspace) -> None:
    with st.columns(4)[0]:
        run_button(work)
    watch(work, SIMULATION)
    if result := latest_value(work, SIMULATION):
        if steps := gain_sources(result):
            show_answer(steps, "gain")
        else:
            say(
                "This needs at least two of today's price, flat, time of day, dynamic "
                "and the oracle among the policies.",
                "note",
            )


def show(work: Workspace) -> None:
    st.title("What-if")
    project = work.project
    problem = build_problem(project.source, project.settings)
    kinds = {title: kind for kind, title in TITLES.items()}
    title = choice(
        work,
        st.selectbox,
        "Your question",
        TITLES["sweep"],
        options=[*kinds, _GAIN],
        help="Every point meets the same drivers, and every policy is tuned afresh for it.",
    )
    _levers(work, problem)
    if title == _GAIN:
        return _gain(work)
    question = _sweep(work, problem) if kinds[title] == "sweep" else Question(kinds[title])
    if question.kind == "scenarios":
        _scenarios(work)
    if question.kind in ("break-even", "stress", "sites"):
        with st.columns(4)[0]:
            settings_row(work, "margin_percent")
    grid = sweep_grid(project, question.vary) if question.kind == "sweep" else []

    def pick(wanted: bool) -> None:
        work.describe(picked=(*(other for other in project.picked if other != question), *[question] * wanted))

    def so_far() -> None:
        if (partial := sweep_answer(project, grid, work.points) if grid else None) and partial.chart:
            say(f"{sum(task in work.points for _, task in grid)} of {len(grid)} points are finished and kept.", "quiet")
            show_chart(partial.chart)

    columns = st.columns(4, vertical_alignment="center")
    columns[0].button(
        "Answer",
        type="primary",
        width="stretch",
        on_click=start_question,
        args=(work, question),
        disabled=question.kind in NEED_SESSIONS and not work.log,
    )
    with columns[1]:
        control(
            work,
            st.checkbox,
            "Put it in the report",
            question in project.picked,
            pick,
            help="The report answers it afresh for the settings of that time.",
        )
    if question.kind in NEED_SESSIONS and not work.log:
        say("This question needs the sessions themselves. Load the export on the Data page.", "note")
    if watch(work, question, so_far):
        return None
    if not (found := latest_value(work, question)):
        return (
            so_far()
            if question in work.jobs
            else say("Press Answer. Finished simulations are kept, and reused by later questions.", "quiet")
        )
    show_answer(found, question.kind)
    say(NOISE_ONLY, "quiet")
    if found.result:
        show_day(work, found.result, "replayed", found.day_names)
    return None
