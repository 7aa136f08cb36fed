"""A tariff of one fee, by the session or by the minute, that changes as often as it does in a trial."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.tariffs.fees import Fees
from pricing_core.tariffs.receipts import Receipts, common_values
from pricing_core.tariffs.runs import Explained, runs_of

_NEARLY_ALL = 0.95  # of the bills, which must be their day's fee
_FEWEST_A_DAY = 3  # sessions. With fewer, a day's usual bill is no test


def _fee_of_each_day(receipts: Receipts, units: np.ndarray, day: np.ndarray) -> np.ndarray | None:
    """For each session, what its day charged for one unit. None unless that gives nearly all the bills."""
    paid_a_unit = receipts.paid / units
    slack = 2 * receipts.rounding / units
    common = common_values(paid_a_unit, slack)
    if not len(common):
        return None
    usual = pd.Series(paid_a_unit).groupby(day).transform("median").to_numpy()
    fee = common[np.abs(usual[:, None] - common).argmin(axis=1)]
    is_given = np.abs(paid_a_unit - fee) <= slack + 0.001 * fee
    return fee if is_given.mean() >= _NEARLY_ALL else None


def runs_of_one_fee(receipts: Receipts, day: np.ndarray) -> list[Explained[Fees]] | None:
    """The runs of sessions at each amount of the fee. None if the tariff is of another form."""
    if len(day) < _FEWEST_A_DAY * len(np.unique(day)):
        return None
    minutes = receipts.minutes.clip(0.01)
    forms = [("per_session", np.ones(len(day))), ("per_minute", minutes), ("per_minute", np.ceil(minutes))]
    for name, units in forms:
        fee = _fee_of_each_day(receipts, units, day)
        if fee is not None:
            return [Explained(run, Fees(**{name: float(f"{fee[run.start]:.3g}")})) for run in runs_of(fee)]
    return None
