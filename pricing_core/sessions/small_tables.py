"""The small tables that are given beside an export, such as hourly costs and a trial's calendar.

They go through the exports' own table reader, so every format, encoding and separator that it takes will do.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.columns import CENTS
from pricing_core.sessions.files import Upload, read_tables
from pricing_core.sessions.formats.archive import ZIP
from pricing_core.sessions.formats.table import PART, Table
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.quantities import guess_decimal_mark, labels, numbers
from pricing_core.sessions.stamps import parse_stamps
from pricing_core.sessions.vocabulary import words

_UNNAMED = re.compile(r"column \d+")  # what the table reader calls a column with no header
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_KWH_IN_A_MWH = 1000
_CENTS_IN_A_UNIT = 100


@dataclass(frozen=True)
class SmallTable:
    """Its cells are text, and its index holds each row's number in the file."""

    cells: pd.DataFrame
    what: str  # its name in a message, such as "calendar"

    def column(self, header: str) -> str | None:
        """The column with this header, in any case, or else the only one whose header begins with these words."""
        wanted = words(header)
        for name in self.cells:
            if words(name) == wanted:
                return name
        longer = [name for name in self.cells if words(name)[: len(wanted)] == wanted]
        return longer[0] if len(longer) == 1 else None

    def without_footer(self, name: str) -> SmallTable:
        """Up to the last row that has a digit in this column, so without any totals or remarks below."""
        has_a_digit = self.cells[name].str.contains("[0-9]").to_numpy()
        length = np.flatnonzero(has_a_digit).max(initial=-1) + 1
        return SmallTable(self.cells.iloc[:length], self.what)

    def labels(self, name: str) -> pd.Series:
        """Names, tidied as an export's are, so that the two can be matched."""
        return pd.Series(labels(self.cells[name]), self.cells.index).astype("str")

    def numbers(self, name: str) -> np.ndarray:
        """NaN where a cell holds no number."""
        return numbers(self.cells[name], guess_decimal_mark(self.cells[name]))

    def amounts_per_kwh(self, name: str) -> np.ndarray:
        """In whole units of the currency, where the header or the cells say that they are in cents or per MWh."""
        self._check_decimal_commas(name)
        units = {word for text in (name, *self.cells[name].unique()) for word in words(text)}
        amounts = self.numbers(name)
        if "mwh" in units:
            amounts = amounts / _KWH_IN_A_MWH
        if units & CENTS:
            amounts = amounts / _CENTS_IN_A_UNIT
        return amounts.round(10)

    def _check_decimal_commas(self, name: str) -> None:
        """Where commas also separate the cells, 0,21 is cut in two, and its row has a cell too many."""
        names = list(self.cells)
        if name == names[-1] or not _UNNAMED.fullmatch(names[-1]):
            return
        decimals = self.cells[names[names.index(name) + 1]]
        is_cut = decimals.str.fullmatch("[0-9]+") & (self.cells[names[-1]] != "")
        if is_cut.any() and self.cells[name].str.fullmatch("-?[0-9]*").all():
            row = is_cut.idxmax()
            raise InputError(
                f"The {self.what} seems to have decimal commas, such as {self.cells[name][row]},{decimals[row]} in "
                f"row {row}, but commas also separate its columns. Use decimal points, or separate with semicolons."
            )

    def date_readings(self, name: str) -> dict[str, pd.Series]:
        """The column's dates in each order of day, month and year. A date that cannot be read that way is NaT."""
        stamps = parse_stamps(self.cells[name])
        days = {
            "day-first": stamps.days(day_first=True),
            "month-first": stamps.days(day_first=False),
            "year-first": stamps.days(short_year_first=True),
        }
        return {order: pd.Series(pd.to_datetime(each, unit="D"), self.cells.index) for order, each in days.items()}


def _with_its_first_row(cells: pd.DataFrame) -> pd.DataFrame:
    """The table reader takes some row for the header. If that holds only figures, the table has none."""
    first_row = ["" if _UNNAMED.fullmatch(name) else re.sub(r" \(\d+\)$", "", name) for name in cells]
    if not all(re.match(r"\W*\d", cell) for cell in first_row if cell):
        return cells
    names = [f"column {place}" for place in range(1, len(first_row) + 1)]
    first = pd.DataFrame([first_row], columns=names, index=[cells.index[0] - 1], dtype="str")
    return pd.concat([first, cells.set_axis(names, axis=1)])


def _with_decimals_rejoined(cells: pd.DataFrame) -> pd.DataFrame:
    """A file of one column has no separator, so the reader cuts amounts such as 0,21 at their decimal commas."""
    if list(cells) != ["column 1", "column 2"]:
        return cells
    joined = cells["column 1"] + "," + cells["column 2"]
    if not joined.str.fullmatch("-?[01],[0-9]*").all():
        return cells
    return joined.str.removesuffix(",").to_frame("column 1")


def _with_units_in_the_header(cells: pd.DataFrame) -> pd.DataFrame:
    """A row with no digit just below the header gives the columns' units."""
    first_row = cells.iloc[0]
    if first_row.str.contains("[0-9]").any():
        return cells
    names = {name: f"{name} ({unit})" for name, unit in first_row.items() if unit and not _UNNAMED.fullmatch(name)}
    return cells.iloc[1:].rename(columns=names)


def _tidied(table: Table, what: str) -> SmallTable:
    cells = table.cells.drop(columns=PART, errors="ignore").apply(lambda column: column.str.strip())
    if not cells.index.is_unique:  # several sheets were joined
        cells = cells.set_axis(np.arange(len(cells)) + 2)
    cells = _with_decimals_rejoined(_with_its_first_row(cells))
    repeats_the_header = (cells == cells.columns).any(axis=1)
    cells = cells[~repeats_the_header]
    if not cells.empty:
        cells = _with_units_in_the_header(cells)
    in_use = [name for name in cells if not _UNNAMED.fullmatch(name) or (cells[name] != "").any()]
    return SmallTable(cells[in_use], what)


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLD_EXCEL))


def read_small_tables(data: bytes, what: str) -> list[SmallTable]:
    """The table in a file, or each of a workbook's. `what` is the file's name in a message."""
    try:
        tables, _ = read_tables(Upload(what, data), ReadOptions())
    except InputError as error:
        cause = str(error).partition(". ")[0].rstrip(".")  # what follows is a cure for an export
        raise InputError(f"The {what} cannot be read. {cause}. Save it again as CSV or XLSX.") from None
    return [_tidied(table, what) for table in tables]
