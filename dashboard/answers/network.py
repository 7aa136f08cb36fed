"""All the sites of an export in one view, each with its one action."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from dashboard.answers.common import Answer
from dashboard.charts import network as charts
from dashboard.words.network import (
    ACTION_NAMES,
    action_sentences,
    odd_prices_sentence,
    profit_note,
    trial_findings,
    why_words,
)
from dashboard.words.sensitivity import site_of
from dashboard.words.tables import readable
from dashboard.words.wording import Units, counted, per, rough, sentences
from pricing_core import Advice, Project, SessionLog
from pricing_core.studies import Network, TaskRunner, rank_sites

_CHARTED = 12
_ABOUT = ["served", "lost", "chargers", "utilization_percent"]
_YEAR_AHEAD = "Each site's figures are for the year ahead at today's prices."
_AT_STAKE = "The amount at stake is the most that better prices could add in a year, in the best plausible case."


def _own_notes(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """What holds for every fitted site, and what is left for each site."""
    notes = [re.split(r"(?<=\.) (?=[A-Z0-9])", note) for note in table["note"]]
    fitted = notes[: table["advice"].notna().sum()]
    common = [text for text in notes[0] if text and all(text in each for each in fitted)]
    return common, [" ".join(text for text in each if text not in common) for each in notes]


def _units(table: pd.DataFrame) -> tuple[Units, list[str]]:
    """And the columns in which the sites differ, of the currency and the objective."""
    staked = table.dropna(subset="at_stake")
    mixed = [column for column in ("currency", "objective") if staked[column].nunique() > 1]
    money = "own currency" if "currency" in mixed else table["currency"].iloc[0] or ""
    return Units(money, "kWh", table["objective"].iloc[0]), mixed


def _todays_sensitivity(advice: Advice | None) -> float | None:
    if advice is None:
        return None
    _, value, _ = site_of(advice).todays_sensitivity
    return value


def network_table(network: Network) -> pd.DataFrame:
    """A column that would be empty is left out, so sites with no price show no money."""
    table, advice = network.table, network.advice
    (units, mixed), notes = _units(table), _own_notes(table)[1]
    goal = "" if "objective" in mixed else f" in {units.goal}"
    amounts = {
        f"At stake ({per(units.value, 'year')})": "at_stake",
        f"Gain{goal} ({per(units.value, 'year')})": "set_gain",
        f"Revenue ({per(units.money, 'year')})": "yearly_revenue",
        f"Profit ({per(units.money, 'year')})": "yearly_profit",
    }
    columns = {
        "Site": table["site"],
        "Action": table["action"].map(ACTION_NAMES),
        "What or why": [why_words(advice[site]) if site in advice else None for site in table["site"]],
        **{name: table[column].map(rough).round() + 0.0 for name, column in amounts.items()},
        **{column.capitalize(): table[column].where(table["at_stake"].notna()) for column in mixed},
    }
    if network.sensitivities:
        columns["Drivers lost at a price 10% higher (%)"] = [
            _todays_sensitivity(advice.get(site)) for site in table["site"]
        ]
        columns["Measured on"] = table["rests_on"].map({"site": "Its own drivers", "network": "All the sites"})
    growth = table["pays_at_growth"].where(table["action"].isin(["keep", "trial"]) & (table["pays_at_growth"] > 1))
    about = readable(table[_ABOUT].assign(pays_at_growth=growth), units)
    return pd.concat([pd.DataFrame(columns), about], axis=1).dropna(axis=1, how="all").assign(Note=notes)


def network_answer(network: Network) -> Answer:
    table = network.table
    ranked, staked = table.dropna(subset="advice"), table.dropna(subset="at_stake")
    units, mixed = _units(table)

    message, *others = action_sentences(network)
    unranked = f"{counted(len(table) - len(ranked), 'row')} could not be ranked." * (len(table) > len(ranked))
    types = network.sites.flags.filters.get("charger_types", ())
    only = f"Only these chargers are counted: {'; '.join(types)}." * bool(types)
    chart = charts.utilisation(ranked.nlargest(_CHARTED, "utilization_percent"))
    if len(staked):  # amounts in different currencies share no axis, so the commonest is drawn
        drawn = staked[staked["currency"] == staked["currency"].mode().iloc[0]].head(_CHARTED)
        value = replace(units, money=drawn["currency"].iloc[0] or "").value
        chart = charts.at_stake(
            drawn, f"{'Objective' if 'objective' in mixed else units.goal.capitalize()} ({per(value, 'year')})"
        )
    meaning = [_YEAR_AHEAD, _AT_STAKE] if len(staked) else [_YEAR_AHEAD]
    detail = sentences(
        *others, *meaning, profit_note(network), *trial_findings(network), unranked, only, *_own_notes(table)[0]
    )
    return Answer(
        sentences(odd_prices_sentence(network), message), detail, chart, network_table(network), network=network
    )


def all_sites(runner: TaskRunner, project: Project, log: SessionLog) -> Answer:
    return network_answer(rank_sites(runner, project, log))
