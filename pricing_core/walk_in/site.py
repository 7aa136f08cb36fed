"""A site's walk-in station under the operator's levers, and the drivers who come to it.

Prices are a table [weekday or weekend, clock hour, chargers free] of rates per unit of the tariff, with VAT.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from pricing_core.demand import Demand, at_full_power, day_factors, draw_drivers, month_of, under_limit
from pricing_core.site import (
    AS_ASSUMED,
    DAYS,
    TIE_BREAK,
    Accounts,
    Settings,
    Site,
    StressScenario,
    logged_limit_kw,
    open_by_hour,
    prices_by_hour,
    within_limits,
)
from pricing_core.station import Bookings, Charging, Drivers, Ledger, PostedPrices, Station, play
from pricing_core.streams import Stream, generator
from pricing_core.walk_in.movers import BOTHER_KWH, hours_moved, shifted
from pricing_core.walk_in.peaks import monthly_peak_by_day
from pricing_core.walk_in.power import load_of
from pricing_core.walk_in.tally import FIGURES, PEAK, WalkIns, tally

ALWAYS = -1.0  # the budget_rank of a driver on contract
_SAMPLED_DRIVERS = 30_000
_DRIVERS_FOR_A_ROUGH_PEAK = 50_000
_MOST_WEEKS_FOR_A_ROUGH_PEAK = 72
_MORE_FOR_PEAKS = 4  # times the drivers, since a month has only one peak
_MOST_DEMAND_RATIO = 2.5  # no price draws more than this many times today's drivers


def _round_step(size: float) -> float:
    """The nearest of 1, 2, 5, 10, 20, …, at any scale."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * min((1, 2, 5, 10), key=lambda step: abs(math.log(step * power / size)))


