"""Sites that break one assumption at a time, and then all. `python -m benchmarks.ordinary_sites [LOGS_A_ROW [ROW...]]`

Each log comes from a simulator that shares no code with the product. Today's price and the best option's prices are
then run in it for the twelve months after the log, with every charger working.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from pricing_core import Project, SessionLog, Settings, advise
from tests.sites import MONDAY, Site

BUSY = Site(220, 6, patience_min=10)
_TRUE_YEARS, _FIRST_SEED = 2, 4000


@dataclass(frozen=True)
class Ordinary:
    site: Site
    days: int = 182
    rise: float = 0.0  # in the price, ten weeks before the log's end

    @property
    def price_today(self) -> float:
        return self.site.price + self.rise

    @property
    def willing_today(self) -> float:
        site = self.site
        accept = (1 - NormalDist(*site.budgets()).cdf(self.price_today)) / 0.63
        return site.willing * site.level(self.days - 1) * (site.contract_share + (1 - site.contract_share) * accept)

    @property
    def ahead(self) -> Site:
        """From the first day of the month after the log."""
        first_day = ((MONDAY + pd.Timedelta(days=self.days - 1)).to_period("M") + 1).start_time
        return replace(self.site, downtime=0, chargers_from=(), slow_chargers=0, days_gone=(first_day - MONDAY).days)

    def log(self, seed: int) -> SessionLog:
        price_by_day = [self.site.price] * (self.days - 70) + [self.price_today] * 70
        return self.site.run(self.days, seed, price_by_day=price_by_day).log("min")

    def earns(self, prices: np.ndarray) -> float:
        """Revenue a day in the year ahead, from rates [weekday or weekend, hour, chargers free]."""
        rates = np.broadcast_to(prices, (2, 24, self.site.chargers + 1)).tolist()
        tariff = dict(zip(("weekday", "weekend"), rates, strict=True))
        return float(np.mean([self.ahead.run(364, seed, tariff).revenue for seed in range(_TRUE_YEARS)]))


CASES = {
    "As assumed": Ordinary(BUSY),
    "40% on contract": Ordinary(replace(BUSY, contract_share=0.4)),
    "70% on contract": Ordinary(replace(BUSY, contract_share=0.7)),
    "Each charger out 15% of the time": Ordinary(replace(BUSY, downtime=0.15)),
    "3 chargers become 6": Ordinary(replace(BUSY, chargers_from=((0, 3), (91, 6)))),
    "4 slow chargers beside": Ordinary(replace(BUSY, slow_chargers=4)),
    "3 cents dearer for ten weeks": Ordinary(BUSY, rise=0.03),
    "A season of ±40%, two years": Ordinary(replace(BUSY, willing=150, season=0.4), 728),
    "That season, and 3 cents dearer": Ordinary(replace(BUSY, willing=150, season=0.4, peak_day=20), 728, 0.03),
    "Growth of 40%, one year": Ordinary(replace(BUSY, willing=110, growth=0.4), 364),
    "Growth of 40%, one year, seldom full": Ordinary(replace(BUSY, willing=40, growth=0.4), 364),
    "60% will move": Ordinary(replace(BUSY, mover_share=0.6)),
    "All together, two years": Ordinary(
        replace(
            BUSY,
            **{"willing": 110, "season": 0.25, "growth": 0.4, "contract_share": 0.4, "mover_share": 0.3},
            **{"downtime": 0.15, "chargers_from": ((0, 3), (364, 6)), "slow_chargers": 4},
        ),
        728,
        0.03,
    ),
}


def errors(case: Ordinary, seed: int, today: float) -> dict[str, float]:
    """In percent. Gains are of today's revenue."""
    site, demand = case.site, Project(demand=None).fitted_to(case.log(seed)).demand
    assert demand is not None
    moving = {"mover_share": site.mover_share} if site.mover_share else {}
    advice = advise(demand, Settings(chargers=site.chargers, **moving), bookings=False)
    key = advice.runner_up() if advice.option == "today" else advice.option
    promised, earned = advice.summary()["over_today"][key] / 100, case.earns(advice.tariff(key)) / today - 1
    revenue = advice.options["today"].revenue
    missed = abs(promised * revenue / today - earned)
    return {
        "chargers right": demand.chargers_today == site.chargers,
        "billed days": 100 * ((advice.simulated_as_billed or 0) / (advice.billed_per_day or np.nan) - 1),
        "year ahead": 100 * (revenue / today - 1),
        "willing": 100 * (demand.willing_per_day / case.willing_today - 1),
        "promised": 100 * promised * revenue / today,
        "earned": 100 * earned,
        "came true": missed <= max(0.25 * abs(promised) * revenue / today, 0.015),
    }


def _row(case: Ordinary, count: int) -> dict[str, object]:
    today = case.earns(np.array(case.price_today))
    table = pd.DataFrame(errors(case, _FIRST_SEED + seed, today) for seed in range(count))
    worst = {f"{name}: worst %": max(table[name], key=abs) for name in ("billed days", "year ahead", "willing")}
    gains = {f"{name} %": table[name].mean() for name in ("promised", "earned")}
    return worst | gains | {name: f"{table[name].sum()} of {count}" for name in ("came true", "chargers right")}


if __name__ == "__main__":
    names = [list(CASES)[int(place)] for place in sys.argv[2:]] or CASES
    rows = {name: _row(CASES[name], int(sys.argv[1]) if sys.argv[1:] else 3) for name in names}
    print(pd.DataFrame.from_dict(rows, orient="index").round(1).to_string())
