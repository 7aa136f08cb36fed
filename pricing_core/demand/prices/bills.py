"""What each session paid for its energy."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.demand.prices.record import PRICE_LIMITS

_LEAST_KWH = 0.5  # below this, rounding and fixed fees swamp a rate
SAME_RATE = 0.015  # amounts and energies are rounded
_QUANTILES = np.linspace(0.02, 0.98, 25)


@dataclass(frozen=True)
class Bills:
    """One value for each session, in order of start. Sets of days are given as a mask over the log's calendar."""

    day: np.ndarray  # from 0
    kwh: np.ndarray  # 1 throughout when the log has none
    amount: np.ndarray  # NaN when unknown

    @classmethod
    def of(cls, sessions: pd.DataFrame, first_day: pd.Timestamp) -> Bills:
        """From the amounts paid or, where too few were, from the prices stated."""
        day = (sessions["start"] - first_day).dt.days.to_numpy()
        kwh, cost, stated = (sessions[name].to_numpy(float) for name in ("energy_kwh", "cost", "price_per_kwh"))
        charged = cls(day, kwh, np.where(np.isnan(cost) & (stated == 0), 0.0, cost))
        if not charged.shows_a_price:
            kwh = kwh if np.nansum(kwh) > 0 else np.ones(len(day))
            return cls(day, kwh, stated * kwh)
        return charged

    def only(self, chosen: np.ndarray) -> Bills:
        """Those of some sessions."""
        return replace(self, **{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    @cached_property
    def rate(self) -> np.ndarray:
        """Per kWh. NaN for a session that was free, or too small to tell."""
        rate = self.amount / np.where(self.kwh >= _LEAST_KWH, self.kwh, np.nan)
        return np.where((rate >= PRICE_LIMITS[0]) & (rate <= PRICE_LIMITS[1]), rate, np.nan)

    @cached_property
    def rated(self) -> np.ndarray:
        return ~np.isnan(self.rate)

    @property
    def shows_a_price(self) -> bool:
        """Fees that are all but all zero say nothing."""
        return bool(self.rated.sum() >= max(1, 0.02 * len(self.day)))

    @cached_property
    def unbilled(self) -> np.ndarray:
        """The sessions that took energy, and whose amount is zero or blank."""
        return (self.kwh >= _LEAST_KWH) & ((self.amount == 0) | np.isnan(self.amount))

    def rates(self, days: np.ndarray) -> np.ndarray:
        return self.rate[days[self.day] & self.rated]

    def price(self, days: np.ndarray) -> tuple[float, bool]:
        """Paid amounts over paid energy, and whether that is only an average of different rates."""
        rates, paid = self.rates(days), days[self.day] & (self.amount > 0) & (self.kwh >= 0)
        amount, kwh, usual = self.amount[paid], self.kwh[paid], float(np.median(rates))
        believable = amount < 30 * np.maximum(usual * kwh, np.median(amount))
        average = float(np.clip(amount[believable].sum() / kwh[believable].sum(), *PRICE_LIMITS))
        # Small sessions' rates are the most blurred by rounding, so agreement is weighed by energy.
        weights = self.kwh[days[self.day] & self.rated]
        agreeing = np.average(np.abs(rates / usual - 1) < SAME_RATE, weights=weights)
        if agreeing >= 0.9 and abs(average / usual - 1) < SAME_RATE:
            return float(f"{usual:.3g}"), False
        return float(f"{average:.3g}"), True

    def free_share(self, days: np.ndarray) -> float:
        """Of the energy delivered."""
        within = days[self.day] & (self.kwh > 0)
        return round(min(float(self.kwh[within & self.unbilled].sum() / self.kwh[within].sum()), 0.99), 4)

    def tariff_differs(self, cheap: np.ndarray, dear: np.ndarray) -> bool:
        """Whether most rates were higher on the dear days, as opposed to the same rates being met in another mix."""
        lower, higher = np.log(self.rates(cheap)), np.log(self.rates(dear))
        if not (len(lower) and len(higher)):
            return False
        shift = np.quantile(higher, _QUANTILES) - np.quantile(lower, _QUANTILES)
        half = max(float(shift.mean()) / 2, 0.005)
        rose, fell = shift > half, shift < -half
        return bool(rose.mean() >= 0.6 and fell.mean() < 0.15 and (rose[0] or rose[-1]))
