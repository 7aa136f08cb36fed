"""The level of demand through a log and beyond it: a structural time series model of each week's drivers.

    log level = constant + random walk + damped trend + season + passing swings + known causes

Each part is a Gaussian process, so the forecast and its variance are those of one regression. How large the parts are
is not known, so a grid of sizes is averaged by how well each explains the log (Bayesian model averaging). A log that
does not speak against a constant level is given one, so that noise does not become growth.
"""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from pricing_core.demand.options import YEAR_DAYS

SEASON_NEEDS_DAYS = 350
# The sizes that are tried: standard deviations on the log scale.
_WANDER = (0.0, 0.15, 0.4, 0.8, 1.6)  # of the random walk, after a year
_GROWTH = (0.0, 0.5)  # of the trend's slope, a year
_SWING = (0.0, 0.07, 0.2)
_SEASON = (0.0, 0.07, 0.25)  # of the yearly wave; its two overtones have a half and a third of it
_CONSTANT = 2.0  # which leaves it all but free
_UNSEEN_WANDER, _UNSEEN_SEASON = 0.15, 0.07  # widen the range by what a log cannot have shown
_USUAL_GROWTH = 0.3  # the slope expected of a site whose level changes
_SWING_YEARS = 8 / 52
_ORDINARY_GROWTH, _MOST_GROWTH = 0.3, 0.5  # in the year ahead, either way
_FADING_YEARS = 4.0  # of a trend that was seen for a year or more
_SHORT_REACH = 1.5  # one that may be a season fades over so many times the span in which it was seen
_STEADY_ODDS = 2.5  # how much likelier a changing level must make the log
_SEASON_ODDS = 10.0  # against a season, since one year's shocks look like one
_RECENT_DAYS = 56
_FEWEST_WEEKS, _MOST_BLOCKS = 6, 80


class Counts(NamedTuple):
    """For each calendar day of a log."""

    seen: np.ndarray  # drivers
    expected: np.ndarray  # at a constant level; 0 on a day that does not count
    causes: np.ndarray  # [day, cause]: how far each may have moved the log level from today's, as a standard deviation


class Course(NamedTuple):
    """Logs of factors on today's level."""

    past: np.ndarray  # for each day of the log
    growth: np.ndarray  # for each month asked for
    season: np.ndarray
    deviation: np.ndarray  # of the month's own level about their sum


