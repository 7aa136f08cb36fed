"""The monthly peak if everyone books. Its days are too few for months, so it is scaled from that of walk-ins."""

from __future__ import annotations

import numpy as np

from pricing_core.advice.booked_ledger import booked_ledger
from pricing_core.advice.pairing import APART_H, as_walk_ins
from pricing_core.booked import Result
from pricing_core.site import AS_ASSUMED, StressScenario
from pricing_core.station import Ledger
from pricing_core.usage import EVEN, quarter_hour_load
from pricing_core.walk_in import WalkIns, WalkInSite


def _mean_daily_peak_kw(walk_ins: WalkIns, ledger: Ledger, apart_h: float) -> float:
    """Of days that begin `apart_h` after each other. Each driver draws the mean energy of their stay, evenly."""
    served = ledger.served
    later_h = walk_ins.day[served] * (APART_H - apart_h)  # so that no day runs into the next
    begin_h = ledger.start_h[served] + later_h
    end_h = ledger.end_h[served] + later_h
    load_kw = quarter_hour_load(begin_h, end_h, walk_ins.energy_kwh[served], EVEN, walk_ins.days * int(APART_H) // 24)
    return float(load_kw.reshape(walk_ins.days, -1).max(axis=1).mean())


def booked_peak_kw(
    site: WalkInSite,
    result: Result,
    policy: str,
    prices: np.ndarray,
    peak_kw: float,
    scenario: StressScenario = AS_ASSUMED,
) -> float:
    """From the `peak_kw` of walk-ins at these `prices`, by setting the policy's days against the same as walk-ins."""
    problem = result.problem
    booked_kw = _mean_daily_peak_kw(*booked_ledger(result, policy), problem.slots * problem.grid.slot_h)
    walk_ins = site.moved(as_walk_ins(site, problem, result.days, scenario), prices, scenario)
    unbooked_kw = _mean_daily_peak_kw(walk_ins, site.ledger(walk_ins, prices, scenario), APART_H)
    if unbooked_kw:
        peak_kw *= booked_kw / unbooked_kw
    return min(peak_kw, site.settings.power_limit or np.inf)
