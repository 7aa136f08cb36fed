"""Walk-in drivers come in numbered batches of weeks. Whatever is run on the same batches meets the same drivers."""

from __future__ import annotations

import numpy as np

from pricing_core.site import StressScenario
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import FIGURES, WalkIns, WalkInSite

_DRIVERS_A_BATCH = 250_000
_MOST_WEEKS_A_BATCH = 520  # ten years, whose luck is far less than the doubt in any quiet site's fit


def weeks_a_batch(site: WalkInSite, effort: float = 1.0) -> int:
    """`effort` scales the drivers drawn."""
    return min(site.weeks_for(effort * _DRIVERS_A_BATCH), _MOST_WEEKS_A_BATCH)


def draw_batch(site: WalkInSite, batch: int, scenario: StressScenario, effort: float = 1.0) -> WalkIns:
    return site.draw(weeks_a_batch(site, effort), generator(site.settings.seed, Stream.WALK_INS, batch), scenario)


def by_week(days: np.ndarray) -> np.ndarray:
    """From [day, FIGURES] to [week, FIGURES], as means a day."""
    return days.reshape(-1, 7, len(FIGURES)).mean(axis=1)
