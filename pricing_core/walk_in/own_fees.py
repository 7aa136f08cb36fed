"""A site that changes its fees. The fitted drivers came under today's, so they answer to the difference.

Drivers weigh what a session costs. A change of fees puts off as many as the change of rate that would move the mean
bill by the same amount:

    felt rate = rate + mean(new bill − today's bill) / mean(units that pay the rate)

An overstay fee can be avoided, so the answer to it is to leave in time. No export shows how many would, which is why
`StressScenario.leave_sooner` runs from nobody to everybody. Only as much of that fee as falls within the median stay
counts in the bill that drivers weigh. Drivers on contract pay no fees, and change nothing.
"""

from __future__ import annotations

import numpy as np

from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.site import AS_ASSUMED, Settings, StressScenario
from pricing_core.tariffs import Fees, ordinary_bill, overstay_fee
from pricing_core.walk_in.site import WalkInSite
from pricing_core.walk_in.tally import WalkIns


def stay_minutes(walk_ins: WalkIns) -> np.ndarray:
    """Rounded, so that a stay that ends on a time limit is not a hair over it."""
    return (60 * walk_ins.drivers.stay_h).round(6)


def cut_short(site: WalkInSite, walk_ins: WalkIns, leaving: np.ndarray, limit_min: float) -> WalkIns:
    """The same drivers, where those who are `leaving` go at the time limit, with the energy of so long a stay."""
    drivers = walk_ins.drivers
    stay_h = np.where(leaving, limit_min / 60, drivers.stay_h)
    by_the_limit = np.minimum(walk_ins.energy_kwh, site.demand.energy_kwh(np.array(limit_min)))
    energy_kwh = np.where(leaving, by_the_limit, walk_ins.energy_kwh)
    shortened = site.walk_ins(
        drivers._replace(stay_h=stay_h), energy_kwh, walk_ins.day, walk_ins.days, walk_ins.by_month
    )
    return shortened._replace(power_rank=walk_ins.power_rank)


class OwnFeesSite(WalkInSite):
    """The site with `settings.own_fees` in place of today's fees. It runs the drivers that a `WalkInSite` draws."""

    def __init__(self, demand: Demand, settings: Settings) -> None:
        super().__init__(demand, settings)
        assert self.settings.own_fees is not None
        self.fees = self.settings.own_fees
        if self._has_only_fees and self.unit != "kWh":
            raise InputError(
                "Today's tariff has fees and no rate per kWh, so other fees cannot be tried beside a rate by the "
                "minute. Set the tariff unit to kWh, and give the price by the minute as a fee.",
                flag="--tariff",
            )
        durations = self.demand.durations
        self._minutes = durations.table.ravel()
        self._weights = durations.weights(np.array(self.demand.willing_share)).ravel()
        self._units = self.demand.energy_kwh(self._minutes) if self.unit == "kWh" else self._minutes
        self._median_min = np.quantile(self._minutes, 0.5, weights=self._weights, method="inverted_cdf")

    @property
    def _has_only_fees(self) -> bool:
        return self.tariff.per_kwh == 0

    @property
    def raises_the_overstay_fee(self) -> bool:
        """Whether any driver has a new reason to leave in time."""
        return bool(self._could_leave_sooner(self._minutes).any())

    def _could_leave_sooner(self, minutes: np.ndarray) -> np.ndarray:
        has_a_limit = self.fees.overstay_after_min > 0  # a fee from the first minute cannot be avoided
        return has_a_limit & (self._overstay_change(minutes) > 0)

    def _overstay_change(self, minutes: np.ndarray) -> np.ndarray:
        return overstay_fee(self.fees, minutes) - overstay_fee(self.tariff.fees, minutes)

    def _ordinary_bill(self, fees: Fees, rates: np.ndarray, units: np.ndarray, minutes: np.ndarray) -> np.ndarray:
        if self._has_only_fees:  # the rate then stands for the fees, which move with it
            factor = rates / self.recorded_price
            return np.maximum(fees.minimum, factor * (fees.per_session + fees.per_minute * minutes))
        return ordinary_bill(fees, rates * units * self.demand.prices.paid_of_posted, minutes)

    def _ordinary_change(self, rates: np.ndarray, units: np.ndarray, minutes: np.ndarray) -> np.ndarray:
        new = self._ordinary_bill(self.fees, rates, units, minutes)
        return new - self._ordinary_bill(self.tariff.fees, rates, units, minutes)

    def felt_rates(self, rates: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        ordinary = self._ordinary_change(rates[..., None], self._units, self._minutes)
        usual_minutes = np.minimum(self._minutes, self._median_min)
        paying = 1 - scenario.leave_sooner * self._could_leave_sooner(self._minutes)
        mean_change = (ordinary + paying * self._overstay_change(usual_minutes)) @ self._weights
        return rates + mean_change / (self.paid_of_posted * self._units @ self._weights)

    def may_be_far_below(self, rate: float) -> bool:
        return super().may_be_far_below(float(self.felt_rates(np.array(rate))))

    def moved(self, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> WalkIns:
        """The drivers once they have answered to these prices and fees, with the new fees in their bills."""
        walk_ins = super().moved(walk_ins, prices, scenario)
        minutes_today = stay_minutes(walk_ins)
        pays_fees = walk_ins.drivers.budget_rank >= 0
        could_leave = pays_fees & self._could_leave_sooner(minutes_today)
        # The share who leave is spread evenly over those who could, in their order of arrival.
        leaving = np.diff(np.floor(scenario.leave_sooner * np.cumsum(could_leave)), prepend=0) > 0
        if leaving.any():
            walk_ins = cut_short(self, walk_ins, leaving, self.fees.overstay_after_min)

        minutes = stay_minutes(walk_ins)
        units = walk_ins.energy_kwh if self.unit == "kWh" else minutes
        rates = prices.mean(axis=2).ravel()[walk_ins.drivers.hour]
        # `paid_anyway` holds what today's fees take from the stays as they are today.
        fee_a_minute = 0.0 if self._has_only_fees else self.tariff.fees.per_minute
        for_the_stay = fee_a_minute * (minutes - minutes_today)
        overstay = overstay_fee(self.fees, minutes) - overstay_fee(self.tariff.fees, minutes_today)
        change = self._ordinary_change(rates, units, minutes) + for_the_stay + overstay
        return walk_ins._replace(paid_anyway=walk_ins.paid_anyway + pays_fees * change)


def own_site(site: WalkInSite) -> WalkInSite:
    """The site on which the operator's own tariff runs: with their own fees, if they gave any."""
    if site.settings.own_fees is None:
        return site
    return OwnFeesSite(site.fitted, site.given)
