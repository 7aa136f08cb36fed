"""The shapes on offer for start times and durations, each fitted to a table of numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage, optimize, special

BINS = 288  # five minutes each
POINTS = 400  # equally likely durations that stand for a distribution

Parameters = dict[str, float]

_LEVELS = (np.arange(POINTS) + 0.5) / POINTS
_BANDWIDTHS_MIN = (15, 25, 40, 60, 90, 150, 240)
_KERNELS = np.fft.rfft([ndimage.gaussian_filter1d(np.eye(BINS)[0], each / 5, mode="wrap") for each in _BANDWIDTHS_MIN])
_SESSIONS_A_BAND, _MOST_BANDS = 100, 6


def bin_of(start_h: np.ndarray) -> np.ndarray:
    return np.minimum((start_h * 12 + 1e-9).astype(int), BINS - 1)


def _shares(weights: np.ndarray, sessions: int) -> np.ndarray:
    """One more session is spread over the day, so that no time is ruled out."""
    return (sessions * weights / weights.sum() + 1 / BINS) / (sessions + 1)


def _normal(start_h: np.ndarray, day: np.ndarray) -> np.ndarray:
    edges = (np.arange(BINS + 1) / 12 - start_h.mean()) / max(start_h.std(), 0.5)
    return _shares(np.diff(special.ndtr(edges)), len(start_h))


def _kernel(start_h: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, float]:
    """A Gaussian kernel that wraps at midnight. Its width is the one with which other weeks best predict each week."""
    fold = day // 7 % 5 if np.ptp(day) >= 14 else np.arange(len(day)) % 5
    counts = np.zeros((5, BINS))
    np.add.at(counts, (fold, bin_of(start_h)), 1)
    others = np.vstack([counts.sum(axis=0) - counts, counts.sum(axis=0)])  # without each fold, and then whole
    sessions, blurred = others.sum(axis=1, keepdims=True), np.fft.irfft(np.fft.rfft(others) * _KERNELS[:, None], BINS)
    blurred = np.maximum(blurred, 0) + 1e-12
    shares = (sessions * blurred / blurred.sum(axis=2, keepdims=True) + 1 / BINS) / (sessions + 1)
    scores = np.sum(counts * np.log(shares[:, :-1]), axis=(1, 2))
    best = len(scores) - 1 - int(scores[::-1].round(9).argmax())  # of equals, the widest
    return shares[best, -1], _BANDWIDTHS_MIN[best]


def _smooth(start_h: np.ndarray, day: np.ndarray) -> np.ndarray:
    return _kernel(start_h, day)[0]


def fit_starts(form: str, start_h: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, Parameters]:
    if form == "normal":
        return _normal(start_h, day), {"mean_hour": start_h.mean(), "deviation_hours": max(start_h.std(), 0.5)}
    shares, width = _kernel(start_h, day)
    return shares, {"peak_hour": shares.argmax() / 12, "bandwidth_min": width}


START_FORMS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {"normal": _normal, "smooth": _smooth}


def _exponential(minutes: np.ndarray) -> tuple[np.ndarray, Parameters]:
    return -minutes.mean() * np.log1p(-_LEVELS), {"mean_min": minutes.mean()}


def _log_normal(minutes: np.ndarray) -> tuple[np.ndarray, Parameters]:
    mean, sigma = np.log(minutes).mean(), np.log(minutes).std()
    return np.exp(mean + sigma * special.ndtri(_LEVELS)), {"median_min": np.exp(mean), "sigma": sigma}


def _shape(score: Callable[[float], float]) -> float:
    """The root of a falling likelihood equation. Stays that are all alike have none, and get the narrowest shape."""
    return optimize.brentq(score, 1e-3, 200, rtol=1e-7) if score(200) < 0 else 200


def _gamma(minutes: np.ndarray) -> tuple[np.ndarray, Parameters]:
    spread = np.log(minutes.mean()) - np.log(minutes).mean()
    shape = _shape(lambda k: np.log(k) - special.digamma(k) - spread)
    scale = minutes.mean() / shape
    return scale * special.gammaincinv(shape, _LEVELS), {"shape": shape, "scale_min": scale}


def _weibull(minutes: np.ndarray) -> tuple[np.ndarray, Parameters]:
    logs = np.log(minutes / minutes.max())
    mean = logs.mean()

    def score(shape: float) -> float:
        weights = np.exp(shape * logs)
        return float(1 / shape + mean - weights @ logs / weights.sum())

    shape = _shape(score)
    scale = minutes.max() * np.exp(shape * logs).mean() ** (1 / shape)
    return scale * (-np.log1p(-_LEVELS)) ** (1 / shape), {"shape": shape, "scale_min": scale}


def _empirical(minutes: np.ndarray) -> tuple[np.ndarray, Parameters]:
    """The mean of each of POINTS equal parts of the sorted stays, which keeps their overall mean."""
    running = np.concatenate([[0], np.cumsum(np.sort(minutes))])
    sums = np.diff(np.interp(np.linspace(0, len(minutes), POINTS + 1), np.arange(len(running)), running))
    return sums * POINTS / len(minutes), {"median_min": float(np.median(minutes)), "mean_min": minutes.mean()}


_SHAPES = {
    "exponential": _exponential,
    "log-normal": _log_normal,
    "gamma": _gamma,
    "weibull": _weibull,
    "empirical": _empirical,
}
_BY_TIME = "-by-time"
DURATION_FORMS = (*_SHAPES, *(name + _BY_TIME for name in _SHAPES if name != "exponential"))


class Durations(NamedTuple):
    table: np.ndarray  # [bands, POINTS], in minutes
    band_of_bin: np.ndarray  # [BINS]

    def weights(self, start_share: np.ndarray) -> np.ndarray:
        """The share of all sessions at each point of the table."""
        by_band = np.bincount(self.band_of_bin, start_share, len(self.table))
        return np.broadcast_to(by_band[:, None] / self.table.shape[1], self.table.shape)

    def share_up_to(self, minutes: np.ndarray, start_share: np.ndarray) -> np.ndarray:
        return self.weights(start_share)[:, 0] @ [np.searchsorted(row, minutes, side="right") for row in self.table]

    def draw(
        self, start_share: np.ndarray, u_start: np.ndarray, u_duration: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        running = np.concatenate([[0], np.cumsum(start_share)])
        start_h = np.interp(u_start * running[-1], running, np.arange(BINS + 1) / 12)
        return start_h, self.table[self.band_of_bin[bin_of(start_h)], (u_duration * self.table.shape[1]).astype(int)]


def _bands(start_h: np.ndarray) -> np.ndarray:
    """Runs of whole hours with about equal numbers of sessions, counted from the quietest hour."""
    counts = np.bincount(bin_of(start_h) // 12, minlength=24)
    shift = int(np.argmin(counts))
    counts = np.roll(counts, -shift)
    wanted = np.clip(len(start_h) // _SESSIONS_A_BAND, 1, _MOST_BANDS)
    band = (wanted * (np.cumsum(counts) - counts / 2) / counts.sum()).astype(int)
    used = np.unique(band[counts > 0])
    return np.repeat(np.roll(np.minimum(np.searchsorted(used, band), len(used) - 1), shift), 12)


def fit_durations(form: str, start_h: np.ndarray, minutes: np.ndarray) -> Durations:
    band_of_bin = _bands(start_h) if form.endswith(_BY_TIME) else np.zeros(BINS, dtype=int)
    band, shape = band_of_bin[bin_of(start_h)], _SHAPES[form.removesuffix(_BY_TIME)]
    table = np.array([shape(minutes[band == index])[0] for index in range(band_of_bin.max() + 1)])
    return Durations(np.clip(table, 0.01, 1440).round(2), band_of_bin)


def duration_parameters(form: str, durations: Durations, minutes: np.ndarray) -> Parameters:
    """A form that follows the time of day has a set for each band, of which the medians tell most."""
    if form in _SHAPES:
        return _SHAPES[form](minutes)[1]
    medians = np.median(durations.table, axis=1)
    return {"bands": len(medians), "shortest_median_min": medians.min(), "longest_median_min": medians.max()}


def energy_curve(minutes: np.ndarray, energy_kwh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean stay and mean energy in up to 16 classes of stay."""
    classes = np.clip(len(minutes) // 25, 1, 16)
    label = np.searchsorted(np.unique(np.quantile(minutes, np.arange(1, classes) / classes)), minutes)
    count = np.bincount(label)
    mean_min, mean_kwh = (np.bincount(label, each)[count > 0] / count[count > 0] for each in (minutes, energy_kwh))
    return mean_min, np.maximum(mean_kwh, 0.01)
