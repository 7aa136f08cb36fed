"""What a fit keeps of power: how it scatters between drivers, and the monthly peaks that the log shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing_core.demand.evidence import Numbers
from pricing_core.errors import InputError
from pricing_core.usage import EVEN, STEEPEST


@dataclass(frozen=True)
class MonthPeak:
    """The highest quarter hour of one calendar month, as estimated from the sessions."""

    month: str  # such as "2025-03"
    peak_kw: float
    days: int  # that the log covers
    counted: bool  # in the mean, which leaves out the months that the log covers only in part


@dataclass(frozen=True, kw_only=True)
class Power:
    """The power of a site's sessions.

    Attributes:
        taper: A usual session's power at its start over its mean. It is 1 where the export gives no highest power.
        slowing: The share by which cars that start at a crowded site charge more slowly, as they do under a limit.
        stay_edges_min: The stays that part the classes of `scatter`.
        scatter: For each class of stay, equally likely factors on the mean energy of a stay. Their mean is 1.
        calibration: The factor on every driver's power at which simulated months peak as high as the log's.
        months: The log's.
    """

    taper: float
    slowing: float
    stay_edges_min: Numbers
    scatter: tuple[Numbers, ...]
    calibration: float
    months: tuple[MonthPeak, ...]

    def __post_init__(self) -> None:
        is_sound = (
            EVEN <= self.taper <= STEEPEST
            and len(self.scatter) == len(self.stay_edges_min) + 1
            and len({len(row) for row in self.scatter}) == 1
            and all(row and min(row) >= 0 for row in self.scatter)
            and self.calibration > 0
            and bool(self.counted_months)
            and all(month.peak_kw >= 0 for month in self.months)
            and self.peak_kw > 0
        )
        if not is_sound:
            raise InputError("The fitted demand has impossible values in its power. Fit it again from the export.")

    @property
    def counted_months(self) -> tuple[MonthPeak, ...]:
        return tuple(month for month in self.months if month.counted)

    @property
    def peak_kw(self) -> float:
        """The mean of the counted months' peaks, before any correction by a bill."""
        return float(np.mean([month.peak_kw for month in self.counted_months]))

    def correction(self, billed_peak: float | None) -> float:
        """The factor on every estimated load that makes `peak_kw` the peak on the bills."""
        return 1.0 if billed_peak is None else billed_peak / self.peak_kw

    def factor(self, billed_peak: float | None) -> float:
        """The factor on `mean_kw` at which simulated months peak as high as the log's, or as the bills."""
        return self.calibration * self.correction(billed_peak)

    def mean_kw(self, energy_kwh: np.ndarray, stay_h: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """Each driver's mean power over their stay, before `factor`.

        Args:
            energy_kwh: The mean energy of such a stay.
            stay_h: Their stay.
            ranks: A uniform random number, from 0 up to but not including 1.
        """
        scatter = np.array(self.scatter)
        classes = np.searchsorted(self.stay_edges_min, 60 * stay_h)
        points = (ranks * scatter.shape[1]).astype(int)
        return np.asarray(scatter[classes, points] * energy_kwh / stay_h)
