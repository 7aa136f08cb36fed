"""Whether a site's log was recorded under its power limit, and what the operator should know about that."""

from __future__ import annotations

from pricing_core.demand import Demand
from pricing_core.notices import Notice
from pricing_core.site.settings import Settings

# Shares of a limit. The estimate of a log's load does not see that cars were slowed for only part of their stay, so
# under a limit its monthly peaks can pass that limit. A meter's cannot, unless it also counts the site's other loads.
_PASSED_BY_THE_ESTIMATE = 1.15
_PASSED_BY_THE_BILLS = 1.05
_WITHIN_REACH = 0.9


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
    allowed = _PASSED_BY_THE_ESTIMATE if settings.billed_peak is None else _PASSED_BY_THE_BILLS
    return _peak_kw(demand, settings) > allowed * limit_kw


def logged_limit_kw(demand: Demand, settings: Settings) -> float | None:
    """The limit that slowed the cars in the log. None if there was none, or the load stayed clear of it or passed it."""
    limit_kw = _said_to_be_logged_kw(settings)
    if limit_kw is None or _log_passes(limit_kw, demand, settings):
        return None
    return limit_kw if _highest_kw(demand, settings) >= _WITHIN_REACH * limit_kw else None


def limit_may_bind(demand: Demand, settings: Settings) -> bool:
    """Whether the log's load comes near the limit, once it is scaled to any more drivers or chargers."""
    if settings.power_limit is None:
        return False
    growth = max(1.0, settings.demand_scale, (settings.chargers or 0) / demand.chargers_today)
    return growth * _highest_kw(demand, settings) >= _WITHIN_REACH * settings.power_limit


def limit_notices(demand: Demand, settings: Settings) -> list[str]:
    notices: list[str] = []
    limit_kw = _said_to_be_logged_kw(settings)
    if limit_kw is not None and _log_passes(limit_kw, demand, settings):
        text = (
            f"The site's monthly peaks average {_peak_kw(demand, settings):,.0f} kW, so its sessions were not recorded "
            f"under a limit of {limit_kw:,g} kW. That limit is taken to be new, so the simulated cars stay longer than "
            "those in the export. If the site had it already, enter the peak from your bills."
        )
        notices.append(Notice(text, "--billed-peak"))
    elif settings.logged_power_limit is None and logged_limit_kw(demand, settings) is not None:
        text = (
            f"The sessions are taken to have been recorded under the limit of {limit_kw:,g} kW, so it does not slow "
            "the cars again. If the limit is new, enter 0 as the power limit during the export."
        )
        notices.append(Notice(text, "--logged-power-limit"))
    return notices
