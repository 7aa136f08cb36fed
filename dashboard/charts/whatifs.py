"""Comparisons across settings. A column NAME comes with NAME_low and NAME_high, its 95% interval."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, INK, ORANGE, Chart, colours, rows, rows_height, rule, shapes
from dashboard.words.names import OPTION, POLICY


def _tooltip(table: pd.DataFrame) -> list[alt.Tooltip]:
    return [
        alt.Tooltip(f"{name}:Q", format=",.2f") if table[name].dtype.kind == "f" else alt.Tooltip(f"{name}:N")
        for name in table
    ]


def lines(table: pd.DataFrame, x: str, y: str, x_title: str, y_title: str, mark_at: float | None = None) -> Chart:
    """A line for each option or policy, if the table has such a column."""
    x_title += ". Upright lines: 95% intervals"
    drawn, colour, marks = table[[x, y, f"{y}_low", f"{y}_high"]], alt.value(BLUE), []
    for column, known in (("option", OPTION), ("policy", POLICY)):
        if column in table:
            looks = [known[key] for key in table[column].unique()]
            drawn = drawn.assign(series=[known[key].name for key in table[column]])
            colour, marks = colours("series", {look.name: look.colour for look in looks}), [shapes("series", looks)]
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
    if table[x].dtype.kind not in "fiu":
        across = alt.X(f"{x}:N", title=x_title, sort=None, axis=alt.Axis(labelAngle=0))
    base = alt.Chart(drawn).encode(across, color=colour, tooltip=_tooltip(drawn))
    up = alt.Y(f"{y}:Q", title=y_title, scale=alt.Scale(zero=False))
    chart = base.mark_line().encode(up) + base.mark_point(filled=True, size=90, opacity=1).encode(up, *marks)
    chart += base.mark_rule(strokeWidth=2).encode(y=f"{y}_low:Q", y2=f"{y}_high:Q")
    return (chart if mark_at is None else chart + rule(y=mark_at)).properties(height=360)


def bars(table: pd.DataFrame, label: str, value: str, title: str) -> Chart:
    drawn = table[[label, value, f"{value}_low", f"{value}_high"]]
    base = alt.Chart(drawn).encode(rows(label), tooltip=_tooltip(drawn))
    whiskers = base.mark_rule(color=ORANGE, strokeWidth=2.5).encode(x=f"{value}_low:Q", x2=f"{value}_high:Q")
    return (
        base.mark_bar(size=18, color=BLUE).encode(
            alt.X(f"{value}:Q", title=f"{title}, with 95% interval", axis=alt.Axis(tickCount=8))
        )
        + whiskers
    ).properties(height=rows_height(len(table)))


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
