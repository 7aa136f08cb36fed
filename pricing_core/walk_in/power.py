"""The load of a simulated station."""

from __future__ import annotations

import numpy as np

from pricing_core.station import Ledger
from pricing_core.usage import quarter_hour_load


def load_of(ledger: Ledger, days: int) -> np.ndarray:
    """The mean kW [day, quarter hour], of a ledger that has its drivers' `charging`."""
    if ledger.drawn is not None:
        from_h, until_h, first_kw, last_kw = ledger.drawn
        mean_kw = (first_kw + last_kw) / 2
        return quarter_hour_load(from_h, until_h, mean_kw * (until_h - from_h), first_kw / mean_kw, days)
    assert ledger.charging is not None
    served = ledger.served
    start_h = ledger.start_h[served]
    stay_h = ledger.drivers.stay_h[served]
    energy_kwh = ledger.charging.mean_kw[served] * stay_h
    return quarter_hour_load(start_h, start_h + stay_h, energy_kwh, ledger.charging.taper[served], days)
