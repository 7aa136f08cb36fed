"""Tables as text: for a page, a report or a CSV file."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from dashboard.words.wording import drivers_a_day, number


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Each number with its column's decimals."""

    def texts(values: pd.Series) -> pd.Series:
        if values.dtype.kind == "b":
            return values.map({True: "yes", False: "no"})
        if values.dtype.kind not in "fiu":
            return values.map(lambda value: "" if pd.isna(value) else str(value).removesuffix(" 00:00:00"))
        if str(values.name).startswith("Drivers a day"):
            return values.map(drivers_a_day)
        digits = next(
            (digits for digits in range(4) if ((values.round(digits) - values).abs().fillna(0) < 1e-9).all()), 4
        )
        if str(values.name).endswith("/day)") and values.abs().min() >= 200:
            digits = 0  # cents on such sums would only look exact, whereas a price needs all of its decimals
        return values.map(lambda value: number(value, digits))

    return pd.DataFrame({column: texts(table[column]) for column in table})


class TableLayout(NamedTuple):
    """A table ready to print."""

    rows: list[list[str]]  # the first holds the headings
    figures: list[bool]  # for each column: whether it is set to the right
    notes: list[str]  # to go below it


def lay_out(table: pd.DataFrame) -> TableLayout:
    """An interval's two ends share a cell, and a few wide rows are turned, since they would not fit a page."""
    columns: list[list[str]] = []
    figures, notes = [], []
    if "Note" in table:
        notes = [f"{name}: {note}" for name, note in zip(table.iloc[:, 0], table["Note"], strict=True) if note]
        table = table.drop(columns="Note")
    for name, texts in as_text(table).items():
        if "95% high" in name and "95% low" in columns[-1][0]:
            ends = ["–" if low == "–" else f"{low} to {high}" for low, high in zip(columns[-1][1:], texts, strict=True)]
            columns[-1] = [name.rpartition(": ")[2].replace("high", "interval"), *ends]
        else:
            columns.append([name, *texts])
            figures.append(table[name].dtype.kind in "fiu")
    if len(table) <= 8 and len(columns) > 10 and table.iloc[:, 0].is_unique and all(figures[1:]):
        return TableLayout(columns, [False, *[True] * len(table)], notes)
    return TableLayout([list(row) for row in zip(*columns, strict=True)], figures, notes)


def safe_csv(table: pd.DataFrame, marked: bool = True) -> bytes:
    """A spreadsheet must not take a name for a formula. The byte-order mark tells it that the text is UTF-8."""

    def inert(value: object) -> object:
        return (
            f"'{value}"
            if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
            else value
        )

    texts = {
        column: table[column].astype(object).map(inert) for column in table if table[column].dtype.kind not in "fiubM"
    }
    return table.assign(**texts).rename(columns=inert).to_csv(index=False).encode("utf-8-sig" if marked else "utf-8")
