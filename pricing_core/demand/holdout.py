"""The rival forms: each fitted on the earlier days and scored on the later ones, and then fitted on all."""

from __future__ import annotations

import numpy as np

from pricing_core.demand.evidence import FormFit, FormScore
from pricing_core.demand.forms import (
    BINS,
    DURATION_FORMS,
    START_FORMS,
    Durations,
    Parameters,
    bin_of,
    duration_parameters,
    fit_durations,
    fit_starts,
)

EARLIER_SHARE = 0.7
_FEWEST_SESSIONS = 20  # on each side of the cut


def _distance(sample: np.ndarray, fitted_before: np.ndarray, fitted_at: np.ndarray) -> float:
    """Kolmogorov–Smirnov, from the fitted distribution function just before and at each value of a sorted sample."""
    steps = np.arange(len(sample) + 1) / len(sample)
    return float(max(np.max(steps[1:] - fitted_at), np.max(fitted_before - steps[:-1])))


def start_distance(start_share: np.ndarray, start_h: np.ndarray) -> float:
    sample = np.sort(start_h)
    fitted = np.interp(sample, np.arange(BINS + 1) / 12, np.concatenate([[0], np.cumsum(start_share)]))
    return _distance(sample, fitted, fitted)


def duration_distance(durations: Durations, start_share: np.ndarray, minutes: np.ndarray) -> float:
    sample = np.sort(minutes)
    return _distance(sample, *(durations.share_up_to(sample + side, start_share) for side in (-1e-6, 1e-6)))


def _duration_likelihood(durations: Durations, start_h: np.ndarray, minutes: np.ndarray, edges: np.ndarray) -> float:
    """Of each stay's class, given its start. Classes put tables and smooth forms on the same footing."""
    counts = (
        np.array([np.bincount(np.searchsorted(edges, row), minlength=len(edges) + 1) for row in durations.table]) + 0.25
    )
    chance = counts / counts.sum(axis=1, keepdims=True)
    return float(np.log(chance[durations.band_of_bin[bin_of(start_h)], np.searchsorted(edges, minutes)]).mean())


def score_forms(start_h: np.ndarray, minutes: np.ndarray, day: np.ndarray) -> tuple[FormScore, ...]:
    """Nothing when there are too few sessions to hold any out."""
    days = np.unique(day)
    early = day < days[int(EARLIER_SHARE * len(days))]
    if min(early.sum(), (~early).sum()) < _FEWEST_SESSIONS:
        return ()
    scores, later_h, later_min = [], start_h[~early], minutes[~early]
    shares = {form: fit(start_h[early], day[early]) for form, fit in START_FORMS.items()}
    for form, share in shares.items():
        likelihood = float(np.log(12 * share[bin_of(later_h)]).mean())
        scores.append(FormScore("start", form, likelihood, start_distance(share, later_h)))
    # Edges lie between whole minutes, since many logs hold no finer times.
    edges = np.unique(np.floor(np.quantile(minutes[early], [*np.arange(1, 16) / 16, 0.98])) + 0.5)
    for form in DURATION_FORMS:
        durations = fit_durations(form, start_h[early], minutes[early])
        likelihood = _duration_likelihood(durations, later_h, later_min, edges)
        scores.append(
            FormScore("duration", form, likelihood, duration_distance(durations, shares["smooth"], later_min))
        )
    return tuple(scores)


def fit_forms(start_h: np.ndarray, minutes: np.ndarray, day: np.ndarray, edges: np.ndarray) -> tuple[FormFit, ...]:
    def kept(quantity: str, form: str, parameters: Parameters, shares: np.ndarray) -> FormFit:
        rounded = tuple((name, float(f"{value:.4g}")) for name, value in parameters.items())
        return FormFit(quantity, form, rounded, tuple(shares.round(4).tolist()))

    fits, recorded = [], np.bincount(bin_of(start_h), minlength=BINS) / len(start_h)
    for form in START_FORMS:
        shares, parameters = fit_starts(form, start_h, day)
        fits.append(kept("start", form, parameters, shares.reshape(24, -1).sum(axis=1)))
    for form in DURATION_FORMS:
        durations = fit_durations(form, start_h, minutes)
        shares = np.diff(durations.share_up_to(edges, recorded))
        fits.append(kept("duration", form, duration_parameters(form, durations, minutes), shares))
    return tuple(fits)
