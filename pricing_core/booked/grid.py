"""Timeslots, timesteps and the error that timesteps bring.

The planner allows one request in a timestep. With λₜ requests expected in step t,

    ε₁ = Σ (1 − (1 + λₜ)·e^(−λₜ))    steps that would see more than one request
    ε₂ = Σ (λₜ − 1 + e^(−λₜ))        requests beyond the first in their step

Requests that start in slot s arrive in step t at the rate  step_factor[t] · slot_weight[s] · lag_weight[lag],
where lag counts the steps from t to the last one in which s is on sale.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing_core.errors import InputError

MAX_TIMESTEPS = 2_000_000


def crowded_steps(step_rates: np.ndarray) -> float:
    """ε₁."""
    return float(np.sum(-np.expm1(-step_rates) - step_rates * np.exp(-step_rates)))


def excess_requests(step_rates: np.ndarray) -> float:
    """ε₂."""
    return float(np.sum(step_rates + np.expm1(-step_rates)))


def check_timesteps(timesteps: int) -> None:
    if timesteps > MAX_TIMESTEPS:
        raise InputError(
            f"That makes {timesteps:,} timesteps, and the limit is {MAX_TIMESTEPS:,}. Use fewer timesteps per "
            "timeslot, a looser error target, shorter timeslots or less demand."
        )


@dataclass(frozen=True, eq=False)
class Grid:
    slot_minutes: int
    steps_per_slot: int
    lead_slots: int  # slots of the selling period that lie before slot 0
    slot_weight: np.ndarray  # [day slots]
    lag_weight: np.ndarray  # [a whole number of slots, in steps]
    step_factor: np.ndarray | None = None  # [timesteps], constant within a slot; None for all ones
    grace_slots: int = 0  # 0: a product is on sale until it starts; 1: until its first slot ends

    @property
    def day_slots(self) -> int:
        return len(self.slot_weight)

    @property
    def slot_h(self) -> float:
        return self.slot_minutes / 60

    @property
    def selling_slots(self) -> int:
        return self.lead_slots + self.day_slots

    @property
    def timesteps(self) -> int:
        """k."""
        return self.selling_slots * self.steps_per_slot

    @property
    def step_minutes(self) -> float:
        return self.slot_minutes / self.steps_per_slot

    def closing_step(self, first_slot: np.ndarray) -> np.ndarray:
        """The first step in which products that start in these slots are no longer on sale."""
        return (first_slot + self.lead_slots + self.grace_slots) * self.steps_per_slot

    def step_at(self, time_h: np.ndarray) -> np.ndarray:
        """The step that holds each time, in hours from the start of slot 0."""
        steps = np.floor((time_h / self.slot_h + self.lead_slots) * self.steps_per_slot)
        return np.clip(steps, 0, self.timesteps - 1).astype(np.int64)

    def time_at(self, step: np.ndarray) -> np.ndarray:
        """The middle of each step, in hours from the start of slot 0."""
        return ((step + 0.5) / self.steps_per_slot - self.lead_slots) * self.slot_h

    def start_rates(self, steps: np.ndarray) -> np.ndarray:
        """Expected requests [step, first slot]."""
        lag = self.closing_step(np.arange(self.day_slots)) - 1 - steps[:, None]
        on_sale = (lag >= 0) & (lag < len(self.lag_weight))
        rates = np.where(on_sale, self.lag_weight.take(lag, mode="clip"), 0.0) * self.slot_weight
        return rates if self.step_factor is None else rates * self.step_factor[steps, None]

    def start_rates_between(self, begin: int, end: int) -> np.ndarray:
        """Expected requests [first slot] over a run of steps within one slot."""
        longest = self.closing_step(np.arange(self.day_slots)) - begin
        running = self._running_lag_weight
        rates = running.take(longest, mode="clip") - running.take(longest - (end - begin), mode="clip")
        return rates * self.slot_weight * (1.0 if self.step_factor is None else self.step_factor[begin])

    @cached_property
    def _running_lag_weight(self) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(self.lag_weight)])

    @cached_property
    def step_rates(self) -> np.ndarray:
        """λₜ."""
        approach = self.lag_weight[::-1].reshape(-1, self.steps_per_slot)
        lead_in = len(approach)
        rates = np.zeros((lead_in + self.selling_slots, self.steps_per_slot))
        for slot, weight in enumerate(self.slot_weight):
            opens = slot + self.lead_slots + self.grace_slots
            rates[opens : opens + lead_in] += weight * approach
        flat = rates[lead_in:].ravel()
        return flat if self.step_factor is None else flat * self.step_factor

    @property
    def requests(self) -> float:
        """λ."""
        return float(self.step_rates.sum())

    @property
    def crowded_steps(self) -> float:
        return crowded_steps(self.step_rates)

    @property
    def excess_requests(self) -> float:
        return excess_requests(self.step_rates)

    @property
    def relative_error(self) -> float:
        """ε₂/λ."""
        return self.excess_requests / self.requests if self.requests else 0.0

    @property
    def valid(self) -> bool:
        """Whether every λₜ can be the probability of a request."""
        return bool(self.step_rates.max() <= 1)
