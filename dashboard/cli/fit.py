"""The `fit` command."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace

import numpy as np

from dashboard.cli import formats
from dashboard.cli.flags import ALL_SETTINGS, add_model_flags
from dashboard.cli.output import Output, table_text
from dashboard.cli.reading import EXPORTS_OR_PROJECT
from dashboard.cli.saving import save_project
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag
from dashboard.words.demand import failed_sentence, fault_sentence, growth_words, silent_chargers
from dashboard.words.drivers import contract_sentence, group_table
from dashboard.words.fees import tariff_sentence
from dashboard.words.forms import form_table
from dashboard.words.load import peak_sentence
from pricing_core import InputError
from pricing_core.booked import SiteMarket, build_problem
from pricing_core.demand import Power, forecast_table, form_records
from pricing_core.project import remembered
from pricing_core.site import Site
from pricing_core.walk_in import yearly_fault_cost

_FIT_KEYS = [
    *("waited_share", "patience_min", "free_share", "days_in_service", "chargers_today", "price_per_kwh", "currency"),
    *("downtime_share", "failed_share", "at_limit", "start_form", "duration_form"),
]


def _shown(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return round(value, 2) if isinstance(value, float) else value or "unknown"


def _tariff(site: Site) -> dict[str, float | None] | None:
    """As drivers pay it."""
    if site.fitted.prices.tariff is None:
        return None
    if site.price_assumed and not site.tariff.fees:
        return None
    rate = site.tariff.per_kwh
    if rate != 0 and not site.price_assumed:
        rate = site.settings.price
    return {"per_kwh": rate, **asdict(site.tariff.fees)}


def _load(power: Power | None, billed_peak: float | None) -> dict[str, object]:
    """Corrected by the peak on the bills, if one is given."""
    if power is None:
        return {"peak_kw": None, "monthly_peaks": []}
    correction = power.correction(billed_peak)
    months = [asdict(replace(month, peak_kw=correction * month.peak_kw)) for month in power.months]
    return {"peak_kw": correction * power.peak_kw, "monthly_peaks": months}


def _fit(args: argparse.Namespace) -> Output:
    project, log = open_source(args)
    if not (demand := project.demand):
        raise InputError("The published instance is given, not fitted. Give a session file.")
    notes = build_problem(demand, project.settings).warnings
    market = SiteMarket(demand, replace(project.settings, demand_scale=1.0))
    if args.out:
        save_project(args, project if log is None else remembered(project, log))
    simulated, quantiles = demand.evidence.simulated, demand.duration_quantiles_min()
    data = {
        "site": demand.name,
        "sessions_per_day": demand.sessions_per_day,
        "requests_per_day": market.requests_per_day / market.site.months.mean(),  # today's, like the willing
        "willing_per_day": demand.willing_per_day,
        "simulated_sessions_per_day": simulated.sessions,
        **{name: getattr(demand, name) for name in _FIT_KEYS},
        "contract_share": round(market.site.contract_share, 3),
    }
    lines = [f"{name.replace('_', ' '):<28}{_shown(value)}" for name, value in data.items()]
    lines.append(f"{'median duration (min)':<28}{np.median(quantiles):.1f}")
    found = market.site.shown_sensitivity
    lines.append(f"{'price sensitivity':<28}{found.value:g} ({found.low:g} to {found.high:g}). {found.basis}")
    data |= {"price_sensitivity": asdict(found), "billed_per_day": demand.evidence.billed_per_day}
    data |= {"tariff": _tariff(market.site), "unexplained_share": market.site.tariff.unexplained}
    data["other_fees"] = [{"group": kind, **asdict(fees)} for kind, fees in market.site.tariff.other_fees]
    lines += filter(None, [tariff_sentence(market.site), failed_sentence(demand)])
    lines += filter(None, [fault_sentence(demand, project.settings), silent_chargers(demand)])
    data |= _load(demand.power, project.settings.billed_peak)
    if demand.power is not None:
        lines.append(peak_sentence(demand.power, project.settings))
    data["downtime_cost"] = yearly_fault_cost(demand, project.settings)
    data["contract_price"] = (
        market.site.contract_price if market.site.contract_share and not market.site.price_assumed else None
    )
    data["driver_groups"] = (groups := market.site.group_margins()).to_dict("records")
    lines += filter(None, [contract_sentence(market.site), table_text(group_table(market.site)) if len(groups) else ""])
    forecast = forecast_table(demand, growth := project.settings.yearly_growth)
    lines += [f"\nThe year ahead at today's price, with a 90% range. {growth_words(demand, growth)}"]
    lines.append(table_text(forecast.round(1)))
    data["forecast"] = forecast.to_dict("records")
    lines.append("\nThe forms. Each score is on the later days, from a fit on the earlier ones; higher is better.")
    lines += [table_text(form_table(demand, quantity)) for quantity in ("start", "duration")]
    data["forms"] = form_records(demand)
    data |= {"start_share_by_hour": demand.start_share_by_hour(), "duration_quantiles_min": quantiles}
    return Output(data, "\n".join(lines), (*project.warnings, *notes))


def define_fit(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _fit, EXPORTS_OR_PROJECT, ALL_SETTINGS, threads=False)  # --out saves every setting
    add_output_flag(parser, "--out", [formats.PROJECT], "PROJECT.json", "save the fit and the settings as a project")
