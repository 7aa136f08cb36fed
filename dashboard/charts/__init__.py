"""One function for each chart, serving both the screen and the report."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import altair as alt
import pandas as pd

from dashboard.words.names import POLICY, Look
from pricing_core import Result

Chart = Any  # Altair has a class for each way of composing charts, and no common one that fits
BLUE, ORANGE, GREY = "#2F8FCB", "#E69F00", "#8C8C8C"
INK = "#76818C"  # for text on a light page and on a dark one
BRICK = "#B8442C"
FAINT = "80"  # after a colour, to draw it at half its strength
HOURS = tuple(range(0, 25, 3))  # the ticks of a day
FATES = {"Charged at once": BLUE, "Waited first": ORANGE, "Left a full site": BRICK}
NOW = "replay_h"  # the parameter that a chart's time control sets
PLOTS = "plots"  # the key in a chart's `usermeta` of the series behind it
_LEGEND = alt.Legend(title=None, orient="top", labelLimit=0)

# A day's Gantt chart needs every request. All other charts are aggregated first.
alt.data_transformers.disable_max_rows()
# Checking each part of a chart against the schema takes longer than all else on a page. The tests check whole charts.
alt.utils.schemapi.disable_debug_mode()


def spec_of(chart: Chart) -> dict[str, Any]:
    """Vega-Lite with its data. Streamlit's own conversion switches a global of Altair's, under other tabs' reports."""
    spec = chart.to_dict(validate=False)
    if PLOTS in spec.get("usermeta", ()):
        del spec["usermeta"]
    spec.pop("config", None)  # Altair's default sizes
    return spec


def playable(spec: dict[str, Any]) -> dict[str, Any]:
    """With a Play switch beside its time control, if it has one. That needs a timer, which a picture must not have."""
    if not (now := next((each for each in spec.get("params", ()) if each["name"] == NOW), None)):
        return spec
    begin, end, tick = now["bind"]["min"], now["bind"]["max"], {"type": "timer", "throttle": 125}
    moves = [
        {"events": {"signal": "playing"}, "update": f"playing && {NOW} >= {end} ? {begin} : {NOW}"},
        {"events": tick, "update": f"playing ? min({NOW} + 1 / 16, {end}) : {NOW}"},
    ]
    stops = [{"events": tick, "update": f"playing && {NOW} < {end}"}]
    switch = {"name": "playing", "value": False, "bind": {"input": "checkbox", "name": "Play"}, "on": stops}
    return spec | {"params": [*(now | {"on": moves} if each is now else each for each in spec["params"]), switch]}


def named(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(policy=table["policy"].map(lambda policy: POLICY[policy].name))


def colours(field: str, palette: dict[str, str], legend: bool = True) -> alt.Color:
    scale = alt.Scale(domain=list(palette), range=list(palette.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=_LEGEND if legend else None)


def policy_colours(policies: Iterable[str], legend: bool = True) -> alt.Color:
    return colours("policy", {POLICY[policy].name: POLICY[policy].colour for policy in policies}, legend)


def shapes(field: str, looks: Iterable[Look]) -> alt.Shape:
    """Where marks have no label beside them, a shape tells apart what colour alone might not."""
    by_name = {look.name: look.shape for look in looks}
    return alt.Shape(f"{field}:N", scale=alt.Scale(domain=list(by_name), range=list(by_name.values())), legend=_LEGEND)


def rows(field: str) -> alt.Y:
    """Categories down the side, in the table's order."""
    return alt.Y(f"{field}:N", sort=None, title=None, axis=alt.Axis(labelLimit=380, labelOverlap=False))


def hours_title(utc: str) -> str:
    return f"Hour of the day{utc}"


def hours_axis(field: str, utc: str) -> alt.X:
    axis = alt.Axis(values=list(HOURS))
    return alt.X(f"{field}:Q", title=hours_title(utc), scale=alt.Scale(domain=[0, 24], nice=False), axis=axis)


def rows_height(count: int) -> int:
    return 90 + 34 * count


def rule(**at: float) -> Chart:
    return (
        alt.Chart(pd.DataFrame([at]))
        .mark_rule(color=GREY, strokeDash=[5, 4])
        .encode(**{axis: f"{axis}:Q" for axis in at})
    )


_Function = TypeVar("_Function", bound=Callable[..., Any])


def once_per_result(function: _Function) -> _Function:
    """Keep the function's last value for each result, its first argument, for as long as that result lives."""
    last: WeakKeyDictionary[Result, tuple[tuple[Any, ...], Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(result: Result, *more: Any) -> Any:
        if (kept := last.get(result)) is None or kept[0] != more:
            kept = last[result] = more, function(result, *more)
        return kept[1]

    return cast(_Function, remembering)
