"""Market prices for a project's site, on its clock and in its currency."""

from __future__ import annotations

from pricing_core.errors import InputError
from pricing_core.project.contents import Contents
from pricing_core.sessions import SessionLog
from pricing_core.site import SpotPrices, read_spot_prices


def spot_prices_for(
    project: Contents, log: SessionLog | None, data: bytes, market: str | None = None, timezone: str | None = None
) -> SpotPrices:
    """The market prices in a file, as `read_spot_prices` gives them.

    Args:
        project: Its time zone is used, if the log names none.
        log: The site's sessions, if they are at hand.
        data: The file's content.
        market: Part of the name of the one to read.
        timezone: The site's, where neither the log nor the project knows it.
    """
    in_utc = log.needs_timezone if log else project.demand is not None and not project.demand.clock_is_local
    if in_utc:
        raise InputError(
            "The export's times are in UTC, so its hours cannot be matched with those of market prices. "
            "Load the export with the site's time zone, and then the prices.",
            flag="--timezone",
        )
    known = (log.timezone if log else None) or project.read_options.timezone
    return read_spot_prices(data, market, known or timezone)
