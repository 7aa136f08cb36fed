"""The amount paid, the price per kWh and their currency. An amount rises with energy, and a total beats its parts."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import pandas as pd

from pricing_core.sessions.currencies import currency_in
from pricing_core.sessions.roles.energy import repeats_the_stay
from pricing_core.sessions.roles.fees import pick_fees
from pricing_core.sessions.roles.sample import FEW, Sample, median, rank_correlation
from pricing_core.sessions.vocabulary import meanings, words

_PROPOSING = {"cost", "amount", "paid", "money", "gross", "net"}
_NO_MONEY = {"id", "type", "name", "status", "measure", "count", "meter", "currency", "region", "address", "coordinate"}
_SAYS_NOTHING = {"total", "charging", "plugged", "value", "part", "person", "end", "other_time"}
_FLAT_FEES = 6
_NAME_MERIT = {"total": 1, "paid": 1.5, "gross": 2, "net": -2, "part": -2, "running": -3}


def _spread(values: np.ndarray) -> float:
    logs = np.log(values[np.isfinite(values) & (values > 0)])
    return float(np.mean(np.abs(logs - np.median(logs)))) if len(logs) else np.nan


def _may_be_money(name: str) -> bool:
    said = meanings(name)
    return not said & _NO_MONEY and ("power" not in said or bool(said & {"cost", "money"}))


class _MoneyColumns:
    def __init__(self, sample: Sample, energy_kwh: np.ndarray) -> None:
        self.sample, self.energy_kwh = sample, np.where(energy_kwh > 0, energy_kwh, np.nan)
        self.size = sample.minutes if np.isnan(self.energy_kwh).all() else self.energy_kwh
        self.numeric = [name for name in sample.free() if _may_be_money(name) and sample.kind(name) == "number"]

    def rise(self, name: str) -> float:
        """With energy, or with the stay where time is what is sold. NaN when the rows cannot tell."""
        values = self.sample.values(name)
        with_size = rank_correlation(values, self.size)
        return (
            with_size
            if np.isnan(with_size)
            else float(np.fmax(with_size, rank_correlation(values, self.sample.minutes)))
        )

    def has_sign(self, name: str) -> bool:
        signed = [bool(currency_in(text)) for text in self.sample.texts(name).head(40)]
        return "money" in meanings(name) or 2 * sum(signed) > len(signed)

    def is_rate(self, name: str) -> bool:
        """A price per kWh stays level as the energy grows, where an amount keeps step with it."""
        said, values = meanings(name), self.sample.values(name)
        named = "tariff" in said or bool(said & _PROPOSING and "kwh" in words(name))
        if np.isnan(rank_correlation(values, self.size)):
            return named
        level = _spread(values) < _spread(values / self.size)
        if named or not level:
            return level
        # A bare "Price" that is small and takes a few values is no session's total.
        bare = "cost" in said and not said & {"total", "paid", "amount"} and not {"fee", "fees"} & set(words(name))
        return bare and self.rise(name) < 0.3 and median(values) < 1.5 and self.sample.distinct(name) <= 24

    def is_named(self, name: str) -> bool:
        said = meanings(name)
        proposed = said & (_PROPOSING | {"tariff"}) or self.has_sign(name)
        may_be_energy = "kwh" in words(name) or not said & {"paid", "amount"}
        energy_twin = "energy" in said and may_be_energy and not said & {"cost", "money"}
        return bool(proposed) and not said & {"not_cost", "tax"} and not energy_twin and not self.is_rate(name)

    def looks_like_amount(self, name: str) -> bool:
        sample = self.sample
        if not meanings(name) <= _SAYS_NOTHING or not self.rise(name) > 0.65 or repeats_the_stay(sample, name):
            return False
        per_kwh = sample.values(name) / self.energy_kwh
        return not any(abs(median(per_kwh) / scale - 1) < 0.02 and _spread(per_kwh) < 0.05 for scale in (1, 1000))

    def parts(self) -> dict[str, set[str]]:
        """For each column that is the sum of others, those others."""
        names = [name for name in self.numeric if meanings(name) & (_PROPOSING | {"tax"})]
        names += [name for name in self.numeric if meanings(name) <= _SAYS_NOTHING | {"not_cost"}]
        values = {name: np.nan_to_num(self.sample.values(name)) for name in names}
        names = [name for name in values if values[name].sum() > 0 and not self.is_rate(name)][:10]
        found: dict[str, set[str]] = {}
        for total in names:
            smaller, paid = [name for name in names if values[name].sum() < values[total].sum()], values[total] > 0
            for group in (group for size in (2, 3, 4) for group in combinations(smaller, size)):
                error = np.abs(values[total] - sum(values[name] for name in group))[paid]
                reduced = {"discount", "rabatt", "refund"} & {word for name in group for word in words(name)}
                if np.mean(error < 0.025) > 0.95 and not reduced:  # before a discount, a sum is not what was paid
                    found.setdefault(total, set()).update(group)
        return found

    def pick_cost(self) -> None:
        sample, parts = self.sample, self.parts()
        named = [name for name in self.numeric if self.is_named(name)]
        alike = list(filter(self.looks_like_amount, self.numeric))
        totals = [name for name in alike if parts.get(name, set()) & set(named)]
        totals += [name for name in alike if named and "total" in meanings(name) and sample.decimals(name) == 2]

        def merit(name: str) -> tuple[float, float]:
            said, values = meanings(name), np.nan_to_num(sample.values(name))
            is_part = any(name in group for group in parts.values())
            doubts = 5 * is_part + 6 * (self.rise(name) < 0.3) + 3 * (not values.any()) + 2 * ("[]" in name)
            sparse = 3 * (sample.filled(name) < 0.5) + 3 * (0 < np.mean(values != 0) < 0.2)
            return sum(_NAME_MERIT.get(word, 0) for word in said) - doubts - sparse, float(values.sum())

        believed = [name for name in (*named, *totals) if not self.rise(name) < 0.3 or self.may_be_flat_fee(name)]
        unnamed = sorted(alike, key=merit, reverse=True)
        best = max(believed, key=merit, default="")
        if unnamed and (not best or self.rise(best) < 0.3):
            in_money = sample.roles.get("currency") or sample.decimals(unnamed[0]) == 2
            if in_money and len(unnamed) == 1 and rank_correlation(sample.values(unnamed[0]), self.energy_kwh) > 0.8:
                sample.take_by_values("cost", unnamed[0])
            else:
                sample.ask("cost", unnamed)
        elif best:
            sample.roles["cost"] = best
            if best not in parts:
                pick_fees(sample, self.numeric, self.energy_kwh)
            rivals = [name for name in (*believed, *unnamed) if name not in (best, *sample.fees)]
            self.check_cost(best, rivals, parts.get(best, set()))
        elif said_to_be := [name for name in named if meanings(name) & _PROPOSING]:
            sample.ask("cost", said_to_be)

    def may_be_flat_fee(self, name: str) -> bool:
        """A fee for each session has a name for money and a few values. A code or a count has no decimals or sign."""
        sample = self.sample
        in_symbols = sample.texts(name).str.contains("[€£Ł$¥₹₩₺]").mean() > 0.5
        commonest = pd.Series(sample.values(name)).value_counts(normalize=True).head(_FLAT_FEES).sum()
        if not (meanings(name) & _PROPOSING or in_symbols) or commonest < 0.8:
            return False
        plainly_named = all(meanings(word) & (_PROPOSING | {"total", "plugged"}) for word in words(name))
        return plainly_named or self.has_sign(name) or bool(sample.roles.get("currency")) or sample.decimals(name) > 0

    def check_cost(self, name: str, rivals: list[str], parts: set[str]) -> None:
        said, sample = meanings(name), self.sample
        others = [other for other in rivals if self.rise(other) > 0.3 and not meanings(other) & {"net", "gross"}]
        if self.rise(name) < 0.3:
            sample.doubt("cost", f"The amounts in the column {name!r} do not rise with energy or time.")
        elif "part" in said and others and not parts:
            sample.doubt("cost", f"The column {name!r} may be only a part of what was paid, beside {others[0]!r}.")

    def tariff_merit(self, said: frozenset[str], name: str) -> float:
        sample, cost = self.sample, self.sample.roles.get("cost")
        if name not in self.numeric or said & {"not_cost", "tax", "duration"} or not self.is_rate(name):
            return 0
        if not said & _PROPOSING and "not_energy" in said:
            return 0
        values = sample.values(name)
        if cost and (ratio := median(values) / median(sample.values(cost) / self.energy_kwh)) > 0:
            mismatch = min(abs(np.log(ratio * scale)) for scale in (1, 100, 0.01))  # either may be in cents
            return 0 if {"gross", "net"} <= said | meanings(cost) else max(1.5 - mismatch, 0)
        # A bare "Tariff" of 3 is the number of one, and a "Charging rate" of 48 a power.
        said_to_be_money = said & _PROPOSING or "kwh" in words(name) or self.has_sign(name)
        if not said_to_be_money and (sample.decimals(name) == 0 or sample.distinct(name) > 24) and median(values) >= 1:
            return 0
        return 5 + sum(_NAME_MERIT.get(word, 0) for word in said & {"gross", "net", "total"})


def pick_money(sample: Sample, energy_kwh: np.ndarray) -> None:
    """`energy_kwh` is that of the sample's rows."""

    def currency_merit(said: frozenset[str], name: str) -> float:
        if sample.filled(name) <= 0.3 or sample.distinct(name) > 4 * FEW or said & {"person", "region"}:
            return 0
        texts = sample.texts(name).str.strip()
        codes = np.mean([len(text) <= 4 and bool(currency_in(text)) for text in texts]) > 0.8
        return 2 * codes + ("currency" in said) * (1 + texts.str.fullmatch("[A-Z]{3}").mean())

    sample.pick("currency", "text", currency_merit)
    money = _MoneyColumns(sample, energy_kwh)
    if "cost" not in sample.roles:
        money.pick_cost()
    sample.pick("tariff", "number", money.tariff_merit)
