"""From a session log to its demand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from pricing_core.demand import facts
from pricing_core.demand.cautions import cautions
from pricing_core.demand.forms import START_FORMS, fit_durations
from pricing_core.demand.holdout import score_forms
from pricing_core.demand.model import Demand, Evidence, FitOptions, FormScore, Numbers, Station
from pricing_core.demand.service import calendar, overdispersed, trend_per_month
from pricing_core.demand.walk_in import recover, share_free
from pricing_core.sessions import SessionLog


def _numbers(values: np.ndarray) -> Numbers:
    """Seven digits keep a project file small, and are what every later figure is computed from."""
    return tuple(float(f"{value:.7g}") for value in values)


def _chosen(asked: str, quantity: str, scores: tuple[FormScore, ...], otherwise: str) -> str:
    rivals = [score for score in scores if score.quantity == quantity]
    if asked != "auto":
        return asked
    return max(rivals, key=lambda score: score.log_likelihood).form if rivals else otherwise


def _name(log: SessionLog) -> str:
    sites = [site for site in log.sessions["site"].unique() if site]
    return str(sites[0]) if len(sites) == 1 else log.name


def fit_demand(log: SessionLog, options: FitOptions | None = None) -> Demand:
    options, everything = options or FitOptions(), log.sessions
    days = calendar(everything["start"], options.day_type)
    used = (days["status"] == "U").to_numpy()
    counts = days["sessions"].to_numpy()[used]
    begin_h, end_h = facts.spans(everything)
    keep = used[(begin_h // 24).astype(int)]
    day, start_h = (begin_h[keep] // 24).astype(int), begin_h[keep] % 24
    minutes = np.clip(everything["duration_min"].to_numpy(float)[keep], 0.01, 1440)

    scores = score_forms(start_h, minutes, day)
    start_form = _chosen(options.start_form, "start", scores, "smooth")
    duration_form = _chosen(options.duration_form, "duration", scores, "empirical")
    start_share = START_FORMS[start_form](start_h, day)
    durations = fit_durations(duration_form, start_h, minutes)

    energy_kwh, notes = everything["energy_kwh"].to_numpy(float)[keep], []
    if not np.nansum(energy_kwh) > 0:
        power_kw = options.power_kw or (40.0 if np.median(minutes) <= 60 else 4.0)
        energy_kwh = power_kw * minutes / 60
        notes.append(
            f"The file gives no energy, so a mean of {power_kw:g} kW is assumed (--power-kw). Revenue scales with it."
        )
    known = ~np.isnan(energy_kwh)
    curve_min, curve_kwh = facts.energy_curve(minutes[known], energy_kwh[known])

    def energy_at(stay_min: np.ndarray) -> np.ndarray:
        return np.interp(stay_min, (0, *curve_min), (0, *curve_kwh))

    curve_kwh = (
        curve_kwh * energy_kwh[known].mean() / np.sum(durations.weights(start_share) * energy_at(durations.table))
    )

    chargers = options.chargers_today or facts.suggest_chargers(everything)
    deviation = float(counts.std(ddof=len(counts) > 1))
    free = share_free(begin_h, end_h, np.flatnonzero(used)[-730:], chargers)
    rates, day_cv, run = recover(
        counts.mean() * start_share, free, durations, chargers, deviation if overdispersed(counts) else None
    )
    recorded_use = facts.hourly_use(begin_h, end_h, len(days))[used].mean(axis=0)
    simulated_use = facts.hourly_use(run.begin_h, run.begin_h + run.minutes / 60, run.days).mean(axis=0)
    edges = _duration_edges(minutes)
    evidence = Evidence(
        start_share_by_hour=_numbers(np.bincount(start_h.astype(int), minlength=24) / len(start_h)),
        duration_edges_min=_numbers(edges),
        duration_share=_numbers(np.diff(np.searchsorted(np.sort(minutes), edges, side="right")) / len(minutes)),
        daily_sessions=tuple(days["sessions"].tolist()),
        daily_status="".join(days["status"]),
        trend_per_month=trend_per_month(days),
        scores=scores,
        recorded=Station(
            float(counts.mean()), float(counts.mean() * energy_kwh[known].mean()), deviation, _numbers(recorded_use)
        ),
        simulated=Station(
            len(run.begin_h) / run.days,
            float(energy_at(run.minutes).sum() / run.days),
            float(run.daily().std()),
            _numbers(simulated_use),
        ),
    )
    demand = Demand(
        name=_name(log),
        start_form=start_form,
        duration_form=duration_form,
        start_share=_numbers(start_share),
        willing_share=_numbers(rates / rates.sum()),
        duration_min=tuple(map(_numbers, durations.table)),
        band_of_bin=tuple(durations.band_of_bin.tolist()),
        curve_min=_numbers(curve_min),
        curve_kwh=_numbers(curve_kwh),
        willing_per_day=float(rates.sum()),
        day_cv=day_cv,
        # Cutting the day where the fewest cars are plugged in loses the least of what one day passes to the next.
        day_start_hour=int(np.argmin(ndimage.uniform_filter1d(recorded_use, 2, mode="wrap"))),
        day_type=options.day_type,
        chargers_today=chargers,
        price_per_kwh=facts.price_per_kwh(everything),
        currency=log.currency,
        first_day=days.index[0].date(),
        synthetic=bool(everything["site"].astype(str).str.contains("(synthetic)", regex=False).any()),
        clock_is_local=not log.needs_timezone,
        evidence=evidence,
        warnings=(),
    )
    return replace(demand, warnings=(*notes, *cautions(demand, everything, minutes)))


def _duration_edges(minutes: np.ndarray) -> np.ndarray:
    reach = np.quantile(minutes, 0.98)
    width = next(width for width in (1, 2, 5, 10, 15, 30, 60) if 30 * width >= reach)
    return width * np.arange(np.ceil(reach / width) + 1)
