"""From a session log to its demand."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage, special

from pricing_core.demand import facts
from pricing_core.demand.cautions import cautions, remarks
from pricing_core.demand.chargers import suggest_chargers
from pricing_core.demand.forms import START_FORMS, Durations, fit_durations
from pricing_core.demand.hidden import Hidden, recover, simulate_log
from pricing_core.demand.holdout import score_forms
from pricing_core.demand.measures import FEWEST_A_DAY, UNUSED, Record
from pricing_core.demand.model import WEEK_SHARES, DailyMeans, DayKind, Demand, Evidence, FormScore, Numbers
from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.carry_over import carried_over
from pricing_core.demand.prices.read import read_prices
from pricing_core.demand.prices.record import PriceRecord
from pricing_core.demand.prices.willingness import Willingness
from pricing_core.demand.service import FEWEST_FOR_A_SHAPE, at_present_price, calendar, trend_per_month, weekends_differ
from pricing_core.demand.weekdays import day_levels
from pricing_core.notices import Notice
from pricing_core.sessions import SessionLog
from pricing_core.station import LEFT

_CHECKED_ARRIVALS = 80_000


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


def day_demand_ratios(prices: PriceRecord) -> np.ndarray:
    """For each calendar day, the drivers that its price drew for each one that the present price draws."""
    if not prices.present:
        return np.ones(len(prices.daily))
    daily = np.nan_to_num(np.array(prices.daily, dtype=float), nan=prices.present)
    budgets = Willingness.around(prices.anchor or prices.present, prices.sensitivity.value)
    accepting = special.ndtr((budgets.mean - np.append(daily, prices.present)) / budgets.deviation)
    demand_ratios = np.clip(accepting[:-1] / max(accepting[-1], 1e-9), 0.2, 5)
    return prices.free_share + (1 - prices.free_share) * demand_ratios


def _energy(log: SessionLog, options: FitOptions) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each session's kWh, and a warning if it had to be assumed."""
    energy_kwh, minutes = (log.sessions[name].to_numpy(float) for name in ("energy_kwh", "duration_min"))
    if np.nansum(energy_kwh) > 0:
        return energy_kwh, ()
    power_kw = options.power_kw or (40.0 if np.median(minutes) <= 60 else 4.0)
    return power_kw * np.clip(minutes, 0.01, 1440) / 60, (
        Notice(
            f"The file gives no energy, so a mean of {power_kw:g} kW is assumed. Revenue scales with it.", "--power-kw"
        ),
    )


