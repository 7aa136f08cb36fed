"""What the steps that read one table share."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pricing_core.sessions.intervals import Intervals
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.quantities import guess_decimal_mark, numbers
from pricing_core.sessions.roles.sample import Sample


@dataclass
class Reading:
    table: pd.DataFrame
    sample: Sample
    options: ReadOptions
    guesses: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    intervals: Intervals = field(init=False)  # known once the places are

    @property
    def roles(self) -> dict[str, str]:
        return self.sample.roles

    def _mark(self, name: str) -> str | None:
        """A column's own decimal mark, or failing that the one that the file's other numbers use."""
        if self.options.decimal_mark != "auto":
            return self.options.decimal_mark
        if not guess_decimal_mark(self.sample.texts(name)) and (mark := self.sample.own_mark(name)):
            return mark  # that of an amount says nothing of the file's other numbers
        others = sorted(self.sample.cells, key=lambda other: (other != name, other not in self.roles.values()))
        numeric = (other for other in others if other == name or self.sample.kind(other) == "number")
        if mark := next(filter(None, (guess_decimal_mark(self.sample.texts(other)) for other in numeric)), None):
            self.guesses.setdefault("decimal_mark", mark)
        return mark

    def column(self, name: str) -> np.ndarray:
        return numbers(self.table[name], self._mark(name))

    def with_fees(self, amounts: np.ndarray) -> np.ndarray:
        """Each session's amount, with the fees that the file gives in columns of their own."""
        if not self.sample.fees:
            return amounts
        fees = [self.intervals.totals(np.abs(self.column(name))) for name in self.sample.fees]
        return amounts + np.copysign(np.nansum(fees, axis=0), amounts)

    def numbers(self, role: str) -> np.ndarray:
        """NaN where a cell holds no number, or no column has the role."""
        return self.column(self.roles[role]) if self.roles.get(role) else np.full(len(self.table), np.nan)