class _Blocks(NamedTuple):
    """Whole weeks, counted back from the log's end."""

    years: np.ndarray  # from the last day, so below 0
    level: np.ndarray
    noise: np.ndarray  # its variance
    causes: np.ndarray
    month_noise: float  # the same, for a month like the latest

    @classmethod
    def of(cls, counts: Counts) -> _Blocks:
        back, used = np.arange(len(counts.seen))[::-1], counts.expected > 0
        length = 7 * int(np.ceil(len(back) / 7 / _MOST_BLOCKS))
        block = np.unique(-(back[used] // length), return_inverse=True)[1]
        seen, expected = counts.seen[used], counts.expected[used]
        total, exposure = np.bincount(block, seen), np.bincount(block, expected)
        # Days differ by more than Poisson counts do, and the days within each block show by how much.
        fitted, spare = expected * (total / exposure)[block], len(seen) - len(total)
        dispersion = max(np.sum((seen - fitted) ** 2 / np.maximum(fitted, 1e-9)) / max(spare, 1), 1.0)
        # Weighing a block by its own count would give the low ones too little say.
        nearby = np.convolve(total, np.ones(5))[2:-2] / np.convolve(exposure, np.ones(5))[2:-2]
        day, *causes = (np.bincount(block, expected * each) / exposure for each in (back[used], *counts.causes[used].T))
        noise, month_noise = (dispersion / (each + 0.5) for each in (nearby * exposure, 30 * seen[-56:].mean()))
        return cls(-day / YEAR_DAYS, np.log((total + 0.5) / exposure), noise, np.transpose(causes), float(month_noise))


class _Posterior(NamedTuple):
    log_evidence: float
    parts: np.ndarray  # [lasting, season or swing; time]: their means
    effects: np.ndarray  # of the causes
    variance: np.ndarray  # of the log level, today and in each month ahead


class _LevelModel:
    """Its times are those of the blocks, then today, then those ahead."""

    def __init__(self, blocks: _Blocks, ahead: np.ndarray, days: int) -> None:
        self.blocks, self.today = blocks, len(blocks.years)
        self.years = years = np.concatenate([blocks.years, [0], ahead])
        reach = _FADING_YEARS if days >= SEASON_NEEDS_DAYS else _SHORT_REACH * days / YEAR_DAYS
        self.trend = np.concatenate([blocks.years, [0], -reach * np.expm1(-ahead / reach)])
        apart = np.abs(years[:, None] - years)
        wander = (np.abs(years)[:, None] + np.abs(years) - apart) / 2
        season = sum(np.cos(2 * np.pi * wave * apart) / wave**2 for wave in (1, 2, 3))
        self.covariances = np.array([wander, np.outer(self.trend, self.trend), np.exp(-apart / _SWING_YEARS), season])
        self.known = blocks.causes @ blocks.causes.T + np.diag(blocks.noise)

    def regress(self, sizes: np.ndarray) -> _Posterior:
        """With the wander, growth, swing and season of these sizes."""
        today, parts = self.today, sizes[:, None, None] ** 2 * self.covariances
        covariance = parts.sum(axis=0) + _CONSTANT**2
        factor = linalg.cholesky(covariance[:today, :today] + self.known, lower=True, check_finite=False)
        usual = _USUAL_GROWTH * self.trend * (sizes[1] > 0)
        residual = self.blocks.level - usual[:today]
        residual -= residual.mean()
        weights = linalg.cho_solve((factor, True), residual, check_finite=False)
        wander, growth, swing, season = parts[:, :, :today] @ weights
        explained = linalg.solve_triangular(factor, covariance[:today, today:], lower=True, check_finite=False)
        return _Posterior(
            log_evidence=-residual @ weights / 2 - np.log(np.diag(factor)).sum(),
            parts=np.array([usual + wander + growth, season, swing]),
            effects=weights @ self.blocks.causes,
            variance=np.diag(covariance)[today:] - np.sum(explained**2, axis=0),
        )


def _bounded(growth: np.ndarray) -> np.ndarray:
    """Beyond the ordinary it levels off, since a new site's first surge does not go on."""
    ordinary, room = np.clip(growth, -_ORDINARY_GROWTH, _ORDINARY_GROWTH), _MOST_GROWTH - _ORDINARY_GROWTH
    return np.asarray(ordinary + room * np.tanh((growth - ordinary) / room))


def course_of(counts: Counts, days_ahead: np.ndarray) -> Course:
    """The level on each day of the log, and in the months whose middles lie so many days after its last."""
    blocks, ahead, days = _Blocks.of(counts), days_ahead / YEAR_DAYS, len(counts.seen)
    model, shows_season = _LevelModel(blocks, ahead, days), days >= SEASON_NEEDS_DAYS
    grid, today = np.array(list(product(_WANDER, _GROWTH, _SWING, _SEASON if shows_season else (0.0,)))), model.today
    log_evidence, parts, effects, variance = map(np.array, zip(*map(model.regress, grid), strict=True))
    chance = special.softmax(log_evidence - np.log(_SEASON_ODDS) * (grid[:, 3] > 0))

    moves = parts[:, :, today:].sum(axis=1) - parts[:, :2, today].sum(axis=1, keepdims=True)
    doubt = chance @ (variance + (moves - chance @ moves) ** 2)[:, 1:]
    unseen_season = 0.0 if shows_season else 2 * _UNSEEN_SEASON**2 * (1 - np.cos(2 * np.pi * ahead))
    deviation = np.sqrt(doubt + _UNSEEN_WANDER**2 * ahead + unseen_season + blocks.month_noise)

    steady = ~grid.any(axis=1)
    if chance[~steady].mean() < _STEADY_ODDS * chance[steady].sum() or today < _FEWEST_WEEKS:
        return Course(counts.causes @ effects[steady][0], np.zeros(len(ahead)), np.zeros(len(ahead)), deviation)
    lasting, season, _ = (part - part[today] for part in np.tensordot(chance, parts, 1))
    on_days = partial(np.interp, np.arange(1 - days, 1) / YEAR_DAYS, model.years[: today + 1])
    passing = on_days(season[: today + 1]) + counts.causes @ (chance @ effects)
    past = passing + on_days(lasting[: today + 1])
    # Two forecasts combined err less than one: today's level lies halfway to the plain mean of the last eight weeks.
    recent = np.flatnonzero(counts.expected)[-_RECENT_DAYS:]
    plain = (counts.seen[recent].sum() + 0.5) / (counts.expected[recent] @ np.exp(passing[recent]))
    modelled = (counts.seen.sum() + 0.5) / (counts.expected @ np.exp(past))
    irregular = chance[(grid[:, 0] > 0) | (grid[:, 2] > 0)].sum()  # a clean trend needs no second opinion
    growth = _bounded(lasting[today + 1 :])
    return Course(past - irregular * np.log(plain / modelled) / 2, growth, season[today + 1 :], deviation)
