"""Answers that compare simulated days."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace

import pandas as pd

from dashboard.answers.common import TOPICS, Answer, estimate_in
from dashboard.charts import Chart, results, whatifs
from dashboard.names import POLICY, SETTING, setting_words
from dashboard.tables import heading, readable
from dashboard.wording import Units, length, number, percent
from pricing_core import InputError, Project, Result, Settings
from pricing_core.experiments import studies
from pricing_core.experiments.break_even import break_evens, over_unbooked
from pricing_core.experiments.decision import gain_steps
from pricing_core.experiments.lab import Lab, Task
from pricing_core.experiments.levers import including, setting_text
from pricing_core.simulation.statistics import mean_of, percent_of


def gain_sources(result: Result) -> Answer | None:
    scores, units, table = result.scores, Units.of(result.problem), gain_steps(result.scores)
    if table.empty:
        return None
    digits = 0 if table["gain"].abs().max() >= 500 else 2
    steps = ", ".join(f"{number(step.gain, digits, True)} to {POLICY[step.policy].name}" for step in table.itertuples())
    sentence = f"Each step adds, in {units.value} a day: {steps}."
    if table["from"].iloc[0] == "current":
        sentence += " The step from today's price rests wholly on the assumed price sensitivity."
    if {"flat", "mcts", "oracle"} <= set(scores.names):
        won = percent_of(scores.values("mcts") - scores.values("flat"), scores.values("oracle") - scores.values("flat"))
        sentence += (
            " Of the gap between the best flat rate and the unreachable oracle, dynamic "
            f"pricing wins {percent(won, signed=False)}."
        )
    shown = table[["from", "policy", "gain", "low", "high"]].rename(columns={"low": "gain_low", "high": "gain_high"})
    return Answer(TOPICS["gain"].title, sentence, results.steps(table, units), readable(shown, units))


def _scenarios(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    if not project.scenarios:
        raise InputError("There is no scenario yet. Set the levers, name them, and save them as one.")
    # Scenarios share the present days and seed, or luck would pass for a difference.
    common = {name: getattr(project.settings, name) for name in ("days", "seed", "policies")}
    cases = {"Present settings": project.settings} | {case.name: case.settings for case in project.scenarios}
    points = lab.run(
        [Task(project.source, including(replace(settings, **common), "flat", "mcts")) for settings in cases.values()]
    )
    differing = [
        f.name
        for f in fields(Settings)
        if f.name != "steps_per_slot" and len({getattr(point.settings, f.name) for point in points}) > 1
    ]
    measure = "revenue" if "objective" in differing else None
    units = replace(units, objective=measure or units.objective)
    rows = [
        {"scenario": name, **{field: setting_text(getattr(point.settings, field)) for field in differing}}
        | studies.columns(
            "change", mean_of(point.scores.values("mcts", measure) - points[0].scores.values("mcts", measure))
        )
        | point.scores.summary().loc["mcts", ["revenue", "margin", "served", "gain_percent"]].to_dict()
        for name, point in zip(cases, points, strict=True)
    ]
    best = max(rows[1:], key=lambda row: row["change"])
    finding = "gains most" if best["change_low"] > 0 else "comes closest, but no gain was shown"
    sentence = (
        f"With dynamic pricing, “{best['scenario']}” {finding}: {number(best['change'], signed=True)} "
        f"{units.value} a day against the present settings."
    )
    sentence += f" They differ in {', '.join(map(setting_words, differing)) or 'nothing'}."
    return (
        sentence,
        whatifs.bars(pd.DataFrame(rows), "scenario", "change", heading("change", units)),
        pd.DataFrame(rows),
    )


def _break_even(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    (even,), margin = break_evens(lab, [(project.source, project.settings)]), project.settings.margin_percent
    beats = f"beat the best flat rate by {margin:g}%"
    if even.growth is None:
        sentence = f"Dynamic pricing was not shown to {beats} at any demand up to {even.below:g} times the present."
    else:
        table = even.table.set_index("growth")
        when = (
            f"once demand grows to about {even.growth:g} times the present"
            if even.below
            else "already at the present demand"
        )
        gain = percent(estimate_in(table.loc[even.growth], "gain_percent"))
        sentence = f"With bookings, dynamic pricing is estimated to {beats} {when}, where it gains {gain}."
        short = table.index[(table["gain_percent_high"] < margin) & (table.index < even.growth)]
        sure = table.index[table["gain_percent_low"] >= margin]
        if len(short):
            sentence += (
                " It is shown to fall short at "
                f"{f'{short.max():g} times' if short.max() > 1 else 'the present demand'}."
            )
        if not len(sure):
            sentence += f" The intervals still allow less than {margin:g}%."
        elif sure.min() > even.growth:
            sentence += f" It is shown to reach {margin:g}% at {sure.min():g} times."
        if over := over_unbooked(lab, project.source, project.settings, even.growth):
            sentence += (
                f" Against a flat rate with no bookings, its gain at {even.growth:g} × demand is {percent(over)}."
            )
    return (
        sentence,
        whatifs.lines(
            even.table, "growth", "gain_percent", heading("growth", units), heading("gain_percent", units), margin
        ),
        even.table,
    )


def _charger(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    table = studies.charger_or_pricing(lab, project.source, project.settings)
    charger, pricing, _ = (units.yearly(estimate_in(row, "yearly_gain")) for _, row in table.iterrows())
    table["option"] = ["One more charger, flat rate", "Dynamic pricing", "Both"]
    sentence = (
        f"With bookings, one more charger would add {charger}, before what it costs. "
        f"Dynamic pricing would add {pricing}."
    )
    return sentence, whatifs.bars(table, "option", "yearly_gain", heading("yearly_gain", units)), table


def _slots(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    table, minutes = studies.slot_lengths(lab, project.source, project.settings)
    loss = table.set_index("slot_minutes")["rounding_percent"][minutes]
    sentence = (
        f"Use slots of {length(minutes)}: the longest shown to come within "
        f"{studies.SLOT_TOLERANCE:.0%} of the best {units.goal}. They "
        f"lose {loss:.0f}% of booked time to rounding."
    )
    return (
        sentence,
        whatifs.lines(table, "slot_minutes", "value", SETTING["slot_minutes"][0], heading("value", units)),
        table,
    )


def _timesteps(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    table = studies.timestep_cost(lab, project.source, project.settings)
    fine, coarse = table.iloc[0], table.iloc[-1]
    finding = "a cost was shown" if coarse["change_high"] < 0 else "no cost was shown"
    sentence = (
        f"From ε₂/λ = {fine['relative_error']:.3f} to {coarse['relative_error']:.3f}, the coarsest valid grid, "
        f"{finding}: {units.goal} changes by {number(coarse['change'], signed=True)} "
        f"{units.value} a day, of {number(fine['value'])}."
    )
    return sentence, whatifs.lines(table, "relative_error", "change", "ε₂/λ", heading("change", units), 0), table


def _stress(lab: Lab, project: Project, units: Units) -> tuple[str, Chart, pd.DataFrame]:
    table = studies.stress(lab, project.source, project.settings)
    table["assumption"] = table["assumption"].map(
        {"demand": "Demand", "willingness": "Willingness to pay", "lead": "Lead time"}
    )
    table.loc[0, "assumption"] = "All as assumed"
    assumed, others = table.iloc[0], table.iloc[1:]

    def worlds(chosen: pd.Series) -> str:
        return ", or if ".join(
            f"{row.assumption.lower()} is 25% {'lower' if row.factor < 1 else 'higher'}"
            for row in others[chosen].itertuples()
        )

    flips = worlds(others["recommended"] != assumed["recommended"])
    outcome = f"does not survive if {flips}" if flips else "survives an error of 25% in any one assumption"
    sentence = (
        f"The verdict ({POLICY[assumed['recommended']].name.lower()}) {outcome}. Dynamic pricing's "
        "gain over the best flat rate runs from "
        f"{number(table['gain_percent'].min(), 1, True)}% to {number(table['gain_percent'].max(), 1, True)}%."
    )
    if losses := worlds(others["over_today_high"] < 0):
        sentence += (
            f" But following the verdict earns up to {-others['over_today'].min():.1f}% "
            f"less than today's price if {losses}."
        )
    return sentence, whatifs.tornado(others, assumed["gain_percent"], heading("gain_percent", units)), table


STUDIES: dict[str, Callable[[Lab, Project, Units], tuple[str, Chart, pd.DataFrame]]] = {
    "scenarios": _scenarios,
    "break-even": _break_even,
    "charger": _charger,
    "slots": _slots,
    "timesteps": _timesteps,
    "stress": _stress,
}