class WalkInSite(Site):
    def __init__(self, demand: Demand, settings: Settings) -> None:
        super().__init__(demand, settings)
        open_chargers = open_by_hour(self.chargers, settings)
        self.station = Station.of(open_chargers, self.chargers, demand.handover_min / 60, settings.power_limit)
        self.logged_limit_kw = logged_limit_kw(demand, settings)
        self.shape = (2, 24, self.chargers + 1)
        self._fitted_kinds = min(DAYS[demand.day_type]), max(DAYS[demand.day_type])
        self.most_demand_ratio = min(1 / self.response.accept_recorded, _MOST_DEMAND_RATIO)

    def flat(self, rate: float) -> np.ndarray:
        return np.full(self.shape, rate)

    @property
    def today(self) -> np.ndarray:
        return self.today_by_hour[..., None] * np.ones(self.shape)

    @property
    def nearest(self) -> np.ndarray:
        """What stands in for `today` where the price limits forbid that."""
        return self.nearest_by_hour[..., None] * np.ones(self.shape)

    def own_prices(self) -> np.ndarray | None:
        """The operator's own tariff or flat price, within the price limits. Own fees alone run at today's rates."""
        if self.settings.own_tariff:
            return within_limits(
                prices_by_hour(self.settings.own_tariff)[..., None] * np.ones(self.shape), self.settings
            )
        if self.settings.flat_price:
            return within_limits(self.flat(self.settings.flat_price), self.settings)
        return None if self.settings.own_fees is None else self.today

    def felt_rates(self, rates: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        """The rates that, under today's fees, would cost drivers as much. They differ only where the fees change."""
        return rates

    @cached_property
    def rates(self) -> np.ndarray:
        """The prices that may be set: round ones about 2% apart, and today's."""
        today, (least, most) = self.today_rate, self.base_rates[[0, -1]]
        step = _round_step(max(self.response.recorded_rate / 50, (most - least) / 200))
        rounded = step * np.arange(max(1, math.floor(least / step)), math.ceil(most / step) + 1)
        return np.unique(within_limits(np.append(rounded[np.abs(rounded - today) > step / 2], today), self.settings))

    def demand_ratio(self, rates: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        return np.minimum(self.response_in(scenario).demand_ratio(rates), self.most_demand_ratio)

    @property
    def drivers_per_day(self) -> float:
        """Of all who are drawn, whether or not they accept today's price."""
        return self.settings.demand_scale * self.demand.willing_per_day * self.months.mean() * self.most_demand_ratio

    def weeks_for(self, drivers: float) -> int:
        """How many weeks hold about this many drivers."""
        return int(np.clip(drivers / max(7 * self.drivers_per_day, 1), 12, drivers / 60))

    def weeks_to_compare(self, drivers: float) -> int:
        """As `weeks_for`, for a comparison of prices. It takes more weeks where the peak charge bears on it."""
        peak_counts = self.settings.peak_charge and self.settings.effective_objective == "profit"
        return self.weeks_for(_MORE_FOR_PEAKS * drivers if peak_counts else drivers)

    def kinds_of(self, weekdays: np.ndarray) -> np.ndarray:
        """1 for a weekend day (0 is Monday). A fit of one kind of day alone knows no other."""
        return np.clip(weekdays >= 5, *self._fitted_kinds)

    def draw(self, weeks: int, rng: np.random.Generator, scenario: StressScenario = AS_ASSUMED) -> WalkIns:
        """Weeks on end, each from Monday. Their days stand for all months of the year ahead alike."""
        levels = np.resize(self.demand.levels_of(self.demand.day_type), 7 * weeks)
        months = self.months[month_of(np.arange(7 * weeks))]
        levels = levels * months * (self.months.mean() / months.mean())
        factors = levels * day_factors(7 * weeks, self.demand.day_cv, rng)
        return self.draw_days(self.kinds_of(np.arange(7 * weeks) % 7), factors, rng, scenario)

    def draw_days(
        self, kinds: np.ndarray, factors: np.ndarray, rng: np.random.Generator, scenario: StressScenario = AS_ASSUMED
    ) -> WalkIns:
        demand, days = self.demand_in(scenario), len(kinds)
        by_kind = (demand.kinds[0], demand.kinds[-1])
        rates = np.array([kind.willing_per_day * np.array(kind.willing_share) for kind in by_kind])
        paying = (1 - self.contract_share) * self.most_demand_ratio
        rates *= self.settings.demand_scale * scenario.demand * (paying + self.contract_share)
        if self.logged_limit_kw is not None:
            rates *= under_limit(self.fitted, self.logged_limit_kw, self.settings.billed_peak).demand_factor
        patience_h = scenario.patience * demand.patience_min / 60
        drivers, stay = draw_drivers(rates, kinds, factors, demand.durations, patience_h, rng)
        budget_rank = (drivers.budget_rank * (paying + self.contract_share) - self.contract_share) / (
            1 - self.contract_share
        )
        energy_kwh = demand.energy_kwh(demand.durations.table.ravel())[stay]
        return self.walk_ins(
            drivers._replace(budget_rank=budget_rank), energy_kwh, drivers.arrive_h / 24, days, by_month=True
        )

    def _energy_cost(self, drivers: Drivers, energy_kwh: np.ndarray, day: np.ndarray, by_month: bool) -> np.ndarray:
        if not by_month or self.settings.spot_prices is None:
            return self.money.energy_cost(energy_kwh, drivers.arrive_h, drivers.stay_h)
        month = self.calendar_months[month_of(day.astype(int))]
        return self.money.dated_energy_cost(energy_kwh, drivers.arrive_h, drivers.stay_h, month, drivers.hour // 24)

    def walk_ins(
        self, drivers: Drivers, energy_kwh: np.ndarray, day: np.ndarray, days: int, by_month: bool = False
    ) -> WalkIns:
        """Energy is drawn evenly over the stay, and costed from the driver's arrival."""
        units = energy_kwh if self.unit == "kWh" else 60 * drivers.stay_h
        cost = self._energy_cost(drivers, energy_kwh, day, by_month)
        on_contract = drivers.budget_rank < 0
        fixed = np.where(on_contract, self.contract_price * energy_kwh, self.tariff.a_session)
        posted_units = self.paid_of_posted * units * ~on_contract
        power_rank = generator(self.settings.seed, Stream.POWER, len(day)).random(len(day))
        return WalkIns(drivers, posted_units, cost, day.astype(np.int32), days, energy_kwh, fixed, power_rank, by_month)

    def at_full_power(self, walk_ins: WalkIns) -> tuple[Drivers, Charging]:
        """These drivers with the stays that they have when nothing slows them, and how their cars then charge."""
        return at_full_power(
            self.fitted,
            walk_ins.drivers,
            walk_ins.energy_kwh,
            walk_ins.power_rank,
            self.logged_limit_kw,
            self.settings.billed_peak,
        )

    @property
    def power_moves_stays(self) -> bool:
        """Whether there is a limit, or the log was recorded under one."""
        return self.settings.power_limit is not None or self.logged_limit_kw is not None

    def load_kw(self, walk_ins: WalkIns, ledger: Ledger) -> np.ndarray:
        """The mean power [day, quarter hour] in these drivers' ledger."""
        if ledger.charging is None:
            ledger = replace(ledger, charging=self.at_full_power(walk_ins)[1])
        return load_of(ledger, walk_ins.days)

    def _usual_rates(self, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario) -> np.ndarray:
        """[weekday or weekend, hour]. Live prices cannot be seen ahead, so drivers go by the hour's mean."""
        if not np.ptp(prices, axis=2).any():
            return prices[..., 0]
        hour = walk_ins.drivers.hour
        total = np.bincount(hour, self.ledger(walk_ins, prices, scenario).rate, 48) + prices[..., -1].ravel()
        return (total / (np.bincount(hour, minlength=48) + 1)).reshape(2, 24)

    def moved(self, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> WalkIns:
        """The drivers once the movers have answered to these prices. Their answer to today's is in the log.

        That they learn live prices is a guess, so there they count only if they cost something.
        """
        share = self.settings.mover_share if scenario.mover_share is None else scenario.mover_share
        if share and np.ptp(prices, axis=2).any():
            sample = self.draw(self.weeks_for(_SAMPLED_DRIVERS), generator(0, Stream.WALK_INS), scenario)
            both = (sample, self._moved(sample, prices, scenario, share))
            sold = (self.sales(each, self.ledger(each, prices, scenario), scenario) for each in both)
            staying, moving = (self.values(days).sum() for days in sold)
            share *= moving < staying
        return self._moved(walk_ins, prices, scenario, share)

    def _moved(self, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario, share: float) -> WalkIns:
        if not share or not np.ptp(change := self._usual_rates(walk_ins, prices, scenario) - self.today_by_hour):
            return walk_ins
        change = np.where(self.station.open_by_hour > 0, change, change.max())  # closed hours draw nobody
        bother = BOTHER_KWH * (self.settings.price or 0.0)
        drivers, order = shifted(walk_ins.drivers, hours_moved(walk_ins.drivers, walk_ins.units, change, bother, share))
        units, day, energy_kwh = walk_ins.units[order], walk_ins.day[order], walk_ins.energy_kwh[order]
        cost = self._energy_cost(drivers, energy_kwh, day, walk_ins.by_month)
        paid_anyway, power_rank = walk_ins.paid_anyway[order], walk_ins.power_rank[order]
        return WalkIns(drivers, units, cost, day, walk_ins.days, energy_kwh, paid_anyway, power_rank, walk_ins.by_month)

    def ledger(
        self,
        walk_ins: WalkIns,
        prices: np.ndarray,
        scenario: StressScenario = AS_ASSUMED,
        bookings: Bookings | None = None,
    ) -> Ledger:
        """What becomes of each of these drivers, who have `moved` already."""
        rates, rungs = np.unique(prices.ravel(), return_inverse=True)
        ratios = self.demand_ratio(self.felt_rates(rates, scenario), scenario)
        posted = PostedPrices.of(rungs.reshape(-1, self.shape[2]), ratios, rates)
        if not self.power_moves_stays:
            return play(self.station, walk_ins.drivers, posted, bookings)
        drivers, charging = self.at_full_power(walk_ins)
        return play(self.station, drivers, posted, bookings, charging)

    def sales(self, walk_ins: WalkIns, ledger: Ledger, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        """[day, FIGURES] from these drivers' ledger, without the peak. So the days need not be weeks on end."""
        return tally(walk_ins, ledger, self.demand_ratio(self.today_by_hour.ravel(), scenario))

    def _monthly_peak_by_day(self, walk_ins: WalkIns, ledger: Ledger) -> np.ndarray:
        daily_peaks_kw = self.load_kw(walk_ins, ledger).reshape(walk_ins.days, -1).max(axis=1)
        return monthly_peak_by_day(daily_peaks_kw, self.months, self.demand.days_per_year / 12)

    def figures(self, walk_ins: WalkIns, ledger: Ledger, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        """[day, FIGURES] from the ledger of weeks on end. The peak takes time, so it is there only where it matters."""
        days = self.sales(walk_ins, ledger, scenario)
        if self.settings.peak_matters:
            days[:, PEAK] = self._monthly_peak_by_day(walk_ins, ledger)
        return days

    @cached_property
    def _weeks_for_a_rough_peak(self) -> WalkIns:
        weeks = min(self.weeks_for(_DRIVERS_FOR_A_ROUGH_PEAK), _MOST_WEEKS_FOR_A_ROUGH_PEAK)
        return self.draw(weeks, generator(self.settings.seed, Stream.WALK_INS))

    def rough_peak_kw(self, prices: np.ndarray) -> float:
        """The mean monthly peak at these prices where it does not matter, from few weeks and so to a few percent.

        It is NaN for a fit that keeps nothing of power.
        """
        if self.demand.power is None:
            return math.nan
        walk_ins = self.moved(self._weeks_for_a_rough_peak, prices)
        return float(self._monthly_peak_by_day(walk_ins, self.ledger(walk_ins, prices)).mean())

    def run(self, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario = AS_ASSUMED) -> np.ndarray:
        """[day, FIGURES] at these prices."""
        walk_ins = self.moved(walk_ins, prices, scenario)
        return self.figures(walk_ins, self.ledger(walk_ins, prices, scenario), scenario)

    def accounts(self, days: np.ndarray) -> Accounts:
        """From [..., FIGURES]. Each day bears its share of the year's twelve peak charges."""
        billed, energy_cost, served = (days[..., FIGURES.index(name)] for name in ("billed", "energy_cost", "served"))
        kw_months = days[..., PEAK] * 12 / self.demand.days_per_year
        return self.money.accounts(billed, energy_cost, served, kw_months=kw_months)

    @staticmethod
    def posted_takings(day: np.ndarray) -> float:
        """From [FIGURES]: what was paid at the posted prices."""
        return float(day[FIGURES.index("posted_billed")])

    def earnings(self, days: np.ndarray) -> np.ndarray:
        return self.money.earnings(self.accounts(days))

    def values(self, days: np.ndarray) -> np.ndarray:
        """The objective, from [..., FIGURES]."""
        if self.settings.effective_objective == "utilization":
            return days[..., FIGURES.index("used_h")] - days[..., FIGURES.index("slowed_h")]  # slowing is no gain
        return self.earnings(days)

    def worth(self, walk_ins: WalkIns) -> tuple[np.ndarray, np.ndarray]:
        """Slope and intercept of each driver's worth in the rate that they pay."""
        slope, intercept = self.money.worth(walk_ins.units, walk_ins.energy_cost)
        if self.settings.effective_objective == "utilization":
            hours_per_unit = walk_ins.drivers.stay_h.sum() / max(walk_ins.units.sum(), 1e-9)
            return slope * TIE_BREAK * hours_per_unit / self.today_rate, walk_ins.drivers.stay_h
        return slope, intercept + self.money.earnings(self.money.accounts(walk_ins.paid_anyway, 0.0, 0.0))
