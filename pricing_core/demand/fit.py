"""From a session log to its demand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import ndimage, special

from pricing_core.demand.cautions import cautions
from pricing_core.demand.day_kinds import FEWEST_FOR_A_SHAPE, at_present_price, weekends_differ
from pricing_core.demand.evidence import DailyMeans, Evidence, FormScore, as_numbers
from pricing_core.demand.forms import START_FORMS, Durations, energy_curve, fit_durations
from pricing_core.demand.hidden import limits_reached, recover
from pricing_core.demand.holdout import fit_forms, score_forms
from pricing_core.demand.in_service import ChargerRecord, charger_record
from pricing_core.demand.measures import FEWEST_A_DAY, UNUSED, Record
from pricing_core.demand.model import WEEK_SHARES, DayKind, Demand
from pricing_core.demand.options import FitOptions
from pricing_core.demand.power_fit import fit_power
from pricing_core.demand.twin import Twin
from pricing_core.demand.weekdays import day_levels
from pricing_core.demand.year import fit_year, known_causes
from pricing_core.notices import Notice, TooLargeForASite
from pricing_core.price_effects import (
    Earlier,
    PriceMemory,
    PriceRecord,
    SiteLog,
    Willingness,
    all_sites_of,
    as_paid,
    carried_over,
    change_times,
    last_change,
    on_the_networks_calendar,
    prices_times,
    read_prices,
    site_and_speed,
    times,
    vat_factor,
)
from pricing_core.sessions import SessionLog
from pricing_core.tariffs import Charges, Told, amounts_filled
from pricing_core.usage import calendar, charged, failures_by_charger, hourly_use, log_load, spans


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
    return prices.contract_share + (1 - prices.contract_share) * demand_ratios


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
    curve_min, curve_kwh = energy_curve(minutes[known], energy_kwh[known])
    fitted_kwh = np.interp(durations.table, (0, *curve_min), (0, *curve_kwh))
    return curve_min, curve_kwh * mean_kwh / np.sum(durations.weights(start_share) * fitted_kwh)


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
    """A day's takings. A blank amount is taken to be like the others."""
    return max(float(np.nansum(amounts_filled(sessions)) / days), 0) or None


def _paid_per_kwh(prices: PriceRecord) -> float | None:
    if prices.indexed:
        return None
    return prices.tariff.paid_per_kwh if prices.tariff else prices.present


def _drivers(log: SessionLog) -> SessionLog:
    """Without the failed starts, and with VAT in the amounts."""
    return as_paid(replace(log, sessions=charged(log.sessions)))


def site_log(
    log: SessionLog, options: FitOptions, chargers: ChargerRecord | None = None, days: pd.DataFrame | None = None
) -> SiteLog:
    """What the prices are read from. `days` is the `calendar` of all days, if at hand."""
    sessions = log.sessions
    if days is None:
        days = calendar(sessions["start"], "all")
    calendar_prices = options.site_calendar
    calendar_index = options.site_calendar_index
    if not (calendar_prices or calendar_index):
        calendar_prices = options.calendar_prices(*site_and_speed(sessions))
        calendar_index = options.calendar_index(*site_and_speed(sessions))
    told = Told(options.price_history, calendar_prices, options.posted_groups, options.fees, calendar_index)
    others = all_sites_of(log, options.for_the_network) if log.has_other_sites else None
    charges = others.charges_of(sessions, told) if others else Charges.of(sessions, told)

    def working() -> np.ndarray:
        record = charger_record(sessions, options.chargers_today) if chargers is None else chargers
        return np.asarray(record.working.mean(axis=1))

    return on_the_networks_calendar(SiteLog(charges, working, (days["status"] == "U").to_numpy(), others))


def _prices(site: SiteLog, log: SessionLog, earlier: Earlier | None) -> PriceRecord:
    prices = read_prices(site)
    return prices if earlier is None else carried_over(prices, earlier, log.vat_percent)


def price_memory(log: SessionLog, options: FitOptions, earlier: Earlier | None) -> PriceMemory:
    """That of `fit_demand`'s result, without the work of fitting the rest."""
    log = _drivers(log)
    prices = _prices(site_log(log, options), log, earlier)
    prices = prices_times(prices, 1 / vat_factor(log.amounts, log.vat_percent))
    return PriceMemory.of(PriceMemory(prices, log.sessions["start"].iloc[-1].date(), log.amounts, log.vat_percent))


