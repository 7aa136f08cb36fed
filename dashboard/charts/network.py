"""The sites of a network, as bars that can be clicked."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, FAINT, GREY, INK, ORANGE, Chart
from dashboard.charts.bars import NO_TICKS, figures_beside, room_for, row_height, wrapped, wrapped_rows
from dashboard.charts.series import Bars, Series, with_plots
from dashboard.words.network import ACTION_NAMES
from dashboard.words.wording import number, rough

SITE = "site_picked"
_COLOURS = {"set": BLUE, "trial": ORANGE, "ask": INK, "keep": GREY}
_ROW_PX = 22


def _clickable(bars: Chart) -> Chart:
    return bars.add_params(alt.selection_point(name=SITE, fields=["site"], toggle=False))


def _labelled(bars: Bars, base: Chart, *layers: Chart) -> Chart:
    """`base` has each site's `row`, its `figure`, and where that stands."""
    height = 70 + row_height(base.data["row"], _ROW_PX) * len(bars.categories)
    chart = alt.layer(*layers, figures_beside(base, "figure_at", "figure"))
    return with_plots(chart.properties(height=height), bars)


def _figure(site: Any) -> str:
    advice = ACTION_NAMES[site.action].lower()
    if pd.notna(site.set_gain):
        advice += f" for {number(rough(site.set_gain), 0, signed=True)}"
    return f"{number(rough(site.at_stake), 0)}: {advice}"


def at_stake(table: pd.DataFrame, title: str) -> Chart:
    """What is at stake at each site, in the colour of its action, and within that the gain from prices to set."""
    amounts = table[["at_stake", "set_gain"]].astype(float).round()
    drawn = amounts.assign(
        site=table["site"],
        row=table["site"].map(wrapped),
        colour=[_COLOURS[action] + FAINT for action in table["action"]],
        figure=[_figure(site) for site in table.itertuples()],
        figure_at=amounts.max(axis=1).clip(lower=0),
    )
    title = f"{title}: the most that other prices could add"
    series = [
        Series("The most at stake", drawn["at_stake"].tolist(), GREY, colours=drawn["colour"].tolist()),
        Series("Gain from the prices to set", drawn["set_gain"].tolist(), BLUE),
    ]
    bars = Bars(drawn["site"].tolist(), series, title, layout="overlaid", totals=drawn["figure"].tolist())

    tooltip = ["site:N", alt.Tooltip("figure:N", title="At stake")]
    base = alt.Chart(drawn).encode(wrapped_rows("row"), tooltip=tooltip)
    scale = room_for(drawn["figure"], min(amounts.min(axis=None), 0), drawn["figure_at"].max())
    x = alt.X("at_stake:Q", title=title, scale=scale, axis=NO_TICKS)
    stakes = base.mark_bar(size=16, cursor="pointer").encode(x, alt.Color("colour:N", scale=None))
    gains = base.mark_bar(size=16, color=BLUE, cursor="pointer").encode(x="set_gain:Q")
    return _labelled(bars, base, _clickable(stakes), gains)


def utilisation(table: pd.DataFrame) -> Chart:
    """For sites with no price."""
    title = "Utilisation (%)"
    percents = table["utilization_percent"].astype(float)
    bars = Bars(table["site"].tolist(), [Series(title, percents.tolist(), BLUE)], title, digits=1)
    drawn = table[["site"]].assign(row=table["site"].map(wrapped), figure_at=percents)
    drawn["figure"] = bars.figures(bars.series[0])
    base = alt.Chart(drawn).encode(wrapped_rows("row"), tooltip=["site:N", alt.Tooltip("figure:N", title=title)])
    x = alt.X("figure_at:Q", title=title, scale=room_for(drawn["figure"], 0, max(percents, default=0)), axis=NO_TICKS)
    return _labelled(bars, base, _clickable(base.mark_bar(size=16, color=BLUE, cursor="pointer").encode(x)))
