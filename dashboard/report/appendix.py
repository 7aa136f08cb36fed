"""What the result rests on: the assumptions, the data, and the settings that bear on it."""

from __future__ import annotations

from typing import Any

import pandas as pd

from dashboard.answers.common import Answer
from dashboard.words.assumptions import assumptions
from dashboard.words.names import choice_name
from dashboard.words.settings import setting_label
from dashboard.words.tables import row_counts
from dashboard.words.wording import sentences
from pricing_core import Project, Settings, __version__
from pricing_core.site import SPECS, price_of, setting_text, spelled_out
from pricing_core.studies import Outcome

_ALWAYS = ("chargers", "slot_minutes", "margin_percent")
_AT_A_SITE = ("price", "price_sensitivity", "lead_hours", "flex_minutes")
_SAID_ELSEWHERE = ("policies", "days", "seed", "steps_per_slot", "currency")


def _settings(project: Project, settings: Settings) -> dict[str, Any]:
    """The few that always matter, and any other that is not at its default."""
    wanted = (*_ALWAYS, *(_AT_A_SITE if project.demand else ()))
    settings = spelled_out(settings, project.demand)
    defaults = spelled_out(Settings())
    values = {
        setting_label(name): getattr(settings, name)
        for name in SPECS
        if name in wanted or (name not in _SAID_ELSEWHERE and getattr(settings, name) != getattr(defaults, name))
    }
    if project.demand and not price_of(project.demand, project.settings):
        del values[setting_label("price")]
    if demand := project.demand:
        chosen = {
            "Drivers' patience (minutes)": round(demand.patience_min),
            "Days fitted": choice_name(demand.day_type) * (demand.day_type != "all"),
            "Charger types kept": "; ".join(project.filters.charger_types),
            "Chargers fitted": choice_name(project.filters.speed or "") * (project.filters.speed != "all"),
            "Groups that pay the posted price": "; ".join(project.fit_options.posted_groups),
            "Time zone": project.read_options.timezone or "UTC" * (not demand.clock_is_local),
        }
        values |= {label: value for label, value in chosen.items() if value}
    return values


def appendix(project: Project, outcome: Outcome) -> list[Answer]:
    problem, advice, origin, parts = outcome.result.problem, outcome.advice, project.origin, []
    if advice:
        parts.append(Answer("What this rests on", " ".join(assumptions(advice)), None, None, "Assumptions"))
    if demand := project.demand:
        remarks = [text for text in project.warnings if text not in (*origin.doubts, *demand.doubts)]
        detail = sentences(f"{origin.rows:,} rows were read from {origin.name}.", *remarks)
        parts.append(Answer("The data", detail, None, row_counts(origin), "Data"))
    values = _settings(project, problem.settings)
    table = pd.DataFrame({"Setting": list(values), "Value": [setting_text(value) for value in values.values()]})
    walk_ins = f"{advice.days:,} days without bookings, and " if advice and project.demand else ""
    detail = (
        f"chargeyield {__version__}, seed {problem.settings.seed}: {walk_ins}{len(outcome.result.days):,} days with "
        f"bookings, on {problem.grid.timesteps:,} timesteps with ε₂/λ = {problem.grid.relative_error:.4f}."
    )
    return [*parts, Answer("Settings", detail, None, table, "Settings")]
