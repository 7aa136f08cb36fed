"""What a choice of timeslots costs: the planner's error at each length, and stays as the slots round them."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.booked.grid import Grid
from pricing_core.booked.market import Market
from pricing_core.booked.mdp import Source, build_market
from pricing_core.booked.published import PAPERS_STEPS_PER_SLOT, PublishedMarket
from pricing_core.booked.site_market import SiteMarket
from pricing_core.demand import Demand
from pricing_core.site import SLOT_MINUTES, SPECS, Settings

_MOST_TIMESTEPS_A_DAY = 300_000  # finer grids take long to draw, and have hardly any error
_STAYS = 6


class RequestSum(NamedTuple):
    """λ = willing − booked_first + refusing, on one kind of day."""

    kind: int | None  # None where all days are alike
    willing: float
    booked_first: float  # of the willing: they are quoted no price
    refusing: float  # they ask, and would refuse today's price


def request_sum(market: SiteMarket, grid: Grid) -> RequestSum:
    """For the kind of day that the grid is of."""
    own = min(market.kinds, key=lambda kind: abs(kind.requests_per_day - grid.requests))
    on_contract, paying = own.willing_per_day * own.site.contract_share, own.requests_per_day * own.site.accept_today()
    return RequestSum(own.kind, on_contract + paying, on_contract, own.requests_per_day - paying)


def is_papers_grid(market: Market, grid: Grid) -> bool:
    """Whether this is the published instance with the paper's own timesteps, demand and target for ε₂/λ."""
    return (
        isinstance(market, PublishedMarket)
        and grid.steps_per_slot == PAPERS_STEPS_PER_SLOT
        and market.settings.demand_scale == 1
        and market.settings.error_target == Settings.error_target
    )


def meets_target(market: Market, grid: Grid) -> bool:
    """The paper's own timesteps are how it meets its target, although they give up to 0.094 with long slots."""
    return grid.valid and (grid.relative_error <= market.settings.error_target or is_papers_grid(market, grid))


@lru_cache(maxsize=4)
def _markets(source: Source, settings: Settings) -> tuple[Market, ...]:
    return tuple(build_market(source, replace(settings, slot_minutes=minutes)) for minutes in SLOT_MINUTES)


@lru_cache(maxsize=16)
def _errors(source: Source, settings: Settings, steps: int) -> pd.DataFrame:
    rows = []
    for market in _markets(source, settings):
        selling_slots = market.grid(1).selling_slots
        if selling_slots * steps <= _MOST_TIMESTEPS_A_DAY:
            grid = market.grid(steps)
            rows.append((market.slot_minutes, grid.relative_error, grid.valid))
    return pd.DataFrame(rows, columns=["slot_minutes", "error", "valid"])


def error_by_length(source: Source, settings: Settings, steps: int) -> pd.DataFrame:
    """ε₂/λ at each slot length with `steps` timesteps per slot, and whether that makes a valid model."""
    rest = replace(settings, slot_minutes=None, steps_per_slot=None, chargers=None, error_target=Settings.error_target)
    return _errors(source, rest, steps)


def _error_seen(source: Source, settings: Settings) -> float:
    market = build_market(source, settings)
    error = market.grid(market.wanted_steps()).relative_error
    return float(np.clip(error or settings.error_target, *SPECS["error_target"].limits or ()))


def no_coarser(source: Source, seen: Settings, new_source: Source, new: Settings) -> Settings:
    """`new`, with held timesteps chosen again so that ε₂/λ stays what it was, whatever the change did to demand."""
    if seen.steps_per_slot is None or new.steps_per_slot != seen.steps_per_slot or not isinstance(source, Demand):
        return new
    before, market = build_market(source, seen).grid(seen.steps_per_slot), build_market(new_source, new)
    if market.grid(seen.steps_per_slot).relative_error == before.relative_error:
        return new
    return replace(new, steps_per_slot=market.fewest_steps(_error_seen(source, seen)))


def for_what_ifs(source: Source, settings: Settings) -> Settings:
    """Held timesteps as the ε₂/λ that they give, which every other demand and slot length at a site then keeps."""
    if settings.steps_per_slot is None or not isinstance(source, Demand):
        return settings
    return replace(settings, steps_per_slot=None, error_target=_error_seen(source, settings))


def recorded_stays(sessions: pd.DataFrame) -> pd.DataFrame:
    """A few sessions in a row, from the middle of the busiest day: their start, clock hour and minutes."""
    days = sessions["start"].dt.normalize()
    busiest = sessions[days == days.value_counts().sort_index().idxmax()]
    chosen = busiest.iloc[max(0, (len(busiest) - _STAYS) // 2) :].head(_STAYS)
    start_h = (chosen["start"] - chosen["start"].dt.normalize()) / pd.Timedelta(hours=1)
    return pd.DataFrame({"start": chosen["start"], "start_h": start_h, "minutes": chosen["duration_min"]})


def typical_stays(demand: Demand) -> pd.DataFrame:
    """A few stays from the middle of the fitted day, short and long: their clock hour and minutes."""
    points = (np.arange(_STAYS) + 0.5) / _STAYS
    start_h, minutes = demand.draw(0.45 + 0.1 * points, np.random.default_rng(0).permutation(points))
    return pd.DataFrame({"start_h": start_h, "minutes": minutes})


def on_slots(stays: pd.DataFrame, market: Market) -> pd.DataFrame:
    """Add the booking that the model makes of each stay: from the start of its first slot, for whole slots."""
    slot_h, origin = market.slot_minutes / 60, market.day_start_hour
    first = np.floor((stays["start_h"] - origin) / slot_h + 1e-9)
    slots = np.maximum(1, np.ceil(stays["minutes"] / market.slot_minutes - 1e-9))
    return stays.assign(booked_from_h=origin + first * slot_h, booked_minutes=slots * market.slot_minutes)


@lru_cache(maxsize=4)
def rounding_curve(source: Source) -> pd.DataFrame:
    """The share of booked time that is lost to rounding, at each slot length."""
    losses = [build_market(source, Settings(slot_minutes=minutes)).rounding_loss for minutes in SLOT_MINUTES]
    return pd.DataFrame({"slot_minutes": SLOT_MINUTES, "loss": losses})
