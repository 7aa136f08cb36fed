"""Which group of drivers shows the posted rate, and how each other group's rate stands to it.

Each bill of another group is paired with the reference group's next one, and the log ratio of their rates is taken. If
that gap stays put while the posted price moves, the group follows the posted price. If the gap closes by as much as the
price moves, the group has a rate of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.bills import Bills
from pricing_core.tariffs.daily_rates import find_trials
from pricing_core.tariffs.group_names import (
    CARD_WORDS,
    CONTRACT_WORDS,
    FEWEST_SESSIONS,
    LEAST_POSTED_SHARE,
    POSTED_WORDS,
    RATE_NAMES,
)
from pricing_core.tariffs.side_by_side import Moments, are_tiers
from pricing_core.tariffs.timeline import Timeline

LATEST_SESSIONS = 500  # that show a group's present rate
_MOST_CARD_SURCHARGE = 1.21  # as a ratio of rates, where the dearer group is named as cards
_MOST_UNNAMED_SURCHARGE = 1.07  # and where it is not
_SAME_GAP = 0.025  # rates whose log ratio is smaller count as equal
_SAME_GAP_IF_NOISY = 0.12
_SAMPLING_ERRORS = 3  # by which a gap must differ from zero
_FOLLOWING_SLOPE = -0.5  # of the gap on the log price: halfway from following it (0) to ignoring it (−1)


@dataclass(frozen=True)
class Group:
    bills: Bills  # of the whole site
    rated: np.ndarray  # its sessions that show a rate

    @cached_property
    def history(self) -> Timeline:
        """It has a rate on every day, however rare the group is."""
        days = self.bills.day[-1] + 1
        no_minutes = np.zeros(self.rated.sum())
        return Timeline.of(self.bills.at(self.rated), no_minutes, [], days)

    @property
    def highest_rate(self) -> float:
        peak_factor = np.exp(self.history.patterns.max(axis=1))
        return float(np.max(self.history.rates * peak_factor))


class Relation(NamedTuple):
    """How a group's rate stands to the reference group's."""

    ratio: float
    follows: bool  # the posted price
    tier: bool  # whether the difference is a part of the tariff, and no discount


class _Signs(NamedTuple):
    """That a group shows the posted price. Each field outranks all that follow it."""

    not_named_as_contract: bool
    named_as_posted: bool
    common: bool
    ran_a_trial: bool


def _signs(name: str, group: Group) -> _Signs:
    common = bool(group.rated.sum() >= LEAST_POSTED_SHARE * group.bills.rated.sum())
    return _Signs(
        not_named_as_contract=not CONTRACT_WORDS.search(name),
        named_as_posted=bool(POSTED_WORDS.search(name)),
        common=common,
        ran_a_trial=common and bool(find_trials(group.history.rates)),
    )


def reference_group(groups: dict[str, Group]) -> str | None:
    """The group that shows the posted price: by its name, else by a trial in its rates, else the dearest ever."""
    with_rates = [name for name, group in groups.items() if group.rated.any()]
    without_rates = groups.keys() - with_rates
    only_contracts_have_rates = all(CONTRACT_WORDS.search(name) for name in with_rates)
    if only_contracts_have_rates and any(POSTED_WORDS.search(name) for name in without_rates):
        return None
    if not with_rates:
        return None
    if len(with_rates) == 1:
        return with_rates[0]

    signs = {name: _signs(name, groups[name]) for name in with_rates}
    strongest = max(signs.values())
    candidates = [name for name in with_rates if signs[name] == strongest]
    if strongest.common:
        highest = max(groups[name].highest_rate for name in candidates)
        candidates = [name for name in candidates if groups[name].highest_rate > (1 - _SAME_GAP) * highest]
    return max(candidates, key=lambda name: groups[name].rated.sum())


def _interquartile_range(values: np.ndarray) -> float:
    return float(np.ptp(np.nanquantile(values, [0.25, 0.75])))


def _paired_gaps(group: Group, reference: Group) -> pd.DataFrame:
    """For each of the group's bills: its log rate over the posted one, that posted rate, and the group's own."""
    bills = group.bills
    posted = reference.history
    own = np.flatnonzero(group.rated)
    theirs = np.flatnonzero(reference.rated)
    paired = theirs[np.minimum(np.searchsorted(theirs, own), len(theirs) - 1)]
    day = bills.day[paired]
    # The two bills may lie in different bands of the day, which is no difference between the groups.
    own_band = posted.patterns[day, bills.hour[own]]
    paired_band = posted.patterns[day, bills.hour[paired]]
    return pd.DataFrame(
        {
            "gap": np.log(bills.rate[own] / bills.rate[paired]) - own_band + paired_band,
            "posted_rate": posted.rates[day] * np.exp(own_band),
            "own_rate": group.history.rates[day],
        }
    )


def _compare(group: Group, reference: Group) -> tuple[float, bool | None]:
    """A group's rate over the posted one (1 if no different), and whether it has kept step with the posted prices.

    That is None if neither ever moved, by the day or by the clock.
    """
    pairs = _paired_gaps(group, reference)
    ratio = round(float(np.exp(pairs["gap"].tail(LATEST_SESSIONS).median())), 3)
    by_prices = pairs.groupby(["posted_rate", "own_rate"])["gap"]
    count = by_prices.size()
    gap = by_prices.median()
    spread = by_prices.quantile(0.75) - by_prices.quantile(0.25)

    # With fees for time or connection, groups that differ only in their cars pay different rates under one tariff.
    noisy = np.average(spread, weights=count) > 2 * _SAME_GAP
    has_one_exact_rate = not group.history.average.any() and np.ptp(group.history.rates) == 0
    if noisy and has_one_exact_rate:  # so it is the posted price that swings
        return ratio, False

    well_sampled = count >= min(FEWEST_SESSIONS, count.max())
    least_gap = _SAME_GAP_IF_NOISY if noisy else _SAME_GAP
    differs = gap.abs() > np.maximum(least_gap, _SAMPLING_ERRORS * spread / np.sqrt(count))
    if not differs[well_sampled].any():
        return 1.0, True

    gap = gap[well_sampled]
    count = count[well_sampled]
    log_prices = np.log(count.index.get_level_values("posted_rate").to_numpy(float))
    if np.ptp(log_prices) <= _SAME_GAP:  # the posted price made no lasting move
        if not noisy and np.ptp(gap) > 2 * _SAME_GAP:  # but the group's rate did
            return ratio, False
        daily_swing = _interquartile_range(reference.history.levels)  # of a price that is set anew each day
        gap_swing = _interquartile_range(pairs["gap"].to_numpy())
        if daily_swing > max(_SAME_GAP, 2 * gap_swing):
            return ratio, True
        return ratio, None

    slope = np.polyfit(log_prices, gap, 1, w=np.sqrt(count))[0]
    in_step = bool(slope > _FOLLOWING_SLOPE)
    if noisy and in_step:
        return 1.0, True
    return ratio, in_step


def _is_a_surcharge(name: str, reference: str, ratio: float) -> bool:
    """Whether the reference group's rate is this one's with a surcharge, or the other way round."""
    if ratio > 1:
        dearer = name
        surcharge = ratio
    else:
        dearer = reference
        surcharge = 1 / ratio
    if CARD_WORDS.search(dearer):
        return surcharge <= _MOST_CARD_SURCHARGE
    return surcharge <= _MOST_UNNAMED_SURCHARGE


def relations_to(reference: str, groups: dict[str, Group], sessions: pd.DataFrame) -> dict[str, Relation]:
    """Groups that never meet the reference group, such as "Peak" and "Night", are parts of its tariff and have none."""
    others = [name for name, group in groups.items() if name != reference and group.rated.any()]
    if not others:
        return {}
    group_number = np.select([group.rated for group in groups.values()], range(len(groups)), -1)
    meetings = Moments.of(sessions, groups[reference].bills).side_by_side(group_number, len(groups))
    meets_reference = dict(zip(groups, meetings[list(groups).index(reference)], strict=True))

    relations = {}
    for name in others:
        named_as_contract = CONTRACT_WORDS.search(name)
        if not (meets_reference[name] or named_as_contract or name in RATE_NAMES):
            continue
        ratio, in_step = _compare(groups[name], groups[reference])
        if named_as_contract:
            tier = False
        elif in_step is not False and _is_a_surcharge(name, reference, ratio):
            tier = True
        else:
            tier = are_tiers(sessions, groups[name].rated, groups[reference].rated)
        relations[name] = Relation(ratio, follows=tier or bool(in_step), tier=tier)
    return relations
