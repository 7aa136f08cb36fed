"""The site at a glance: its revenue, sessions and use over time, and today's tariff."""

from __future__ import annotations

from dashboard.charts.history import over_time
from dashboard.parts.display import figures, say, side_by_side
from dashboard.parts.following import follow_advice
from dashboard.state.workspace import Workspace
from dashboard.words.demand import vat_side
from dashboard.words.drivers import todays_drivers_sentence
from dashboard.words.todays_site import tariff_parts, tariff_remarks
from dashboard.words.wording import bracketed
from pricing_core import Advice, SessionLog
from pricing_core.demand import history_table
from pricing_core.notices import MixedCurrencies
from pricing_core.site import Site


def lead_with_drivers(work: Workspace, remark: str) -> None:
    """Who charge and who leave. It may wait for the advice, so call it last, in a container at the top of the page."""

    def show(advice: Advice) -> None:
        say(todays_drivers_sentence(advice), "lead")
        say(remark, "quiet")

    follow_advice(work, show)


def show_history(log: SessionLog, currency: str) -> None:
    """`log` is that of one site."""
    history = history_table(log.sessions)
    titles = {
        "revenue": f"Billed a day, {vat_side(log.amounts)}{bracketed(currency)}",
        "sessions": "Sessions a day",
        "chargers_in_use": "Chargers in use, on average",
    }
    mixes_currencies = any(isinstance(warning, MixedCurrencies) for warning in log.warnings)
    if mixes_currencies or not history["revenue"].any():
        del titles["revenue"]
    side_by_side(*(over_time(history, column, title) for column, title in titles.items()))


def show_tariff(site: Site) -> None:
    if parts := tariff_parts(site):
        figures(parts)
    if remarks := tariff_remarks(site):
        say(remarks, "quiet" if parts else "plain")
