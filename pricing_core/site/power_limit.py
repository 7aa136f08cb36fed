"""Whether a site's log was recorded under its power limit, and what the operator should know about that."""

from __future__ import annotations

import math

from pricing_core.demand import Demand, under_limit
from pricing_core.notices import Notice
from pricing_core.site.settings import Settings
from pricing_core.site.todays_price import tariff_of

_PASSED_BY_THE_BILLS = 1.05  # times the limit. A meter may also count the site's lighting and the like
_PASSED_BY_THE_ESTIMATE = 1.1  # times the peak that would be estimated from a log under that limit
_VISIBLE_SLOWING = 0.02  # less than this could be chance in a log of some thousand sessions
_AT_THE_LIMIT = 0.97  # times the limit. One that slowed the cars noticeably was reached in every month
_BELIEVABLE_CORRECTIONS = (1 / 3, 3.0)
_WITHIN_REACH = 0.9  # times the limit
_TIGHT_SPEED_UP = 1.25  # beyond this, gains at sites of known truth were out by up to a third


def _peak_kw(demand: Demand, settings: Settings) -> float:
    """The mean of the log's monthly peaks."""
    return settings.billed_peak or demand.known_power().peak_kw


def _highest_kw(demand: Demand, settings: Settings) -> float:
    power = demand.known_power()
    return max(month.peak_kw for month in power.counted_months) * power.correction(settings.billed_peak)


def _said_to_be_logged_kw(settings: Settings) -> float | None:
    if settings.logged_power_limit is None:
        return settings.power_limit
    return settings.logged_power_limit or None


def _log_passes(limit_kw: float, demand: Demand, settings: Settings) -> bool:
    if settings.billed_peak is not None:
        return settings.billed_peak > _PASSED_BY_THE_BILLS * limit_kw
    power = demand.known_power()
    if power.peak_kw <= limit_kw:
        return False
    if_limited = under_limit(demand, limit_kw, None)
    if if_limited.slowing > _VISIBLE_SLOWING and power.slowing < if_limited.slowing / 2:
        return True
    return power.peak_kw > _PASSED_BY_THE_ESTIMATE * if_limited.estimated_peak_kw


def logged_limit_kw(demand: Demand, settings: Settings) -> float | None:
    """The limit that slowed the cars in the log. None if the log's load stayed clear of it, or passed it."""
    limit_kw = _said_to_be_logged_kw(settings)
    if limit_kw is None or demand.power is None or _log_passes(limit_kw, demand, settings):
        return None
    return limit_kw if _peak_kw(demand, settings) >= _AT_THE_LIMIT * limit_kw else None


def _may_bind(demand: Demand, settings: Settings) -> bool:
    """Whether the log's load comes near the limit, once it is scaled to any more drivers or chargers."""
    if settings.power_limit is None:
        return False
    if demand.power is None:
        return True
    growth = max(1.0, settings.demand_scale, (settings.chargers or 0) / demand.chargers_today)
    return growth * _highest_kw(demand, settings) >= _WITHIN_REACH * settings.power_limit


def limit_is_as_logged(demand: Demand, settings: Settings) -> bool:
    """Whether the cars are slowed as much as they were in the log, which may be not at all."""
    logged_kw = logged_limit_kw(demand, settings)
    if logged_kw is None:
        return not _may_bind(demand, settings)
    return settings.power_limit == logged_kw


def _lifts_a_tight_limit(demand: Demand, settings: Settings) -> bool:
    logged_kw = logged_limit_kw(demand, settings)
    if logged_kw is None or (settings.power_limit or math.inf) <= logged_kw:
        return False
    return bool(under_limit(demand, logged_kw, settings.billed_peak).speed_ups.max() > _TIGHT_SPEED_UP)


def _has_fees_by_time(demand: Demand, settings: Settings) -> bool:
    all_fees = (tariff_of(demand, settings).fees, settings.own_fees)
    return any(fees.per_minute or fees.overstay or fees.overstay_per_minute for fees in all_fees if fees is not None)


def doubt_about_the_bill(demand: Demand, billed_peak: float | None) -> str:
    """Why a peak from the bills cannot be that of these chargers. Empty if it can."""
    if demand.power is None:
        return ""
    least, most = _BELIEVABLE_CORRECTIONS
    if least <= demand.power.correction(billed_peak) <= most:
        return ""
    return (
        f"A peak of {billed_peak:,g} kW on the bills does not fit the sessions, which suggest about "
        f"{demand.power.peak_kw:,.0f} kW. Check that it is in kW and not kWh, and is for these chargers alone."
    )


def limit_notices(demand: Demand, settings: Settings) -> list[str]:
    if demand.power is None:  # whatever needs the power refuses to run, and says why
        return []
    notices: list[str] = []
    if doubt := doubt_about_the_bill(demand, settings.billed_peak):
        notices.append(Notice(doubt, "--billed-peak"))
    limit_kw = _said_to_be_logged_kw(settings)
    if limit_kw is not None and _log_passes(limit_kw, demand, settings):
        text = (
            f"The site's monthly peaks average {_peak_kw(demand, settings):,.0f} kW, so its sessions were not recorded "
            f"under a limit of {limit_kw:,g} kW. The simulation takes the limit to be new, so it slows the cars in "
            "full."
        )
        if settings.billed_peak is None:
            text += " If the site did have this limit then, enter the peak from your bills."
        else:
            text += " If the site did have this limit then, it conflicts with the peak from your bills, so check both."
        notices.append(Notice(text, "--billed-peak"))
    elif settings.logged_power_limit is None and logged_limit_kw(demand, settings) is not None:
        text = (
            f"The sessions are taken to have been recorded under the limit of {limit_kw:,g} kW, so it does not slow "
            "the cars again. If there was no limit then, say so by entering 0 as the power limit during the export."
        )
        notices.append(Notice(text, "--logged-power-limit"))
    if _lifts_a_tight_limit(demand, settings):
        notices.append(
            "The site was at its power limit for much of the time, so the export shows little of how fast the cars "
            "could charge. The gain from a higher limit is a rough figure, and may be out by a third."
        )
    bills_by_time = settings.tariff == "minute" or _has_fees_by_time(demand, settings)
    if bills_by_time and not limit_is_as_logged(demand, settings):
        text = (
            "Drivers are billed for their stays as the export shows them. The time that a power limit adds or saves is "
            "not billed, so slowing the cars never counts as a gain."
        )
        notices.append(text)
    return notices


def booked_limit_notices(demand: Demand, settings: Settings) -> tuple[str, ...]:
    """For figures in which everyone books."""
    if not _may_bind(demand, settings):
        return ()
    text = (
        "Where everyone books, timeslots are sold as if the power limit slowed no car. Slowed cars would overrun their "
        "bookings, so what bookings earn is overstated. Bookings beside walk-ins do count the limit."
    )
    return (text,)
