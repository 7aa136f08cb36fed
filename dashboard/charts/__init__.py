"""One function for each chart, serving both the screen and the report."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import altair as alt
import pandas as pd

from dashboard.names import POLICY

Chart = Any  # Altair has a class for each way of composing charts, and no common one that fits
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#8C8C8C"

# A day's Gantt chart needs every request. All other charts are aggregated first.
alt.data_transformers.disable_max_rows()


def named(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(policy=table["policy"].map(lambda policy: POLICY[policy].name))


def colours(field: str, palette: dict[str, str], legend: bool = True) -> alt.Color:
    scale = alt.Scale(domain=list(palette), range=list(palette.values()))
    return alt.Color(
        f"{field}:N", scale=scale, legend=alt.Legend(title=None, orient="top", labelLimit=300) if legend else None
    )


def policy_colours(policies: Iterable[str], legend: bool = True) -> alt.Color:
    return colours("policy", {POLICY[policy].name: POLICY[policy].colour for policy in policies}, legend)


def rows(field: str) -> alt.Y:
    """Categories down the side, in the table's order."""
    return alt.Y(f"{field}:N", sort=None, title=None, axis=alt.Axis(labelLimit=260, labelOverlap=False))


def rows_height(count: int) -> int:
    return 70 + 32 * count


def rule(**at: float) -> Chart:
    return (
        alt.Chart(pd.DataFrame([at]))
        .mark_rule(color=GREY, strokeDash=[5, 4])
        .encode(**{axis: f"{axis}:Q" for axis in at})
    )
