"""Rows that have outgrown the header, as when a system adds columns and goes on writing to the same file.

Their cells are matched to the header's columns in order, by sequence alignment on what the cells look like.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.sessions.formats.table import Table, header_score
from pricing_core.sessions.quantities import numbers

_LOOKED_AT = 200  # rows of each length
_FEWEST = 3  # rows that show what a column holds
_CLEARLY_BETTER = 0.5  # in likeness, of which a column has up to 3
_MOST_LENGTHS, _MOST_COLUMNS = 12, 150


class _Cells(NamedTuple):
    shapes: dict[str, float]  # the share of cells of each pattern of digits and letters
    texts: frozenset[str]
    size: float  # the log of the median number

    @classmethod
    def of(cls, cells: pd.Series) -> _Cells:
        texts = [text.strip()[:40] for text in cells.tolist()]
        shapes = Counter(re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text)) for text in texts)
        values = np.abs(numbers(cells, None))
        size = np.log(np.nanmedian(values) + 1e-3) if np.isfinite(values).mean() > 0.5 else np.nan
        return cls({shape: count / len(texts) for shape, count in shapes.items()}, frozenset(texts), size)

    def likeness(self, other: _Cells) -> float:
        shaped = sum(min(share, other.shapes.get(shape, 0)) for shape, share in self.shapes.items())
        shared = len(self.texts & other.texts) / min(len(self.texts), len(other.texts))
        return float(shaped + shared + np.nan_to_num(np.exp(-abs(self.size - other.size))))


def _best_places(likeness: np.ndarray) -> np.ndarray:
    """For each row of the matrix a column, in rising order, with the greatest sum. The leftmost wins a tie."""
    best = np.zeros((len(likeness) + 1, likeness.shape[1] + 1))
    for row in reversed(range(len(likeness))):
        best[row] = np.append(np.maximum.accumulate((likeness[row] + best[row + 1, 1:])[::-1])[::-1], -np.inf)
    places = [-1]
    for row in range(len(likeness)):
        first = places[-1] + 1
        places.append(first + int(np.argmax((likeness[row] + best[row + 1, 1:])[first:].round(6))))
    return np.array(places[1:])


def _same_ratios(few: pd.DataFrame, many: pd.DataFrame, places: np.ndarray) -> np.ndarray:
    """An amount keeps its ratio to the energy, which tells it from a net amount that was added beside it."""

    def logs(cells: pd.DataFrame) -> pd.DataFrame:
        values = pd.DataFrame(np.column_stack([numbers(cells[name], None) for name in cells]))
        return np.log(values.where(values > 0))

    before, after, same = logs(few), logs(many), np.zeros((few.shape[1], many.shape[1]))
    varied = before.loc[:, before.std() > 0.1]
    for column in varied:
        ratios = varied.loc[:, :column].iloc[:, :-1].rsub(varied[column], axis=0)
        if len(steady := ratios.std().dropna()) and steady.min() < 0.05:
            partner = steady.idxmin()
            found = after.sub(after[places[partner]], axis=0).median()
            same[column] = (found - ratios[partner].median()).abs() < 0.02
    return same


def _places(few: pd.DataFrame, many: pd.DataFrame) -> np.ndarray | None:
    """Where each column of the shorter rows is in the longer. None if they agree as they stand."""
    few, many = (cells.iloc[:: max(1, len(cells) // _LOOKED_AT)] for cells in (few, many))
    looks = [[_Cells.of(cells[name]) for name in cells] for cells in (few, many)]
    likeness = np.array([[one.likeness(other) for other in looks[1]] for one in looks[0]])
    likeness += _same_ratios(few, many, _best_places(likeness))
    places = _best_places(likeness)
    return places if likeness[np.arange(len(places)), places].sum() > np.trace(likeness) + _CLEARLY_BETTER else None


def _named_places(header: list[str], rows: pd.DataFrame) -> np.ndarray | None:
    """From a second header among the rows, if it has all the names of the first."""
    for row in rows.head(_FEWEST).to_numpy().tolist():
        names = [" ".join(cell.split()) for cell in row]
        if header_score(names) and set(header) <= set(names):
            return np.array([names.index(name) for name in header])
    return None


def realigned(table: Table, lengths: np.ndarray | None = None) -> Table:
    """The table with each cell under its header. `lengths` are the rows', where a format does not pad them."""
    cells, names = table.cells, list(table.cells)
    width = max((place for place, name in enumerate(names, 1) if name != f"column {place}"), default=0)
    if not 1 < width <= len(names) <= _MOST_COLUMNS or (lengths is None and width == len(names)):
        return table
    beyond = (cells.iloc[:, width:] != "").to_numpy()
    filled = width + (beyond * np.arange(1, beyond.shape[1] + 1)).max(axis=1, initial=0)
    padded = lengths is None or (lengths[lengths > 1] == len(names)).all()
    length = filled if lengths is None or padded else lengths
    usual = cells.iloc[length == width, :width]
    if len(usual) < _FEWEST and 2 * np.sum(filled > width) > len(cells):
        text = (
            "Most rows have more cells than the header, so a value may stand under the wrong name. Check the figures."
        )
        return table._replace(warnings=(*table.warnings, text))
    moved, cells = Counter[str](), cells.copy()
    for other, count in Counter(length[length != width].tolist()).most_common(_MOST_LENGTHS):
        own = length == other
        rows = cells.iloc[own, :other]
        if other > width and len(usual):
            if (places := _named_places(names[:width], rows)) is None and (places := _places(usual, rows)) is None:
                continue
            cells.iloc[own] = np.pad(rows.to_numpy()[:, places], ((0, 0), (0, len(names) - width)), constant_values="")
            moved["more"] += count
        elif 2 * other > width and min(count, len(usual)) >= _FEWEST and (places := _places(rows, usual)) is not None:
            spread = np.full((count, len(names)), "", object)
            spread[:, places] = rows.to_numpy()
            cells.iloc[own] = spread
            moved["fewer"] += count
    said = (
        f"{count:,} rows have {which} cells than the header, as when columns are added part of the way through a "
        "file. Their cells are matched to the columns by what they hold."
        for which, count in moved.items()
    )
    return table._replace(cells=cells, warnings=(*table.warnings, *said))
