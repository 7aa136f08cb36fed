"""How drivers answer to price. The operator's word outranks the log's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pricing_core.demand import WEEK_SHARES, DayKind, Demand
from pricing_core.price_effects import (
    ACCEPT_TODAY,
    NEUTRAL_SENSITIVITY,
    PLAUSIBLE,
    SENSITIVITY_LIMITS,
    Sensitivity,
    Willingness,
)
from pricing_core.site.settings import Settings
from pricing_core.site.tariffs import DAYS

_FEWEST_ACCEPT = 0.05


def sensitivity_of(demand: Demand, settings: Settings) -> Sensitivity:
    """A value that the operator sets gets the same doubt, in proportion, as the default."""
    found = demand.prices.sensitivity
    if settings.price_sensitivity is None:
        return found
    value = float(settings.price_sensitivity)
    if value == NEUTRAL_SENSITIVITY and not found.measured:
        return found
    low, high = np.clip(value / NEUTRAL_SENSITIVITY * np.array(PLAUSIBLE), *SENSITIVITY_LIMITS).round(1).tolist()
    instead = ", in place of the measured one" if found.measured else ""
    return Sensitivity(False, value, min(low, value), max(high, value), f"You set it{instead}.", None)


def spelled_out(settings: Settings, demand: Demand | None = None) -> Settings:
    """With the objective, flexibility and sensitivity that are in force, whether given or not.

    The result is for showing and comparing. Do not simulate it: its sensitivity would count as the operator's word.
    """
    if demand is None:
        sensitivity = settings.price_sensitivity or NEUTRAL_SENSITIVITY
    else:
        sensitivity = sensitivity_of(demand, settings).value
    return replace(
        settings,
        objective=settings.effective_objective,
        flex_minutes=settings.flex_minutes,
        price_sensitivity=sensitivity,
    )


@dataclass(frozen=True)
class Response:
    """The share of drivers who accept each rate."""

    recorded_rate: float  # which the fitted drivers accepted
    anchor_rate: float  # from which the sensitivity's 10% is counted
    sensitivity: float
    generosity: float = 1.0  # a factor on every budget, which the log did not see
    markup: float = 0.0  # what fees add to each unit of an ordinary session. Drivers answer to the rate and this
    was_free: bool = False  # the log's drivers paid nothing, so no price draws more of them

    @property
    def budgets(self) -> Willingness:
        """For the rate, once the fees are paid."""
        budgets = Willingness.around(self.anchor_rate + self.markup, self.sensitivity)
        # The log shows that some did pay its price, however far it lies above the anchor.
        return replace(
            budgets,
            mean=max(
                budgets.mean - self.markup, self.recorded_rate + budgets.deviation * special.ndtri(_FEWEST_ACCEPT)
            ),
        )

    @property
    def accept_recorded(self) -> float:
        if self.anchor_rate == self.recorded_rate:
            return ACCEPT_TODAY
        return float(special.ndtr((self.budgets.mean - self.recorded_rate) / self.budgets.deviation))

    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        if self.was_free:
            rates = np.maximum(rates, self.recorded_rate)
        return special.ndtr((self.budgets.mean - rates / self.generosity) / self.budgets.deviation)

    def budget_at(self, quantiles: np.ndarray) -> np.ndarray:
        budgets = self.generosity * (self.budgets.mean + self.budgets.deviation * special.ndtri(quantiles))
        return np.where(budgets < (self.recorded_rate if self.was_free else 0), 0.0, budgets)

    def lost_at_a_tenth_more(self, rate: float) -> float:
        """The sensitivity at this rate, in percent."""
        now, dearer = self.acceptance(np.array([rate, rate + (rate + self.markup) / 10]))
        return float(np.clip(100 * (1 - dearer / max(now, 1e-300)), *SENSITIVITY_LIMITS).round(1))

    def demand_ratio(self, rates: np.ndarray) -> np.ndarray:
        """The drivers who accept each rate, for each one who accepts the recorded one."""
        return self.acceptance(rates) / self.accept_recorded


def clock_ratios(demand: Demand) -> np.ndarray:
    """Today's rate in each [weekday or weekend, hour], over its mean."""
    if not (demand.prices.by_clock and demand.prices.rate):
        return np.ones((2, 24))
    return np.reshape(demand.prices.by_clock, (2, 24)) / demand.prices.rate


def at_one_price(demand: Demand, response: Response) -> Demand:
    """Under a tariff that follows the clock, the drivers who would come if every hour had its mean price."""
    if not np.ptp(ratios := clock_ratios(demand)):
        return demand
    demand_ratios = np.clip(response.demand_ratio(response.recorded_rate * ratios), 0.2, 5).repeat(12, axis=1)
    kinds = (demand.kinds[0], demand.kinds[-1])
    rates = np.array([kind.willing_per_day * np.array(kind.willing_share) for kind in kinds])
    rates *= demand.contract_share + (1 - demand.contract_share) / demand_ratios
    rates = rates[list(DAYS[demand.day_type])]
    apart = bool(demand.week) or not np.array_equal(rates[0], rates[-1])
    week = tuple(DayKind(float(row.sum()), tuple((row / row.sum()).tolist())) for row in rates if apart)
    mean = WEEK_SHARES @ rates if apart else rates[0]
    shares = tuple((mean / mean.sum()).tolist())
    return replace(demand, willing_per_day=float(mean.sum()), willing_share=shares, week=week)


@dataclass(frozen=True)
class StressScenario:
    """Factors by which the simulated world differs from the one that the policies were tuned on."""

    demand: float = 1.0
    willingness: float = 1.0
    patience: float = 1.0
    going_rate: float = 1.0  # or, where none is known, on the price that stands in for it
    sensitivity: float | None = None  # no factor, but the percent lost at a price 10% above the anchor
    mover_share: float | None = None  # no factor, but the share of walk-ins who would move to a cheaper hour
    leave_sooner: float = 0.5  # no factor, but the share of overstayers whom a higher fee makes leave in time


AS_ASSUMED = StressScenario()
