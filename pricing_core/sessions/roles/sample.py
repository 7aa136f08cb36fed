"""Some rows of a table, what their columns hold, and the roles given so far."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import ColumnQuestion
from pricing_core.sessions.currencies import TO_THE_EURO, currency_in
from pricing_core.sessions.formats.table import PART
from pricing_core.sessions.options import ROLES
from pricing_core.sessions.quantities import PADDING, guess_decimal_mark, labels, numbers, spans
from pricing_core.sessions.spelling import spelling_key
from pricing_core.sessions.stamps import parse_stamps
from pricing_core.sessions.vocabulary import meanings, words

Merit = Callable[[frozenset[str], str], float]  # from a column's meanings and its name

FEW = 8  # rows, below which values prove nothing and a name is believed
_RUNS, _RUN_ROWS = 6, 250
_WHOLE_UNITS = 400  # to the euro, from which a currency is not billed in thousandths
_DIGIT_STAMP = r"20\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d(\d{3})?)?"  # as in 20250901070527
_NUMBER_WORDS = {"energy", "meter", "cost", "amount", "value"}


def find_column(wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.casefold() == " ".join(wanted.split()).casefold():
            return name
    raise InputError(f"The file has no column {wanted!r}. Its columns are: {', '.join(names[:40])}.")


def _noun(role: str) -> str:
    return re.split(r",| \(", ROLES[role])[0].lower()


def median(values: np.ndarray) -> float:
    """Of the positive values."""
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values[:: max(1, len(values) // 10_000)])) if len(values) else np.nan


def rank_correlation(a: np.ndarray, b: np.ndarray) -> float:
    """Where both are positive. It is 0 if `a` never varies, and NaN if the rows are too few or `b` never varies."""
    both = (a > 0) & (b > 0)
    if both.sum() < FEW or not np.ptp(b[both]):
        return np.nan
    return float(np.corrcoef(pd.Series(a[both]).rank(), pd.Series(b[both]).rank())[0, 1]) if np.ptp(a[both]) else 0.0


class Sample:
    """`roles` maps a role to its column, or to an empty name where the operator says that there is none."""

    rows: np.ndarray  # positions in the table
    start_min: np.ndarray
    minutes: np.ndarray

    def __init__(self, cells: pd.DataFrame, roles: dict[str, str], decimal_mark: str = "auto") -> None:
        self.cells, self.roles, self._decimal_mark = cells, roles, decimal_mark
        self.warnings: list[str] = []
        self.fees: list[str] = []  # columns that are added to the amount paid
        self.kind, self.values = cache(self._kind), cache(self._values)
        self.codes, self.texts = cache(self._codes), cache(self._texts)

    @classmethod
    def of_sessions(
        cls, table: pd.DataFrame, roles: dict[str, str], decimal_mark: str, start_s: np.ndarray, minutes: np.ndarray
    ) -> Sample:
        """Runs of consecutive sessions, from the first to the last, so that cars present together are seen together."""
        rows = np.flatnonzero(~np.isnan(start_s) & (minutes > 0))
        rows = rows[np.argsort(start_s[rows], kind="stable")]
        if len(rows) > _RUNS * _RUN_ROWS:
            firsts = np.linspace(0, len(rows) - _RUN_ROWS, _RUNS).astype(int)
            rows = rows[(firsts[:, None] + np.arange(_RUN_ROWS)).ravel()]
        sample = cls(table.iloc[rows], roles, decimal_mark)
        sample.rows, sample.start_min, sample.minutes = rows, start_s[rows] / 60, minutes[rows]
        return sample

    def _codes(self, name: str) -> np.ndarray:
        """A number for each distinct label, and -1 for none."""
        named = labels(self.cells[name])
        codes = named.codes
        if 2 * len(named.categories) < len(named):  # labels that repeat, as those of places do
            codes = np.unique([spelling_key(label) for label in named.categories.tolist()], return_inverse=True)[1][
                codes
            ]
        return np.where(named == "", -1, codes).astype(np.int64)

    def _values(self, name: str) -> np.ndarray:
        mark = self.own_mark(name) if self._decimal_mark == "auto" else self._decimal_mark
        return numbers(self.cells[name], mark)

    def own_mark(self, name: str) -> str | None:
        """The decimal mark, where the column shows it. Amounts such as 43.650 show it by what they cannot be.

        They are thousands if smaller amounts have no decimals, or if the currency has no coins that small.
        """
        texts = self.texts(name)
        if mark := guess_decimal_mark(texts):
            return mark
        separators = set(texts.str.extract(r"\d([.,])\d", expand=False).dropna())
        if len(separators) != 1:
            return None
        signs = set(map(currency_in, [name, *texts])) - {""}
        if not signs and not meanings(name) & {"cost", "amount", "paid", "tariff", "tax", "gross", "net"}:
            return None
        codes = [text for other in self.cells if "currency" in meanings(other) for text in self.texts(other).unique()]
        currencies = signs or set(map(currency_in, codes))
        in_whole_units = currencies and all(TO_THE_EURO.get(code, 1) >= _WHOLE_UNITS for code in currencies)
        shows_whole_amounts = texts.str.contains(r"^\D*(?:[1-9]\d\d\D*$|\d+[.,]\d{3}[.,]\d)").any()
        if in_whole_units or shows_whole_amounts:
            return "comma" if separators == {"."} else "point"
        return None

    def _texts(self, name: str) -> pd.Series:
        """Up to a few hundred of the cells that are not empty."""
        column = self.cells[name][self.codes(name) >= 0]
        return column.iloc[:: max(1, len(column) // 150)]

    def filled(self, name: str) -> float:
        return float(np.mean(self.codes(name) >= 0)) if len(self.cells) else 0.0

    def distinct(self, name: str) -> int:
        return len(set(self.codes(name).tolist()) - {-1})

    def detail(self, name: str) -> float:
        """Of two columns for one quantity, the one that is less rounded has more distinct values."""
        return self.distinct(name) / max(len(self.cells), 1) / 2

    def decimals(self, name: str) -> int:
        """How many the values need, up to 4."""
        values = self.values(name)[np.isfinite(self.values(name))]
        return next((digits for digits in range(4) if np.allclose(values, values.round(digits), 0, 1e-6)), 4)

    def _kind(self, name: str) -> str:
        if (column := self.texts(name)).empty:
            return "empty"
        column = column.iloc[:: max(1, len(column) // 40)]
        said = meanings(name)
        numeric = np.mean(~np.isnan(numbers(column, None))) >= 0.5
        # A number is a date only under a name that says so: meter readings and ids fall in the same range.
        names_a_date = said & {"start", "end"} or {"date", "timestamp", "datum"} & set(words(name))
        # No other number has twelve digits or more that all fit a date and a time, unless an id is made from one.
        spells_a_date = "id" not in said and column.str.strip(PADDING).str.fullmatch(_DIGIT_STAMP).mean() > 0.8
        if not column.str.contains("[0-9]").any():
            return "text"
        if not numeric or spells_a_date or (names_a_date and not said & _NUMBER_WORDS):
            stamps = parse_stamps(column)
            if np.mean(~np.isnan(stamps.days(True)) | ~np.isnan(stamps.days(False))) >= 0.5:
                return "moment" if np.any(stamps.seconds > 0) else "date"
            if np.mean(~np.isnan(stamps.seconds)) >= 0.5:
                return "clock"
        if np.mean(~np.isnan(spans(column))) >= 0.5:
            return "span"
        return "number" if numeric else "text"

    def free(self) -> list[str]:
        return [name for name in self.cells if name not in (*self.roles.values(), *self.fees, PART)]

    def ranked(self, kinds: str, merit: Merit) -> list[str]:
        """The free columns of positive merit, best first. The leftmost wins a tie."""
        merits = {name: merit(meanings(name), name) for name in self.free()}
        fitting = [name for name in merits if merits[name] > 0 and self.kind(name) in kinds]
        return sorted(fitting, key=lambda name: -merits[name])

    def pick(self, role: str, kinds: str, merit: Merit) -> None:
        if role not in self.roles and (names := self.ranked(kinds, merit)):
            self.roles[role] = names[0]

    def doubt(self, role: str, why: str) -> None:
        self.warnings.append(
            ColumnQuestion.about(role, self.roles[role], f"{why} If it is the wrong column, name another")
        )

    def take_by_values(self, role: str, name: str) -> None:
        self.roles[role] = name
        self.doubt(role, f"The column {name!r} is taken for the {_noun(role)} by its values, not its name.")

    def ask(self, role: str, names: list[str]) -> None:
        """The likeliest column comes first. No value is quoted, since a column that is not known may name drivers."""
        others = f", or does {' or '.join(map(repr, names[1:4]))}" if names[1:] else ""
        text = f"Does the column {names[0]!r} hold the {_noun(role)}{others}? None is used unless you say so"
        self.warnings.append(ColumnQuestion.about(role, names[0], text))