def fit_demand(log: SessionLog, options: FitOptions | None = None, *, earlier: Earlier | None = None) -> Demand:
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
    options, to_file = options or FitOptions(), 1 / vat_factor(log.amounts, log.vat_percent)
    failures, log = failures_by_charger(log.sessions), _drivers(log)
    everything = log.sessions
    days = calendar(everything["start"], options.day_type)
    chargers = charger_record(everything, options.chargers_today)
    site = site_log(log, options, chargers, days if options.day_type == "all" else None)
    prices = _prices(site, log, earlier)
    begin_h, end_h = spans(everything)
    all_days = (begin_h // 24).astype(int)

    used = (days["status"] == "U").to_numpy()
    billed_days = at_present_price(used, prices)
    counts, billed, keep = days["sessions"].to_numpy()[used], billed_days[all_days], used[all_days]
    day, start_h = all_days[keep], begin_h[keep] % 24
    minutes = np.clip(everything["duration_min"].to_numpy(float), 0.01, 1440)
    scores = score_forms(start_h, minutes[keep], day)
    start_form = _chosen(options.start_form, "start", scores, "smooth")
    duration_form = _chosen(options.duration_form, "duration", scores, "empirical")
    start_share = START_FORMS[start_form](start_h, day)
    durations = fit_durations(duration_form, start_h, minutes[keep])

    energy_kwh, notes = _energy(log, options)
    mean_kwh = float(np.nanmean(energy_kwh[billed] if np.nansum(energy_kwh[billed]) > 0 else energy_kwh))
    curve = _energy_curve(minutes, energy_kwh, mean_kwh, durations, start_share)

    kinds, shape = _kinds_of_day(days, start_form, start_h, day)
    price_ratios = day_demand_ratios(prices)
    record = Record(begin_h, end_h, np.where(used, kinds, UNUSED), price_ratios, chargers.most - chargers.working)
    levels = day_levels(record, days.index[0].day_of_week, shape, chargers.most)
    by_weekday = levels[days.index.day_of_week] if len(levels) else 1.0
    causes = known_causes(prices, price_ratios, chargers.installed[:, -1])
    record = record._replace(demand_ratios=price_ratios * by_weekday)
    past, year = fit_year(record, shape, chargers.most, causes, days.index[-1].date())
    # The queue is fitted at the log's mean level, which the recorded shape and the fit's limits refer to.
    over_today = price_ratios * past
    mean_level = over_today[used].mean()
    record = record._replace(demand_ratios=over_today / mean_level * by_weekday)
    hidden = recover(record, shape, durations, chargers.most, options.patience_min)
    by_kind = hidden.rates / mean_level
    rates = WEEK_SHARES @ by_kind if len(shape) == 2 else by_kind[0]
    twin = Twin(hidden, record, durations, chargers)
    power = None
    if (everything["energy_kwh"] > 0).any():
        power = fit_power(log_load(everything, log.timezone), minutes, curve, days, twin.as_recorded.record)

    in_use, edges = hourly_use(begin_h, end_h, len(days))[used].mean(axis=0), _duration_edges(minutes[keep])
    deviation = float(counts.std(ddof=len(counts) > 1))
    evidence = Evidence(
        start_share_by_hour=as_numbers(np.bincount(start_h.astype(int), minlength=24) / len(start_h)),
        duration_edges_min=as_numbers(edges),
        duration_share=as_numbers(np.diff(np.searchsorted(np.sort(minutes[keep]), edges, side="right")) / len(day)),
        daily_sessions=tuple(days["sessions"].tolist()),
        daily_status="".join(days["status"]),
        scores=scores,
        forms=fit_forms(start_h, minutes[keep], day, edges),
        recorded=DailyMeans(float(counts.mean()), float(counts.mean() * mean_kwh), deviation, as_numbers(in_use)),
        billed_per_day=times(_billed(everything[billed], int(billed_days.sum())), to_file),
        **twin.evidence(curve),
        simulated_on_billed_days=twin.sessions_on(billed_days),
        lost_to_faults=twin.lost_to_faults(),
        limits=limits_reached(hidden, shape, options.patience_min is not None),
    )
    demand = Demand(
        name=_name(log),
        identity=log.identity(),
        start_form=start_form,
        duration_form=duration_form,
        start_share=as_numbers(start_share),
        willing_share=as_numbers(rates / rates.sum()),
        duration_min=tuple(map(as_numbers, durations.table)),
        band_of_bin=tuple(durations.band_of_bin.tolist()),
        curve_min=as_numbers(curve[0]),
        curve_kwh=as_numbers(curve[1]),
        willing_per_day=float(rates.sum()),
        day_cv=hidden.day_cv,
        # Cutting the day where the fewest cars are plugged in loses the least of what one day passes to the next.
        day_start_hour=int(np.argmin(ndimage.uniform_filter1d(in_use, 2, mode="wrap"))),
        day_type=options.day_type,
        chargers_today=options.chargers_today or chargers.at_the_end,
        price_per_kwh=times(_paid_per_kwh(prices), to_file),
        currency=log.currency,
        first_day=days.index[0].date(),
        synthetic=any("(synthetic)" in site for site in log.sites()),
        clock_is_local=not log.needs_timezone,
        evidence=evidence,
        warnings=(),
        week=tuple(DayKind(float(row.sum()), as_numbers(row / row.sum())) for row in by_kind if len(shape) == 2),
        patience_min=round(60 * hidden.patience_h, 2),
        handover_min=round(60 * hidden.handover_h, 2),
        day_levels=as_numbers(levels),
        prices=prices_times(prices, to_file),
        amounts=log.amounts,
        vat_percent=log.vat_percent,
        year=year,
        charger_record=chargers,
        failed_starts=failures,
        too_large_for_a_site=any(isinstance(text, TooLargeForASite) for text in log.warnings),
        power=power,
        last_change=change_times(last_change(replace(site, used=used)), to_file),
    )
    return replace(demand, warnings=(*notes, *cautions(demand, everything, minutes[keep])))


def _duration_edges(minutes: np.ndarray) -> np.ndarray:
    reach = np.quantile(minutes, 0.98)
    width = next(width for width in (1, 2, 5, 10, 15, 30, 60) if 30 * width >= reach)
    return width * np.arange(np.ceil(reach / width) + 1)
