"""An operator who obeys every headline for two years. `python -m benchmarks.obedience [SITES [SEED [EXPORTS]]]`

The going rate is 0.60. Each site starts with 16 weeks below it, at it or above it, and its operator knows it, does
not, or is 20% out. The operator asks for advice each quarter, and at the end of each trial. There is no VAT,
and the operator has said so.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd

from benchmarks.true_site import FIRST_DAY, FIRST_PRICE, TrueSite
from pricing_core import Advice, Project, Settings, advise, read_sessions
from pricing_core.sessions import Upload

EXPORTS = {
    "whole": "The whole export each time",
    "quarter": "The last quarter, into the project",
    "afresh": "The last quarter, with no project",
}
STARTS = {"below": 0.39, "at": FIRST_PRICE, "above": 0.72}
BELIEFS = {"known": FIRST_PRICE, "unknown": None, "20% too low": 0.8 * FIRST_PRICE, "20% too high": 1.2 * FIRST_PRICE}
_SIZES = ((15, 2), (40, 4), (90, 6), (220, 6))  # willing drivers a day, and chargers
_FIRST_DAYS, _QUARTER, _TWO_YEARS = 112, 91, 728


def sites(count: int, seed: int) -> list[TrueSite]:
    """A Latin hypercube over sensitivities from 4 to 16, and energy at 20% to 60% of the price."""
    rng, shapes = np.random.default_rng(seed), ("normal", "log-normal", "uniform")
    sensitivities, shares = rng.permutation(np.linspace(4, 16, count)), rng.permutation(np.linspace(0.2, 0.6, count))
    return [
        TrueSite(*_SIZES[index % 4], round(sensitivity, 1), round(share * FIRST_PRICE, 3), shapes[index % 3])
        for index, (sensitivity, share) in enumerate(zip(sensitivities.tolist(), shares.tolist(), strict=True))
    ]


def _by_day(tariff: np.ndarray, first_day: int, days: int) -> np.ndarray:
    return tariff[((first_day + np.arange(days)) % 7 >= 5).astype(int)]


def _next_days(advice: Advice, tariff: np.ndarray, day: int) -> np.ndarray:
    """The prices until the next visit. A trial moves today's prices, as the advice knows them, up and down."""
    if not (advice.decision and (trial := advice.decision.trial)):
        return _by_day(tariff, day, _QUARTER)
    factors = np.array([price for _, price in trial.schedule]) / trial.today
    return np.round(_by_day(advice.tariff("today"), day, len(factors)) * factors[:, None, None], 2)


def obey(
    site: TrueSite, exports: str, seed: int, first_price: float = FIRST_PRICE, going_rate: float | None = None
) -> tuple[list[np.ndarray], str]:
    """Each tariff that was set, from the first, and the initials of the actions."""
    rng, tariffs, actions = np.random.default_rng(seed), [site.flat(first_price)], ""
    start = project = Project(demand=None, settings=Settings(energy_cost=(site.energy_cost,), vat=0.0))
    rows, day, prices = pd.DataFrame(), 0, _by_day(tariffs[0], 0, _FIRST_DAYS)
    while day + len(prices) <= _FIRST_DAYS + _TWO_YEARS:
        rows, day = pd.concat([rows, site.export(day, prices, rng)]), day + len(prices)
        since = FIRST_DAY + pd.Timedelta(days=0 if exports == "whole" else day - max(len(prices), _QUARTER))
        log = read_sessions(Upload("export.csv", rows[rows["Start"] >= since].to_csv(index=False).encode()))
        project = (project if exports == "quarter" else start).continued_with(log)
        advice = advise(project.source, replace(project.settings, seed=day, going_rate=going_rate), bookings=False)
        actions += advice.action[0]
        if advice.action == "set":
            tariffs.append(advice.tariff(advice.followed))
        prices = _next_days(advice, tariffs[-1], day)
    return tariffs, actions


def _row(site: TrueSite, exports: str, seed: int, start: str, belief: str) -> dict[str, object]:
    tariffs, actions = obey(site, exports, seed, STARTS[start], BELIEFS[belief])
    profits = [site.profit(tariff) for tariff in tariffs]
    return vars(replace(site)) | {
        "start": start,
        "going rate": belief,
        "actions": actions,
        "mean prices": " ".join(f"{tariff[..., -1].mean():.2f}" for tariff in tariffs[1:]),
        "first": round(profits[0]),
        "gain": round(profits[-1] - profits[0]),
        "possible": round(max(site.best_profit(), *profits) - profits[0]),
        "changes": len(profits) - 1,
        "losing": sum(after < 0.99 * before for before, after in pairwise(profits)),
    }


def _summary(table: pd.DataFrame) -> dict[str, object]:
    total = table.sum(numeric_only=True)
    return {
        "sites": len(table),
        "end worse": (table["gain"] < 0).sum(),
        "changes": int(total["changes"]),
        "lose over 1%": int(total["losing"]),
        "profit": f"{total['gain'] / total['first']:+.1%}",
        "of the possible": f"{total['gain'] / total['possible']:.0%}",
    }


def main(count: int = 4, seed: int = 3028, *chosen: str) -> None:
    """`count` sites for each start and belief. Unless some are `chosen`, the kinds of export take turns."""
    kinds, rng = list(chosen or EXPORTS), np.random.default_rng(seed)
    cases = [
        (site, kinds[(index // 4 + number) % len(kinds)], int(rng.integers(2**31)), start, belief)
        for number, (start, belief) in enumerate(product(STARTS, BELIEFS))
        for index, site in enumerate(sites(count, seed + number))
    ]
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame(pool.map(_row, *zip(*cases, strict=True))).assign(exports=[case[1] for case in cases])
    print(table.to_string())
    for by in ("start", "going rate", "exports"):
        print(pd.DataFrame({name: _summary(rows) for name, rows in table.groupby(by)}).T.to_string())
    print(_summary(table))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])  # type: ignore[arg-type]
