"""A site's fitted demand. It holds plain numbers and no single session, so that a project file can carry it."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing_core.demand.evidence import Evidence, Numbers
from pricing_core.demand.forms import BINS, Durations
from pricing_core.demand.in_service import ChargerRecord
from pricing_core.demand.options import DAYS_PER_YEAR
from pricing_core.demand.power import Power
from pricing_core.demand.year import YearAhead
from pricing_core.errors import InputError
from pricing_core.price_effects import PriceChange, PriceRecord

WEEK_SHARES = (5 / 7, 2 / 7)  # weekdays, then weekends


@dataclass(frozen=True)
class DayKind:
    """Weekdays, or weekends."""

    willing_per_day: float
    willing_share: Numbers


def _within(values: object, least: float, most: float) -> bool:
    array = np.asarray(values, dtype=float)
    return array.size > 0 and bool(np.all((array >= least) & (array <= most)))


@dataclass(frozen=True, kw_only=True)
class Demand:
    """A site's demand, as `fit_demand` returns it. Times of day are 288 five-minute bins from midnight.

    Attributes:
        name: The site's.
        willing_per_day: All who accept today's price, whether they charge at once, wait or leave, at the log's end.
        week: The weekdays' and the weekends' own rates and shapes. Empty when one kind of day serves for all.
        day_levels: Seven factors on those rates, from Monday. Empty when the days of a kind are alike.
        patience_min: How long a driver will wait, on average. 0 when nobody queues.
        chargers_today: How many cars can charge at once at the log's end, counting chargers that await repair.
        price_per_kwh, currency: The amounts paid over the energy under today's tariff, as the file gives them, or None.
        prices: The price history and the drivers' sensitivity.
        year: The twelve months ahead. None if no forecast was made, and the year is then like the log.
        charger_record: Which chargers were in service when. None if that is not known.
        last_change: The weeks around the last lasting change of price, if the log holds one.
        failed_starts: Each charger's name, attempts that took no energy, and all attempts. They count in nothing else.
        power: The drivers' power and the log's monthly peaks. None if the export gives no energy, or if the fit was
            saved by release 1.3 or earlier.
        evidence: The record beside the fit.
        warnings: What to know before trusting it.
    """

    name: str
    start_form: str
    duration_form: str
    start_share: Numbers  # of recorded sessions
    willing_share: Numbers
    duration_min: tuple[Numbers, ...]  # for each band of the day, equally likely stays
    band_of_bin: tuple[int, ...]
    curve_min: Numbers  # mean energy against length of stay
    curve_kwh: Numbers
    willing_per_day: float
    day_cv: float  # a day's rate is the mean times a gamma variable with this coefficient of variation
    day_start_hour: int
    day_type: str
    chargers_today: int
    price_per_kwh: float | None
    currency: str | None
    first_day: datetime.date
    synthetic: bool
    clock_is_local: bool
    evidence: Evidence
    warnings: tuple[str, ...]
    remarks: tuple[str, ...] = ()  # those of the warnings that do not bear on a result
    week: tuple[DayKind, ...] = ()
    patience_min: float = 0.0
    handover_min: float = 0.0  # from one car's leaving until the next in the queue is plugged in
    prices: PriceRecord
    amounts: str | None = None  # "gross" or "net" of VAT, where the file shows it
    vat_percent: float | None = None
    day_levels: Numbers = ()
    year: YearAhead | None = None
    charger_record: ChargerRecord | None = None
    last_change: PriceChange | None = None
    identity: str  # `SessionLog.identity`, on which the ids of its tariffs rest
    failed_starts: tuple[tuple[str, int, int], ...] = ()
    too_large_for_a_site: bool = False  # for a file that names none
    power: Power | None = None

    def __post_init__(self) -> None:
        evidence = self.evidence
        shares = (self.start_share, self.willing_share, *(kind.willing_share for kind in self.week))
        rates = [self.willing_per_day, *(kind.willing_per_day for kind in self.week)]
        stations = (evidence.recorded, evidence.simulated)
        checks = {
            "start times": all(len(s) == BINS and _within(s, 1e-15, 1) and abs(sum(s) - 1) < 1e-4 for s in shares),
            "durations": len({len(row) for row in self.duration_min}) == 1
            and _within(self.duration_min, 0.01, 1440)
            and len(self.band_of_bin) == BINS
            and _within(self.band_of_bin, 0, len(self.duration_min) - 1),
            "energy": len(self.curve_min) == len(self.curve_kwh)
            and _within([self.curve_min, self.curve_kwh], 1e-6, 1e6),
            "daily rate": _within(rates, 0, 1e7) and _within(self.day_cv, 0, 3),
            "kind of day": self.day_type in DAYS_PER_YEAR
            and 0 <= self.day_start_hour < 24
            and len(self.week) in (0, 2)
            and len(self.day_levels) in (0, 7)
            and _within((1, *self.day_levels), 0, 7),
            "queue": _within([self.patience_min, self.handover_min], 0, 1440)
            and len(evidence.waited_by_hour) == len(evidence.left_by_hour) in (0, 24),
            "VAT": _within(self.vat_percent or 0, 0, 100) and self.amounts in (None, "gross", "net"),
            "forms": all(
                len(fit.shares) == (24 if fit.quantity == "start" else len(evidence.duration_share))
                for fit in evidence.forms
            ),
            "failed starts": all(0 <= failed <= attempts > 0 for _, failed, attempts in self.failed_starts),
            "number of chargers": 1 <= self.chargers_today <= 500,
            "price": self.price_per_kwh is None or _within(self.price_per_kwh, 0.001, 100_000),
            "record": len(evidence.start_share_by_hour) == 24
            and len(evidence.duration_edges_min) == len(evidence.duration_share) + 1
            and len(evidence.daily_sessions) == len(evidence.daily_status)
            and _within((evidence.lost_to_faults, evidence.simulated_on_billed_days or 0), 0, 1e7)
            and (not self.charger_record or self.charger_record.days == len(evidence.daily_status))
            and "U" in evidence.daily_status
            and set(evidence.daily_status) <= set("UGOP")
            and self.first_day.toordinal() + len(evidence.daily_status) + 400 < datetime.date.max.toordinal()
            and all(len(station.occupancy) == 24 for station in stations),
        }
        if broken := [name for name, sound in checks.items() if not sound]:
            raise InputError(
                f"The fitted demand has impossible values in its {broken[0]}. Fit it again from the export."
            )

    @cached_property
    def durations(self) -> Durations:
        """The fitted stays, by time of day."""
        return Durations(np.array(self.duration_min), np.array(self.band_of_bin))

    @property
    def sessions_per_day(self) -> float:
        """Recorded, on the days fitted."""
        return self.evidence.recorded.sessions

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that bear on a result."""
        return tuple(text for text in self.warnings if text not in self.remarks)

    @property
    def kinds(self) -> tuple[DayKind, ...]:
        """Weekdays and weekends, or the one kind of day that serves for all."""
        return self.week or (DayKind(self.willing_per_day, self.willing_share),)

    @property
    def waited_share(self) -> float:
        """The share of sessions that began with a wait, from 0 to 1."""
        return sum(self.evidence.waited_by_hour) / max(self.evidence.simulated.sessions, 1e-9)

    @property
    def free_share(self) -> float:
        """The share of energy that is given free, from 0 to 1."""
        return self.prices.free_share

    @property
    def failed_share(self) -> float:
        """The share of attempts that took no energy, from 0 to 1."""
        attempts = sum(count for *_, count in self.failed_starts)
        return sum(failed for _, failed, _ in self.failed_starts) / attempts if attempts else 0.0

    @property
    def downtime_share(self) -> float:
        """The share of the installed chargers' time in which they were broken, on the days fitted, from 0 to 1."""
        if not (record := self.charger_record):
            return 0.0
        used = np.array(list(self.evidence.daily_status)) == "U"
        return float(1 - record.working[used].sum() / record.installed[used].sum()) if record.outages else 0.0

    @property
    def at_limit(self) -> bool:
        """Whether the fit ended at the most patience, or the most drivers, that it allows. It is then not trusted."""
        return bool(self.evidence.limits)

    @property
    def contract_share(self) -> float:
        """The share of energy that goes to drivers who ignore the posted price, free sessions included."""
        return self.prices.contract_share

    @property
    def days_per_year(self) -> float:
        """How many days of the fitted type a year has."""
        return DAYS_PER_YEAR[self.day_type]

    @property
    def days_in_service(self) -> int:
        """How many days the level of demand was fitted on."""
        return self.evidence.daily_status.count("U")

    @property
    def last_day(self) -> datetime.date:
        """The date of the last recorded session."""
        return self.first_day + datetime.timedelta(days=len(self.evidence.daily_status) - 1)

    def known_power(self) -> Power:
        """The `power`, for a figure that cannot do without it.

        Raises:
            InputError: The fit holds none.
        """
        if self.power is None:
            raise InputError(
                "This project holds nothing about the site's power, so a peak charge or power limit cannot be counted. "
                "Load an export that gives each session's energy again, or clear the peak charge and the power limit."
            )
        return self.power

    def levels_of(self, day_type: str) -> np.ndarray:
        """The `day_levels` of "weekdays", of "weekends" or of "all" days. They are 1 where none were fitted."""
        days = {"all": slice(7), "weekdays": slice(5), "weekends": slice(5, 7)}[day_type]
        return np.array(self.day_levels or [1.0] * 7)[days]

    def energy_kwh(self, duration_min: np.ndarray) -> np.ndarray:
        """The mean energy of stays of these lengths in minutes."""
        return np.interp(duration_min, (0, *self.curve_min), (0, *self.curve_kwh))

    def draw(
        self, u_start: np.ndarray, u_duration: np.ndarray, kind: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Willing drivers' clock hours and stays in minutes, from uniform numbers, on one kind of day or on any."""
        share = self.willing_share if kind is None else self.kinds[kind].willing_share
        return self.durations.draw(np.array(share), u_start, u_duration)

    def start_share_by_hour(self) -> np.ndarray:
        """The fitted share of sessions that start in each of the 24 hours from midnight."""
        return np.reshape(self.start_share, (24, -1)).sum(axis=1)

    def duration_quantiles_min(self) -> np.ndarray:
        """The 1st to 99th percentiles of sessions."""
        table, weight = self.durations.table, self.durations.weights(np.array(self.start_share))
        return np.percentile(table.ravel(), np.arange(1, 100), weights=weight.ravel(), method="inverted_cdf")
