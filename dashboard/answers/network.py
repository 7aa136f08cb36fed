"""All the sites of an export in one view."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from dashboard.answers.common import Answer, sentences
from dashboard.charts import whatifs
from dashboard.words.tables import heading, readable
from dashboard.words.wording import UNNAMED_MONEY, Units, counted, listed, number, rough
from pricing_core import Project, SessionLog
from pricing_core.studies import Network, TaskRunner, rank_sites

_CHARTED = 20
_SHOWN = ["site", "chargers", "utilization_percent", "lost", "advice"]
_GAINS = ["yearly_gain", "range_low", "range_high"]


def _totals(network: Network, objective: str) -> tuple[str, str]:
    """The yearly gain in each currency, and its range."""
    gains, ranges = [], []
    for currency, total in network.totals().query("yearly_gain != 0").iterrows():
        gains.append(Units(currency or UNNAMED_MONEY, "kWh", objective).amount(total["yearly_gain"]))
        ranges.append(" to ".join(number(rough(total[end]), 0, True) for end in ("range_low", "range_high")))
    return listed(gains), listed(ranges)


def _own_notes(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """What holds for every fitted site, and what is left for each site."""
    notes = [re.split(r"(?<=\.) (?=[A-Z0-9])", note) for note in table["note"]]
    fitted = notes[: table["advice"].notna().sum()]
    common = [text for text in notes[0] if text and all(text in each for each in fitted)]
    return common, [" ".join(text for text in each if text not in common) for each in notes]


def network_answer(project: Project, network: Network) -> Answer:
    table, objective = network.table, project.settings.objective
    ranked = table.dropna(subset="advice")
    paying, currencies = int(ranked["pays_now"].sum()), ranked["currency"].unique()
    message, first = f"Keep today's price at {'all ' * (len(ranked) > 1)}{counted(len(ranked), 'site')}.", ""
    if paying:
        gain, ends = _totals(network, objective)
        message = (
            f"A change is advised at {paying} of {counted(len(ranked), 'site')}"
            + f", for {gain} a year" * bool(gain)
            + "."
        )
        first = f"Over the range of price sensitivity, that is {ends}." * bool(gain)
    elif pd.notna(growth := ranked["pays_at_growth"].min()):
        closest = ranked.loc[ranked["pays_at_growth"].idxmin(), "site"]
        first = f"Closest to a change is {closest}, at about {growth:g} times its demand."
    unranked = f"{len(table) - len(ranked)} more could not be ranked." * (len(table) > len(ranked))
    types = f"Only these chargers are counted: {'; '.join(project.filters.charger_types)}." * bool(
        project.filters.charger_types
    )
    common, notes = _own_notes(table)

    # Amounts in different currencies share no axis, so those sites are drawn by their gain in percent.
    mixed = len(currencies) > 1
    units = Units("own currency" if mixed else currencies[0] or UNNAMED_MONEY, "kWh", objective)
    drawn, title = ranked, heading("yearly_gain", units)
    if mixed:
        scale = (ranked["gain_percent"] / ranked["yearly_gain"]).fillna(0)
        drawn = ranked.assign(**{name: ranked[name] * scale for name in _GAINS})
        drawn, title = drawn.sort_values("yearly_gain", ascending=False, kind="stable"), "Gain over today (%)"
    chart = whatifs.network(drawn.head(_CHARTED), title)
    if not paying:
        chart = whatifs.utilisation(ranked.nlargest(_CHARTED, "utilization_percent"))
    gains = [*_GAINS, *["currency"] * mixed] if paying else []
    shown = table[[*_SHOWN, *gains, "pays_at_growth"]].assign(note=notes)
    return Answer(message, sentences(first, unranked, types, *common), chart, readable(shown, units), network=network)


def all_sites(runner: TaskRunner, project: Project, log: SessionLog) -> Answer:
    """From a project that is about one of them."""
    every_site = log.select(replace(project.filters, site=None, speed=None))
    own = project.demand.name if project.demand else None
    network = rank_sites(
        runner, every_site, project.fit_options, project.settings, own, project.filters.speed, project.costs
    )
    return network_answer(project, network)
