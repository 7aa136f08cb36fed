"""Profit against the power limit, in words and as a table."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from dashboard.words.drivers import WHO_LEAVE
from dashboard.words.wording import (
    Units,
    bracketed,
    capital,
    driver_decimals,
    drivers_a_day,
    number,
    paragraphs,
    rough,
    sentences,
)
from pricing_core.site import setting_text
from pricing_core.studies import LimitYear, PowerLimits

SLOWER_SITE = (
    "Drivers are assumed to keep coming when charging is slower, and to leave only if they would wait too long for a "
    "charger."
)
_MOST_OF_THE_GAIN = 0.9


def limit_name(year: LimitYear) -> str:
    return "No limit" if year.limit_kw is None else f"{setting_text(year.limit_kw)} kW"


def _change_to(found: PowerLimits, year: LimitYear) -> str:
    """The subject of a sentence."""
    if found.today.limit_kw is None:
        return f"a power limit of {limit_name(year)}"
    if year.limit_kw is None:
        return f"lifting the power limit of {limit_name(found.today)}"
    verb = "raising" if year.allowed_kw > found.today.allowed_kw else "lowering"
    return f"{verb} the power limit from {limit_name(found.today)} to {limit_name(year)}"


def _stays(found: PowerLimits, year: LimitYear) -> str:
    return f"from {number(found.today.stay_min, 1)} to {number(year.stay_min, 1)} minutes"


def _only_if_drivers_stay(found: PowerLimits, year: LimitYear, units: Units) -> str:
    return (
        f"{capital(_change_to(found, year))} would add {units.money_amount(year.gain.mean)} a year, but only if "
        f"drivers keep coming when the average stay grows {_stays(found, year)}."
    )


def limits_lead(found: PowerLimits, units: Units) -> str:
    best = found.best
    todays = found.today
    if best is None and found.risky_cap:
        return "No power limit is a safe gain here."
    if best is None and todays.limit_kw is not None:
        return f"No other power limit would add enough profit to be worth a change from today's {limit_name(todays)}."
    if best is None and found.has_peak_charge:
        return "No power limit would add enough profit to be worth having."
    if best is None:
        return "A power limit cannot pay without a peak charge to save, and none has been entered."
    text = f"{capital(_change_to(found, best))} would add {units.money_amount(best.gain.mean)} of profit a year"
    if best.allowed_kw > todays.allowed_kw:
        return f"{text}, before the connection's cost."
    return f"{text}."


def _effects(found: PowerLimits, year: LimitYear, units: Units) -> str:
    today = found.today
    stays = f"The average stay would go {_stays(found, year)}"
    lost = f"the drivers who leave a full site from {drivers_a_day(today.lost)} to {drivers_a_day(year.lost)} a day"
    most = (
        "No other limit earns more without slowing charging much." if found.risky_cap else "No other limit earns more."
    )
    if not found.has_peak_charge:
        return f"{most} {stays}, and {lost}."
    charge = f"from {number(rough(today.peak_cost), 0)} to {units.money_amount(year.peak_cost)} a year"
    return f"{most} {stays}, {lost}, and the peak charge {charge}."


def _why_not_the_best(found: PowerLimits, year: LimitYear, units: Units) -> str:
    """For the most profitable limit on one side of today's."""
    adds = f"{capital(_change_to(found, year))} would add {units.money_amount(year.gain.mean)} a year"
    if found.pays(year):
        return f"{adds}."
    if year.gain.above_zero:
        return f"{adds}, and we name a limit only if it adds at least {units.money_amount(found.least_gain)}."
    if year.allowed_kw > found.today.allowed_kw:
        return "A bigger connection is not shown to add any profit."
    return "No lower limit saves clearly more in peak charges than it loses in sales."


def _on_the_best_cap(found: PowerLimits, best: LimitYear) -> Iterator[str]:
    percent = 100 * best.share_that_undoes_the_gain
    if percent < 100:
        yield f"The gain would be gone if about {max(round(percent), 1)}% of drivers stayed away from a slower site."
    if best is found.years[0]:
        yield "No lower limit was tried."
    yield "Gains are before the cost of any equipment that shares the power among the chargers."


def _on_a_cap(found: PowerLimits, units: Units) -> Iterator[str]:
    tighter = found.best_tighter
    if not found.has_peak_charge:
        if found.today.limit_kw is not None:
            yield "A lower limit cannot pay without a peak charge to save, and none has been entered."
        yield "A peak charge is what some electricity bills add for each kW of the month's highest demand."
        return
    if found.best and found.best.allowed_kw < found.today.allowed_kw:
        yield from _on_the_best_cap(found, found.best)
    elif tighter and not found.risky_cap:
        yield _why_not_the_best(found, tighter, units)
    if found.risky_cap:
        yield _only_if_drivers_stay(found, found.risky_cap, units)


def _on_a_bigger_connection(found: PowerLimits, units: Units) -> Iterator[str]:
    looser = found.best_looser
    if looser is None:
        yield "No limit has been entered for today's grid connection, so a bigger one was not tried."
    elif looser is found.best:
        enough = next(year for year in found.years if _brings_most_of(year, looser, found.today))
        if enough is not looser:
            yield f"A limit of {limit_name(enough)} would already add {units.money_amount(enough.gain.mean)} a year."
        yield "What the cars would draw above today's limit is an estimate, so the gain is less sure than it looks."
    else:
        yield _why_not_the_best(found, looser, units)


def _brings_most_of(year: LimitYear, best: LimitYear, today: LimitYear) -> bool:
    return year.allowed_kw > today.allowed_kw and year.gain.mean >= _MOST_OF_THE_GAIN * best.gain.mean


def limits_detail(found: PowerLimits, units: Units) -> str:
    """In paragraphs. The first has all that concerns the best limit."""
    first = sentences(*_on_a_cap(found, units))
    second = sentences(*_on_a_bigger_connection(found, units))
    if found.best and found.best is found.best_looser:
        first, second = second, first
    basis = (
        "Every limit meets the same simulated drivers at today's prices. Their power is estimated from the sessions."
    )
    effects = _effects(found, found.best, units) if found.best else ""
    return paragraphs(sentences(effects, first), second, sentences(basis, SLOWER_SITE))


def limits_table(found: PowerLimits, units: Units, decimals: int) -> pd.DataFrame:
    """A row for each limit. Profit and the peak charge are rounded to `decimals`, as the accounts are."""
    money = bracketed(units.money)
    rows = [
        {
            "Power limit": f"{limit_name(year)} (today)" if year is found.today else limit_name(year),
            f"Profit a year{money}": round(year.profit, decimals),
            f"Change from today{money}": round(rough(year.gain.mean)),
            "95% low": round(rough(year.gain.low)),
            "95% high": round(rough(year.gain.high)),
            "Monthly peak (kW)": round(year.peak_kw),
            f"Peak charge a year{money}": round(year.peak_cost, decimals),
            "Average stay (minutes)": round(year.stay_min, 1),
            WHO_LEAVE: round(year.lost, driver_decimals(year.lost)),
        }
        for year in found.years
    ]
    table = pd.DataFrame(rows)
    return table if found.has_peak_charge else table.drop(columns=f"Peak charge a year{money}")
