"""How far the advice leans on the price sensitivity. Its prices are held fixed while the drivers' answer varies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.options import TODAY, Option
from pricing_core.price_effects import SENSITIVITY_LIMITS
from pricing_core.site import AS_ASSUMED, FAR_BELOW, StressScenario
from pricing_core.walk_in import OwnFeesSite


@dataclass(frozen=True)
class GainRange:
    """Sensitivities are the percent of drivers lost at a price 10% higher, and gains are a day's, over today.

    Attributes:
        sensitivities, gains: The advised option's gain at several sensitivities, in rising order.
        low, high: Its least and greatest gain within the measured or plausible range.
        pays_until, pays_from: The sensitivities above and below which it becomes a loss. None where it never does.
    """

    sensitivities: tuple[float, ...]
    gains: tuple[float, ...]
    low: float
    high: float
    pays_until: float | None
    pays_from: float | None


def _crossing(
    gain: Callable[[float], float], start: float, edge: float, limit: float, refinements: int
) -> float | None:
    """Where the gain first turns to a loss on the way from `start`, past `edge`, to `limit`."""
    inside, outside = start, edge
    while gain(outside) > 0:
        if outside == limit:
            return None
        inside, outside = outside, min(2 * outside, limit) if limit > start else max(outside / 2, limit)

    def between() -> float:
        return inside + (outside - inside) * gain(inside) / (gain(inside) - gain(outside))

    for _ in range(refinements):
        middle = between()
        inside, outside = (middle, outside) if gain(middle) > 0 else (inside, middle)
    return round(between(), 1)


def gains_in_range(comparison: SiteComparison, options: dict[str, Option], key: str) -> np.ndarray:
    """An option's gain a day over today: at the sensitivity in use, at its low end and at its high end; and fourth,
    for a large rise with no going rate known, at a site far below its rivals. Under a higher overstay fee, each
    of the four follows again with nobody leaving sooner, and with everybody doing so."""
    site, option = comparison.site_of(key), options[key]
    far_below = StressScenario(going_rate=FAR_BELOW) if site.may_be_far_below(option.mean_price) else AS_ASSUMED
    ends = (StressScenario(sensitivity=value) for value in (site.sensitivity.low, site.sensitivity.high))
    scenarios = [AS_ASSUMED, *ends, far_below]
    if isinstance(site, OwnFeesSite) and site.raises_the_overstay_fee:
        scenarios += [replace(scenario, leave_sooner=share) for scenario in scenarios for share in (0.0, 1.0)]
    gains = np.array([_raw_gain(comparison, key, scenario) for scenario in scenarios])
    return option.over(options[TODAY]).mean + (gains - gains[0])  # the promise rests on more weeks


def _raw_gain(comparison: SiteComparison, key: str, scenario: StressScenario) -> float:
    if key == TODAY:
        return 0.0
    found = comparison.options(scenario, (TODAY, key))
    return found[key].value - found[TODAY].value


def gain_range_of(comparison: SiteComparison, key: str, in_range: np.ndarray) -> GainRange:
    """`in_range` is from `gains_in_range`. The rest only explains, and so is left out in screening."""
    sensitivity, promised = comparison.site.sensitivity, float(in_range[0])
    seen = dict(zip((sensitivity.value, sensitivity.low, sensitivity.high), in_range[:3].tolist(), strict=True))
    luck = cache(lambda: _raw_gain(comparison, key, AS_ASSUMED) - promised)

    def gain(value: float) -> float:
        if value not in seen:
            seen[value] = _raw_gain(comparison, key, StressScenario(sensitivity=value)) - luck()
        return seen[value]

    if not comparison.screening:
        for value in np.linspace(sensitivity.low, sensitivity.high, 5).round(6).tolist():
            gain(value)
    ends: list[float | None] = [None, None]
    if promised > 0 and not comparison.screening:
        ends = [
            _crossing(gain, sensitivity.value, edge, limit, refinements=2)
            for edge, limit in zip((sensitivity.low, sensitivity.high), SENSITIVITY_LIMITS, strict=True)
        ]
    shown = sorted(value for value in seen if sensitivity.low <= value <= 1.6 * max(sensitivity.high, ends[1] or 0))
    today = comparison.site.at_todays_price
    return GainRange(
        sensitivities=tuple(map(today, shown)),
        gains=tuple(seen[value] for value in shown),
        low=float(in_range.min()),
        high=float(in_range.max()),
        pays_until=ends[1] and today(ends[1]),
        pays_from=ends[0] and today(ends[0]),
    )
