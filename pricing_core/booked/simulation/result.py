"""What a simulation found, as tidy tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

import numpy as np
import pandas as pd

from pricing_core.booked.arrivals import Sales
from pricing_core.booked.days import Day, contract_products
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies import ORACLE
from pricing_core.booked.policies.base import Policy
from pricing_core.booked.simulation.engine import assign_chargers
from pricing_core.booked.simulation.scores import DayTotals, Scores
from pricing_core.booked.site_market import SiteMarket
from pricing_core.site import booked_limit_notices

_TALLIED_AT_ONCE = 500_000  # requests, which bounds the memory that scoring takes


@dataclass(frozen=True, eq=False)
class Result:
    """Booked policies played through the same days, as `simulate` returns them.

    `summary()` has a row for each policy, `scores.daily` one for each policy and day, and `log()` one for each quote.
    """

    problem: Problem
    days: list[Day]
    offers: dict[str, list[np.ndarray]]  # policy: for each day, the lowest rung offered to each request
    seconds: dict[str, float]  # wall time for all days, with set-up and without compiling
    policies: dict[str, Policy]  # as tuned; for weekdays, where weekends are fitted apart
    starts: dict[str, list[np.ndarray]] = field(default_factory=dict)  # like `offers`: the first slot it was for
    oracle_gaps: tuple[float, ...] = ()  # for each day: how far the oracle's bound lies above its bookings
    weekend_policies: dict[str, Policy] = field(default_factory=dict)

    def _by_kind(self, policy: str) -> tuple[Policy, Policy]:
        return self.policies[policy], self.weekend_policies.get(policy, self.policies[policy])

    def tuned(self, policy: str, kind: int) -> Policy:
        """The policy as tuned for weekdays (0) or, where they are fitted apart, weekends (1)."""
        return self._by_kind(policy)[kind]

    def sold(self, policy: str, index: int) -> np.ndarray:
        """Whether each request was sold, on the day at this position."""
        offers = self.offers[policy][index]
        return (offers != REFUSE) & (offers <= self._best_rungs[index])

    @cached_property
    def _best_rungs(self) -> list[np.ndarray]:
        return [self.problem.best_rung(day) for day in self.days]

    def start_slots(self, policy: str, index: int) -> np.ndarray:
        """The first slot of each request's offer, on the day at this position. It differs where the driver moves."""
        own = self.days[index].first_slot
        return self.starts[policy][index].astype(own.dtype) if policy in self.starts else own

    def _tallies(self) -> Iterator[dict[str, pd.DataFrame]]:
        size = 1 + _TALLIED_AT_ONCE // (1 + max(map(len, self.days)))
        for begin in range(0, len(self.days), size):
            part = slice(begin, begin + size)
            tally, tables = DayTotals(self.problem, self.days[part]), {}
            for name, offers in self.offers.items():
                starts = [self.start_slots(name, index) for index in range(len(offers))[part]]
                tables[name] = tally.of(Sales(np.concatenate(offers[part]), np.concatenate(starts)))
            yield tables

    @cached_property
    def scores(self) -> Scores:
        """Each policy's figures on each day. Where the oracle stopped early, its objective is its bound."""
        grid, objective, parts = self.problem.grid, self.problem.settings.effective_objective, list(self._tallies())
        tables = {name: pd.concat([part[name] for part in parts]) for name in self.offers}
        if any(self.oracle_gaps):
            for column in ("used_h", "utilization_h") if objective == "utilization" else ("revenue", "margin"):
                tables[ORACLE][column] += np.array(self.oracle_gaps)
        daily = pd.concat(tables, names=["policy"]).reset_index(level="policy").reset_index(drop=True)
        capacity_h = float(self.problem.capacity[: grid.day_slots].sum()) * grid.slot_h
        twins = tuple((a, b) for a, b in permutations(self.policies, 2) if self._by_kind(a) == self._by_kind(b))
        return Scores(daily.assign(capacity_h=capacity_h or np.nan), objective, twins)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know about this run, beside `problem.warnings`."""
        return (*self._oracle_warnings(), *self.limit_warnings)

    @property
    def limit_warnings(self) -> tuple[str, ...]:
        """That timeslots ignore a power limit, if the site has one that may slow its cars."""
        market = self.problem.market
        if not isinstance(market, SiteMarket):
            return ()
        return booked_limit_notices(market.site.fitted, market.site.given)

    def _oracle_warnings(self) -> tuple[str, ...]:
        if not (stopped := np.count_nonzero(self.oracle_gaps)):
            return ()
        short = sum(self.oracle_gaps) / np.abs(self.scores.values(ORACLE)).sum()
        return (
            f"The oracle was stopped early on {stopped:,} of {len(self.days):,} days, so its figure is a bound that no "
            f"pricing can pass. The bookings shown for it come within {max(short, 0.001):.1%} of that.",
        )

    def summary(self) -> pd.DataFrame:
        """One row for each policy: means a day, gains over `flat` with 95% intervals, and run time."""
        return self.scores.summary().assign(seconds=pd.Series(self.seconds))

    def notable_days(self, policy: str) -> dict[str, int]:
        """The positions of the policy's typical, best and worst days."""
        order = np.argsort(self.scores.values(policy), kind="stable")
        return {"typical": self.scores.usual_day(policy), "best": int(order[-1]), "worst": int(order[0])}

    def chargers(self, policy: str, index: int) -> np.ndarray:
        """The charger of each request and then of each session on contract; −1 for those that got none."""
        problem, day = self.problem, self.days[index]
        requests = (self.start_slots(policy, index), day.slots, self.sold(policy, index))
        contracts = (*contract_products(day, problem.grid, problem.slots), problem.after_contracts(day)[1])
        return assign_chargers(*map(np.concatenate, zip(requests, contracts, strict=True)))

    def contract_log(self, policy: str, index: int) -> pd.DataFrame:
        """The `first_slot`, `slots` and `charger` of each booking on contract, on the day at this position."""
        day = self.days[index]
        first, slots = contract_products(day, self.problem.grid, self.problem.slots)
        table = pd.DataFrame({"first_slot": first, "slots": slots, "charger": self.chargers(policy, index)[len(day) :]})
        return table[table["charger"] >= 0]

    def day_log(self, index: int) -> pd.DataFrame:
        """The rows of `log()` for the day at this position."""
        problem, day, best = self.problem, self.days[index], self._best_rungs[index]
        units = problem.market.units[day.first_slot, day.slots - 1]
        frames = []
        for policy in self.offers:
            offers, sold = self.offers[policy][index], self.sold(policy, index)
            booked = np.where(sold, self.start_slots(policy, index), day.first_slot)
            charger = self.chargers(policy, index)[: len(day)]
            columns = {
                "day": day.number,
                "policy": policy,
                "request": np.arange(len(day)),
                "time_h": day.time_h,
                "first_slot": day.first_slot,
                "slots": day.slots,
                "budget": day.budget,
                "best_price": np.where(best == REFUSE, 0, problem.rates[best] * units),
                "offered": np.where(offers == REFUSE, np.nan, problem.rates[offers] * units),
                "sold": sold.astype(int),
                "charger": pd.arrays.IntegerArray(charger, charger < 0),
                "shows_up": day.shows_up.astype(int),
                "booked_slot": pd.arrays.IntegerArray(booked, ~sold),
                "moved_min": (booked - day.first_slot) * problem.grid.slot_minutes,
            }
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    def log(self) -> pd.DataFrame:
        """A row for each day, policy and request, in order of arrival. Money is per booking.

        `first_slot` is the start asked for, and `booked_slot` the one sold (empty when unsold). `moved_min` is the
        minutes from the one to the other: negative for an earlier start, and 0 when unsold.
        """
        return pd.concat(map(self.day_log, range(len(self.days))), ignore_index=True)
