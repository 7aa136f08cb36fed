"""The `fit` command."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from dashboard.cli import formats
from dashboard.cli.flags import ALL_SETTINGS, add_model_flags
from dashboard.cli.output import Output, table_text, terminal_runner
from dashboard.cli.reading import EXPORTS_OR_PROJECT
from dashboard.cli.saving import save_project
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag
from dashboard.words.demand import (
    FORM_SCORES,
    failed_sentence,
    fault_sentence,
    growth_words,
    silent_chargers,
    who_leaves_sentences,
)
from dashboard.words.drivers import contract_sentence, export_average_sentence, group_table, todays_drivers_sentence
from dashboard.words.fees import tariff_sentence
from dashboard.words.forms import form_table
from dashboard.words.load import peak_sentence
from dashboard.words.sensitivity import sensitivity_in_words
from dashboard.words.wording import counted, drivers_a_day, length
from pricing_core import Demand, InputError, Settings
from pricing_core.booked import SiteMarket, build_problem
from pricing_core.demand import Power, forecast_table, form_records
from pricing_core.project import remembered
from pricing_core.site import Site
from pricing_core.studies import AdviceTask
from pricing_core.walk_in import yearly_fault_cost

_FIT_KEYS = [
    *("waited_share", "patience_min", "free_share", "days_in_service", "chargers_today", "price_per_kwh", "currency"),
    *("downtime_share", "failed_share", "at_limit", "start_form", "duration_form"),
]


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


def _data(demand: Demand, market: SiteMarket, settings: Settings) -> dict[str, object]:
    site = market.site
    has_contract_price = site.contract_share and not site.price_assumed
    return {
        "site": demand.name,
        "sessions_per_day": demand.sessions_per_day,
        "requests_per_day": market.requests_per_day / site.months.mean(),  # today's, like the willing
        "willing_per_day": demand.willing_per_day,
        "simulated_sessions_per_day": demand.evidence.simulated.sessions,
        **{name: getattr(demand, name) for name in _FIT_KEYS},
        "contract_share": round(site.contract_share, 3),
        "price_sensitivity": asdict(site.shown_sensitivity),
        "billed_per_day": demand.evidence.billed_per_day,
        "tariff": _tariff(site),
        "unexplained_share": site.tariff.unexplained,
        "other_fees": [{"group": kind, **asdict(fees)} for kind, fees in site.tariff.other_fees],
        **_load(demand.power, settings.billed_peak),
        "downtime_cost": yearly_fault_cost(demand, settings),
        "contract_price": site.contract_price if has_contract_price else None,
        "driver_groups": site.group_margins().to_dict("records"),
        "forecast": forecast_table(demand, settings.yearly_growth).to_dict("records"),
        "forms": form_records(demand),
        "start_share_by_hour": demand.start_share_by_hour(),
        "duration_quantiles_min": demand.duration_quantiles_min(),
    }


def _drivers(demand: Demand, settings: Settings) -> list[str]:
    (advice,) = terminal_runner(None).run([AdviceTask(demand, settings)])
    stays = f"A typical stay lasts {length(round(np.median(demand.duration_quantiles_min())))}."
    if round(demand.patience_min or 0):
        stays += f" At a full site, drivers will wait about {length(round(demand.patience_min))} before they leave."
    return [
        f"{demand.name}\n{todays_drivers_sentence(advice)}",
        who_leaves_sentences(demand),
        export_average_sentence(advice),
        stays,
    ]


def _chargers(demand: Demand, settings: Settings) -> list[str]:
    lines = [f"The site has {counted(demand.chargers_today, 'charger')} today.", failed_sentence(demand)]
    lines += [fault_sentence(demand, settings), silent_chargers(demand)]
    if demand.power is not None:
        lines.append(peak_sentence(demand.power, settings))
    return lines


def _prices(site: Site) -> list[str]:
    lines = [tariff_sentence(site), f"{sensitivity_in_words(site)} {site.shown_sensitivity.basis}"]
    lines.append(contract_sentence(site))
    if len(site.group_margins()):
        lines.append(table_text(group_table(site)))
    return lines


def _year_ahead(demand: Demand, growth_percent: float | None) -> list[str]:
    forecast = forecast_table(demand, growth_percent)
    if demand.year is None:  # the forecast then has no range
        return [growth_words(demand, growth_percent)]
    ranges = pd.DataFrame(
        {
            "Month": forecast["month"],
            "Low": forecast["low"].map(drivers_a_day),
            "High": forecast["high"].map(drivers_a_day),
        }
    )
    meaning = "At today's price, there is a 90% chance that the drivers a day who charge will be within this range."
    return [growth_words(demand, growth_percent), meaning, table_text(ranges)]


def _text(demand: Demand, site: Site, settings: Settings) -> str:
    shapes = [table_text(form_table(demand, quantity)) for quantity in ("start", "duration")]
    paragraphs = [
        _drivers(demand, settings),
        _chargers(demand, settings),
        _prices(site),
        _year_ahead(demand, settings.yearly_growth),
        [f"These shapes were tried for start times and stays, and the ticked ones are used. {FORM_SCORES}", *shapes],
    ]
    return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs)


def _fit(args: argparse.Namespace) -> Output:
    project, log = open_source(args)
    if not (demand := project.demand):
        raise InputError("The research paper's example has no sessions to fit demand to. Give a session file.")
    notes = build_problem(demand, project.settings).warnings
    market = SiteMarket(demand, replace(project.settings, demand_scale=1.0))
    if args.out:
        save_project(args, project if log is None else remembered(project, log))
    text = "" if args.json else _text(demand, market.site, project.settings)  # only the text needs a simulation
    return Output(_data(demand, market, project.settings), text, (*project.warnings, *notes))


def define_fit(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _fit, EXPORTS_OR_PROJECT, ALL_SETTINGS, threads=False)  # --out saves every setting
    add_output_flag(parser, "--out", [formats.PROJECT], "PROJECT.json", "save the fit and the settings as a project")
