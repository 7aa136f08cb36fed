"""The hub's electricity bill beside PySAM's, and the time that a peak charge adds: `python -m benchmarks.peak_bill`.

It needs the `benchmark` extra.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np
import pandas as pd
from PySAM import Utilityrate5

from pricing_core import Demand, Filters, Settings, advise, fit_demand, read_sessions, sample_path
from pricing_core.site import SpotPrices
from pricing_core.usage import QUARTERS_A_DAY
from pricing_core.walk_in import PEAK, WalkInSite

_AIM = 0.001
_QUARTERS_AN_HOUR = QUARTERS_A_DAY // 24
_NO_CEILING = 1e38  # PySAM's bound for a tier that has none
_DATES = pd.date_range("2018-01-01", periods=365)  # PySAM's year, which begins on a Monday
_YEARS = 20
_FACTS = Settings(energy_cost=(0.22,) * 7 + (0.34,) * 10 + (0.45,) * 4 + (0.28,) * 3, peak_charge=20.0)
_MARKET = np.random.default_rng(0).uniform(-0.05, 0.25, (12, 2, 24))  # by month, kind of day and hour


def pysam_bill(load_kw: np.ndarray, energy_prices: np.ndarray, peak_charge: float) -> tuple[float, float]:
    """A year's cost of energy and peak charge. The load and the prices are [day, quarter hour]."""
    one_period = [[1] * 24] * 12
    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": [0.0] * load_kw.size, "degradation": [0]})
    model.Load.load = load_kw.ravel().tolist()
    rates = {
        "ur_metering_option": 4,  # all of the load is bought
        "ur_en_ts_buy_rate": 1,
        "ur_ts_buy_rate": energy_prices.ravel().tolist(),
        "ur_ec_sched_weekday": one_period,
        "ur_ec_sched_weekend": one_period,
        "ur_ec_tou_mat": [[1, 1, _NO_CEILING, 0, 0, 0]],
        "ur_dc_enable": 1,
        "ur_dc_flat_mat": [[month, 1, _NO_CEILING, peak_charge] for month in range(12)],
        "ur_dc_sched_weekday": one_period,
        "ur_dc_sched_weekend": one_period,
        "ur_dc_tou_mat": [[1, 1, _NO_CEILING, 0]],
    }
    model.ElectricityRates.assign(rates)
    model.execute()
    return model.Outputs.charge_w_sys_ec[1], model.Outputs.charge_w_sys_dc_fixed[1]


def _compare(what: str, ours: float, theirs: float) -> None:
    print(f"{what}: {ours:,.2f}, and {theirs:,.2f} by PySAM, which is {abs(ours / theirs - 1):.4%} apart")


def compare_bills(hub: Demand) -> None:
    """With no season or growth, so that any run of simulated days is a calendar month."""
    market = SpotPrices("Made up", None, _DATES[0].date(), _DATES[-1].date(), _MARKET.mean(), tuple(_MARKET.flat))
    site = WalkInSite(replace(hub, year=None), replace(_FACTS, spot_prices=market))
    walk_ins = site.draw(53 * _YEARS, np.random.default_rng(0))
    ledger = site.ledger(walk_ins, site.today)
    years = site.load_kw(walk_ins, ledger).reshape(_YEARS, 7 * 53, QUARTERS_A_DAY)[:, : len(_DATES)]
    month = _DATES.month.to_numpy() - 1
    kind = (_DATES.day_of_week >= 5).astype(int)
    prices = np.repeat(_MARKET[month, kind] + _FACTS.energy_cost, _QUARTERS_AN_HOUR, axis=1)
    bills = np.array([pysam_bill(load_kw, prices, _FACTS.peak_charge) for load_kw in years])

    load_kw = years[0]
    quarter_h = np.full(load_kw.size, 1 / _QUARTERS_AN_HOUR)
    begin_h = np.arange(load_kw.size) * quarter_h
    day = np.repeat(np.arange(len(_DATES)), QUARTERS_A_DAY)
    energy_cost = site.money.dated_energy_cost(load_kw.ravel() * quarter_h, begin_h, quarter_h, month[day], kind[day])
    peaks_kw = pd.Series(load_kw.max(axis=1)).groupby(month).max()
    ours = site.money.accounts(0.0, energy_cost.sum(), 0.0, kw_months=peaks_kw.sum())
    print(f"One year's load from the ledger. The aim is {_AIM:.1%}.")
    _compare("  Energy, at market prices", ours.energy_cost, bills[0, 0])
    _compare("  Peak charge", ours.peak_cost, bills[0, 1])
    np.testing.assert_allclose((ours.energy_cost, ours.peak_cost), bills[0], rtol=_AIM)

    chance = 2 * bills[:, 1].std(ddof=1) / np.sqrt(_YEARS) / bills[:, 1].mean()
    print(f"The mean of {_YEARS} years, which chance moves by up to {chance:.1%}.")
    peak_kw = site.figures(walk_ins, ledger)[:, PEAK].mean()
    _compare("  Peak charge, as the accounts have it", 12 * _FACTS.peak_charge * peak_kw, bills[:, 1].mean())


def _cpu_seconds(hub: Demand, settings: Settings) -> float:
    """Of the advice, once its prices have been tuned."""
    advise(hub, settings, bookings=False, threads=1)
    began = time.process_time()
    advise(hub, settings, bookings=False, threads=1)
    return time.process_time() - began


def main() -> None:
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    compare_bills(hub)
    ratio = _cpu_seconds(hub, _FACTS) / _cpu_seconds(hub, replace(_FACTS, peak_charge=0.0))
    print(f"With a peak charge, measuring the options takes {ratio:.1f} times the processor time.")


if __name__ == "__main__":
    main()
