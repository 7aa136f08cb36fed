"""A site's fitted demand. It holds plain numbers and no single session, so that a project file can carry it."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing_core.demand.forms import BINS, DURATION_FORMS, START_FORMS, Durations
from pricing_core.errors import InputError

DAYS_PER_YEAR = {"all": 365.25, "weekdays": 365.25 * 5 / 7, "weekends": 365.25 * 2 / 7}
FIT_CHOICES = {
    "day_type": tuple(DAYS_PER_YEAR),
    "start_form": ("auto", *START_FORMS),
    "duration_form": ("auto", *DURATION_FORMS),
}

Numbers = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    day_type: str = "all"
    start_form: str = "auto"  # auto: the best on held-out days
    duration_form: str = "auto"
    chargers_today: int | None = None  # inferred from the log
    power_kw: float | None = None  # only for a log without energy; guessed from the length of stays

    def __post_init__(self) -> None:
        for name, choices in FIT_CHOICES.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(choices)
                raise InputError(f"{name.replace('_', '-')} must be one of {listed}, not {getattr(self, name)!r}.")
        if self.chargers_today is not None and not 1 <= self.chargers_today <= 500:
            raise InputError(f"chargers-today must be from 1 to 500, not {self.chargers_today}.")
        if self.power_kw is not None and not 0.1 <= self.power_kw <= 2000:
            raise InputError(f"power-kw must be from 0.1 to 2,000, not {self.power_kw}.")


@dataclass(frozen=True)
class FormScore:
    """How one form, fitted on the earlier days, did on the later ones."""

    quantity: str  # "start" or "duration"
    form: str
    log_likelihood: float  # a session; higher is better
    distance: float  # Kolmogorov–Smirnov; lower is better


@dataclass(frozen=True)
class Station:
    """Means over days in service."""

    sessions: float
    energy_kwh: float
    daily_deviation: float  # of the number of sessions
    occupancy: Numbers  # chargers in use, by hour from midnight


@dataclass(frozen=True)
class Evidence:
    """The totals that show how well a fit matches its log."""

    start_share_by_hour: Numbers
    duration_edges_min: Numbers
    duration_share: Numbers
    daily_sessions: tuple[int, ...]  # each calendar day from the first to the last
    daily_status: str  # a letter a day: Used, Gap, or of the Other day type
    trend_per_month: float  # sessions a day gained in 30 days
    scores: tuple[FormScore, ...]
    recorded: Station
    simulated: Station


def _within(values: object, least: float, most: float) -> bool:
    array = np.asarray(values, dtype=float)
    return array.size > 0 and bool(np.all((array >= least) & (array <= most)))


@dataclass(frozen=True, kw_only=True)
class Demand:
    """Times of day are 288 five-minute bins from midnight. "Willing" drivers are all who accept today's price,
    whether or not they found a charger free."""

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

    def __post_init__(self) -> None:
        evidence, shares = self.evidence, (self.start_share, self.willing_share)
        stations = (evidence.recorded, evidence.simulated)
        checks = {
            "start times": all(len(s) == BINS and _within(s, 1e-15, 1) and abs(sum(s) - 1) < 1e-4 for s in shares),
            "durations": len({len(row) for row in self.duration_min}) == 1
            and _within(self.duration_min, 0.01, 1440)
            and len(self.band_of_bin) == BINS
            and _within(self.band_of_bin, 0, len(self.duration_min) - 1),
            "energy": len(self.curve_min) == len(self.curve_kwh)
            and _within([self.curve_min, self.curve_kwh], 1e-6, 1e6),
            "daily rate": _within(self.willing_per_day, 0, 1e7) and _within(self.day_cv, 0, 3),
            "kind of day": self.day_type in DAYS_PER_YEAR and 0 <= self.day_start_hour < 24,
            "number of chargers": 1 <= self.chargers_today <= 500,
            "price": self.price_per_kwh is None or _within(self.price_per_kwh, 0.001, 100_000),
            "record": len(evidence.start_share_by_hour) == 24
            and len(evidence.duration_edges_min) == len(evidence.duration_share) + 1
            and len(evidence.daily_sessions) == len(evidence.daily_status)
            and "U" in evidence.daily_status
            and set(evidence.daily_status) <= set("UGO")
            and self.first_day.toordinal() + len(evidence.daily_status) < datetime.date.max.toordinal()
            and all(len(station.occupancy) == 24 for station in stations),
        }
        if broken := [name for name, sound in checks.items() if not sound]:
            raise InputError(
                f"The fitted demand has impossible values in its {broken[0]}. Fit it again from the export."
            )

    @cached_property
    def durations(self) -> Durations:
        return Durations(np.array(self.duration_min), np.array(self.band_of_bin))

    @property
    def sessions_per_day(self) -> float:
        return self.evidence.recorded.sessions

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that bear on a result: all but the one that says a spread is allowed for."""
        return tuple(text for text in self.warnings if not text.startswith("Daily counts"))

    @property
    def days_per_year(self) -> float:
        return DAYS_PER_YEAR[self.day_type]

    @property
    def days_in_service(self) -> int:
        return self.evidence.daily_status.count("U")

    @property
    def last_day(self) -> datetime.date:
        return self.first_day + datetime.timedelta(days=len(self.evidence.daily_status) - 1)

    def energy_kwh(self, duration_min: np.ndarray) -> np.ndarray:
        return np.interp(duration_min, (0, *self.curve_min), (0, *self.curve_kwh))

    def draw(self, u_start: np.ndarray, u_duration: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Willing drivers' clock hours and stays in minutes, from uniform numbers."""
        return self.durations.draw(np.array(self.willing_share), u_start, u_duration)

    def start_share_by_hour(self) -> np.ndarray:
        return np.reshape(self.start_share, (24, -1)).sum(axis=1)

    def duration_quantiles_min(self) -> np.ndarray:
        """The 1st to 99th percentiles of sessions."""
        table, weight = self.durations.table, self.durations.weights(np.array(self.start_share))
        return np.percentile(table.ravel(), np.arange(1, 100), weights=weight.ravel(), method="inverted_cdf")
