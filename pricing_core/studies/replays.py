"""Recorded days as drivers who can meet other prices.

A log shows neither budgets, waits nor the drivers who left. They are drawn so as to agree with it: a recorded driver
accepted that day's price and outlasted the queue, and an unseen one would not pay, or would not wait so long. So at the
prices of the time the replay serves exactly the recorded sessions.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.booked import Day, SiteMarket
from pricing_core.site import gross_factor
from pricing_core.station import Drivers, Station, waits_faced
from pricing_core.tariffs import Told, amounts_filled, pays_posted
from pricing_core.usage import openings, spans
from pricing_core.walk_in import ALWAYS, FIGURES, WalkIns, WalkInSite


class Replay(NamedTuple):
    walk_ins: WalkIns
    as_billed: WalkIns  # the same drivers, who at today's mean rate decide and pay as they did
    recorded: np.ndarray


class RecordedDays:
    """`days` are positions in the log's calendar. Each runs from the site's quietest hour."""

    def __init__(
        self,
        site: WalkInSite,
        sessions: pd.DataFrame,
        days: np.ndarray,
        mean_wait_h: float,
        told: Told,
    ) -> None:
        self.site, self.days, self._mean_wait_h, demand = site, days, mean_wait_h, site.demand
        begin_h, end_h = spans(sessions)
        self._position = np.full(days[-1] + 3, -1)  # the last entry stands for every other day
        self._position[days] = np.arange(len(days))
        kept = self._day_of(begin_h) >= 0
        self._begin_h, self._stay_h = begin_h[kept], (end_h - begin_h)[kept]
        self._gap_h = openings(begin_h, end_h, demand.chargers_today).gap_h[kept]
        energy_kwh = sessions["energy_kwh"].to_numpy(float)[kept]
        self._kwh = np.where(np.isnan(energy_kwh), demand.energy_kwh(60 * self._stay_h), energy_kwh)
        weekdays = (sessions["start"].iloc[0].day_of_week + np.arange(len(self._position))) % 7
        self.kinds, self._weekdays = site.kinds_of(weekdays), weekdays

        self._on_contract = ~pays_posted(sessions, told)[kept]
        posted = site.recorded_price * site.paid_of_posted * self._kwh + site.tariff.a_session
        self._paid = np.where(self._on_contract, site.contract_price * self._kwh, posted)
        if demand.evidence.billed_per_day and not (site.price_assumed or site.in_another_unit):
            paid = np.nan_to_num(amounts_filled(sessions)[kept]) * gross_factor(demand, site.settings)
            as_agreed = paid if site.given.contract_price is None else self._paid
            self._paid = np.where(self._on_contract, as_agreed, paid)
        self._on_contract |= self._paid <= 0
        self._paid = self._paid - site.tariff.a_session * ~self._on_contract  # which `WalkIns` holds apart
        day, paying = self._day_of(self._begin_h), ~self._on_contract
        by_clock = site.today_by_hour.ravel()[self._hour_of(self._begin_h)] / site.today_rate
        at_today = (site.settings.price or 0.0) * site.paid_of_posted * self._kwh * by_clock
        taken, due = (np.bincount(day, paying * each, len(days)) + 1e-9 for each in (self._paid, at_today))
        self._dearer = taken / due  # each day's prices over today's

    def _hour_of(self, time_h: np.ndarray) -> np.ndarray:
        return 24 * self.kinds[(time_h // 24).astype(int)] + time_h.astype(int) % 24

    def _demand_ratio_at(self, time_h: np.ndarray) -> np.ndarray:
        """Of the price that was in force."""
        rates = self.site.today_by_hour.ravel()[self._hour_of(time_h)] * self._dearer[self._day_of(time_h)]
        return np.maximum(self.site.demand_ratio(rates), 0.01)

    def _day_of(self, time_h: np.ndarray) -> np.ndarray:
        day = ((time_h - self.site.demand.day_start_hour) // 24).astype(int)
        return self._position[np.clip(day, -1, len(self._position) - 1)]

    def _recorded(self, rng: np.random.Generator) -> Drivers:
        """One who plugged in just after a departure came earlier, though not before the site filled up."""
        begin_h, demand = self._begin_h, self.site.demand
        waited = (self._gap_h < 2 * demand.handover_min / 60) & (demand.patience_min > 0)
        filled_h = np.maximum.accumulate(np.where(waited, begin_h[0], begin_h))
        came_h = begin_h - np.maximum(self._gap_h, 0) - self._mean_wait_h * rng.standard_exponential(len(begin_h))
        opens_h = 24 * self.days[self._day_of(begin_h)] + demand.day_start_hour
        arrive_h = np.sort(np.where(waited, np.clip(came_h, np.maximum(filled_h, opens_h), begin_h), begin_h))
        budget_rank = np.where(self._on_contract, ALWAYS, rng.random(len(begin_h)) * self._demand_ratio_at(arrive_h))
        patience_h = demand.patience_min / 60 * rng.standard_exponential(len(begin_h))
        return Drivers(arrive_h, self._stay_h, patience_h, budget_rank, self._hour_of(arrive_h).astype(np.int16))

    def _others(self, rng: np.random.Generator) -> Drivers:
        """How busy a day was is inferred from its own record: the mean of a gamma prior after its sessions."""
        demand, busy = self.site.demand, np.zeros(len(self._position))
        seen = np.bincount(self._day_of(self._begin_h), minlength=len(self.days))
        kind = (self._weekdays if demand.day_levels else self.kinds)[self.days]
        usual = (np.bincount(kind, seen) / np.maximum(np.bincount(kind), 1))[kind]
        busy[self.days + 1] = 1  # for the hours after midnight
        busy[self.days] = (1 + demand.day_cv**2 * seen) / (1 + demand.day_cv**2 * usual)
        drivers = self.site.draw_days(self.kinds, busy * demand.levels_of("all")[self._weekdays], rng).drivers
        return Drivers(*(column[self._day_of(drivers.arrive_h) >= 0] for column in drivers))

    def draw(self, rng: np.random.Generator) -> Replay:
        site, demand, count = self.site, self.site.demand, len(self._begin_h)
        both = Drivers(*map(np.concatenate, zip(self._recorded(rng), self._others(rng), strict=True)))
        order = np.argsort(both.arrive_h, kind="stable")
        drivers, recorded = Drivers(*(column[order] for column in both)), order < count
        # The wait that each driver faced on the day, with only the recorded ones staying.
        onlookers = drivers._replace(
            patience_h=np.full(len(order), np.inf), budget_rank=np.where(recorded, 0.0, np.inf)
        )
        station = Station.of(demand.chargers_today, demand.chargers_today, site.station.handover_h)
        wait_h = waits_faced(station, onlookers)
        day = self._day_of(drivers.arrive_h)
        kept = (
            recorded | (drivers.budget_rank >= self._demand_ratio_at(drivers.arrive_h)) | (wait_h > drivers.patience_h)
        )
        drivers = drivers._replace(patience_h=drivers.patience_h + np.where(recorded, wait_h + 1e-9, 0))
        drivers, recorded, day = Drivers(*(column[kept] for column in drivers)), recorded[kept], day[kept]

        energy_kwh = demand.energy_kwh(60 * drivers.stay_h)
        energy_kwh[recorded] = self._kwh
        walk_ins = site.walk_ins(drivers, energy_kwh, day, len(self.days))
        units = walk_ins.units.copy()
        units[recorded] = self._paid * ~self._on_contract / site.today_rate
        walk_ins.paid_anyway[recorded] = np.where(self._on_contract, self._paid, site.tariff.a_session)
        decided = drivers._replace(budget_rank=drivers.budget_rank / self._demand_ratio_at(drivers.arrive_h))
        return Replay(walk_ins, walk_ins._replace(drivers=decided, units=units), recorded)

    def sales(self, replay: Replay, prices: np.ndarray) -> np.ndarray:
        """[day, FIGURES] at other prices."""
        walk_ins = self.site.moved(replay.walk_ins, prices)
        return self.site.sales(walk_ins, self.site.ledger(walk_ins, prices))

    def billed(self, replay: Replay) -> np.ndarray:
        """[day, FIGURES] at the prices of the time."""
        flat, units = self.site.flat(self.site.today_rate), FIGURES.index("units")
        ledger = self.site.ledger(replay.as_billed, flat)  # nobody moves: the record shows where they had moved to
        days = self.site.sales(replay.as_billed, ledger)
        days[:, units] = self.site.sales(replay.walk_ins, ledger)[:, units]
        days[:, FIGURES.index("priced_out")] = 0
        return days

    def booked_days(self, market: SiteMarket, replay: Replay, rng: np.random.Generator) -> list[Day]:
        """The same drivers, each asking ahead for the time at which they came."""
        drivers, days = replay.walk_ins.drivers, []
        for number, date in enumerate(self.days):
            paying, on_contract = (
                (replay.walk_ins.day == number) & ((drivers.budget_rank >= 0) == pays) for pays in (True, False)
            )
            budget = np.clip(1 - drivers.budget_rank[paying] * self.site.response.accept_recorded, 1e-9, 1 - 1e-9)
            points = np.column_stack([budget, rng.random((len(budget), 2))])
            columns = market.requests(drivers.arrive_h[paying] % 24, (60 * drivers.stay_h[paying]).round(6), points)
            day = Day.in_order(
                number, **columns, recorded=replay.recorded[paying], patience_h=drivers.patience_h[paying]
            )
            contract_h = (
                market.contract_sessions(drivers.arrive_h[on_contract] % 24, 60 * drivers.stay_h[on_contract])
                if on_contract.any()
                else None
            )
            days.append(replace(day, kind=int(self.kinds[date]) if market.demand.week else 0, contract_h=contract_h))
        return days
