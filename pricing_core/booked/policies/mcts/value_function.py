"""The value function that a search starts from: the bid-price cost, corrected by a look at the booking's rivals.

A rival is a product that overlaps the booking. Selling the booking shuts some rivals out and makes the others dearer,
and the gain so lost is summed over the requests still to come. That takes as long as a whole future under the bid
prices, so it is done only for the request being quoted. The correction is a weighted sum of each amount times each
circumstance, with weights from `value_fit`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.policies.bid_prices.estimate import BidPrices, estimate
from pricing_core.booked.policies.ladder import Ladder, bin_of
from pricing_core.compiled import inlined, kernel, signed

# Amounts, in the objective's unit: the bid-price cost; the slots' bids as they are, at the tightest slot's level and
# with a charger more; the rivals' loss, and the part of it in other slots; and what free runs lose by getting shorter.
BID_COST, BIDS, TIGHTEST, ROOMIER, SHUT_OUT, SHUT_OUT_BESIDE, DEARER, SHORT_RUNS, LONG_RUNS = range(9)
AMOUNTS = 9
# Circumstances, from 0 to 1: always 1; few requests to come for each charger left; few sales; few chargers; few slots.
CIRCUMSTANCES = 5

_MOST_CORRECTION = 0.6  # as a share of the larger of the bid-price cost and the bids, for states unlike those fitted on
_UNSOLD, _SOLD, _UNSOLD_FULL, _SOLD_FULL = range(4)


class ValueFunction(NamedTuple):
    lengths: np.ndarray  # [groups]: in slots, ascending. Long rivals of like length count as one
    rivals: np.ndarray  # [groups, day slots, 3]: share of the requests from that slot, slope, intercept
    to_come: np.ndarray  # [stages + 1, day slots]: requests expected from the start of each stage on
    shortness: np.ndarray  # [slots + 1, 2]: falls from 1 to 0 as a run grows past one typical booking, and past three
    weights: np.ndarray  # [AMOUNTS, CIRCUMSTANCES]
    noise: float  # the variance of a sample of Δ, divided by Δ
    trust: float  # its own error is about that of the mean of this many samples


class Sheet(NamedTuple):
    """Room to work in."""

    amounts: np.ndarray  # [AMOUNTS]
    circumstances: np.ndarray  # [CIRCUMSTANCES]
    running: np.ndarray  # [slots + 1, 4]: running sums of bids and of full slots, with the booking unsold and sold


def empty_sheet(slots: int) -> Sheet:
    return Sheet(np.zeros(AMOUNTS), np.ones(CIRCUMSTANCES), np.zeros((slots + 1, 4)))


@inlined
def _sum_bids(bids: np.ndarray, level: int, begin: int, end: int) -> Any:
    return bids[np.uint64(level), np.uint64(end)] - bids[np.uint64(level), np.uint64(begin)]


@inlined
def _run_sums(bids: np.ndarray, free: np.ndarray, first: int, end: int, low: int, high: int, sums: np.ndarray) -> None:
    for column in range(4):
        sums[low, column] = 0
    for slot in range(low, high):
        unsold = signed(free[slot])
        sold = unsold - (first <= slot < end)
        sums[slot + 1, _UNSOLD] = sums[slot, _UNSOLD] + _sum_bids(bids, unsold, slot, slot + 1)
        sums[slot + 1, _SOLD] = sums[slot, _SOLD] + _sum_bids(bids, sold, slot, slot + 1)
        sums[slot + 1, _UNSOLD_FULL] = sums[slot, _UNSOLD_FULL] + (unsold == 0)
        sums[slot + 1, _SOLD_FULL] = sums[slot, _SOLD_FULL] + (sold == 0)


@inlined
def _offer(ladder: Ladder, curve: Any, x: float) -> tuple[Any, Any]:
    where = bin_of(ladder, x)
    return ladder.offer[curve, where, 0], ladder.offer[curve, where, 1] - x * ladder.offer[curve, where, 0]


@inlined
def _weigh_rivals(
    value_function: ValueFunction,
    ladder: Ladder,
    sheet: Sheet,
    stages: float,
    first: int,
    end: int,
    low: int,
    high: int,
) -> tuple[float, float]:
    """Fill in the rivals' loss. Returns the requests and the sales still expected in an average slot of the booking."""
    stage, sums = np.uint64(stages), sheet.running
    now, next_ = value_function.to_come[stage], value_function.to_come[stage + np.uint64(1)]
    shut_out = beside = dearer = requests = sales = 0.0
    for group in range(len(value_function.lengths)):
        length, rivals = value_function.lengths[group], value_function.rivals[group]
        curve = np.uint64(min(length, len(ladder.offer)) - 1)
        for start in range(max(low, first - length + 1), min(end, high - length + 1, len(now))):
            a, b = np.uint64(start), np.uint64(start + length)
            expected = rivals[a, 0] * (now[a] + (stages - stage) * (next_[a] - now[a]))
            overlap = (min(end, start + length) - max(first, start)) / (end - first)
            requests += expected * overlap
            if expected <= 0 or sums[b, _UNSOLD_FULL] > sums[a, _UNSOLD_FULL]:
                continue
            slope, intercept = rivals[a, 1], rivals[a, 2]
            chance, gain = _offer(ladder, curve, (sums[b, _UNSOLD] - sums[a, _UNSOLD] - intercept) / slope)
            sales += expected * overlap * chance
            if sums[b, _SOLD_FULL] > sums[a, _SOLD_FULL]:
                shut_out += expected * slope * gain
                beside += expected * slope * gain * (1 - overlap)
            else:
                left = _offer(ladder, curve, (sums[b, _SOLD] - sums[a, _SOLD] - intercept) / slope)[1]
                dearer += expected * slope * (gain - left)
    sheet.amounts[SHUT_OUT], sheet.amounts[SHUT_OUT_BESIDE], sheet.amounts[DEARER] = shut_out, beside, dearer
    return requests, sales


