"""The sites of a network, as bars that can be clicked."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, FAINT, GREY, INK, ORANGE, Chart, colours
from dashboard.charts.bars import figures_beside, room_for, row_height, wrapped, wrapped_rows
from dashboard.charts.series import Bars, Series, with_plots
from dashboard.words.network import ACTION_NAMES
from dashboard.words.wording import number, rough

SITE = "site_picked"
_COLOURS = {"set": BLUE, "trial": ORANGE, "ask": INK, "keep": GREY}
_EXPECTED = "Expected from the new prices"
_AXIS = alt.Axis(labels=False, ticks=False, grid=False, domain=False)  # each bar carries its figure
_ROW_PX = 22


def _clickable(bars: Chart) -> Chart:
    return bars.add_params(alt.selection_point(name=SITE, fields=["site"], toggle=False))


def _labelled(bars: Bars, base: Chart, *layers: Chart) -> Chart:
    """`base` has each site's `figure`, and where it stands."""
    margin_px = 100 if bars.layout == "overlaid" else 60
    height = margin_px + row_height(base.data["row"], _ROW_PX) * len(bars.categories)
    chart = alt.layer(*layers, figures_beside(base, "figure_at", "figure"))
    return with_plots(chart.properties(height=height), bars)


def at_stake(table: pd.DataFrame, title: str) -> Chart:
    """What is at stake at each site, in the colour of its action, and within that the gain from prices to set."""
    drawn = table[["site", "at_stake", "set_gain"]].astype({"at_stake": float, "set_gain": float}).round()
    drawn = drawn.assign(
        action=table["action"].map(ACTION_NAMES),
        row=drawn["site"].map(wrapped),
        figure=[_figure(site.at_stake, site.set_gain) for site in table.itertuples()],
        figure_at=drawn[["at_stake", "set_gain"]].max(axis=1).clip(lower=0),
    )
    palette = {
        ACTION_NAMES[action]: colour + FAINT for action, colour in _COLOURS.items() if action in set(table["action"])
    }
    series = [
        Series(action, drawn["at_stake"].where(drawn["action"] == action).tolist(), colour)
        for action, colour in palette.items()
    ]
    if drawn["set_gain"].notna().any():
        palette[_EXPECTED] = BLUE
        series.append(Series(_EXPECTED, drawn["set_gain"].tolist(), BLUE))
    title = f"{title}: the most that other prices could add"
    bars = Bars(drawn["site"].tolist(), series, title, layout="overlaid", totals=drawn["figure"].tolist())

    tooltip = ["site:N", "action:N", alt.Tooltip("at_stake:Q", title="At stake", format=",.3r")]
    base = alt.Chart(drawn).encode(wrapped_rows("row"), tooltip=tooltip)
    least = min(drawn[["at_stake", "set_gain"]].min(axis=None), 0)
    x = alt.X("at_stake:Q", title=title, scale=room_for(drawn["figure"], least, drawn["figure_at"].max()), axis=_AXIS)
    stakes = base.mark_bar(size=16, cursor="pointer").encode(x, colours("action", palette))
    gains = base.mark_bar(size=16, color=BLUE, cursor="pointer").encode(x="set_gain:Q")
    return _labelled(bars, base, _clickable(stakes), gains)


def _figure(at_stake: float, set_gain: float) -> str:
    most = number(rough(at_stake), 0)
    return most if pd.isna(set_gain) else f"{most} (expected: {number(rough(set_gain), 0)})"


def utilisation(table: pd.DataFrame) -> Chart:
    """For sites with no price."""
    title = "Utilisation (%)"
    percents = table["utilization_percent"].astype(float)
    bars = Bars(table["site"].tolist(), [Series(title, percents.tolist(), BLUE)], title, digits=1)
    drawn = table[["site"]].assign(row=table["site"].map(wrapped), figure_at=percents)
    drawn["figure"] = bars.figures(bars.series[0])
    base = alt.Chart(drawn).encode(wrapped_rows("row"), tooltip=["site:N", alt.Tooltip("figure:N", title=title)])
    x = alt.X("figure_at:Q", title=title, scale=room_for(drawn["figure"], 0, max(percents, default=0)), axis=_AXIS)
    return _labelled(bars, base, _clickable(base.mark_bar(size=16, color=BLUE, cursor="pointer").encode(x)))
