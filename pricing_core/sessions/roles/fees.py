"""Columns of fees that drivers paid on top of the amount, in a file that has no total."""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np

from pricing_core.notices import Remark
from pricing_core.sessions.roles.sample import Sample, rank_correlation
from pricing_core.sessions.vocabulary import fee_kind, meanings, words

_MOST_FEES = 6
_SAME_RATE = 0.002  # the share by which two rates may differ through rounding
_FEW_RATES = 0.15  # the chance that two bills have the same rate, under a tariff of up to about six rates
_PER_UNIT = re.compile(r"(?i)/\s*\d*\s*(min|h|std|kwh)|\b(per|pro|par|por|za|rate|unit)\b")


def _is_a_part(name: str) -> bool:
    """As "Energy cost" is by its name. "Session cost" and "Transaction amount" may be the whole."""
    kind = fee_kind(name)
    return kind in ("energy", "time") or (kind == "service" and "part" in meanings(name))


def _is_fee_beside(sample: Sample, name: str, main: str) -> bool:
    said = meanings(name)
    kind = fee_kind(name)
    if not kind or kind == fee_kind(main) == "energy" or "tariff" in said or "[]" in name:
        return False
    if kind in ("energy", "service") and not _is_a_part(main):
        return False  # beside a whole bill, these are more often what the operator pays
    if _PER_UNIT.search(name) or _PER_UNIT.search(" ".join(words(name))):
        return False
    in_money = said & {"cost", "amount", "paid", "money"} or "penalty" in words(name)
    if not in_money or not said & {"gross", "net"} <= meanings(main):
        return False
    values = np.nan_to_num(sample.values(name))
    if kind == "time":  # one that is the same for every stay is a price by the minute
        return bool(values.any() and (not values.all() or rank_correlation(values, sample.minutes) > 0.3))
    return bool(values.any())


def _chance_of_same_rate(amounts: np.ndarray, quantities: np.ndarray) -> float:
    """For two bills drawn at random. It is 1 under a single rate, and near 0 where the amounts hold fees as well."""
    sold = quantities > 0
    priced = sold & (amounts > 0)
    logs = np.sort(np.log(amounts[priced] / quantities[priced]))
    alike = np.searchsorted(logs, logs + _SAME_RATE) - np.searchsorted(logs, logs - _SAME_RATE) - 1
    return float(alike.sum() / max(sold.sum(), 1) ** 2)


def pick_fees(sample: Sample, numeric: list[str], energy_kwh: np.ndarray) -> None:
    """A fee is within the amount if taking it off leaves a plainer rate. Any other is on top of the amount."""
    main = sample.roles["cost"]
    if meanings(main) & {"total", "paid"} and not _is_a_part(main):
        return
    fees = [name for name in numeric if name != main and _is_fee_beside(sample, name, main)][:_MOST_FEES]

    def plainness(within: tuple[str, ...]) -> float:
        rest = sample.values(main) - sum(np.nan_to_num(sample.values(name)) for name in within)
        return max(_chance_of_same_rate(rest, energy_kwh), _chance_of_same_rate(rest, sample.minutes))

    within = max((group for size in range(len(fees) + 1) for group in combinations(fees, size)), key=plainness)
    if plainness(within) < _FEW_RATES:
        within = ()
        if fees and not _is_a_part(main):
            sample.doubt("cost", f"The column {main!r} may be only a part of what was paid, beside {fees[0]!r}.")
            return
    sample.fees = [name for name in fees if name not in within]
    if sample.fees:
        text = (
            f"The file has no total, so the amount paid is {main!r} plus {' plus '.join(map(repr, sample.fees))}. "
            "To use one column alone, choose it for the amount paid."
        )
        sample.warnings.append(Remark(text, "--column cost=NAME"))