def _energy_curve(
    minutes: np.ndarray, energy_kwh: np.ndarray, mean_kwh: float, durations: Durations, start_share: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Energy against stay, scaled so that the fitted stays have this mean."""
    known = ~np.isnan(energy_kwh)
    curve_min, curve_kwh = facts.energy_curve(minutes[known], energy_kwh[known])
    fitted_kwh = np.interp(durations.table, (0, *curve_min), (0, *curve_kwh))
    return curve_min, curve_kwh * mean_kwh / np.sum(durations.weights(start_share) * fitted_kwh)


def _simulated(
    hidden: Hidden, record: Record, durations: Durations, chargers: int, curve: tuple[np.ndarray, np.ndarray]
) -> dict[str, Any]:
    """The evidence from a fresh run of the fitted station."""
    drivers, visits, log = simulate_log(hidden, record, durations, chargers, _CHECKED_ARRIVALS, seed=1000)
    days, served = len(log.kinds), visits.charger >= 0
    energy_kwh = np.interp(60 * drivers.stay_h[served], (0, *curve[0]), (0, *curve[1]))
    daily = np.bincount((drivers.arrive_h[served] // 24).astype(int), minlength=days)
    in_use = facts.hourly_use(log.begin_h, log.end_h, days).mean(axis=0)

    def by_hour(chosen: np.ndarray) -> Numbers:
        return _numbers(np.bincount(drivers.hour[chosen] % 24, minlength=24) / days)

    return {
        "simulated": DailyMeans(
            float(daily.mean()), float(energy_kwh.sum() / days), float(daily.std()), _numbers(in_use)
        ),
        "waited_by_hour": by_hour(served & (visits.wait_h > 0)),
        "left_by_hour": by_hour(visits.charger == LEFT),
    }


def _kinds_of_day(days: pd.DataFrame, form: str, start_h: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's kind, and the recorded sessions a day [kind, bin]. A kind with few has the shape of the whole week."""
    kinds = (days.index.day_of_week >= 5) * int(weekends_differ(days, start_h, day))
    shape = []
    for kind in np.unique(kinds):
        own = kinds[day] == kind
        own |= own.sum() < FEWEST_FOR_A_SHAPE
        level = days["sessions"][(days["status"] == "U") & (kinds == kind)].mean()
        shape.append(max(level, FEWEST_A_DAY) * START_FORMS[form](start_h[own], day[own]))
    return kinds, np.array(shape)


def _billed(sessions: pd.DataFrame, days: int) -> float | None:
    """A day's takings. A blank amount counts as nothing paid."""
    return max(float(sessions["cost"].sum() / days), 0) or None


def fit_demand(log: SessionLog, options: FitOptions | None = None, *, earlier: Demand | None = None) -> Demand:
    """Fit one site's demand: who comes when, how long they stay and will wait, and how they answer to price.

    Args:
        log: The sessions, from `read_sessions`. Of several sites, pick one with `log.select`; the others then serve
            as controls for the price sensitivity.
        options: What to take as given. By default all is inferred.
        earlier: The same site's fit to an earlier export. What it showed of the answer to price carries over.

    Raises:
        InputError: No session falls on the days asked for, or the dates cannot be right.

    >>> from pricing_core import Filters, read_sessions, sample_path
    >>> demand = fit_demand(read_sessions(sample_path()).select(Filters(site="Retail")))
    >>> demand.chargers_today, demand.price_per_kwh, demand.patience_min
    (4, 0.49, 0.0)
    """
    options, everything = options or FitOptions(), log.sessions
    days = calendar(everything["start"], options.day_type)
    chargers = options.chargers_today or suggest_chargers(everything)
    prices = read_prices(log, chargers, options.price_history)
    if earlier:
        prices = carried_over(prices, earlier.prices, earlier.last_day)
    days = at_present_price(days, prices)
    begin_h, end_h = facts.spans(everything)
    all_days = (begin_h // 24).astype(int)

    # Shapes come from every day in service, and levels from those at the present price.
    used = (days["status"] == "U").to_numpy()
    counts, fitted, keep = (
        days["sessions"].to_numpy()[used],
        used[all_days],
        days["status"].isin(["U", "P"]).to_numpy()[all_days],
    )
    day, start_h = all_days[keep], begin_h[keep] % 24
    minutes = np.clip(everything["duration_min"].to_numpy(float), 0.01, 1440)
    scores = score_forms(start_h, minutes[keep], day)
    start_form = _chosen(options.start_form, "start", scores, "smooth")
    duration_form = _chosen(options.duration_form, "duration", scores, "empirical")
    start_share = START_FORMS[start_form](start_h, day)
    durations = fit_durations(duration_form, start_h, minutes[keep])

    energy_kwh, notes = _energy(log, options)
    mean_kwh = float(np.nanmean(energy_kwh[fitted] if np.nansum(energy_kwh[fitted]) > 0 else energy_kwh))
    curve = _energy_curve(minutes, energy_kwh, mean_kwh, durations, start_share)

    kinds, shape = _kinds_of_day(days, start_form, start_h, day)
    record = Record(begin_h, end_h, np.where(used, kinds, UNUSED), day_demand_ratios(prices))
    if len(levels := day_levels(record, days.index[0].day_of_week, shape, chargers)):
        record = record._replace(demand_ratios=record.demand_ratios * levels[days.index.day_of_week])
    hidden = recover(record, shape, durations, chargers, options.patience_min)
    rates = WEEK_SHARES @ hidden.rates if len(shape) == 2 else hidden.rates[0]

    in_use, edges = facts.hourly_use(begin_h, end_h, len(days))[used].mean(axis=0), _duration_edges(minutes[keep])
    deviation = float(counts.std(ddof=len(counts) > 1))
    evidence = Evidence(
        start_share_by_hour=_numbers(np.bincount(start_h.astype(int), minlength=24) / len(start_h)),
        duration_edges_min=_numbers(edges),
        duration_share=_numbers(np.diff(np.searchsorted(np.sort(minutes[keep]), edges, side="right")) / len(day)),
        daily_sessions=tuple(days["sessions"].tolist()),
        daily_status="".join(days["status"]),
        trend_per_month=trend_per_month(days),
        scores=scores,
        recorded=DailyMeans(float(counts.mean()), float(counts.mean() * mean_kwh), deviation, _numbers(in_use)),
        billed_per_day=_billed(everything[fitted], len(counts)),
        **_simulated(hidden, record, durations, chargers, curve),
    )
    demand = Demand(
        name=_name(log),
        start_form=start_form,
        duration_form=duration_form,
        start_share=_numbers(start_share),
        willing_share=_numbers(rates / rates.sum()),
        duration_min=tuple(map(_numbers, durations.table)),
        band_of_bin=tuple(durations.band_of_bin.tolist()),
        curve_min=_numbers(curve[0]),
        curve_kwh=_numbers(curve[1]),
        willing_per_day=float(rates.sum()),
        day_cv=hidden.day_cv,
        # Cutting the day where the fewest cars are plugged in loses the least of what one day passes to the next.
        day_start_hour=int(np.argmin(ndimage.uniform_filter1d(in_use, 2, mode="wrap"))),
        day_type=options.day_type,
        chargers_today=chargers,
        price_per_kwh=prices.present,
        currency=log.currency,
        first_day=days.index[0].date(),
        synthetic=any("(synthetic)" in site for site in log.sites()),
        clock_is_local=not log.needs_timezone,
        evidence=evidence,
        warnings=(),
        week=tuple(DayKind(float(row.sum()), _numbers(row / row.sum())) for row in hidden.rates if len(shape) == 2),
        patience_min=round(60 * hidden.patience_h, 2),
        handover_min=round(60 * hidden.handover_h, 2),
        day_levels=_numbers(levels),
        prices=prices,
        amounts=log.amounts,
        vat_percent=log.vat_percent,
    )
    allowed_for = tuple(remarks(demand))
    doubts = cautions(demand, everything, minutes[keep])
    return replace(demand, warnings=(*notes, *doubts, *allowed_for), remarks=allowed_for)


def _duration_edges(minutes: np.ndarray) -> np.ndarray:
    reach = np.quantile(minutes, 0.98)
    width = next(width for width in (1, 2, 5, 10, 15, 30, 60) if 30 * width >= reach)
    return width * np.arange(np.ceil(reach / width) + 1)
