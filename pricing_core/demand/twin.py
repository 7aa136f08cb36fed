"""The fitted station, played on the log's own days: with their prices, their level of demand and their chargers."""

from __future__ import annotations

from typing import Any

import numpy as np

from pricing_core.demand.evidence import DailyMeans, Numbers, as_numbers
from pricing_core.demand.forms import Durations
from pricing_core.demand.hidden import QUIET, Hidden, Run, simulate_log
from pricing_core.demand.in_service import ChargerRecord
from pricing_core.demand.measures import UNUSED, Record
from pricing_core.station import LEFT
from pricing_core.usage import hourly_use

_ARRIVALS = 80_000


class Twin:
    def __init__(self, hidden: Hidden, record: Record, durations: Durations, chargers: ChargerRecord) -> None:
        self.hidden, self.record, self.durations, self.chargers = hidden, record, durations, chargers
        # A quiet site's time goes on its days and not on its drivers, and its figures are scaled to the record.
        self._arrivals = _ARRIVALS if hidden.rates.sum(axis=1).max() >= QUIET else _ARRIVALS // 3
        self.as_recorded = self._run(record)

    def _run(self, like: Record, share: float = 1.0) -> Run:
        arrivals = int(share * self._arrivals)
        return simulate_log(self.hidden, like, self.durations, self.chargers.most, arrivals, seed=1000)

    def _sessions(self, run: Run, days: np.ndarray) -> float:
        """A day, on these of the log's days. Only the share that is served rests on the run's luck."""
        willing = self.hidden.rates.sum(axis=1)[self.record.kinds[days]] * self.record.demand_ratios[days]
        return float(willing.mean() * np.sum(run.ledger.served) / max(len(run.drivers.arrive_h), 1))

    def evidence(self, curve: tuple[np.ndarray, np.ndarray]) -> dict[str, Any]:
        """The fields of `Evidence` that are simulated. `curve` is energy against stay."""
        drivers, ledger, log = self.as_recorded
        days, served = len(log.kinds), ledger.served
        energy_kwh = np.interp(60 * drivers.stay_h[served], (0, *curve[0]), (0, *curve[1]))
        daily = np.bincount((drivers.arrive_h[served] // 24).astype(int), minlength=days)
        in_use = hourly_use(log.begin_h, log.end_h, days).sum(axis=0)

        # A quiet site's run has few drivers, and the luck in their number would pass for a misfit.
        sessions = self._sessions(self.as_recorded, self.record.kinds != UNUSED)
        a_day = sessions / max(served.sum(), 1)

        def by_hour(chosen: np.ndarray) -> Numbers:
            return as_numbers(np.bincount(drivers.hour[chosen] % 24, minlength=24) * a_day)

        return {
            "simulated": DailyMeans(
                sessions, float(energy_kwh.sum() * a_day), float(daily.std()), as_numbers(in_use * a_day)
            ),
            "waited_by_hour": by_hour(ledger.wait_h > 0),
            "left_by_hour": by_hour(ledger.outcome == LEFT),
        }

    def sessions_on(self, days: np.ndarray) -> float:
        """Sessions a day on some of the days fitted."""
        kinds = np.where(days, self.record.kinds, UNUSED)
        if np.array_equal(kinds, self.record.kinds):
            return self._sessions(self.as_recorded, days)
        return self._sessions(self._run(self.record._replace(kinds=kinds), 0.5), days)

    def lost_to_faults(self) -> float:
        """The sessions a day that the same drivers would have added, had no charger been broken."""
        unbroken, used = self.chargers.most - self.chargers.installed, self.record.kinds != UNUSED
        if np.array_equal(unbroken[used], self.record.blocked[used]):
            return 0.0
        mended = self._run(self.record._replace(blocked=unbroken))
        return max(self._sessions(mended, used) - self._sessions(self.as_recorded, used), 0.0)
