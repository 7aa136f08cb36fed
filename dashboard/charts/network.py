"""The sites of a network, as bars that can be clicked."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, GREY, INK, ORANGE, Chart, colours, rows
from dashboard.words.network import ACTION_NAMES

SITE = "site_picked"
_COLOURS = {"set": BLUE, "trial": ORANGE, "ask": INK, "keep": GREY}


def _clickable(bars: Chart) -> Chart:
    return bars.add_params(alt.selection_point(name=SITE, fields=["site"], toggle=False))


def at_stake(table: pd.DataFrame, title: str) -> Chart:
    """What is at stake at each site, in the colour of its action, and within that the gain from prices to set."""
    drawn = table[["site", "at_stake", "set_gain"]].round().assign(action=table["action"].map(ACTION_NAMES))
    palette = {ACTION_NAMES[action]: colour for action, colour in _COLOURS.items() if action in set(table["action"])}
    tooltip = ["site:N", "action:N", alt.Tooltip("at_stake:Q", title="At stake", format=",.3r")]
    base = alt.Chart(drawn).encode(rows("site"), colours("action", palette), tooltip=tooltip)
    key = "the most at stake" + "; solid: the gain from the prices to set" * bool(table["set_gain"].notna().any())
    x = alt.X("at_stake:Q", title=f"{title}: {key}", axis=alt.Axis(tickCount=8))
    stakes = base.mark_bar(size=16, fillOpacity=0.5, cursor="pointer").encode(x)
    gains = base.mark_bar(size=16, cursor="pointer").encode(x="set_gain:Q")
    return (_clickable(stakes) + gains).properties(height=110 + 22 * len(table))


def utilisation(table: pd.DataFrame) -> Chart:
    """For sites with no price."""
    x = alt.X("utilization_percent:Q", title="Utilisation (%)", axis=alt.Axis(tickCount=8))
    tooltip = ["site:N", alt.Tooltip("utilization_percent:Q", title="Utilisation (%)", format=".1f")]
    bars = alt.Chart(table[["site", "utilization_percent"]]).mark_bar(size=16, color=BLUE, cursor="pointer")
    return _clickable(bars.encode(x, rows("site"), tooltip=tooltip)).properties(height=80 + 22 * len(table))
