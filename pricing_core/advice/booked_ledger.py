"""The option in which everyone books, played through the station so that it is counted like every other.

A policy has decided who is sold which slots, within the closures. Each of those drivers comes at the start of their
first slot and is gone by the end of their last, so no charger needs to be held and nobody waits. Only a power
limit can make them late, since the policy sold the slots as if no car were slowed.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing_core.booked import REFUSE, Day, Problem, Result, SiteMarket, contract_products
from pricing_core.station import LEFT, Bookings, Charging, Drivers, Ledger, Station, play
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import ALWAYS, FIGURES, WalkIns, WalkInSite, tally

_WILLING, _UNWILLING = 0.0, 1.0  # the budget ranks of those who would pay today's price, and of those who would not
_ROUNDING_H = 1e-9  # taken off a stay that fills its slots, lest it seem to overlap the next


class _Askers(NamedTuple):
    """Everyone who asked for a booking, on contract or not."""

    day: np.ndarray  # its position among the days played
    first_slot: np.ndarray  # as asked for
    booked_slot: np.ndarray
    slots: np.ndarray
    stay_h: np.ndarray
    budget_rank: np.ndarray
    rung: np.ndarray  # that was quoted, or REFUSE
    sold: np.ndarray
    shows_up: np.ndarray


def _requests(result: Result, policy: str, index: int) -> _Askers:
    day, market = result.days[index], result.problem.market
    willing = np.ones(len(day), bool)  # the published instance has no price in force
    if isinstance(market, SiteMarket):
        willing = day.budget >= market.today_rate * market.units[day.first_slot, day.slots - 1]
    return _Askers(
        day=np.full(len(day), index),
        first_slot=day.first_slot,
        booked_slot=result.start_slots(policy, index),
        slots=day.slots,
        stay_h=day.slots * result.problem.grid.slot_h if day.stay_h is None else day.stay_h,
        budget_rank=np.where(willing, _WILLING, _UNWILLING),
        rung=result.offers[policy][index],
        sold=result.sold(policy, index),
        shows_up=day.shows_up,
    )


def _contracts(problem: Problem, day: Day, index: int) -> _Askers:
    assert day.contract_h is not None
    first_slot, slots = contract_products(day, problem.grid, problem.slots)
    found_room = problem.after_contracts(day)[1]
    return _Askers(
        day=np.full(len(slots), index),
        first_slot=first_slot,
        booked_slot=first_slot,
        slots=slots,
        stay_h=day.contract_h[:, 1],
        budget_rank=np.full(len(slots), ALWAYS),
        rung=np.where(found_room, 0, REFUSE),
        sold=found_room,
        shows_up=np.ones(len(slots), bool),
    )


def _askers(result: Result, policy: str) -> _Askers:
    """Of all days, in the order of their starts."""
    parts = []
    for index, day in enumerate(result.days):
        parts.append(_requests(result, policy, index))
        if day.contract_h is not None:
            parts.append(_contracts(result.problem, day, index))
    askers = _Askers(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.lexsort((askers.booked_slot, askers.day))
    return _Askers(*(column[order] for column in askers))


def _as_drivers(problem: Problem, askers: _Askers, days: int) -> WalkIns:
    """Each brings what the policy counted on: the mean energy of the slots that they asked for."""
    market, slot_h, count = problem.market, problem.grid.slot_h, len(askers.day)
    clock_h = market.day_start_hour + askers.first_slot * slot_h
    drivers = Drivers(
        arrive_h=(askers.day * problem.slots + askers.booked_slot) * slot_h,  # each day starts empty
        stay_h=np.minimum(askers.stay_h, askers.slots * slot_h - _ROUNDING_H),
        patience_h=np.zeros(count),
        budget_rank=askers.budget_rank,
        hour=(clock_h % 24).astype(np.int16),
    )
    product = askers.first_slot, askers.slots - 1
    energy_kwh = market.products.energy_kwh[product]
    on_contract = askers.budget_rank == ALWAYS
    return WalkIns(
        drivers,
        units=np.where(on_contract, 0.0, market.paid_of_posted * market.units[product]),
        energy_cost=problem.energy_cost_at(askers.first_slot, askers.slots, askers.booked_slot),
        day=askers.day.astype(np.int32),
        days=days,
        energy_kwh=energy_kwh,
        paid_anyway=np.where(on_contract, market.contract_price * energy_kwh, market.fees),
        power_rank=generator(problem.settings.seed, Stream.POWER, count).random(count),
    )


def _with_power(problem: Problem, walk_ins: WalkIns) -> tuple[Drivers, Charging | None, float | None]:
    """The drivers, how they charge and the limit. With no limit nothing slows them, so their power is not needed."""
    if problem.settings.power_limit is None or not isinstance(problem.market, SiteMarket):
        return walk_ins.drivers, None, None
    site = WalkInSite(problem.market.site.fitted, problem.market.site.given)
    # Their energy is the mean for the slots that they asked for, but their power goes by their own stay.
    by_stay = walk_ins._replace(energy_kwh=site.demand.energy_kwh(60 * walk_ins.drivers.stay_h))
    return *site.at_full_power(by_stay), problem.settings.power_limit


def booked_ledger(result: Result, policy: str) -> tuple[WalkIns, Ledger]:
    """One who was refused counts as having left, if they would have paid today's price."""
    problem, askers = result.problem, _askers(result, policy)
    walk_ins = _as_drivers(problem, askers, len(result.days))
    forfeit = np.zeros(len(askers.day))
    if problem.settings.no_shows_pay:
        forfeit = np.where(askers.shows_up, 0.0, problem.rates[askers.rung] * walk_ins.units)
    bookings = Bookings(askers.sold, ~askers.shows_up, forfeit, hold_h=0.0, grace_h=0.0)

    drivers, charging, limit_kw = _with_power(problem, walk_ins)
    only_the_sold = drivers._replace(budget_rank=np.where(askers.sold, _WILLING, _UNWILLING))
    station = Station.of(problem.market.chargers, problem.market.chargers, limit_kw=limit_kw)
    ledger = play(station, only_the_sold, bookings=bookings, charging=charging)

    turned_away = (askers.rung == REFUSE) & (askers.budget_rank != _UNWILLING)
    visits = ledger.visits._replace(
        charger=np.where(turned_away, LEFT, ledger.charger).astype(np.int16), rung=askers.rung.astype(np.int16)
    )
    return walk_ins, replace(ledger, drivers=drivers, rates=problem.rates, visits=visits)


def booked_figures(result: Result, policy: str) -> np.ndarray:
    """[day, FIGURES], without the peak."""
    walk_ins, ledger = booked_ledger(result, policy)
    days = tally(walk_ins, ledger, ratio_today=np.ones(24))
    if result.problem.settings.no_shows_pay:  # what they forfeit is a sale at the quoted price
        unused_units = walk_ins.units * (ledger.booked & ~ledger.served)
        days[:, FIGURES.index("units")] += np.bincount(walk_ins.day, unused_units, walk_ins.days)
        days[:, FIGURES.index("posted_billed")] += days[:, FIGURES.index("booking_fees")]
    return days
