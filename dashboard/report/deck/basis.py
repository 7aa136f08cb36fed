"""What the result rests on: the assumptions, the data, and the settings that bear on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from dashboard.report.deck.fitting import WORDS_BESIDE_A_CHART, new_slide, within
from dashboard.report.deck.site import growth_remark
from dashboard.report.slides import Slide
from dashboard.words.assumptions import lesser_assumptions, main_assumptions
from dashboard.words.names import choice_name
from dashboard.words.settings import setting_label
from dashboard.words.tables import row_counts
from dashboard.words.wording import paragraphs
from pricing_core import Advice, Project, Settings, __version__
from pricing_core.booked import build_problem
from pricing_core.site import SPECS, price_of, setting_text, spelled_out

_ALWAYS = ("chargers", "slot_minutes", "margin_percent")
_AT_A_SITE = ("price", "lead_hours", "flex_minutes")
_SAID_ELSEWHERE = ("policies", "days", "seed", "steps_per_slot", "currency", "price_sensitivity")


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
            "Days counted": choice_name(demand.day_type) * (demand.day_type != "all"),
            "Charger types kept": "; ".join(project.filters.charger_types),
            "Chargers counted": choice_name(project.filters.speed or "") * (project.filters.speed != "all"),
            "Groups that pay the public price": "; ".join(project.fit_options.posted_groups),
            "Time zone": project.read_options.timezone or "UTC" * (not demand.clock_is_local),
        }
        values |= {label: value for label, value in chosen.items() if value}
    return values


def _settings_table(project: Project) -> pd.DataFrame:
    values = _settings(project, build_problem(project.source, project.settings).settings)
    return pd.DataFrame({"Setting": list(values), "Value": [setting_text(value) for value in values.values()]})


def _method(project: Project, advice: Advice) -> str:
    days = f", from {advice.days:,} simulated days" if project.demand else ""
    return f"This was worked out by chargeyield {__version__}{days}, with the random seed {advice.settings.seed}."


def assumption_slides(project: Project, advice: Advice, cautions: Sequence[str]) -> list[Slide]:
    title = "The figures come from a simulation of the site, which rests on these assumptions."
    if project.demand is None:
        title = "The figures come from a simulation of the research paper's own example."
    points = tuple(filter(None, [*main_assumptions(advice), growth_remark(project, advice)]))
    notes = paragraphs(*lesser_assumptions(advice), _method(project, advice))
    slide = new_slide("Assumptions", title, points, cautions=tuple(cautions), notes=notes)
    sheets = {"Settings": _settings_table(project)}
    if project.demand:
        sheets["Data"] = row_counts(project.origin)
    else:  # its settings are nearly all that it assumes
        slide = replace(slide, table=sheets["Settings"])
    return [replace(slide, sheets=sheets)]


def data_slides(project: Project) -> list[Slide]:
    origin = project.origin
    demand = project.demand
    assert demand is not None
    title = f"The figures rest on {origin.kept:,} of the {origin.rows:,} rows that were read."
    read = f"They come from {origin.name}, and run from {demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}."
    remarks = [text for text in project.warnings if text not in (*origin.doubts, *demand.doubts)]
    points, _ = within([read, *remarks], WORDS_BESIDE_A_CHART)
    table = row_counts(origin)
    return [new_slide("The data", title, points, table=table, notes=paragraphs(*remarks), sheets={"Data": table})]


def settings_slides(project: Project, advice: Advice) -> list[Slide]:
    table = _settings_table(project)
    title = "The simulation was run with these settings."
    return [new_slide("Settings", title, (_method(project, advice),), table=table, sheets={"Settings": table})]
