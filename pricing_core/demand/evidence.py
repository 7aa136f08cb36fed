"""The totals of a log and of its simulated twin, which a fit keeps beside its own numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

Numbers = tuple[float, ...]


def as_numbers(values: np.ndarray) -> Numbers:
    """Seven digits keep a project file small, and are what every later figure is computed from."""
    return tuple(float(f"{value:.7g}") for value in values.tolist())


@dataclass(frozen=True)
class FormScore:
    """How one form, fitted on the earlier days, did on the later ones."""

    quantity: str  # "start" or "duration"
    form: str
    log_likelihood: float  # a session; higher is better
    distance: float  # Kolmogorov–Smirnov; lower is better


@dataclass(frozen=True)
class FormFit:
    """One form, fitted on all days."""

    quantity: str
    form: str
    parameters: tuple[tuple[str, float], ...]  # each name ends in its unit, if it has one
    shares: Numbers  # of sessions, in each hour or in each class of `duration_edges_min`


@dataclass(frozen=True)
class DailyMeans:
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
    daily_status: str  # a letter a day: Used, Gap, of the Other day type, or at a Past price
    scores: tuple[FormScore, ...]
    recorded: DailyMeans
    simulated: DailyMeans
    waited_by_hour: Numbers = ()  # drivers a day, by hour of arrival, in the simulated station
    left_by_hour: Numbers = ()
    billed_per_day: float | None = None  # as the file gives it, on the days at today's price
    simulated_on_billed_days: float | None = None  # sessions a day
    lost_to_faults: float = 0.0  # sessions a day
    limits: tuple[str, ...] = ()  # "patience" and "drivers", if the fit ended at the most that it allows of them
    forms: tuple[FormFit, ...] = ()