@inlined
def _short_runs(
    value_function: ValueFunction,
    bids: np.ndarray,
    free: np.ndarray,
    level: int,
    first: int,
    end: int,
    low: int,
    high: int,
) -> tuple[float, float]:
    """Over the runs with `level` chargers free once slots `first` to `end` are sold: Σ bids · shortness."""
    short, long, begin = 0.0, 0.0, low
    for slot in range(low, high + 1):
        if slot == high or free[slot] - (first <= slot < end) < level:
            worth = _sum_bids(bids, level, begin, slot)
            short += worth * value_function.shortness[slot - begin, 0]
            long += worth * value_function.shortness[slot - begin, 1]
            begin = slot + 1
    return short, long


@kernel
def describe(
    value_function: ValueFunction,
    bid_prices: BidPrices,
    ladder: Ladder,
    free: np.ndarray,
    step: int,
    first: int,
    end: int,
    sheet: Sheet,
) -> None:
    """Fill in the sheet for a booking that fits."""
    stage, amounts = np.uint64((step + 0.5) * bid_prices.stages_per_step), sheet.amounts
    bids, reach = bid_prices.running_bid[stage], value_function.lengths[-1]
    low, high = max(min(bid_prices.first_open[stage], first), first - reach), min(len(free), end + reach)
    tightest, loosest, chargers, roomier = signed(free[first]), signed(0), 0.0, 0.0
    for slot in range(first, end):
        level = signed(free[slot])
        tightest, loosest, chargers = min(tightest, level), max(loosest, level), chargers + level / (end - first)
        roomier += _sum_bids(bids, min(level + 1, len(bids) - 1), slot, slot + 1)
    _run_sums(bids, free, first, end, low, high, sheet.running)
    amounts[BID_COST] = max(0.0, estimate(bid_prices, free, step, first, end))
    amounts[BIDS] = sheet.running[end, _UNSOLD] - sheet.running[first, _UNSOLD]
    amounts[TIGHTEST], amounts[ROOMIER] = _sum_bids(bids, tightest, first, end), roomier
    amounts[SHORT_RUNS] = amounts[LONG_RUNS] = 0.0
    for level in range(tightest, loosest + 1):
        before = _short_runs(value_function, bids, free, level, first, first, low, high)
        after = _short_runs(value_function, bids, free, level, first, end, low, high)
        amounts[SHORT_RUNS] += before[0] - after[0]
        amounts[LONG_RUNS] += before[1] - after[1]
    later = min((step + 1) * bid_prices.stages_per_step, len(bid_prices.running_bid) - 1e-6)
    requests, sales = _weigh_rivals(value_function, ladder, sheet, later, first, end, low, high)
    sheet.circumstances[1] = chargers / (chargers + requests)
    sheet.circumstances[2] = chargers / (chargers + sales)
    sheet.circumstances[3], sheet.circumstances[4] = 1 / chargers, 1 / (end - first)


@inlined
def stake(sheet: Sheet) -> Any:
    """The rough size of Δ."""
    return max(sheet.amounts[BID_COST], sheet.amounts[BIDS], 0.0)


@inlined
def corrected_cost(value_function: ValueFunction, sheet: Sheet) -> float:
    """Δ for the booking that the sheet describes."""
    correction, most = 0.0, _MOST_CORRECTION * stake(sheet)
    for amount in range(AMOUNTS):
        for which in range(CIRCUMSTANCES):
            correction += value_function.weights[amount, which] * sheet.amounts[amount] * sheet.circumstances[which]
    return max(0.0, sheet.amounts[BID_COST] + min(max(correction, -most), most))
