"""How often the price sensitivity is measured, and how often rightly: `python -m benchmarks.sensitivity [sites]`.

A measurement is false when it lies more than 4 points from the truth and its interval does not hold the truth either.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.priced_sites import CURVES, Site, export, log_of, prices_of, season
from pricing_core import Demand, Settings, TrialPlan, fit_demand, plan_trial, read_sessions
from pricing_core.price_effects import Sensitivity
from pricing_core.sessions import Upload

DAYS = 112
DAY = np.arange(DAYS)
STEADY, RISE = np.full(DAYS, 0.6), np.where(DAY < 56, 0.6, 0.75)
Rng = np.random.Generator
Scene = Callable[[Rng], list[Site]]  # the site, then its controls


def trial(by_day: bool = False, days: int = DAYS, **changes: object) -> Scene:
    """A week at each price in every fortnight, or days in a random order."""

    def scene(rng: Rng) -> list[Site]:
        prices = rng.permuted(np.tile([0.51, 0.69], (days // 14, 1)), axis=1).ravel().repeat(7)
        prices = rng.permutation(prices) if by_day else prices
        return [replace(Site(prices, chargers=4, level=season(rng, days)), **changes)]  # type: ignore[arg-type]

    return scene


def step(
    own: Callable[[Rng], np.ndarray] = lambda rng: np.ones(DAYS),
    common: Callable[[Rng], np.ndarray] = lambda rng: season(rng, DAYS),
    others: tuple[np.ndarray, ...] = (STEADY, STEADY),
    **changes: object,
) -> Scene:
    def scene(rng: Rng) -> list[Site]:
        level = common(rng)
        site = replace(Site(RISE, level=level * own(rng)), **changes)  # type: ignore[arg-type]
        return [site, *(Site(prices, drivers=70, chargers=6, level=level) for prices in others)]

    return scene


def shock(size: float, first: int, last: int, days: int = DAYS) -> Callable[[Rng], np.ndarray]:
    """Demand times `size` for some days, from a day between `first` and `last`."""

    def level(rng: Rng) -> np.ndarray:
        since = DAY - rng.integers(first, last + 1)
        return np.where((since >= 0) & (since < days), size, 1.0)

    return level


def uneven(common: Callable[[Rng], np.ndarray], spread: float) -> Scene:
    """Each site feels what they have in common more or less strongly."""
    return lambda rng: [replace(site, level=site.level ** rng.normal(1, spread)) for site in step(common=common)(rng)]


def market(rng: Rng) -> list[Site]:
    """Cold days raise both the wholesale price and demand."""
    cold = np.convolve(rng.normal(size=DAYS + 2), np.ones(3) / 3**0.5, "valid")
    return [Site(0.6 * np.exp(0.12 * cold), level=np.exp(0.08 * cold), peak_surcharge=0.4, member_share=0.3)]


def holidays(rng: Rng) -> np.ndarray:
    return np.where(np.isin(DAY, rng.integers(DAYS, size=3)[:, None] + np.arange(3)), 1.5, 1.0)


SCENES: dict[str, Scene] = {
    **{f"Trial, sensitivity {s}": trial(sensitivity=s) for s in (5, 16)},
    **{f"Trial, 16, {curve}": trial(sensitivity=16, curve=curve) for curve in list(CURVES)[1:]},
    "Trial, long queues": trial(sensitivity=16, drivers=150, patience_min=25),
    "Trial, 8 weeks": trial(days=56),
    "Trial, 25 drivers a day": trial(drivers=25),
    "Trial, 35% wait a day": trial(sensitivity=6, waiting_share=0.35),
    "Trial, 35% come a day early": trial(sensitivity=6, early_share=0.35),
    "Trial, 4% less energy too": trial(sensitivity=6, energy_sensitivity=4),
    "Trial of a clock tariff": trial(peak_surcharge=0.3),
    "Day by day": trial(by_day=True),
    "Day by day, 35% wait a day": trial(by_day=True, sensitivity=6, waiting_share=0.35),
    "Day by day, 35% come a day early": trial(by_day=True, sensitivity=6, early_share=0.35),
    "Trial, prices switched at 09:00": trial(switch_hour=9),
    "Trial, a shock of −40%": trial(level=np.where(DAY < 45, 1, 0.6)),
    "Trial, members, fees and free sessions": trial(member_share=0.3, connection_fee=1, free_share=0.3),
    **{f"Rise, sensitivity {s}": step(sensitivity=s) for s in (5, 16)},
    **{f"Rise, 16, {curve}": step(sensitivity=16, curve=curve) for curve in list(CURVES)[1:]},
    "Cut of 20%": step(prices=np.where(DAY < 56, 0.6, 0.48)),
    "Rise, long queues": step(chargers=4, drivers=150, patience_min=25),
    "Rise of a clock tariff with members": step(peak_surcharge=0.3, member_share=0.3),
    "Rise of a weekend tariff": step(weekend_surcharge=0.2),
    "Rise, one control": step(others=(STEADY,)),
    "Rise, one of two controls rose too": step(others=(STEADY, RISE)),
    "Rise, all sites growing by half": step(common=lambda rng: 1.5 ** (DAY / DAYS)),
    "Rise, holidays at this site": step(own=holidays),
    "Rise, seasons of unlike strength": uneven(lambda rng: season(rng, DAYS, 0.25), 0.3),
    "Rise, then a lockdown of unlike depth": uneven(shock(0.4, 56, 77), 0.2),
    "Rise, 2 weeks of roadworks here": step(own=shock(0.6, 0, 98, 14)),
    "Rise, this site alone growing by 15%": step(own=lambda rng: 1.15 ** (DAY / DAYS)),
    "Rise, this site alone growing by half": step(own=lambda rng: 1.5 ** (DAY / DAYS)),
    "Rise, a season of its own": step(own=lambda rng: season(rng, DAYS)),
    "Rise, a rival opens 2 to 6 weeks later": step(own=shock(0.75, 70, 98)),
    "Rise, a rival opens that week": step(own=shock(0.75, 53, 59)),
    "Rise, no other site": step(others=()),
    "Rise at every site": step(others=(RISE, RISE)),
    "Rise 2 weeks before the end": step(prices=np.where(DAY < 98, 0.6, 0.75)),
    "Free to paid": step(prices=np.where(DAY < 56, 0, 0.6)),
    "Prices that follow a market and its weather": market,
    "No change, a shock": step(prices=STEADY, own=shock(0.6, 30, 80)),
    "No change, clock and weekend tariff": step(prices=STEADY, peak_surcharge=0.3, weekend_surcharge=-0.2),
    "No change, more members": step(prices=STEADY, member_share=np.where(DAY < 56, 0.1, 0.6)),
    "No change, fees, 4 drivers a day": step(prices=STEADY, drivers=4, connection_fee=2, minute_fee=0.1),
}


def outcomes(scene: Scene, seeds: range) -> pd.DataFrame:
    """A row for each site that was measured. The truth is the sensitivity at the price that the measurement names."""
    rows = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        sites = scene(rng)
        log = log_of(*(site.sessions(rng, f"Site {number}") for number, site in enumerate(sites)))
        found = prices_of(log).sensitivity
        if found.at_price:
            truth = sites[0].sensitivity_at(found.at_price)
            rows.append((found.value - truth, found.high - found.low, found.low <= truth <= found.high))
    return pd.DataFrame(rows, columns=["error", "width", "covered"]).astype({"error": float, "covered": bool})


LOOPS = {
    "4 chargers, 110 drivers a day": Site(STEADY, sensitivity=5, chargers=4),
    "4 chargers, 150 a day, patient": Site(STEADY, sensitivity=16, drivers=150, chargers=4, patience_min=25),
    "12 chargers, 250 a day": Site(STEADY, drivers=250, chargers=12),
    "4 chargers, 40 a day, uneven days": Site(STEADY, drivers=40, chargers=4, patience_min=0, day_cv=0.2),
    "2 chargers, 8 a day": Site(STEADY, drivers=8, chargers=2, patience_min=0),
    "Fees, and 60% free": Site(STEADY, chargers=6, free_share=0.6, connection_fee=0.5),
}


def _fitted(site: Site, rng: Rng) -> Demand:
    site = replace(site, level=season(rng, len(site.prices)))
    return fit_demand(read_sessions([Upload("export.csv", export(site.sessions(rng)).encode())]))


def loop(site: Site, seed: int, weeks: int | None = None) -> tuple[TrialPlan, Sensitivity]:
    """Fit an export, plan a trial, run it at the site, and fit the export from those weeks."""
    rng = np.random.default_rng(seed)
    plan = plan_trial(_fitted(site, rng), Settings(seed=seed), weeks)
    record = _fitted(replace(site, prices=[price for _, price in plan.schedule]), rng).prices
    assert record is not None
    return plan, record.sensitivity


def _loops(seeds: range) -> None:
    print("\n| Trial at | Weeks | Measured | Covered | Margin planned | Obtained | Within a third |")
    print("|---|---|---|---|---|---|---|")
    for name, site in LOOPS.items():
        rows = [
            (plan.weeks, found.low <= site.sensitivity <= found.high, plan.margin, (found.high - found.low) / 2)
            for plan, found in (loop(site, seed) for seed in seeds)
            if found.measured
        ]
        weeks, covered, planned, obtained = np.transpose(rows)
        near = np.abs(obtained / planned - 1) <= 1 / 3
        shares = f"{len(rows) / len(seeds):.0%} | {covered.mean():.0%}"
        margins = f"{planned.mean():.1f} | {obtained.mean():.1f} | {near.mean():.0%}"
        print(f"| {name} | {np.median(weeks):.0f} | {shares} | {margins} |", flush=True)


def main(sites: int = 100, first_seed: int = 10_000) -> None:
    print("| Sites | Measured | Covered | Within 4 | Mean error | Mean width | False |\n|---|---|---|---|---|---|---|")
    for name, scene in SCENES.items():
        found = outcomes(scene, range(first_seed, first_seed + sites))
        near, cells = found["error"].abs() <= 4, ["", "", "", ""]
        if len(found):
            shares = [f"{found['covered'].mean():.0%}", f"{near.mean():.0%}"]
            cells = [*shares, f"{found['error'].mean():+.1f}", f"{found['width'].mean():.1f}"]
        false = (~near & ~found["covered"]).sum() / sites
        print("|", " | ".join([name, f"{len(found) / sites:.0%}", *cells, f"{false:.0%}"]), "|", flush=True)
    _loops(range(first_seed, first_seed + sites // 2))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
