"""Comparisons across settings. A column NAME comes with NAME_low and NAME_high, its 95% interval."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, FAINT, INK, Chart, colours, rows_height, rule, shapes
from dashboard.charts.bars import bar_chart
from dashboard.charts.series import Bars, Line, Lines, Series, level_line, with_plots
from dashboard.words.names import OPTION, POLICY
from dashboard.words.wording import number, rough

_WHOLE_FROM = 100  # the largest bar, from which figures have no decimal


def _tooltip(table: pd.DataFrame) -> list[alt.Tooltip]:
    return [
        alt.Tooltip(f"{name}:Q", format=",.2f") if table[name].dtype.kind == "f" else alt.Tooltip(f"{name}:N")
        for name in table
    ]


def lines(table: pd.DataFrame, x: str, y: str, x_title: str, y_title: str, mark_at: float | None = None) -> Chart:
    """A line for each option or policy, if the table has such a column, and a dashed one at a margin in percent."""
    x_title += ". Upright lines: 95% intervals"
    palette = {y_title: BLUE}
    drawn, colour, marks = table[[x, y, f"{y}_low", f"{y}_high"]], alt.value(BLUE), []
    for column, known in (("option", OPTION), ("policy", POLICY)):
        if column in table:
            looks = [known[key] for key in table[column].unique()]
            drawn = drawn.assign(series=[known[key].name for key in table[column]])
            palette = {look.name: look.colour for look in looks}
            colour, marks = colours("series", palette), [shapes("series", looks)]
    across = alt.X(
        f"{x}:Q",
        title=x_title,
        scale=alt.Scale(zero=False, padding=15, nice=False),
        axis=alt.Axis(
            values=table[x].unique().tolist(),
            format="," if table[x].dtype.kind != "f" else ",.3~r",
            labelOverlap="greedy",
            labelSeparation=6,
        ),
    )
    if table[x].dtype.kind in "fiu":
        drawn = drawn.sort_values(x, kind="stable")
    else:
        drawn = drawn.astype({x: str})
        across = alt.X(f"{x}:N", title=x_title, sort=None, axis=alt.Axis(labelAngle=0))
    base = alt.Chart(drawn).encode(across, color=colour, tooltip=_tooltip(drawn))
    up = alt.Y(f"{y}:Q", title=y_title, scale=alt.Scale(zero=False))
    chart = base.mark_line().encode(up) + base.mark_point(filled=True, size=90, opacity=1).encode(up, *marks)
    chart += base.mark_rule(strokeWidth=2).encode(y=f"{y}_low:Q", y2=f"{y}_high:Q")
    series = []
    for name, own_colour in palette.items():
        own = drawn[drawn["series"] == name] if "series" in drawn else drawn
        ends = own[f"{y}_low"].tolist(), own[f"{y}_high"].tolist()
        series.append(Line(name, own[x].tolist(), own[y].tolist(), own_colour, "marked", *ends))
    if mark_at is not None:
        chart += rule(y=mark_at)
    if mark_at:
        series.append(level_line(f"The margin of {mark_at:g}%", drawn[x].unique().tolist(), mark_at))
    return with_plots(chart.properties(height=360), Lines(series, x_title, y_title, from_zero=mark_at == 0))


def bars(table: pd.DataFrame, label: str, value: str, title: str, range_name: str = "95% intervals") -> Chart:
    values, low, high = (table[column].astype(float).tolist() for column in (value, f"{value}_low", f"{value}_high"))
    largest = table[value].astype(float).abs().max()
    figures = [number(rough(one), 0) if largest >= _WHOLE_FROM else number(one, 1) for one in values]
    series = Series(title, values, BLUE + FAINT, figures, low, high)
    return bar_chart(Bars(table[label].astype(str).tolist(), [series], title, range_name=range_name))


def heat_map(table: pd.DataFrame, x: str, y: str, value: str, titles: tuple[str, str, str]) -> Chart:
    drawn = table[[x, y, value, f"{value}_low", f"{value}_high"]]
    drawn = drawn.assign(
        text=[
            f"{mean:,.1f} ±{high - mean:,.1f}".removesuffix(" ±nan")
            for mean, high in drawn[[value, f"{value}_high"]].to_numpy()
        ]
    )
    base = alt.Chart(drawn).encode(
        alt.X(f"{x}:O", title=titles[0], sort=None, axis=alt.Axis(labelAngle=0)),
        alt.Y(f"{y}:O", title=titles[1], sort=None),
        tooltip=_tooltip(drawn),
    )
    cells = base.mark_rect().encode(
        alt.Color(f"{value}:Q", legend=None, scale=alt.Scale(range=["#F2C9A0", "#F3F7FA", "#56B4E9"], domainMid=0))
    )
    return (cells + base.mark_text(color="black").encode(text="text:N")).properties(
        title=alt.Title(titles[2], anchor="start", fontWeight="normal", color=INK),
        height=max(230, rows_height(table[y].nunique())),
    )
