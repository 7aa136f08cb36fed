"""How far a policy is expected to fall short of the ceiling, by control variates.

A hundred days of a policy can earn more than the ceiling by luck. So the policy is played on more days, each is set
against its own bound, and what is left is corrected by regression for kinds of luck whose mean is known to be 0.
"""

from __future__ import annotations

import numpy as np

from pricing_core.booked import REFUSE, Day, Result
from pricing_core.ceiling.stages import drawn_share, expected_starts
from pricing_core.statistics import Estimate, mean_of


def luck_of(result: Result, policy: str) -> np.ndarray:
    """[days, kinds of luck]: in who asked, in who accepted their quote, and in who turned up."""
    problem, days, every = result.problem, result.days, Day.joined(result.days)
    position, units = np.repeat(np.arange(len(days)), [len(day) for day in days]), problem.market.units
    offers = np.concatenate(result.offers[policy])
    quoted = offers != REFUSE
    sold = quoted & (offers <= problem.best_rung(every))
    surprise = sold - quoted * problem.acceptance[problem.acceptance_row(every.slots), offers]

    def worth(shows_up: np.ndarray | None) -> np.ndarray:
        slope, intercept = problem.worth(every.first_slot, every.slots, shows_up)
        return slope * problem.rates[offers] + intercept

    def by_day(values: np.ndarray) -> np.ndarray:
        return np.bincount(position, values, len(days))

    asked = np.array([expected_starts(kind)[:, None] * drawn_share(kind) for kind in problem.kinds])
    kind, level = np.array([day.kind for day in days]), np.array([day.level for day in days])
    expected_units = np.sum(asked * units[: asked.shape[1], : asked.shape[2]], axis=(1, 2))
    return np.column_stack(
        [
            by_day(np.ones(len(every))) - level * asked.sum(axis=(1, 2))[kind],
            by_day(units[every.first_slot, every.slots - 1]) - level * expected_units[kind],
            by_day(surprise * worth(None)),
            by_day(surprise * every.slots),
            by_day(sold * (worth(every.shows_up) - worth(None))),
        ]
    )


def corrected_mean(values: np.ndarray, luck: np.ndarray, grain: float) -> Estimate:
    """Each half of the days is corrected by the other half's regression, which keeps the mean unbiased."""
    corrected, odd = values.copy(), np.arange(len(values)) % 2 == 1
    for half in (odd, ~odd):
        centred = luck[~half] - luck[~half].mean(axis=0)
        corrected[half] -= luck[half] @ np.linalg.lstsq(centred, values[~half], rcond=1e-9)[0]
    return mean_of(corrected, grain)
